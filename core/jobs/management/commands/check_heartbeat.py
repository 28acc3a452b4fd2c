import socket
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from core.jobs import heartbeats


class Command(BaseCommand):
    help = "Exit with 1 unless a worker, or a beat, is running on this machine."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("role", choices=heartbeats.ROLES)

    def handle(self, *args: Any, **options: Any) -> None:
        if not heartbeats.recent(options["role"]).filter(host=socket.gethostname()).exists():
            raise CommandError(f"no {options['role']} on this machine has a recent heartbeat")
