"""The manual, and the part of it that explains each page."""

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponseBase
from django.urls import reverse
from django.views.decorators.http import require_safe
from django.views.static import serve

#: By the name of a page's route, or in the admin by its model or its app.
PARTS = {
    "home": "how-to/operators.html#your-first-page",
    "dashboard": "how-to/reports.html#the-dashboard",
    "uploads": "how-to/operators.html#uploads",
    "upload": "how-to/operators.html#uploads",
    "launches": "how-to/operators.html#launches",
    "launch": "how-to/operators.html#launches",
    "sites": "how-to/people-and-sites.html#sites",
    "site": "how-to/operators.html#your-site",
    "matchups": "concepts/collocation.html",
    "matchup": "concepts/adequacy.html",
    "ensembles": "how-to/reports.html#ensembles",
    "ensemble": "how-to/reports.html#ensembles",
    "run": "concepts/statistics.html",
    "reports": "how-to/reports.html#reports",
    "report": "how-to/reports.html#reports",
    "invite": "how-to/people-and-sites.html#people",
    "password": "how-to/people-and-sites.html#people",
    "tokens": "reference/api.html#tokens",
    "admin:accounts": "how-to/people-and-sites.html#people",
    "admin:auth": "how-to/people-and-sites.html#people",
    "admin:collocations": "how-to/people-and-sites.html#sites",
    "admin:jobs": "how-to/reviewers.html#failed-work",
    "admin:reports": "how-to/reports.html#reports",
    "admin:validation": "how-to/reviewers.html#reviews",
    "admin:validation_ensemble": "how-to/reports.html#ensembles",
    "admin:validation_policy": "how-to/reviewers.html#policies",
}


@require_safe
def manual(request: HttpRequest, path: str = "index.html") -> HttpResponseBase:
    if not settings.MANUAL_ROOT.is_dir():
        raise Http404("The manual has not been built. In a checkout, run: make manual")
    return serve(request, path, str(settings.MANUAL_ROOT))


def link(request: HttpRequest) -> dict[str, str]:
    """A context processor. Pages with no part of their own lead to the manual's first page."""
    words = (request.resolver_match.view_name if request.resolver_match else "").split("_")
    part = PARTS.get("_".join(words[:2])) or PARTS.get(words[0], "")
    return {"manual_url": reverse("manual") + part}
