"""Results in words."""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from typing import TYPE_CHECKING

import numpy as np

from sondeval.arrays import Floats

if TYPE_CHECKING:
    from xarray import Dataset

#: The first subset of a split result.
WHOLE = "every class"
#: What each selection is called in a sentence.
SELECTIONS = {
    "all": "all pairs",
    "accepted": "accepted pairs",
    "sound": "pairs with a sound reference",
}
#: The figures that a method is run for, after the bias and the scatter.
HEADLINES = {
    "kernel": ("predicted_scatter", "r_squared"),
    "vam": ("expected_error", "assessed_error"),
    "harmonise": ("raw_uncertainty", "harmonised_uncertainty", "smoothing_uncertainty"),
    "layers": ("rms",),
    "consistency": ("consistent",),
    "budget": ("smoothing_part", "noise_part", "unexplained_part"),
    "drift": (),
    "triple": ("retrieval_error", "reference_error", "model_error"),
}

#: In hPa: the part of the profile that a summary speaks of.
_TOP, _BOTTOM = 300.0, 800.0


def statements(result: "Dataset", selection: str = "all") -> list[str]:
    """What stands in place of missing numbers, and what the others assume."""
    return str(result.statements.sel(selection=selection).values.flat[0]).splitlines()


def drift_flags(result: "Dataset") -> list[tuple[str, datetime, str]]:
    """The group, the start and a message for each change in a result of the method ``drift``."""
    if "flag_group" not in result:
        return []
    flags = []
    columns = [result[f"flag_{name}"].values.tolist() for name in ("group", "day", "kind", "size")]
    peers = result.flag_against.values if "flag_against" in result else [""] * len(columns[0])
    for group, day, kind, size, against in zip(*columns, peers, strict=True):
        start = datetime.fromtimestamp(86400 * day, UTC)
        amount = _amount(size, result.flag_size.units, "+")
        change = f"steps by {amount} on" if kind == "step" else f"has drifted by {amount} since"
        words, end = result.quantity.replace("_", " "), f", against {against}" * bool(against)
        message = f"For {group}, retrieved minus reference {words} {change} {start:%Y-%m-%d}{end}."
        flags.append((group, start, message))
    return flags


def findings(results: Mapping[tuple[str, str], "Dataset"]) -> list[str]:
    """A few sentences on results that are keyed by quantity and method.

    A comparison of two products in layers has the key ``products`` in place of its method.
    """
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
    counted = next((result for result in results.values() if "yield" in result), None)
    return sentences if counted is None else [*sentences, _yields(counted)]


def _yields(result: "Dataset") -> str:
    says = {
        "all": "have a retrieval",
        "sound": "also a sound reference",
        "accepted": "are accepted",
    }
    parts = [
        f"{float(result['yield'].sel(selection=name)):.0%} {words}".replace("%", " %")
        for name, words in says.items()
        if name in result.selection
    ]
    return (
        f"Yield: of {int(result.matchups[0]):,} matchups, {', '.join(parts[:-1])} and {parts[-1]}."
    )


def _of_quantity(words: str, found: Mapping[str, "Dataset"]) -> Iterator[str]:
    method = next((name for name in ("kernel", "layers") if name in found), None)
    if method:
        how = "against the smoothed reference" if method == "kernel" else "in coarse layers"
        parts = [_agreement(found[method], one) for one in _side_by_side(found[method])]
        yield f"{words.capitalize()} from {_BOTTOM:g} to {_TOP:g} hPa, {how}: {'; '.join(parts)}."
    if layers := found.get("layers"):
        yield from _requirement(words, layers)
        yield from _column(layers)
    if products := found.get("products"):
        yield from _products(words, products)
    if drift := found.get("drift"):
        yield from (message for _, _, message in drift_flags(drift))


