"""The errors of the retrieval, the sonde and a weather model, each by itself.

Three measurements x, y and z of one truth, whose errors are independent, have
var(x − truth) = [var(x − y) + var(x − z) − var(y − z)] / 2 (Gray and Allan 1974).
"""

import numpy as np

from sondeval.arrays import Booleans
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.results import Extras, Method, Table


def triple_method(pairs: Pairs, extras: Extras) -> Method:
    """Both references are smoothed by the kernel, so that all three see the same truth."""
    if not pairs.has("model"):
        return Method.refused(
            pairs, "These pairs have no weather model's profile, which triple collocation needs."
        )
    comparison, unit = extras.compare(pairs, model=True), pairs.quantity.state_unit
    model = comparison.model
    assert model is not None
    common = Table(
        statements=[
            "The three errors must be independent. A model that assimilated this sonde, as ERA5 "
            "does a station's regular flights, is not: the sonde and the model then seem too good, "
            "and the retrieval too poor. Nor is a model that assimilated IASI or gave its prior.",
            "Each error includes that source's own mismatch in time and place.",
        ]
    )
    if not comparison.has_kernel:
        common.statements.append(
            "The pairs have no kernel, so the retrieval's error includes its smoothing."
        )

    def of(rows: Booleans) -> Table:
        table, launches = Table(), pairs.launches(rows, extras.seed)
        of_sonde = comparison.difference(rows)
        of_model = comparison.retrieved[rows] - model[rows].astype(float)
        between = of_sonde - of_model
        of_sonde[np.isnan(between)] = of_model[np.isnan(between)] = np.nan
        against = "smoothed reference" if comparison.has_kernel else "reference"
        estimate = table.add_differences(
            launches, of_sonde, comparison.shared(rows), pairs.pressure, unit, against
        )
        variances = [launches.variance(one) for one in (between, of_model, of_sonde)]
        for name, opposite in zip(("retrieval", "reference", "model"), variances, strict=True):
            error = estimate.signed_deviation(sum(variances) / 2 - opposite)
            table.add(f"{name}_error", error, unit, f"random error of the {name} by itself")
        return table

    return Method(pairs.pressure, of, common)
