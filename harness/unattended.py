"""The real service, which has a sounding and is left to find the orbits by itself."""

import shutil
from datetime import UTC, datetime, timedelta

from harness.datastore_stand_in import StandIn
from harness.made_files import sounding_file
from harness.running import Service, command, installation
from sondeval.simulation.sodankyla import OVERPASS


def assessed(folder, count, dropped=None, fetched=None, silence_s=90):
    """Gives the matchups, once so many are assessed. A shorter silence makes beat quicker.

    One orbit is dropped in a watched folder. The stand-in has the other, and cuts off its first
    download half way.
    """
    (watched := folder / "watched").mkdir()
    (folder / "sounding").write_bytes(sounding_file())
    with StandIn(folder) as server, installation(folder / "home") as environment:
        if fetched:
            server.add("simulated", OVERPASS, OVERPASS + timedelta(hours=1), fetched)
            server.faults["download"] = ["cut"]
        environment |= server.environment | {
            "SONDEVAL_FETCH_DAYS": str((datetime.now(UTC) - OVERPASS).days + 2),
            "SONDEVAL_WATCH": str(watched),
            "SONDEVAL_WATCH_SETTLE_SECONDS": "0.1",
            "SONDEVAL_JOB_SILENCE_SECONDS": str(silence_s),
        }
        assert command(environment, "ingest", folder / "sounding").returncode == 0
        with Service(environment) as service:
            if dropped:
                shutil.copy(dropped, watched)
            return service.assessed(count)
