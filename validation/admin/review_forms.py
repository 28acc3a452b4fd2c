from typing import Any, cast

from django import forms

from validation.models import Assessment, Decision


class ReviewForm(forms.Form):
    """No decision is preset, so that saving is never one by accident."""

    decision = forms.ChoiceField(
        widget=forms.RadioSelect, error_messages={"required": "Choose a decision."}
    )
    reason = forms.CharField(
        widget=forms.Textarea({"rows": 3}),
        required=False,
        help_text="Needed to differ from the machine, or from the decision in force.",
    )
    seen_review = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, assessment: Assessment, data: Any = None, reason: str = "") -> None:
        super().__init__(data, initial={"reason": reason})
        verdict = getattr(assessment, "verdict", None)
        in_force = verdict.decision if verdict else assessment.decision
        change = "Change to" if verdict and verdict.review else "Overrule"
        cast(forms.ChoiceField, self.fields["decision"]).choices = [
            (value, f"{'Confirm' if value == in_force else change}: {value}")
            for value in sorted(Decision.values, key=lambda value: value != in_force)
        ]


class ManyReviewsForm(forms.Form):
    decision = forms.ChoiceField(
        widget=forms.RadioSelect,
        required=False,
        initial="",
        choices=[
            ("", "Confirm each one's decision"),
            *((one, f"Set all to {one}") for one in Decision.values),
        ],
    )
    reason = forms.CharField(
        widget=forms.Textarea({"rows": 3}), required=False, help_text="Needed to set a decision."
    )

    def clean(self) -> None:
        if self.cleaned_data.get("decision") and not self.cleaned_data.get("reason"):
            self.add_error("reason", "Say why.")
