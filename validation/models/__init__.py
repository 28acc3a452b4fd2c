from validation.models.assessment import (
    DECISIONS_IN_FORCE,
    NOT_TESTED,
    Assessment,
    Cause,
    Decision,
    Review,
    Verdict,
)
from validation.models.ensemble import Ensemble, EnsembleRun
from validation.models.policy import Policy
from validation.models.queue import Doubt, QueueEntry

__all__ = [
    "DECISIONS_IN_FORCE",
    "NOT_TESTED",
    "Assessment",
    "Cause",
    "Decision",
    "Doubt",
    "Ensemble",
    "EnsembleRun",
    "Policy",
    "QueueEntry",
    "Review",
    "Verdict",
]
