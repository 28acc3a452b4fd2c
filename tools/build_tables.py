"""Rebuild the climatology and the noise curve in ``sondeval/data`` from their sources."""

import argparse
from pathlib import Path

import numpy as np

from sondeval.files import DATA_FOLDER
from sondeval.radiance.training import diverse_profiles
from sondeval.radiance.training.noise_fit import fit_noise


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("profiles", type=Path, help=diverse_profiles.FILE_NAME)
    parser.add_argument("eigenvectors", type=Path, nargs=3, help="IASI_EV1, IASI_EV2 and IASI_EV3")
    arguments = parser.parse_args()

    profiles = diverse_profiles.read_diverse_profiles(arguments.profiles)
    climatology = diverse_profiles.compute_climatology(profiles)
    climatology.save(DATA_FOLDER / "climatology.nc", diverse_profiles.CREDIT)

    noise = fit_noise(arguments.eigenvectors)
    np.savetxt(
        DATA_FOLDER / "iasi_noise.csv",
        np.column_stack([noise.wavenumber, noise.radiance]),
        fmt=["%.2f", "%.4g"],
        delimiter=",",
        comments="",
        header="# A smooth fit to the level 1C noise in EUMETSAT's IASI eigenvector files.\n"
        "wavenumber [cm-1],noise [mW m-2 sr-1 cm]",
    )


if __name__ == "__main__":
    main()
