"""A fast model whose spectroscopy is wrong in a known way, made from its tables alone."""

from dataclasses import dataclass, replace

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.radiance.fast import absorption_table as layout
from sondeval.radiance.fast.absorption_table import KNOT_PRESSURE, WATER_TABLES, Block
from sondeval.radiance.fast.model import FastModel

_LEAST_SHARE = 1e-3  # of an absorption, which keeps its logarithm finite


@dataclass(frozen=True, eq=False)
class SpectroscopyError:
    """Relative changes, so that 0.05 is 5 % more. The first three are water's.

    ``line_strength`` may also be given by node, for lines that are each wrong in their own way.
    """

    line_strength: Floats | float = 0.0
    broadening: float = 0.0
    continuum: float = 0.0
    carbon_dioxide: float = 0.0


def perturbed(model: FastModel, error: SpectroscopyError) -> FastModel:
    """Lines that are 5 % broader absorb as they would at a pressure 5 % higher.

    That also scales their pressure shifts, which are a tenth of their widths.
    """
    if (continuum := model.table.water_continuum) is None:
        raise InputError("the coefficient file does not keep water's continuum apart; train anew")
    blocks = []
    for block in model.table.blocks:
        if block.gas in WATER_TABLES:
            block = _water(block, continuum[WATER_TABLES.index(block.gas)][:, block.nodes], error)
        elif block.gas == "co2":
            coefficients = block.coefficients.copy()
            coefficients[:, 0] += np.log1p(error.carbon_dioxide)
            block = replace(block, coefficients=coefficients)
        blocks.append(block)
    return replace(model, table=replace(model.table, blocks=blocks))


def _water(block: Block, continuum: Floats, error: SpectroscopyError) -> Block:
    """Change σ at the temperatures that it was fitted at, and fit the change."""
    basis = layout.temperature_basis(layout.FITTED_TEMPERATURES)[0].astype(np.float32)
    widening = 1 + error.broadening
    first, weight = layout.lagrange(np.log(KNOT_PRESSURE), np.log(KNOT_PRESSURE * widening))
    near = block.coefficients[first[:, None] + np.arange(weight.shape[1])]
    widened = np.einsum("ks,kspn->kpn", weight.astype(np.float32), near)

    total = np.exp(basis @ widened)
    smooth = np.exp(basis @ continuum) * KNOT_PRESSURE.astype(np.float32)[:, None, None]
    share = smooth / total
    strength = np.asarray(error.line_strength, np.float32)
    factor = (1 + strength) * (1 - widening * share) + (1 + error.continuum) * share
    change = np.linalg.pinv(basis) @ np.log(np.maximum(factor, _LEAST_SHARE))
    return replace(block, coefficients=(widened + change).astype(np.float32))
