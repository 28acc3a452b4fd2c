"""The subcommands that use the service's data. pyproject.toml joins them to ``sondeval``."""
