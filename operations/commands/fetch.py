"""Fetch the IASI orbits over the launches from the EUMETSAT Data Store."""

import argparse
from datetime import UTC, datetime, timedelta

from operations.commands.common import set_up_django
from sondeval.cli.output import Report, progress_bar
from sondeval.datastore.errors import UnavailableError
from sondeval.errors import InputError


def _time(text: str) -> datetime:
    try:
        time = datetime.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text} is not a date such as 2024-07-01") from None
    if not 1900 < time.year < 2200:
        raise argparse.ArgumentTypeError(f"{text} is not in the age of radiosondes")
    return time if time.tzinfo else time.replace(tzinfo=UTC)


def _end(text: str) -> datetime:
    """A date alone means all of that day."""
    return _time(text) + timedelta(days=len(text) <= len("2024-07-01"))


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--since", type=_time, metavar="DATE", help="default: $SONDEVAL_FETCH_DAYS before the end")
    add("--until", type=_end, metavar="DATE", help="the last day of launches (default: now)")
    add("--site", help="the name or identifier of one site")
    add("--dry-run", action="store_true", help="list the products, and download nothing")


def run(arguments: argparse.Namespace) -> Report:
    if arguments.since and arguments.until and arguments.since >= arguments.until:
        raise InputError("--since is after --until")
    set_up_django()
    from collocations.feeds import data_store
    from collocations.models import FetchedProduct
    from collocations.sites import named
    from operations.bootstrap import migrate

    store = data_store.connect()
    migrate()
    launches = data_store.launches_between(arguments.since, arguments.until)
    if arguments.site:
        launches = launches.filter(site=named(arguments.site))
    found: dict[str, FetchedProduct] = {}
    try:
        for launch in launches:
            now, rows = datetime.now(UTC), data_store.search(store, launch)
            if not arguments.dry_run:
                data_store.note(launch, rows, now)
            found |= {row.identifier: row for row in rows}
    except UnavailableError as error:
        raise InputError(str(error)) from None

    products, problems, is_down = [], [], False
    with progress_bar("Fetching") as progress:
        for done, row in enumerate(found.values(), start=1):
            status = "wanted" if row.upload_id is None else "present"
            if status == "wanted" and not (arguments.dry_run or is_down):
                try:
                    row.upload, status = data_store.download(store, row.pk), "fetched"
                except (InputError, UnavailableError) as error:
                    status, is_down = "failed", isinstance(error, UnavailableError)
                    problems.append(str(error))
            products.append(
                {
                    "identifier": row.identifier,
                    "collection": row.collection,
                    "status": status,
                    "upload": row.upload_id,
                }
            )
            progress(done, len(found))
    lines = [f"{one['identifier']}: {one['status']}" for one in products]
    lines.append(f"Launches searched: {len(launches):,}. Products over them: {len(products):,}.")
    return Report({"launches": len(launches), "products": products}, lines, problems)
