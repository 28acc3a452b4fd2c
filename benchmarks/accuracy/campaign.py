"""In the simulated campaign, is "accepted" nearer the true retrieval error than "all"?"""

import argparse
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from threadpoolctl import threadpool_limits

from sondeval import assess, retrieve
from sondeval.geometry import distance_km
from sondeval.simulation.campaign import Campaign, plan_campaign, spectra_of
from sondeval.simulation.true_error import error_against_truth
from sondeval.statistics.pairs.characterisation import characterised
from sondeval.statistics.pairs.writing import Member, write_pairs


def members(campaign: Campaign, seed: int) -> Iterator[Member]:
    """The sonde gives the retrieval the pressure at the ground, and nothing else."""
    for launch, overpass in enumerate(campaign.overpasses):
        site, sonde = overpass.site, overpass.sonde
        assert sonde.launch_time is not None
        for index, spectrum in enumerate(spectra_of(overpass, (seed, launch))):
            view = spectrum.view
            profile = characterised(retrieve(spectrum, surface_pressure=float(sonde.pressure[-1])))
            assessment = assess(sonde, spectrum)
            yield Member(
                matchup=100 * launch + index,
                launch=launch,
                site=site.name,
                view=view,
                platform=spectrum.platform,
                sonde_type=site.sonde,
                recipe="as measured",
                decision=assessment.decision,
                cause=assessment.cause or "",
                distance_km=float(
                    distance_km(site.latitude, site.longitude, view.latitude, view.longitude)
                ),
                time_offset_s=(view.time - sonde.launch_time).total_seconds(),
                simulated=True,
                reference=sonde,
                retrieved=profile,
            )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=24, help="overpasses at each site")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="for the pairs files")
    arguments = parser.parse_args()
    campaign, nearer = plan_campaign(arguments.size, seed=arguments.seed), True
    with threadpool_limits(1), tempfile.TemporaryDirectory() as scratch:
        found = list(members(campaign, arguments.seed))
        decisions = Counter((campaign.overpasses[m.launch].fault, m.decision) for m in found)
        for (fault, decision), count in sorted(decisions.items()):
            print(f"{fault or 'sound'} sonde, {decision}: {count} simulated footprints")
        for quantity in ("temperature", "water_vapour"):
            path = Path(arguments.keep or scratch, f"{quantity}.nc")
            write_pairs(path, quantity, found)
            rms = error_against_truth(campaign, path)
            print(quantity, *(f"{name} {value:.3f}" for name, value in rms.items()), sep="  ")
            nearer &= abs(rms["accepted"] - rms["true"]) < abs(rms["all"] - rms["true"])
    return int(not nearer)


if __name__ == "__main__":
    sys.exit(main())
