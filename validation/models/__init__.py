from validation.models.assessment import Assessment, Decision, Review, Verdict
from validation.models.policy import Policy

__all__ = ["Assessment", "Decision", "Policy", "Review", "Verdict"]
