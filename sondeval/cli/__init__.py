"""The ``sondeval`` command, one module a subcommand."""
