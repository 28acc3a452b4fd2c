"""Take a backup while the service runs.

The rows are one snapshot. A file is always stored before the row that names it, so copying the
files afterwards misses none, except an orbit that retention deletes in between.
"""

import hashlib
import json
import os
import zipfile
from pathlib import Path
from typing import Any, get_args

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from collocations import storage
from collocations.models import Upload
from operations.backup import MANIFEST, VERSION, rows
from sondeval import InputError, __version__
from sondeval.files import written_whole
from sondeval.progress import Progress
from sondeval.text import iso_time


def write_backup(path: Path, progress: Progress) -> dict[str, Any]:
    """The manifest. Its ``damaged`` lists stored files that are absent, or no longer whole."""
    if path.exists():
        raise InputError("it exists already, and a backup overwrites nothing", path)
    loader = MigrationLoader(connection)
    applied = sorted(set(loader.applied_migrations or ()) & set(loader.graph.nodes))
    if not applied:
        raise InputError("the database holds no service; check SONDEVAL_HOME and DATABASE_URL")
    if len(applied) != len(loader.graph.nodes):
        raise InputError("the database is of an older release; first run: sondeval manage migrate")
    manifest: dict[str, Any] = {
        "sondeval_backup_version": VERSION,
        "sondeval": __version__,
        "taken_at": iso_time(timezone.now()),
        "migrations": applied,
    }
    with written_whole(path) as scratch, open(scratch, "wb", opener=_private) as file:
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            with rows.snapshot():
                tables = rows.tables(loader.project_state().apps)
                manifest["tables"] = {
                    name: _add_table(archive, name, tables[name]) for name in tables
                }
                uploads = set(
                    Upload.objects.filter(deleted_at=None).values_list("sha256", flat=True)
                )
            manifest |= _add_files(archive, uploads, progress)
            archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
        file.flush()
        os.fsync(file.fileno())
    return manifest


def _private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)  # it holds the hashes of passwords


def _add_table(archive: zipfile.ZipFile, name: str, model: Any) -> dict[str, Any]:
    count = 0
    with archive.open(f"tables/{name}.jsonl", "w", force_zip64=True) as member:
        for line in rows.dump(model):
            member.write(line)
            count += 1
    return {"rows": count}


def _add_files(archive: zipfile.ZipFile, uploads: set[str], progress: Progress) -> dict[str, Any]:
    listed = [
        (shelf, sha256) for shelf in get_args(storage.Shelf) for sha256 in storage.kept(shelf)
    ]
    copied, damaged = 0, []
    for done, (shelf, sha256) in enumerate(listed, start=1):
        try:
            source = storage.open_kept(shelf, sha256)
        except FileNotFoundError:
            continue
        digest = hashlib.sha256()
        with source, archive.open(f"files/{shelf}/{sha256}", "w", force_zip64=True) as member:
            for chunk in source.chunks(2**20):
                member.write(chunk)
                digest.update(chunk)
        if digest.hexdigest() != sha256:
            damaged.append(f"{shelf}/{sha256}")
        if shelf == "uploads":
            uploads.discard(sha256)
        copied += 1
        progress(done, len(listed))
    gone = Upload.objects.exclude(deleted_at=None).values_list("sha256", flat=True)
    deleted = uploads.intersection(gone.iterator())
    damaged += [f"uploads/{sha256}" for sha256 in sorted(uploads - deleted)]
    return {"files": copied, "deleted_meanwhile": sorted(deleted), "damaged": damaged}
