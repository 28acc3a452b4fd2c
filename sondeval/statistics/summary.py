"""Results in words."""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from typing import TYPE_CHECKING

import numpy as np

from sondeval.arrays import Floats

if TYPE_CHECKING:
    from xarray import Dataset

#: In hPa: the part of the profile that a summary speaks of.
_TOP, _BOTTOM = 300.0, 800.0


def statements(result: "Dataset", selection: str = "all") -> list[str]:
    """What stands in place of missing numbers, and what the others assume."""
    return str(result.statements.sel(selection=selection).item()).splitlines()


def drift_flags(result: "Dataset") -> list[tuple[str, datetime, str]]:
    """The group, the start and a message for each change in a result of the method ``drift``."""
    if "flag_group" not in result:
        return []
    flags = []
    columns = (result[f"flag_{name}"].values.tolist() for name in ("group", "day", "kind", "size"))
    for group, day, kind, size in zip(*columns, strict=True):
        start = datetime.fromtimestamp(86400 * day, UTC)
        amount = _amount(size, result.flag_size.units, "+")
        change = f"steps by {amount} on" if kind == "step" else f"has drifted by {amount} since"
        words = result.quantity.replace("_", " ")
        message = f"For {group}, retrieved minus reference {words} {change} {start:%Y-%m-%d}."
        flags.append((group, start, message))
    return flags


def findings(results: Mapping[tuple[str, str], "Dataset"]) -> list[str]:
    """A few sentences on results that are keyed by quantity and method."""
    sentences = []
    if any(result.simulated for result in results.values()):
        sentences.append("These results are of simulated data.")
    for quantity in dict.fromkeys(quantity for quantity, _ in results):
        found = {
            method: result
            for (of, method), result in results.items()
            if of == quantity and "refusal" not in result.attrs
        }
        sentences += _of_quantity(quantity.replace("_", " "), found)
    return sentences


def _of_quantity(words: str, found: Mapping[str, "Dataset"]) -> Iterator[str]:
    method = next((name for name in ("kernel", "layers") if name in found), None)
    if method:
        how = "against the smoothed reference" if method == "kernel" else "in coarse layers"
        parts = [_agreement(found[method], selection) for selection in ("accepted", "all")]
        yield f"{words.capitalize()} from {_BOTTOM:g} to {_TOP:g} hPa, {how}: {'; '.join(parts)}."
    if layers := found.get("layers"):
        selection = "accepted" if layers.rms.sel(selection="accepted").count() else "all"
        chosen = layers.sel(selection=selection)
        verdicts = chosen.meets_requirement.values[np.isfinite(chosen.rms.values)]
        if len(verdicts):
            yield (
                f"With {selection} pairs, the RMS of {words} is within IASI's requirement of "
                f"{float(layers.requirement):g} {layers.rms.units} in {(verdicts == 1).sum()} of "
                f"{len(verdicts)} layers, beyond it in {(verdicts == -1).sum()} and too close to "
                f"tell in {(verdicts == 0).sum()}. It includes the sonde's error and the mismatch."
            )
    if drift := found.get("drift"):
        yield from (message for _, _, message in drift_flags(drift))


def _agreement(result: "Dataset", selection: str) -> str:
    chosen = result.sel(selection=selection)
    layer = (result.pressure.values >= _TOP) & (result.pressure.values <= _BOTTOM)
    launches = int(chosen.launches.values[layer].max(initial=0))
    bias: Floats = chosen.bias.values[layer & np.isfinite(chosen.bias.values)]
    if not len(bias):
        return f"{selection} pairs are too few for a figure (launches: {launches})"
    unit, scatter = result.bias.units, np.nanmean(chosen.scatter.values[layer])
    return (
        f"{selection} pairs ({launches:,} launches) have a bias from "
        f"{_amount(bias.min(), unit, '+')} to {_amount(bias.max(), unit, '+')} and a mean scatter "
        f"of {_amount(scatter, unit)}"
    )


def _amount(value: float, unit: str, sign: str = "") -> str:
    if unit == "K":
        return f"{value:{sign}.2f} K"
    return f"{value * (100 if unit == '1' else 1):{sign}.1f} %"
