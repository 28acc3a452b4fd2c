"""Real footprints against their model profiles, and SARTA's spectra of the same profiles."""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from sondeval import (
    Assessment,
    Policy,
    Sounding,
    View,
    assess,
    load_fast_model,
    read_soundings,
    read_spectra,
)
from sondeval.arrays import root_mean_square
from sondeval.profiles.completion import complete
from sondeval.radiance.instrument import shipped_noise
from sondeval.radiance.surface import footprint_emissivity
from sondeval.radiance.training.calibration import calibrated
from sondeval.radiance.training.references import Reference, read_reference
from sondeval.simulation.spectra import simulate
from sondeval.spectra.bands import in_band
from sondeval.spectra.planck import brightness_temperature


def _show(case: str, result: Assessment) -> None:
    print(
        "  {case}: {decision}, T {temperature_ratio:.2f}, q {humidity_ratio:.2f}, skin "
        "{skin_temperature_k:.1f} K, {channels_used} channels".format(case=case, **result.summary())
    )


def _show_water_band(result: Assessment, sarta: Reference) -> None:
    if (radiances := result.radiances) is None:
        return
    theirs = sarta.radiance[np.isin(sarta.channel, radiances.channel)]
    observed, *calculated = (
        brightness_temperature(radiances.wavenumber, radiance)
        for radiance in (radiances.observed, radiances.calculated, theirs)
    )
    water = in_band(radiances.wavenumber, "water_vapour")
    means = [f"{np.nanmean((observed - kelvin)[water]):.2f} K" for kelvin in calculated]
    size = radiances.by_band()["water_vapour"]["residual_over_expected"]
    print(f"  water band OBS − CALC: {means[0]} ({size:.1f} × expected); by SARTA {means[1]}")


def _show_simulation(profile: Sounding, view: View, sarta: Reference) -> None:
    """What ``sondeval simulate`` gives of the level profile, at SARTA's angle and skin."""
    air = complete(profile, view.latitude, view.time).atmosphere
    scene = replace(sarta.scene, atmosphere=air, emissivity=footprint_emissivity(None, 0))
    for with_bias in (False, True):
        ours = simulate(scene, view, with_bias=with_bias)
        band = (ours.wavenumber >= 1400) & (ours.wavenumber <= 1700)
        mine, theirs = (
            brightness_temperature(ours.wavenumber[band], radiance)
            for radiance in (ours.radiance[band], sarta.radiance[ours.channel[band] - 1])
        )
        apart = root_mean_square(mine - theirs)
        print(f"  simulated, bias {with_bias}: {apart:.3f} K from SARTA in {band.sum()} channels")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of references and their tables")
    folder = parser.parse_args().folder
    shipped = load_fast_model()
    kcarta = calibrated(shipped, [read_reference(folder / "kcarta_tropical.nc")])
    same_mask = replace(kcarta.calibration, usable=shipped.calibration.usable)
    models = {
        "shipped calibration": shipped,
        "bias and error from kCARTA alone": replace(shipped, calibration=same_mask),
        "the mask too": kcarta,
    }
    for path in sorted(folder.glob("iasi_*.nc")):
        print(path.stem)
        sarta, profile = read_reference(path), read_soundings(path.with_suffix(".profile.csv"))[0]
        real = read_spectra(path.with_suffix(".spectrum.csv"))[0]
        _show_simulation(profile, real.view, sarta)
        _show("real", result := assess(profile, real))
        _show_water_band(result, sarta)
        fit = (f"{name} {share:+.1%}" for name, share in result.spectroscopy_fit.items())
        print(f"  fitted: {', '.join(fit)}")
        _show(
            "real, nothing discounted", assess(profile, real, Policy(discount_spectroscopy=False))
        )
        noise = shipped_noise().sample(sarta.channel, np.random.default_rng(0))
        simulated = replace(real, channel=sarta.channel, radiance=sarta.radiance + noise)
        for name, model in models.items():
            _show(f"simulated by SARTA, {name}", assess(profile, simulated, model=model))


if __name__ == "__main__":
    main()
