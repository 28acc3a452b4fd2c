"""Changes made to the fast model's tables, against the same changes to the lines themselves."""

from dataclasses import replace

import numpy as np
import pytest

from sondeval import InputError
from sondeval.radiance.fast.perturbation import SpectroscopyError, perturbed
from sondeval.radiance.line_by_line import LineByLineModel
from sondeval.radiance.spectroscopy.continua import WaterContinuum
from sondeval.radiance.spectroscopy.lines import Lines
from sondeval.spectra.channels import channels_between
from tests.sondeval.support import rms, standard_scene

SCENE = standard_scene()
CHANNEL = channels_between(1380, 1390)


class Stronger:
    def __init__(self, absorber, factor):
        self.gas, self.reaches = absorber.gas, absorber.reaches
        self.cross_section = lambda *state: factor * absorber.cross_section(*state)


def changed(absorber, error):
    if isinstance(absorber, WaterContinuum):
        return Stronger(absorber, 1 + error.continuum)
    if not isinstance(absorber, Lines) or absorber.gas != "h2o":
        return absorber
    records = absorber.records.copy()
    records["strength"] *= 1 + error.line_strength
    for width in ("air_width", "self_width"):
        records[width] *= 1 + error.broadening
    return replace(absorber, records=records)


@pytest.mark.parametrize("name", ["line_strength", "broadening", "continuum"])
def test_the_response_is_the_line_by_line_models(model, line_by_line, name):
    error, few = SpectroscopyError(**{name: 0.05}), model.select(CHANNEL).compact()
    absorbers = [changed(each, error) for each in line_by_line.spectroscopy.absorbers]
    other = LineByLineModel(replace(line_by_line.spectroscopy, absorbers=absorbers))
    exact = other.radiance(SCENE, CHANNEL) - line_by_line.radiance(SCENE, CHANNEL)
    fast = perturbed(few, error).radiance(SCENE) - few.radiance(SCENE)
    assert rms(fast - exact) < 0.05 * rms(exact)


@pytest.mark.parametrize("name", ["continuum", "broadening", "line_strength"])
def test_the_analytic_derivative_is_the_finite_difference(model, name):
    few = model.select(model.channel[::29]).compact()
    up, down = (
        perturbed(few, SpectroscopyError(**{name: np.expm1(step)})).radiance(SCENE)
        for step in (0.02, -0.02)
    )
    found = few.jacobians(SCENE, line_width=True)
    analytic = {
        "continuum": found.absorber("self_continuum", "foreign_continuum"),
        "broadening": found.line_width,
        "line_strength": found.absorber("water_lines"),
    }[name]
    assert rms((up - down) / 0.04 - analytic) < 0.02 * rms(analytic)


def test_a_file_without_the_continuum_apart_cannot_be_perturbed(model):
    older = replace(model, table=replace(model.table, water_continuum=None))
    assert older.jacobians(SCENE, line_width=True).line_width is None
    with pytest.raises(InputError, match="train anew"):
        perturbed(older, SpectroscopyError())
