"""CrIS's model against the line-by-line model, another model's spectrum, and CRTM's two cases."""

import argparse
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

import netCDF4
import numpy as np

import sondeval
from sondeval.arrays import Floats
from sondeval.profiles import humidity
from sondeval.profiles.completion import complete
from sondeval.radiance import line_by_line
from sondeval.radiance.fast.model import FastModel
from sondeval.radiance.scene import Scene
from sondeval.radiance.spectroscopy.database import Spectroscopy, find_folder
from sondeval.radiance.surface import Emissivity, footprint_emissivity
from sondeval.spectra.apodisation import apodised
from sondeval.spectra.channels import channels_between
from sondeval.spectra.instruments import CRIS, Instrument, cris
from sondeval.spectra.planck import brightness_temperature, planck

BANDS = ((650, 770), (770, 980), (1080, 1096), (1210, 1370), (1370, 1751))
#: With all four ends of the bands.
STRETCHES = (
    (650, 655),
    (655, 720),
    (880, 920),
    (1070, 1096),
    (1210, 1260),
    (1500, 1540),
    (1720, 1751),
)
_SKIN = 293.68  # K, as the RTP file has it
_MM_A_MOLECULE = 2.9915e-22  # of water, on a cm²
_MARGIN = 40.0  # cm⁻¹ of monochromatic spectrum beyond a stretch, besides the grid's own


def real_scene(folder: Path) -> Scene:
    (profile,) = sondeval.read_soundings(folder / "test_day.rtp")
    view = sondeval.read_spectra(folder / "test_day.rtp")[0].view
    air, zenith = (
        complete(profile, view.latitude, view.time).atmosphere,
        view.satellite_zenith_angle,
    )
    return Scene(air, zenith, _SKIN, footprint_emissivity(0, zenith))


def crtm_case(path: Path) -> tuple[Scene, sondeval.Spectrum]:
    """The files name no place or date. Those given here choose only the top-up and the gases."""
    with netCDF4.Dataset(path) as file:
        case = {name: np.array(one[...], float) for name, one in file.variables.items()}
    latitude, time = 15.0 if case["climatology"] == 1 else 45.0, datetime(2010, 4, 1, tzinfo=UTC)

    def levels(name: str) -> Floats:
        return np.append(case[name], case[name][-1])

    profile = sondeval.Sounding(
        np.append(case["pressureLayers"], case["pressureLevels"][-1]),
        levels("temperatureLayers"),
        humidity.from_mixing_ratio(levels("humidityLayers") / 1e3),
        instrument="model",
        ozone=levels("ozoneConcLayers") / 1e6,
    )
    instrument, zenith = cris("normal"), float(case["zenithAngle"])
    channel = np.arange(1, instrument.channel_count + 1)
    wavenumber = instrument.wavenumber(channel)
    scene = Scene(
        complete(profile, latitude, time).atmosphere,
        zenith,
        float(case["surfaceFractions"] @ case["surfaceTemperatures"]),
        Emissivity(wavenumber, case["emissivity_cris_no_clouds"]),
    )
    view, radiance = (
        sondeval.View(time, latitude, 0, zenith),
        planck(wavenumber, case["Tb_cris_no_clouds"]),
    )
    return scene, sondeval.Spectrum(view, channel, radiance, simulated=True, instrument=instrument)


def theirs_minus_ours(scene: Scene, spectrum: sondeval.Spectrum) -> tuple[Floats, Floats, Floats]:
    """The usable channels' wavenumbers, and kelvins without and with the correction."""
    spectrum = apodised(spectrum)
    model = sondeval.load_fast_model().seen_by(spectrum.instrument)
    known = spectrum.channel[np.isfinite(spectrum.radiance)]
    model = model.select(np.intersect1d(model.usable_channels, known))
    theirs, plain, corrected = (
        brightness_temperature(model.wavenumber, radiance)
        for radiance in (
            spectrum.radiance[np.isin(spectrum.channel, model.channel)],
            model.radiance(scene),
            model.corrected_radiance(scene),
        )
    )
    return model.wavenumber, theirs - plain, theirs - corrected


def directly(
    exact: line_by_line.LineByLineModel, scene: Scene, low: float, high: float
) -> Iterator[tuple[FastModel, Floats]]:
    """The monochromatic spectrum under Hamming's line shape in closed form, at each resolution."""
    grid = exact.spectroscopy.grid_for(channels_between(max(low - _MARGIN, 645), high + _MARGIN))
    spectrum = line_by_line._spectrum(scene, grid, exact._slant_depth(scene, grid))

    def seen(centre: float, instrument: Instrument) -> float:
        offset = grid.wavenumber - centre
        steps = offset / instrument.bands[instrument.band_index(np.array(centre))].spacing
        shape = 0.54 * np.sinc(steps) + 0.23 * (np.sinc(steps - 1) + np.sinc(steps + 1))
        shape *= np.clip(4 * (1 - np.abs(offset) / min(-offset[0], offset[-1])), 0, 1)
        return float(shape @ spectrum / shape.sum())

    for instrument in (CRIS, cris("normal"))[: 1 + (low > 1100)]:
        model = sondeval.load_fast_model().seen_by(instrument)
        model = model.select(model.channel[(model.wavenumber >= low) & (model.wavenumber < high)])
        yield model, np.array([seen(centre, instrument) for centre in model.wavenumber])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="with test_day.rtp and CRTM's cases")
    parser.add_argument("--spectroscopy", type=Path, help="also compare line by line")
    arguments = parser.parse_args()
    folder, scene = arguments.folder, real_scene(arguments.folder)
    cases = {
        name: (scene, sondeval.read_spectra(folder / f"cris_20130828_day.{name}.csv")[0])
        for name in ("spectrum", "calculated")
    }
    cases |= {name: crtm_case(folder / f"{name}.h5") for name in ("case1", "case2")}
    print("Theirs minus ours in K, as mean ± standard deviation: uncorrected, then corrected")
    for name, (one, spectrum) in cases.items():
        wavenumber, *differences = theirs_minus_ours(one, spectrum)
        water = one.atmosphere.column("h2o").sum() * _MM_A_MOLECULE
        print(f"{name}: skin {one.skin_temperature:.1f} K, {water:.0f} mm of water")
        for low, high in BANDS:
            inside = (wavenumber >= low) & (wavenumber < high)
            figures = (f"{k[inside].mean():+.2f} ± {k[inside].std():.2f}" for k in differences)
            print(f"  {low}–{high} ({inside.sum()})", *figures, sep="   ")
    if arguments.spectroscopy:
        exact = line_by_line.LineByLineModel(Spectroscopy.load(find_folder(arguments.spectroscopy)))
        print("Fast minus line by line in K: RMS, largest")
        for low, high in STRETCHES:
            for model, radiance in directly(exact, scene, low, high):
                ours, truth = (
                    brightness_temperature(model.wavenumber, one)
                    for one in (model.radiance(scene), radiance)
                )
                rms, largest = np.sqrt(np.mean((ours - truth) ** 2)), np.abs(ours - truth).max()
                print(f"  {low}–{high} {model.instrument.resolution}: {rms:.3f}, {largest:.3f}")


if __name__ == "__main__":
    main()
