"""Running the service: its processes, backups, health, metrics, demo and subcommands."""
