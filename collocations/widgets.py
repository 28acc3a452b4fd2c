from typing import Any

from django import forms
from django.forms.utils import flatatt
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString


class LongSelect(forms.Select):
    """Django's own renders a template for each option, which is slow for a thousand sites."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        choices: Any = self.choices
        chosen = self.format_value(value) or [""]
        attrs = self.build_attrs(self.attrs, attrs) | {"multiple": self.allow_multiple_selected}
        options = format_html_join(
            "",
            '<option value="{}"{}>{}</option>',
            ((key, " selected" * (str(key) in chosen), label) for key, label in choices),
        )
        return format_html('<select name="{}"{}>{}</select>', name, flatatt(attrs), options)


class LongSelectMultiple(LongSelect, forms.SelectMultiple):
    pass
