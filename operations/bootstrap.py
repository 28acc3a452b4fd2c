"""Make a data folder ready for use."""

import fcntl
import secrets

from django.conf import settings
from django.contrib.auth.models import User
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

ADMIN = "admin"


def migrate() -> None:
    with (settings.SONDEVAL_HOME / "migrate.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", verbosity=0, interactive=False)


def create_first_admin() -> str | None:
    """The new account's password; None if there is an administrator already."""
    if User.objects.filter(is_superuser=True) or User.objects.filter(username=ADMIN):
        return None
    password = secrets.token_hex(10)
    User.objects.create_superuser(ADMIN, password=password)
    return password
