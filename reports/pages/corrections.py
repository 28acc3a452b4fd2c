"""The forms on a launch's page that correct, withdraw and restore it."""

from typing import Any, cast

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest

from collocations import corrections, ownership
from collocations.models import Launch, Site
from collocations.widgets import LongSelect


class CorrectionForm(forms.Form):
    """Each field carries what it showed, so only what was edited counts as corrected."""

    launch_time = forms.DateTimeField(
        label="Launch time (UTC)",
        widget=forms.DateTimeInput({"type": "datetime-local", "step": 1}, "%Y-%m-%dT%H:%M:%S"),
        show_hidden_initial=True,
    )
    latitude = forms.FloatField(min_value=-90, max_value=90, show_hidden_initial=True)
    longitude = forms.FloatField(min_value=-180, max_value=180, show_hidden_initial=True)
    site = forms.ModelChoiceField(
        Site.objects.none(), widget=LongSelect, empty_label=None, show_hidden_initial=True
    )
    reason = forms.CharField(required=False, max_length=500, label="Why (optional)")

    def __init__(self, launch: Launch, user: User, data: Any) -> None:
        shown = {name: getattr(launch, name) for name in ("launch_time", "latitude", "longitude")}
        super().__init__(data, initial=shown | {"site": launch.site_id}, label_suffix="")
        own = Site.objects.filter(pk=launch.site_id)
        cast(Any, self.fields["site"]).queryset = (ownership.sites_of(user) | own).distinct()

    def edits(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in self.changed_data}


def correction_form(request: HttpRequest, launch: Launch) -> CorrectionForm | None:
    """None for those who may not change the launch."""
    user, is_correction = cast(User, request.user), request.POST.get("action") == "correct"
    if ownership.may_correct(user, launch):
        return CorrectionForm(launch, user, request.POST if is_correction else None)
    if request.method == "POST":
        raise PermissionDenied
    return None


def was_applied(request: HttpRequest, launch: Launch, form: CorrectionForm) -> bool:
    """If not, the form has the errors."""
    user, reason = cast(User, request.user), request.POST.get("reason", "").replace("\0", "")[:500]
    action, known = request.POST.get("action"), launch.changes.count()
    try:
        if action == "withdraw":
            corrections.withdraw(launch, user, reason)
        elif action == "restore":
            corrections.restore(launch, user, reason)
        elif form.is_valid():
            corrections.correct(launch, user, **form.edits())
        else:
            return False
    except ValidationError as error:
        launch.refresh_from_db()
        if form.is_bound:
            form.add_error(None, error)
            return False
        messages.error(request, " ".join(error.messages))
        return True
    if launch.changes.count() == known:
        messages.info(request, "Nothing was changed.")
    elif launch.withdrawn:
        messages.success(request, "The launch is withdrawn.")
    else:
        done = "restored" if action == "restore" else "corrected"
        messages.success(request, f"The launch is {done}, and will be matched again.")
    return True
