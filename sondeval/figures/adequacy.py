"""The figures of Calbet (2016), from the evidence of one or several references."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from sondeval.arrays import Floats
from sondeval.figures.panel import GUIDE, Axis, Band, Curve, Panel, colour, pressure_axis
from sondeval.profiles.humidity import dewpoint
from sondeval.profiles.regrid import interpolate
from sondeval.profiles.retrieved import RetrievedProfile
from sondeval.spectra.instruments import IASI, INSTRUMENTS
from sondeval.spectra.planck import planck_slope

if TYPE_CHECKING:
    from xarray import Dataset

#: Evidence by the reference's label. A reference keeps its colour from panel to panel.
Candidates = Mapping[str, "Dataset"]

WAVENUMBER = Axis("Wavenumber (cm⁻¹)")
_SCENE_TEMPERATURE = 280.0  # the usual one for quoting noise in kelvin
_WIDEST_JOINED_GAP = 15.0  # cm⁻¹
_DIFFERENCE_TOP = 50.0  # hPa
_SHARE, _UNUSED, _EXPECTED = "#777777", "#C4C4C4", "#8C2D04"
#: So that a difference too small to matter also looks small.
_LEAST_REACH = {"temperature": 2.0, "humidity": 30.0}


def profiles(candidates: Candidates) -> Panel:
    """Figure 1. Dotted stretches were not measured."""
    curves = []
    for index, (label, evidence) in enumerate(candidates.items()):
        shown = evidence.isel(layer=evidence.pressure.values >= 9)
        pressure = shown.pressure.values
        moisture = dewpoint(shown.water_vapour.values, pressure)
        for name, values, measured, width in (
            (label, shown.temperature.values, shown.temperature_measured.values, 2.0),
            ("", moisture, shown.humidity_measured.values, 1.2),
        ):
            curves += [
                Curve("", values, pressure, colour(index), "dot", 1.0),
                Curve(
                    name, np.where(measured, values, np.nan), pressure, colour(index), width=width
                ),
            ]
    return Panel("Temperature and dew point", Axis("K"), pressure_axis(10), curves)


def differences(candidates: Candidates, profile: RetrievedProfile) -> list[Panel]:
    """Figure 2: each reference's measured layers minus the retrieval, with no smoothing."""
    panels = []
    for quantity, name, unit, scale in (
        ("temperature", "temperature", "K", lambda kelvin: kelvin),
        ("humidity", "water_vapour", "% (100 Δ ln q)", _log_percent),
    ):
        curves = []
        for index, (label, evidence) in enumerate(candidates.items()):
            pressure = evidence.pressure.values.astype(float)
            retrieved = interpolate(profile.pressure, scale(getattr(profile, name)), pressure)
            shown = (evidence[f"{quantity}_measured"].values == 1) & (pressure >= _DIFFERENCE_TOP)
            difference = np.where(shown, scale(evidence[name].values) - retrieved, np.nan)
            if np.isfinite(difference).any():
                curves.append(Curve(label, difference, pressure, colour(index)))
        if curves and (error := getattr(profile, f"{name}_error")) is not None:
            inside = profile.pressure >= _DIFFERENCE_TOP
            error, pressure = error[inside], profile.pressure[inside]
            error = error if quantity == "temperature" else 100 * error
            curves += [
                Curve(label, sign * error, pressure, GUIDE, "dash", 1.0)
                for label, sign in (("±1σ retrieval error", 1), ("", -1))
            ]
        if curves:
            title = f"Reference minus retrieval: {quantity}"
            panels.append(Panel(title, Axis(unit), pressure_axis(_DIFFERENCE_TOP), curves))
    return panels


def signed_differences(evidence: "Dataset") -> list[Panel]:
    """The reference minus what the sounder sees, with two standard deviations if they were kept."""
    panels, sounder = [], INSTRUMENTS[evidence.attrs.get("instrument", IASI.label)].name
    for quantity, unit in (("temperature", "K"), ("humidity", f"% of what {sounder} sees")):
        if f"{quantity}_judged" not in evidence:
            continue
        judged = evidence.isel(layer=evidence[f"{quantity}_judged"].values == 1)
        pressure, excess = judged.pressure.values, -judged[f"{quantity}_signed_difference"].values
        spread = judged.get(f"{quantity}_signed_uncertainty")
        middle, low, high = excess + np.outer([0, -2, 2], 0 if spread is None else spread.values)
        if quantity == "humidity":
            middle, low, high = 100 * np.expm1([middle, low, high])
        reach = 1.1 * max(np.abs([low, high]).max(), _LEAST_REACH[quantity])
        curves = [Curve("", 0 * pressure, pressure, GUIDE, width=0.8)]
        curves.append(Curve("Difference", middle, pressure, colour(0), width=2.2))
        bands = [] if spread is None else [Band("95 % range", low, high, pressure, colour(0))]
        x, y = Axis(unit, (-reach, reach)), pressure_axis(min(100.0, float(pressure[0])))
        panels.append(Panel(f"Reference minus {sounder}: {quantity}", x, y, curves, bands))
    return panels


