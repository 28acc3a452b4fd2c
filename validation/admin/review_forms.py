from typing import Any, cast

from django import forms

from validation.models import Assessment, Decision


class ReviewForm(forms.Form):
    decision = forms.ChoiceField(widget=forms.RadioSelect)
    reason = forms.CharField(
        widget=forms.Textarea({"rows": 3}), required=False, help_text="Needed to overrule."
    )
    seen_review = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, assessment: Assessment, data: Any) -> None:
        super().__init__(data, initial={"decision": assessment.decision})
        self._machine = assessment.decision
        cast(forms.ChoiceField, self.fields["decision"]).choices = [
            (value, f"{'Confirm' if value == self._machine else 'Overrule'}: {value}")
            for value in sorted(Decision.values, key=lambda value: value != self._machine)
        ]

    def clean(self) -> None:
        answer = self.cleaned_data
        if answer.get("decision", self._machine) != self._machine and not answer.get("reason"):
            self.add_error("reason", "Say why you overrule the machine.")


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
