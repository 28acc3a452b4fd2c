"""Which footprints are near enough to a launch to be worth testing."""

from sondeval.collocation.criteria import PRESETS, Criteria
from sondeval.collocation.matching import collocate
from sondeval.collocation.miss import Miss, explain_miss
from sondeval.collocation.search import Pairs, find_pairs, near_any, same_footprint
from sondeval.collocation.separation import Separation

__all__ = [
    "PRESETS",
    "Criteria",
    "Miss",
    "Pairs",
    "Separation",
    "collocate",
    "explain_miss",
    "find_pairs",
    "near_any",
    "same_footprint",
]
