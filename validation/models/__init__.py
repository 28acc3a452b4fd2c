from validation.models.assessment import (
    DECISIONS_IN_FORCE,
    NOT_TESTED,
    Assessment,
    Decision,
    Review,
    Verdict,
)
from validation.models.policy import Policy

__all__ = [
    "DECISIONS_IN_FORCE",
    "NOT_TESTED",
    "Assessment",
    "Decision",
    "Policy",
    "Review",
    "Verdict",
]