def judged(result: "Dataset") -> str:
    """The selection that a product is judged on: the accepted alone would flatter it."""
    if "sound" not in result.selection or not result.bias.sel(selection="sound").count():
        return "all"
    return (
        "accepted"
        if np.ptp(result.pairs.sel(selection=["sound", "accepted"]).values) == 0
        else "sound"
    )


def _side_by_side(result: "Dataset") -> list[str]:
    """The selection that is judged, and another where that is not the same pairs."""
    first = judged(result)
    beside = "all" if first == "accepted" else "accepted"
    return (
        [first, beside] if np.ptp(result.pairs.sel(selection=[first, beside]).values) else [first]
    )


def _requirement(words: str, layers: "Dataset") -> Iterator[str]:
    parts = []
    for selection in _side_by_side(layers):
        chosen = layers.sel(selection=selection)
        verdicts = chosen.meets_requirement.values[np.isfinite(chosen.rms + chosen.required_rms)]
        if len(verdicts):
            parts.append(
                f"For {SELECTIONS[selection]} it is within that in "
                f"{(verdicts == 1).sum()} of {len(verdicts)} layers, beyond it in "
                f"{(verdicts == -1).sum()} and too close to tell in {(verdicts == 0).sum()}."
            )
    if parts:
        yield (
            f"IASI's requirement of {float(layers.requirement):g} {layers.rms.units} is for the "
            f"RMS of {words} in the troposphere. {' '.join(parts)} The RMS includes the sonde's "
            "error and the mismatch."
        )


def _column(layers: "Dataset") -> Iterator[str]:
    chosen = layers.sel(selection=(selection := judged(layers)))
    if "column_bias" in layers and np.isfinite(chosen.column_bias):
        bias, lower, upper = (
            float(chosen[f"column_bias{end}"]) for end in ("", "_lower", "_upper")
        )
        yield (
            f"Total column water of {SELECTIONS[selection]}, {float(chosen.column_reference):.1f} "
            f"kg/m² on average, has a bias of {bias:+.2f} kg/m² ({lower:+.2f} to {upper:+.2f}) and "
            f"a scatter of {float(chosen.column_scatter):.2f} kg/m²."
        )


def _products(words: str, result: "Dataset") -> Iterator[str]:
    chosen = result.sel(selection=judged(result))
    if layers := int(chosen.rms_difference.count()):
        better, worse = (
            int((chosen.rms_difference_upper < 0).sum()),
            int((chosen.rms_difference_lower > 0).sum()),
        )
        yield (
            f"On {int(chosen.shared_pairs):,} shared pairs, the RMS of {words} from "
            f"{result['product'].item()} is smaller than that from {result.other_product.item()} "
            f"in {better} of {layers} layers, larger in {worse} and too close to tell in "
            f"{layers - better - worse}."
        )


def _agreement(result: "Dataset", selection: str) -> str:
    chosen, name = result.sel(selection=selection), SELECTIONS[selection]
    layer = (result.pressure.values >= _TOP) & (result.pressure.values <= _BOTTOM)
    launches = int(chosen.launches.values[layer].max(initial=0))
    bias: Floats = chosen.bias.values[layer & np.isfinite(chosen.bias.values)]
    if not len(bias):
        return f"{name} are too few for a figure (launches: {launches})"
    unit, scatter = result.bias.units, np.nanmean(chosen.scatter.values[layer])
    clear = ((chosen.bias_lower > 0) | (chosen.bias_upper < 0)).values[layer].sum()
    where = f"{clear} of {len(bias)} levels" if clear else "no level"
    return (
        f"{name} ({launches:,} launches) have a bias from {_amount(bias.min(), unit, '+')} to "
        f"{_amount(bias.max(), unit, '+')}, significant at {where}, and a "
        f"mean scatter of {_amount(scatter, unit)}"
    )


def _amount(value: float, unit: str, sign: str = "") -> str:
    if unit == "K":
        return f"{value:{sign}.2f} K"
    return f"{value * (100 if unit == '1' else 1):{sign}.1f} %"
