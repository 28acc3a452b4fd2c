"""Sums of Voigt lines on two grids: sharp cores on the fine one, smooth wings on a coarse one.

Within ``_CORE`` of its centre a line's wing part is the parabola in x² that continues the
Lorentzian smoothly, and its core part is the Voigt profile less that parabola.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numba
import numpy as np

from sondeval.arrays import Floats
from sondeval.radiance.spectroscopy.grid import Grid

#: MT_CKD holds all absorption beyond this distance (cm⁻¹), and each line's pedestal within it.
CUT_OFF = 25.0
_CORE = 0.5
_COARSE_STEP = 0.05
_ROOT_PI = math.sqrt(math.pi)

#: Shapes are computed in single precision, which divides several times faster.
_F: Any = np.float32

_compiled = numba.njit(cache=True, fastmath=True, error_model="numpy")


class Profiles(NamedTuple):
    """``lorentz`` is the half width at half height, ``doppler`` the half width at 1/e."""

    centre: Floats
    area: Floats
    lorentz: Floats
    doppler: Floats


def sum_lines(grid: Grid, lines: Profiles, mixed: Sequence[Profiles] = ()) -> Floats:
    """``mixed`` adds the odd part that mixing gives a line; its areas are times the coefficient."""
    ratio = round(_COARSE_STEP / grid.step)
    step = ratio * grid.step
    coarse = np.zeros(grid.count // ratio + 4)
    _add_wings(coarse, grid.start - step, step, lines.centre, lines.area, lines.lorentz)
    for branch in mixed:
        _add_odd_part(coarse, grid.start - step, step, *branch, False)

    t = np.arange(ratio) / ratio
    cubic = np.array(
        [
            -t * (t - 1) * (t - 2) / 6,
            (t + 1) * (t - 1) * (t - 2) / 2,
            -(t + 1) * t * (t - 2) / 2,
            (t + 1) * t * (t - 1) / 6,
        ]
    )
    neighbours = np.ascontiguousarray(np.lib.stride_tricks.sliding_window_view(coarse, 4))
    fine: Floats = (neighbours @ cubic).ravel()[: grid.count]
    _add_cores(fine, grid.start, grid.step, *lines)
    for branch in mixed:
        _add_odd_part(fine, grid.start, grid.step, *branch, True)
    return fine


@_compiled
def _span(start: float, step: float, count: int, centre: float, reach: float) -> tuple[int, int]:
    first = min(max(math.ceil((centre - reach - start) / step), 0), count)
    last = min(max(math.floor((centre + reach - start) / step) + 1, first), count)
    return first, last


@_compiled
def _blunted(square: float, edge: float) -> float:
    """1 / (x² + γ²), expanded to second order about the core's edge, where it equals ``edge``."""
    inward = (_F(_CORE**2) - square) * edge
    return edge * (_F(1) + inward * (_F(1) + inward))


@_compiled
def _add_wings(
    total: Floats, start: float, step: float, centre: Floats, area: Floats, lorentz: Floats
) -> None:
    for line in range(len(centre)):
        first, last = _span(start, step, len(total), centre[line], CUT_OFF)
        width2 = _F(lorentz[line] ** 2)
        scale = area[line] * lorentz[line] / math.pi
        pedestal, edge = _F(1 / (CUT_OFF**2 + width2)), _F(1 / (_CORE**2 + width2))
        offset, stride = _F(start + first * step - centre[line]), _F(step)
        part = total[first:last]
        for i in range(len(part)):
            distance = offset + _F(np.int32(i)) * stride
            square = distance * distance
            wing, blunt = _F(1) / (square + width2), _blunted(square, edge)
            part[i] += scale * ((blunt if square < _F(_CORE**2) else wing) - pedestal)


@_compiled
def _add_cores(
    total: Floats,
    start: float,
    step: float,
    centre: Floats,
    area: Floats,
    lorentz: Floats,
    doppler: Floats,
) -> None:
    for line in range(len(centre)):
        first, last = _span(start, step, len(total), centre[line], _CORE)
        per_width = 1 / doppler[line]
        y = lorentz[line] * per_width
        height = area[line] * per_width / _ROOT_PI
        scale = area[line] * lorentz[line] / math.pi
        edge = _F(1 / (_CORE**2 + lorentz[line] ** 2))
        offset, stride = _F(start + first * step - centre[line]), _F(step)
        part, narrow, damping = total[first:last], _F(per_width), _F(y)
        # This loop has no branch, so it vectorises; the few points near the centre follow.
        for i in range(len(part)):
            distance = offset + _F(np.int32(i)) * stride
            voigt = _far(distance * narrow, damping)
            part[i] += height * voigt - scale * _blunted(distance * distance, edge)
        if y < 15:
            low, high = _span(float(offset), step, len(part), 0.0, (15 - y) * doppler[line])
            for i in range(low, high):
                voigt = _far((offset + _F(np.int32(i)) * stride) * narrow, damping)
                x = (start + (first + i) * step - centre[line]) * per_width
                part[i] += height * (_near(x, y) - voigt)


@_compiled
def _add_odd_part(
    total: Floats,
    start: float,
    step: float,
    centre: Floats,
    area: Floats,
    lorentz: Floats,
    doppler: Floats,
    is_core: bool,
) -> None:
    """x / π(x² + γ²), brought to nil at the cut-off. In thin air there is no mixing to speak of."""
    for line in range(len(centre)):
        first, last = _span(start, step, len(total), centre[line], _CORE if is_core else CUT_OFF)
        width2 = lorentz[line] ** 2 + doppler[line] ** 2
        pedestal, edge = 1 / (CUT_OFF**2 + width2), 1 / (_CORE**2 + width2)
        for i in range(first, last):
            x = start + i * step - centre[line]
            exact = 1 / (x * x + width2)
            wing = _blunted(x * x, edge) if abs(x) < _CORE else exact
            total[i] += area[line] / math.pi * x * (exact - wing if is_core else wing - pedestal)


@_compiled
def _far(x: float, y: float) -> float:
    """The Voigt function for |x| + y ≥ 15: region I of Humlíček (1982)."""
    a, x2 = _F(0.5) + y * y, x * x
    return y * (a + x2) / (_F(_ROOT_PI) * ((a - x2) * (a - x2) + _F(4) * x2 * y * y) + _F(0.01))


@_compiled
def _near(x: float, y: float) -> float:
    """The Voigt function for |x| + y < 15: regions II to IV of Humlíček (1982), good to 1e-4."""
    t = complex(y, -x)
    u = t * t
    if abs(x) + y >= 5.5:
        return (t * (1.410474 + u * 0.5641896) / (0.75 + u * (3 + u))).real
    if y >= 0.195 * abs(x) - 0.176:
        above = 16.4955 + t * (20.20933 + t * (11.96482 + t * (3.778987 + t * 0.5642236)))
        below = 16.4955 + t * (38.82363 + t * (39.27121 + t * (21.69274 + t * (6.699398 + t))))
        return (above / below).real
    above = 219.0313 - u * (35.76683 - u * (1.320522 - u * 0.56419))
    above = t * (36183.31 - u * (3321.9905 - u * (1540.787 - u * above)))
    below = 364.2191 - u * (61.57037 - u * (1.841439 - u))
    below = 32066.6 - u * (24322.84 - u * (9022.228 - u * (2186.181 - u * below)))
    return math.exp(u.real) * math.cos(u.imag) - (above / below).real
