"""The accuracy of both forward models at 1400–1900 cm⁻¹, before any bias correction."""

import argparse
from pathlib import Path

import numpy as np

from sondeval import load_fast_model
from sondeval.arrays import Floats, Integers, root_mean_square
from sondeval.radiance.line_by_line import LineByLineModel
from sondeval.radiance.spectroscopy.database import Spectroscopy, find_folder
from sondeval.radiance.training.diverse_profiles import FILE_NAME, read_diverse_profiles
from sondeval.radiance.training.pipeline import left_out_of_training
from sondeval.radiance.training.references import read_reference
from sondeval.radiance.training.scenes import make_scenes
from sondeval.spectra.channels import channel_wavenumber, channels_between
from sondeval.spectra.planck import brightness_temperature


def _kelvin_apart(channel: Integers, radiances: tuple[Floats, Floats]) -> float:
    one, other = (brightness_temperature(channel_wavenumber(channel), r) for r in radiances)
    return root_mean_square(one - other)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("references", type=Path, nargs="+")
    parser.add_argument("--spectroscopy", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    folder = find_folder(arguments.spectroscopy)
    exact, band = LineByLineModel(Spectroscopy.load(folder)), channels_between(1400, 1900)

    for reference in map(read_reference, arguments.references):
        inside = np.isin(reference.channel, band)
        channel = reference.channel[inside]
        ours = exact.radiance(reference.scene, channel)
        error = _kelvin_apart(channel, (ours, reference.radiance[inside]))
        print(f"Line by line against {reference.model} ({reference.name}): {error:.3f} K")

    fast = load_fast_model().select(band)
    profiles = left_out_of_training(read_diverse_profiles(folder / FILE_NAME))
    errors = np.array(
        [
            _kelvin_apart(band, (fast.radiance(scene), exact.radiance(scene, band)))
            for scene in make_scenes(profiles, len(profiles), seed=7)
        ]
    )
    print(
        f"OSS against line by line, {len(errors)} profiles left out: "
        f"{root_mean_square(errors):.3f} K, the worst {errors.max():.3f} K"
    )


if __name__ == "__main__":
    main()
