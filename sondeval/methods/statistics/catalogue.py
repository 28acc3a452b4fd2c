"""Each method's way from an open pairs file to its tables."""

from collections.abc import Callable

from sondeval.methods.statistics.assessment_model import assessment_model
from sondeval.methods.statistics.budget import budget_method
from sondeval.methods.statistics.consistency import consistency_method
from sondeval.methods.statistics.drift import drift_method
from sondeval.methods.statistics.harmonise import harmonise_method
from sondeval.methods.statistics.kernel import kernel_method
from sondeval.methods.statistics.layers import layers_method
from sondeval.methods.statistics.pairs_file import Pairs
from sondeval.methods.statistics.results import Extras, Method

PREPARERS: dict[str, Callable[[Pairs, Extras], Method]] = {
    "kernel": kernel_method,
    "vam": assessment_model,
    "harmonise": harmonise_method,
    "layers": layers_method,
    "consistency": consistency_method,
    "budget": budget_method,
    "drift": drift_method,
}
