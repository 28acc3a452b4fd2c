"""Retrievals from real spectra, beside ECMWF's profiles and MUSICA's own result."""

import argparse
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sondeval import (
    Retrieval,
    RetrievedProfile,
    Sounding,
    Spectrum,
    read_file,
    read_soundings,
    read_spectra,
    retrieve,
    surface_emissivity,
)
from sondeval.arrays import Floats
from sondeval.formats.iasi.retrievals import Retrievals
from sondeval.profiles.regrid import interpolate

_PRESSURES = np.array([950.0, 850, 700, 500, 400, 300, 200])
_PLATEAU_HPA = 620.0  # the scan line crosses East Antarctica, 2.8 to 4 km up


def difference(ours: RetrievedProfile, theirs: RetrievedProfile | Sounding, at: Floats) -> Floats:
    """Ours minus theirs: temperature in K, and 100 Δ ln q."""
    mine, other = (
        np.array(
            [
                interpolate(profile.pressure, values, at)
                for values in (profile.temperature, 100 * np.log(profile.water_vapour))
            ]
        )
        for profile in (ours, theirs)
    )
    return mine - other


def musica_case(path: Path) -> tuple[Spectrum, Sounding, RetrievedProfile]:
    """The file's spectrum, MUSICA's prior as a first guess, and MUSICA's result."""
    product = read_file(path)
    if not isinstance(product, Retrievals) or product.spectra is None:
        raise ValueError(f"{path} is not a MUSICA file with spectra")
    (theirs,), spectrum = product[0], product.spectra[0]
    if theirs.temperature_prior is None or theirs.water_vapour_prior is None:
        raise ValueError(f"{path} has no prior")
    prior = Sounding(
        theirs.pressure, theirs.temperature_prior, theirs.water_vapour_prior, instrument="model"
    )
    return spectrum, prior, theirs


def _compare(name: str, ours: Retrieval, theirs: RetrievedProfile | Sounding) -> None:
    if (profile := ours.profile) is None:
        print(f"{name}: {ours.reason}")
        return
    print(
        "{name}: {iterations} iterations, {channels_used} channels, misfit {misfit:.2f}, DOFS "
        "{temperature_dofs:.1f} and {humidity_dofs:.1f}, skin {skin_temperature_k:.1f} K".format(
            name=name, **ours.summary()
        )
    )
    layers = profile.pressure[(profile.pressure >= 200) & (profile.pressure <= 850)]
    apart = difference(profile, theirs, layers)
    print(
        "RMS at 200–850 hPa: {:.2f} K and {:.0f} %".format(*np.sqrt(np.nanmean(apart**2, axis=1)))
    )
    kelvin, percent = difference(profile, theirs, _PRESSURES)
    print("| T, K |", " | ".join(f"{value:.1f}" for value in kelvin), "|")
    print("| ln q, % |", " | ".join(f"{value:.0f}" for value in percent), "|")


def _count(name: str, retrievals: Sequence[Retrieval]) -> None:
    print(name)
    outcomes = Counter(" ".join(each.reason.split()[:6]) or "converged" for each in retrievals)
    for outcome, count in outcomes.most_common():
        print(f"  {count:4} {outcome}")
    summaries = [each.summary() for each in retrievals if each.converged]
    for key in ("iterations", "misfit", "humidity_dofs", "skin_temperature_k") * bool(summaries):
        least, median, most = np.percentile([summary[key] for summary in summaries], [0, 50, 100])
        print(f"  {key}: {least:.2f} to {most:.2f}, median {median:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds references/ and iasi/")
    data = parser.parse_args().data
    print("Ours minus theirs at", ", ".join(f"{level:g}" for level in _PRESSURES), "hPa")
    for path in sorted(data.glob("references/*.spectrum.csv")):
        (ecmwf,) = read_soundings(path.with_name(path.name.replace("spectrum", "profile")))
        ours = retrieve(read_spectra(path)[0], surface_pressure=float(ecmwf.pressure[-1]))
        _compare(f"{path.name} against ECMWF", ours, ecmwf)

    spectrum, prior, musica = musica_case(data / "iasi" / "MOTIV-single-event.nc")
    print(f"MUSICA's own: DOFS {musica.humidity_dofs:.1f}, skin {musica.skin_temperature:.1f} K")
    _compare("musica against MUSICA", retrieve(spectrum, prior, setup="musica"), musica)
    _compare("calbet against MUSICA", retrieve(spectrum), musica)

    spectra = read_spectra(data / "iasi" / "ias1_240.bufr")
    scan = [spectra[row] for row in range(len(spectra))]
    _count("Antarctica, told nothing", [retrieve(each) for each in scan])
    _count(
        f"Antarctica, as snow at {_PLATEAU_HPA:g} hPa",
        [
            retrieve(
                each,
                emissivity=surface_emissivity("snow", each.view.satellite_zenith_angle),
                surface_pressure=_PLATEAU_HPA,
            )
            for each in scan
        ],
    )


if __name__ == "__main__":
    main()
