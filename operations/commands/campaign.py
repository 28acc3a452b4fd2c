"""Put a simulated campaign through the service, and set its results beside the known truth."""

import argparse

from operations.commands.common import set_up_django
from sondeval.arrays import finite_or_none
from sondeval.cli import options
from sondeval.cli.output import Report, progress_bar, shown

_UNITS = {"temperature": "K", "water_vapour": "in ln q"}


def configure(parser: argparse.ArgumentParser) -> None:
    add, count = parser.add_argument, options.between
    add("--size", type=count(1, 120, int), default=24, metavar="N", help="overpasses at each site")
    add("--footprints", type=count(1, 20, int), default=3, metavar="N", help="of each overpass")


def run(arguments: argparse.Namespace) -> Report:
    set_up_django()
    from operations import campaign as service
    from operations.bootstrap import migrate

    migrate()
    with progress_bar("Simulating") as progress:
        campaign, ensemble = service.load_campaign(arguments.size, arguments.footprints, progress)
    with progress_bar("Jobs") as progress:
        result = service.run_to_the_end(ensemble, progress)
    errors = {
        quantity: {name: finite_or_none(value) for name, value in found.items()}
        for quantity, found in service.errors_against_truth(campaign, result).items()
    }
    lines = [
        f"Simulated: {result.matchups} matchups. Results: {result.get_absolute_url()}",
        "RMS retrieval error from 800 to 300 hPa:",
        *(
            f"  {quantity.replace('_', ' ')} ({_UNITS[quantity]}): "
            + ", ".join(f"{name} {shown(value, '.3f')}" for name, value in found.items())
            for quantity, found in errors.items()
        ),
    ]
    data = {"simulated": True, "run": result.pk, "matchups": result.matchups, "rms_error": errors}
    return Report(data, lines)
