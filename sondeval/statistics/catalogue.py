"""Each method's way from an open pairs file to its tables."""

from collections.abc import Callable

from sondeval.statistics.methods.assessment_model import assessment_model
from sondeval.statistics.methods.budget import budget_method
from sondeval.statistics.methods.consistency import consistency_method
from sondeval.statistics.methods.drift import drift_method
from sondeval.statistics.methods.harmonise import harmonise_method
from sondeval.statistics.methods.kernel import kernel_method
from sondeval.statistics.methods.layers import layers_method
from sondeval.statistics.methods.triple import triple_method
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.results import Extras, Method

PREPARERS: dict[str, Callable[[Pairs, Extras], Method]] = {
    "kernel": kernel_method,
    "vam": assessment_model,
    "harmonise": harmonise_method,
    "layers": layers_method,
    "consistency": consistency_method,
    "budget": budget_method,
    "drift": drift_method,
    "triple": triple_method,
}
