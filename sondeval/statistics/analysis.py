"""Run any method on a pairs file."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from sondeval._version import __version__
from sondeval.errors import InputError
from sondeval.profiles.sounding import Sounding
from sondeval.progress import Progress, no_progress
from sondeval.statistics.summary import WHOLE, drift_flags, findings, statements

if TYPE_CHECKING:
    from xarray import Dataset

__all__ = [
    "COMPARING",
    "FILLS",
    "METHODS",
    "SPLITS",
    "WHOLE",
    "analyse",
    "analyse_splits",
    "drift_flags",
    "findings",
    "statements",
]

METHODS = {
    "kernel": "Kernel comparison",
    "vam": "Validation Assessment Model",
    "harmonise": "Harmonisation without kernels",
    "layers": "Coarse layers",
    "consistency": "GRUAN's consistency test",
    "budget": "Budget of the scatter",
    "drift": "Time series",
    "triple": "Triple collocation",
}
#: The methods that can set one product against another.
COMPARING = ("layers", "kernel")
SPLITS = {
    "cloud": "cloud",
    "surface": "surface",
    "daylight": "day and night",
    "latitude": "latitude band",
    "sonde_type": "sonde type",
    "quality": "quality indicator",
}
#: What stands in where a sonde did not measure.
FILLS = {"best": "a model, or else a climatology", "prior": "the product's prior, after Borger"}


def analyse(
    path: Path | str,
    method: str,
    *,
    series: Sequence[Sounding] = (),
    twins: Sequence[Sequence[Sounding]] = (),
    seed: int = 0,
    progress: Progress = no_progress,
    fill: str = "best",
    split: str | None = None,
    against: Path | str | None = None,
) -> "Dataset":
    """Run one statistical method on a pairs file, and give a CF dataset.

    The results for each selection of the pairs, with levels from the top down. ``series`` are
    flights that show how fast the air changes, and each of ``twins`` is one flight's sparse and
    full form. ``split`` adds the dimension ``subset``: all the pairs, and then each class of them.
    ``against`` is another product's pairs file, to compare on the pairs that both have. Where the
    method cannot be applied to these pairs, the result holds no figures, and the attribute
    ``refusal`` says why.
    """
    splits = [split] if split else []
    return analyse_splits(
        path,
        method,
        splits,
        series=series,
        twins=twins,
        seed=seed,
        progress=progress,
        fill=fill,
        against=against,
    )[split or ""]


def analyse_splits(
    path: Path | str,
    method: str,
    splits: Sequence[str],
    *,
    series: Sequence[Sounding] = (),
    twins: Sequence[Sequence[Sounding]] = (),
    seed: int = 0,
    progress: Progress = no_progress,
    fill: str = "best",
    against: Path | str | None = None,
) -> dict[str, "Dataset"]:
    """:func:`analyse` by each of ``splits``, and by none under the key "", from one reading."""
    # They bring most of SciPy, which would slow the start of every command.
    from sondeval.statistics import catalogue, results, tabulation
    from sondeval.statistics.methods import products
    from sondeval.statistics.pairs import reading, subsets

    for kind, names, known in (
        ("method", [method], METHODS),
        ("split", splits, SPLITS),
        ("fill", [fill], FILLS),
    ):
        for name in set(names) - set(known):
            raise InputError(f"there is no {kind} named {name!r}; use one of {', '.join(known)}")
    if against and method not in COMPARING:
        raise InputError(f"two products are compared by the method {' or '.join(COMPARING)}")
    prepare = catalogue.PREPARERS[method]
    with ExitStack() as files:
        if against:
            others = files.enter_context(reading.open_pairs(against))
            theirs = prepare(others, results.Extras(progress=progress, fill=fill))
        pairs = files.enter_context(reading.open_pairs(path))
        selections = subsets.selections(pairs)
        classes = {split: subsets.classes(pairs, split) for split in splits}
        every = [rows for named in (selections, *classes.values()) for rows in named.values()]
        prepared = prepare(pairs, results.Extras(series, twins, seed, progress, fill, every))
        title, simulated = METHODS[method], pairs.simulated
        if against:
            if others.quantity != pairs.quantity:
                raise InputError(f"it is of {pairs.quantity.words}, and the other file is not")
            prepared = products.against(pairs, prepared, others, theirs, seed)
            title, simulated = f"{title} of two products", simulated or others.simulated
        return tabulation.datasets(
            pairs,
            prepared,
            selections,
            classes,
            title=f"{title}: {pairs.quantity.words}" + " (simulated data)" * simulated,
            source=f"sondeval {__version__}",
            sondeval_statistics_version=1,
            method=method,
            quantity=pairs.quantity.name,
            simulated=int(simulated),
            seed=str(seed),
            fill=fill,
        )
