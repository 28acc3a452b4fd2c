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

__all__ = [
    "DECISIONS_IN_FORCE",
    "NOT_TESTED",
    "Assessment",
    "Cause",
    "Decision",
    "Ensemble",
    "EnsembleRun",
    "Policy",
    "Review",
    "Verdict",
]
