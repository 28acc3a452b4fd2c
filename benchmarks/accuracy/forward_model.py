"""The line-by-line model against other models, by band and before any correction."""

import argparse
from pathlib import Path

import numpy as np

from sondeval.arrays import root_mean_square
from sondeval.radiance.line_by_line import LineByLineModel
from sondeval.radiance.spectroscopy.database import Spectroscopy, find_folder
from sondeval.radiance.training.cross_check import bands
from sondeval.radiance.training.references import read_reference
from sondeval.spectra.channels import channel_wavenumber, channels_between
from sondeval.spectra.planck import brightness_temperature


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("references", type=Path, nargs="+")
    parser.add_argument("--spectroscopy", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    exact = LineByLineModel(Spectroscopy.load(find_folder(arguments.spectroscopy)))
    for reference in map(read_reference, arguments.references):
        inside = np.isin(reference.channel, channels_between(645, 2000))
        channel, wavenumber = (
            reference.channel[inside],
            channel_wavenumber(reference.channel[inside]),
        )
        theirs, ours = (
            brightness_temperature(wavenumber, radiance)
            for radiance in (reference.radiance[inside], exact.radiance(reference.scene, channel))
        )
        print(f"{reference.model} ({reference.name}) minus ours, in K")
        for band, index in bands(wavenumber).items():
            apart = (theirs - ours)[index]
            print(f"  {band:>9}: mean {apart.mean():+.2f}, RMS {root_mean_square(apart):.2f}")


if __name__ == "__main__":
    main()
