from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from collocations import sites
from collocations.models import Network
from core.jobs.locks import exclusive
from sondeval import InputError
from sondeval.formats.site_lists import read_stations


class Command(BaseCommand):
    help = "Add the stations of IGRA's list, GRUAN's or a table of your own as sites."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("list", type=Path)
        parser.add_argument("--network", help="put them in this network, which is made if need be")
        parser.add_argument("--active-since", type=int, default=0, metavar="YEAR")

    def handle(self, *args: Any, **options: Any) -> str:
        try:
            stations = read_stations(options["list"])
        except (InputError, OSError) as error:
            raise CommandError(error, returncode=2) from error
        for station in stations:
            if not station.identifiers:
                self.stderr.write(f"Left out, as it has no identifier: {station.name}")
        since = options["active_since"]
        wanted = [one for one in stations if one.identifiers and (one.last_year or since) >= since]
        with exclusive("launches"):
            name = options["network"]
            network = Network.objects.get_or_create(name=name)[0] if name else None
            new, known = sites.import_stations(wanted, network)
        return f"New sites: {new}. Known already: {known}."
