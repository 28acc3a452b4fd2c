"""The forms above the lists. They take the API's filters, so an address means the same in both."""

from collections.abc import Iterable
from typing import Any

from django import forms

from collocations import sites
from collocations.models import Network
from collocations.widgets import LongSelect
from sondeval.profiles.sonde_types import NAMES as SONDE_TYPES


def dressed(form: forms.Form, shown: str) -> list[forms.BoundField]:
    """The fields named in ``shown``, then any other that the address gives, so none acts unseen."""
    given = form.data
    names = shown.split()
    names += [name for name in form.fields if name not in names and given.get(name)]
    form.is_valid()
    form.data = {name: ",".join(filter(None, _values(given, name))) for name in names}
    form.label_suffix, form.auto_id = "", "filter-%s"  # a page may have another form
    for name in names:
        field = form.fields[name]
        field.help_text = ""
        if (choices := _choices(name, field)) is not None:
            field.widget = _menu(choices, form.data[name])
        elif name in ("since", "until"):
            is_day = len(form.data[name]) in (0, 10)
            field.widget = forms.TextInput({"type": "date" if is_day else "text"})
            field.label = "From" if name == "since" else "Before"
        elif name == "q":
            field.widget = forms.SearchInput()
    return [forms.BoundField(form, form.fields[name], name) for name in names]


def _values(given: Any, name: str) -> list[str]:
    return given.getlist(name) if given else []


def _choices(name: str, field: forms.Field) -> Iterable[tuple[Any, str]] | None:
    match name:
        case "site":
            return sites.with_launches().values_list("pk", "name")
        case "network":
            return Network.objects.values_list("name", "name")
        case "sonde_type":
            return zip(SONDE_TYPES, SONDE_TYPES, strict=True)
    return getattr(field.widget, "choices", None)


def _menu(choices: Iterable[tuple[Any, str]], chosen: str) -> LongSelect:
    """Several values in the address become one more choice."""
    labels = {"": "All"} | {str(key): str(label) for key, label in choices if key != ""}
    if chosen not in labels:
        labels[chosen] = " or ".join(labels.get(one, one) for one in chosen.split(","))
    return LongSelect(choices=labels.items())
