"""A prepared method's tables for every selection and class of the pairs, each with its yield."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from sondeval.adequacy.result import Cause
from sondeval.arrays import Booleans
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.results import Method, Table, dataset_of
from sondeval.statistics.summary import WHOLE
from sondeval.text import counted

if TYPE_CHECKING:
    from xarray import Dataset

_Named = Mapping[str, Booleans]


def datasets(
    pairs: Pairs,
    method: Method,
    selections: _Named,
    splits: Mapping[str, _Named],
    /,
    **attributes: Any,
) -> dict[str, "Dataset"]:
    """By split, and under the key "" for none."""
    common, made = method.common, dict[bytes, Table]()
    if method.refusal:
        common.statements.append(method.refusal)
        attributes["refusal"] = method.refusal
    elif not pairs.has("launch"):
        common.statements.append(
            "The pairs name no launch, so the intervals take each to have a sonde of its own."
        )
    unexplained = pairs.is_among("cause", Cause.UNEXPLAINED) & pairs.has_retrieval
    common.add("pressure", method.pressure, "hPa", "pressure")

    def table(within: Booleans, selection: str) -> Table:
        rows = within & selections[selection]
        if (key := np.packbits(rows).tobytes()) not in made and rows.any():
            made[key] = method.of(rows)
        found = made.get(key) or Table(
            statements=[f"Too few cases: {_why_none(pairs, selection)}."]
        )
        found = Table(dict(found.variables), found.statements)
        if selection == "sound" and (doubtful := int((within & unexplained).sum())):
            found.statements = [
                *found.statements,
                f"This leaves out {counted(doubtful, 'pair')} where the evidence does not choose "
                "between the sonde and the scene. If it was the scene, these figures are too good.",
            ]
        count = (rows & pairs.has_retrieval).sum()
        found.add("pairs", count, "1", "number of pairs that have a retrieval", ())
        found.add("matchups", within.sum(), "1", "number of matchups before any selection", ())
        found.add("yield", count / within.sum(), "1", "pairs over matchups", ())
        return found

    everything, named = np.ones(pairs.count, bool), {"selection": list(selections)}
    whole = [table(everything, selection) for selection in selections]
    results = {"": dataset_of(common, whole, named, **attributes)}
    for split, classes in splits.items():
        tables = [table(rows, selection) for rows in classes.values() for selection in selections]
        labels = {"subset": [WHOLE, *classes], **named}
        results[split] = dataset_of(common, whole + tables, labels, **attributes, split=split)
    return results


def _why_none(pairs: Pairs, selection: str) -> str:
    if selection == "sound":
        return "no pair has a reference that is known to be sound"
    return "no pair is accepted" if pairs.has("decision") else "the pairs give no decision"
