"""The bridge to the service. Django is imported only when one of its subcommands runs."""

import os
from collections.abc import Mapping
from typing import Any

from sondeval.cli.output import Report
from sondeval.errors import InputError
from sondeval.text import counted


def set_up_django(*, reach_database: bool = True) -> None:
    import django
    from django.core.exceptions import ImproperlyConfigured
    from django.db import OperationalError, connection

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    try:
        django.setup()
        if reach_database:
            connection.ensure_connection()
    except ImproperlyConfigured as error:
        raise InputError(str(error)) from error
    except OperationalError as error:
        raise InputError(f"the database cannot be reached: {error}") from error


def backup_report(verb: str, manifest: Mapping[str, Any]) -> Report:
    rows = sum(table["rows"] for table in manifest["tables"].values())
    line = f"{verb} {counted(rows, 'row')} and {counted(manifest['files'], 'file')}"
    problems = [f"{name}: damaged or absent in the storage" for name in manifest["damaged"]]
    return Report(manifest, [f"{line}, as of {manifest['taken_at']}."], problems)