def _log_percent(water_vapour: Floats) -> Floats:
    """Some products round dry air to nil, which has no logarithm."""
    return 100 * np.log(np.where(water_vapour > 0, water_vapour, np.nan))


def spectral(
    evidence: "Dataset", radiance: Floats, axis: str = "wavenumber"
) -> tuple[Floats, Floats]:
    """In kelvin, with a break wherever channels are left out."""
    wavenumber = evidence[axis].values.astype(float)
    kelvin = radiance / planck_slope(wavenumber, _SCENE_TEMPERATURE)
    widest = _WIDEST_JOINED_GAP if axis == "wavenumber" else 1.3
    gaps = np.flatnonzero(np.diff(wavenumber) > widest) + 1
    return np.insert(wavenumber, gaps, wavenumber[gaps] - 1), np.insert(kelvin, gaps, np.nan)


def _with(candidates: Candidates, variable: str) -> list[tuple[str, "Dataset", str]]:
    return [
        (label, evidence, colour(index))
        for index, (label, evidence) in enumerate(candidates.items())
        if variable in evidence and evidence[variable].size
    ]


def residuals(candidates: Candidates) -> dict[str, Panel]:
    """Figures 3 to 6: one for each reference, all on one scale."""
    curves = {}
    for label, evidence, shade in _with(candidates, "observed"):
        wavenumber, limit = spectral(evidence, 3 * evidence.noise.values)
        residual = spectral(evidence, (evidence.observed - evidence.calculated).values)
        expected = 3 * _smooth(*spectral(evidence, evidence.expected_error.values))
        curves[label] = [Curve("OBS − CALC", *residual, shade, width=0.7)]
        if "spectroscopy_share" in evidence and evidence.spectroscopy_share.any():
            share = spectral(evidence, evidence.spectroscopy_share.values)
            curves[label].append(Curve("Put down to the model", *share, _SHARE, width=0.6))
        curves[label] += [
            Curve("±3σ noise", wavenumber, limit, GUIDE, width=1.0),
            Curve("", wavenumber, -limit, GUIDE, width=1.0),
            Curve("±3σ expected error", wavenumber, expected, _EXPECTED, "dash", 1.2),
            Curve("", wavenumber, -expected, _EXPECTED, "dash", 1.2),
        ]
    if not curves:
        return {}
    reach = 1.05 * max(np.nanmax(np.abs(curve.y)) for panel in curves.values() for curve in panel)
    axis = Axis("K at 280 K", (-float(reach), float(reach)))
    # These may run off the scale, which is set by the channels that decide.
    for label, evidence, _ in _with(candidates, "unused_residual"):
        unused = spectral(evidence, evidence.unused_residual.values, "unused_wavenumber")
        curves[label].insert(0, Curve("Not in the decision", *unused, _UNUSED, width=0.7))
    return {
        label: Panel("Observed minus calculated", WAVENUMBER, axis, curves[label])
        for label in curves
    }


def _smooth(wavenumber: Floats, values: Floats) -> Floats:
    """The mean within 10 cm⁻¹, since a line for each channel could not be read."""
    first, last = np.searchsorted(wavenumber, [wavenumber - 10, wavenumber + 10])
    total, count = (np.append(0, np.cumsum(one)) for one in (np.nan_to_num(values), values > 0))
    return (total[last] - total[first]) / np.maximum(count[last] - count[first], 1) + 0 * values


def residual_size(candidates: Candidates) -> Panel | None:
    """Figure 7."""
    tested = _with(candidates, "residual_size")
    if not tested:
        return None
    curves = [
        Curve(label, *spectral(evidence, evidence.residual_size.values), shade, width=1.0)
        for label, evidence, shade in tested
    ]
    first = tested[0][1]
    curves.append(Curve("1σ noise", *spectral(first, first.noise.values), GUIDE, "dash", 1.2))
    wavenumber, error = spectral(first, first.expected_error.values)
    curves.append(
        Curve("1σ expected error", wavenumber, _smooth(wavenumber, error), _EXPECTED, "dash", 1.2)
    )
    return Panel("Residual size Δy", WAVENUMBER, Axis("K at 280 K"), curves)


def state_errors(candidates: Candidates) -> list[Panel]:
    """Figure 8, over the layers that are judged. The retrieval error is the first reference's."""
    panels = []
    for quantity, unit, scale in (("temperature", "K", 1), ("humidity", "% (100 Δ ln q)", 100)):
        curves: list[Curve] = []
        for label, evidence, shade in _with(candidates, f"{quantity}_judged"):
            judged = evidence.isel(layer=evidence[f"{quantity}_judged"].values == 1)
            pressure = judged.pressure.values
            if not curves:
                error = scale * judged[f"{quantity}_retrieval_error"].values
                curves.append(Curve("Retrieval error", error, pressure, GUIDE, "dash", 2.0))
            adequacy = scale * judged[f"{quantity}_adequacy_error"].values
            curves.append(Curve(label, adequacy, pressure, shade))
        if curves:
            top = min(100.0, *(float(curve.y[0]) for curve in curves))
            panels.append(Panel(f"Δx in {quantity}", Axis(unit), pressure_axis(top), curves))
    return panels
