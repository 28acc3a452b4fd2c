from django.conf import settings
from django.db import models

from collocations.models import Matchup
from validation.models.policy import Policy
from validation.models.record import Record


class Decision(models.TextChoices):
    ACCEPT = "accept"
    REJECT = "reject"
    INCONCLUSIVE = "inconclusive"


class Cause(models.TextChoices):
    """Why a pair is not accepted, as in :class:`sondeval.Cause`."""

    REFERENCE = "reference", "The reference"
    CLOUD = "cloud", "Cloud"
    UNEXPLAINED = "unexplained", "Unexplained"
    COVERAGE = "coverage", "Incomplete sounding"
    SPECTRUM = "spectrum", "Unusable spectrum"
    MODEL_RANGE = "model_range", "Outside the model's range"


#: Of a footprint that has a retrieval and no spectrum.
NOT_TESTED = "not_tested"
DECISIONS_IN_FORCE = [*Decision.choices, (NOT_TESTED, "Not tested")]

#: What an assessment follows from. There is one for each set of these.
INPUTS = ("matchup", "policy", "sounding_sha256", "spectrum_sha256", "coefficients_sha256", "setup")


class Assessment(Record):
    """The machine's decision, with all that is needed to make it again."""

    matchup = models.ForeignKey(Matchup, models.PROTECT, related_name="assessments")
    policy = models.ForeignKey(Policy, models.PROTECT, related_name="assessments")
    decision = models.CharField("machine's decision", max_length=12, choices=Decision)
    cause = models.CharField(max_length=12, choices=Cause, blank=True)
    reasons = models.JSONField()
    warnings = models.JSONField()
    temperature_ratio = models.FloatField(null=True)
    humidity_ratio = models.FloatField(null=True)
    threshold = models.FloatField()
    skin_temperature_k = models.FloatField("fitted skin (K)", null=True)
    diagnostics = models.JSONField(default=dict, help_text="The rest of the test's summary.")
    margin = models.FloatField(null=True, help_text="Small where the decision is borderline.")
    layer_differences = models.JSONField(null=True, help_text="Reference minus sounder.")
    channels_used = models.PositiveIntegerField()
    bands = models.JSONField()
    simulated = models.BooleanField()
    sounding_sha256 = models.CharField(max_length=64)
    spectrum_sha256 = models.CharField(max_length=64)
    coefficients_sha256 = models.CharField(max_length=64)
    setup = models.CharField(max_length=200, blank=True, help_text="The site's own choices.")
    program_version = models.CharField(max_length=40)
    evidence_sha256 = models.CharField(max_length=64)

    class Meta:
        constraints = [models.UniqueConstraint(fields=INPUTS, name="assessment_once")]
        indexes = [models.Index(fields=["margin", "id"], name="borderline_first")]

    def __str__(self) -> str:
        return f"Assessment {self.pk}" + " (simulated)" * self.simulated

    @property
    def finding(self) -> str:
        """The reason that names the cause. Early assessments put the ratios before it."""
        named = (one for one in self.reasons if not one["code"].endswith("_ratio"))
        return next(named, self.reasons[0])["message"] if self.reasons else ""


class Review(Record):
    """A person's decision. It stands beside the machine's and never replaces it."""

    assessment = models.ForeignKey(Assessment, models.PROTECT, related_name="reviews")
    reviewer = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT)
    decision = models.CharField(max_length=12, choices=Decision)
    reason = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"{self.reviewer} {'overruled' if self.overrules else 'confirmed'} {self.assessment}"

    @property
    def overrules(self) -> bool:
        return self.decision != self.assessment.decision


class Verdict(models.Model):
    """The decision in force for a matchup. Only :mod:`validation.verdicts` writes it."""

    matchup = models.OneToOneField(Matchup, models.PROTECT, primary_key=True)
    assessment = models.OneToOneField(Assessment, models.PROTECT, null=True)
    review = models.OneToOneField(Review, models.PROTECT, null=True)
    decision = models.CharField("decision in force", max_length=12, choices=DECISIONS_IN_FORCE)
    cause = models.CharField(max_length=12, choices=Cause, blank=True)
    best = models.BooleanField(default=False, help_text="Among its footprint's references.")
    decided_at = models.DateTimeField(db_index=True, help_text="When the decision last changed.")

    class Meta:
        indexes = [
            models.Index(fields=["decision", "matchup"], name="verdicts_by_decision"),
            models.Index(fields=["cause", "matchup"], name="verdicts_by_cause"),
        ]

    def __str__(self) -> str:
        return f"{self.matchup}: {self.decision}"
