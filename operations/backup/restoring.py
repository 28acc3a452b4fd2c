"""Fill an empty service from a backup, of this release or any earlier one.

The database is brought to the backup's own migrations, filled, and then migrated like any other.
"""

import json
import re
import zipfile
import zlib
from pathlib import Path
from typing import Any, cast, get_args

from django.core.files import File
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from collocations import storage
from operations.backup import MANIFEST, VERSION, rows
from sondeval import InputError
from sondeval.errors import naming
from sondeval.progress import Progress

_FILE = re.compile(rf"files/({'|'.join(get_args(storage.Shelf))})/([0-9a-f]{{64}})")
_SIGNS_OF_USE = ("auth_user", "collocations_upload", "collocations_site")


def restore_backup(path: Path, progress: Progress) -> dict[str, Any]:
    """The manifest. The rows go in last and all at once, so a failed restore can be repeated."""
    _refuse_if_used()
    try:
        with zipfile.ZipFile(path) as archive:
            with naming(path):
                manifest = _manifest(archive)
                apps = _migrate_to([tuple(one) for one in manifest["migrations"]])
            _restore_files(archive, manifest, progress)
            _restore_rows(archive, manifest, apps)
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, json.JSONDecodeError) as error:
        raise InputError(f"not a whole sondeval backup ({error})", path) from error
    call_command("migrate", verbosity=0, interactive=False)
    return manifest


def _refuse_if_used() -> None:
    with connection.cursor() as cursor:
        for table in set(_SIGNS_OF_USE) & set(connection.introspection.table_names()):
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                raise InputError(
                    "this service holds data, and a restore overwrites nothing; "
                    "name an empty SONDEVAL_HOME or DATABASE_URL"
                )


def _manifest(archive: zipfile.ZipFile) -> dict[str, Any]:
    manifest = json.loads(archive.read(MANIFEST))
    if (version := manifest["sondeval_backup_version"]) > VERSION:
        raise InputError(f"a backup of format version {version} needs a newer sondeval")
    return manifest


def _migrate_to(wanted: list[Any]) -> Any:
    """The models as they then were."""
    executor = MigrationExecutor(connection)
    if unknown := set(wanted) - set(executor.loader.graph.nodes):
        raise InputError(f"it needs a newer sondeval, which has {'.'.join(min(unknown))}")
    if set(executor.loader.applied_migrations or ()) - set(wanted):
        raise InputError("it is of an earlier release, so it needs a database with no tables")
    graph = executor.loader.graph
    last = [
        key
        for key in wanted
        if not any(child.key in wanted for child in graph.node_map[key].children)
    ]
    executor.migrate(last)
    return executor.loader.project_state(last).apps


def _restore_files(archive: zipfile.ZipFile, manifest: dict[str, Any], progress: Progress) -> None:
    """Each goes under the hash of its content, so no name in the archive chooses a place."""
    members = list(filter(None, map(_FILE.fullmatch, archive.namelist())))
    if len(members) != manifest["files"]:
        raise zipfile.BadZipFile(f"it holds {len(members)} of its {manifest['files']} files")
    for done, member in enumerate(members, start=1):
        shelf, sha256 = member.groups()
        with archive.open(member[0]) as stream:
            found = storage.keep(cast(storage.Shelf, shelf), File(stream))
        if found != sha256 and f"{shelf}/{sha256}" not in manifest["damaged"]:
            raise zipfile.BadZipFile(f"{member[0]} has been changed")
        progress(done, len(members))


@transaction.atomic
def _restore_rows(archive: zipfile.ZipFile, manifest: dict[str, Any], apps: Any) -> None:
    tables = rows.tables(apps)
    names = [model._meta.db_table for model in tables.values()]
    connection.ops.execute_sql_flush(connection.ops.sql_flush(no_style(), names))
    for name, model in tables.items():
        with archive.open(f"tables/{name}.jsonl") as lines:
            if rows.load(model, lines) != manifest["tables"][name]["rows"]:
                raise zipfile.BadZipFile(f"rows of {name} are missing")
    for sha256 in manifest["deleted_meanwhile"]:
        uploads = tables["collocations.upload"]._base_manager
        uploads.filter(sha256=sha256).update(deleted_at=manifest["taken_at"])
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
            cursor.execute(statement)
