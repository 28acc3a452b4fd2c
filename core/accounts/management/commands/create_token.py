from typing import Any

from django.contrib.auth.models import User
from django.core.management.base import BaseCommand, CommandError, CommandParser

from core.accounts.models import Token


class Command(BaseCommand):
    help = "Print a new API token for a user."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--name", default="command line", help="what will use it")
        parser.add_argument("--read-only", action="store_true", help="it may change nothing")

    def handle(self, *args: Any, **options: Any) -> str:
        if (user := User.objects.filter(username=options["username"]).first()) is None:
            raise CommandError(f"there is no user named {options['username']}", returncode=2)
        return Token.issue(user, options["name"][:100], can_write=not options["read_only"])
