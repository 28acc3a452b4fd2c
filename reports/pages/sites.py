from typing import cast

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.db.models import OuterRef, Q, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from collocations import sites
from collocations.models import Launch, Site, SiteIdentifier
from reports import summaries
from reports.models import Subscription
from reports.pages.differences import difference_context
from reports.pages.launch_lists import latest_first, rows_of
from reports.pages.overpasses import overpass_context
from reports.pages.paging import Page
from reports.trends import trend_panels
from validation.plots import drawn

_LATEST_REJECTIONS = 1000


class _AddressForm(forms.Form):
    email = forms.EmailField(max_length=254)


@require_safe
def site_list(request: HttpRequest) -> HttpResponse:
    chosen = sites.with_launches()
    if wanted := request.GET.get("q", "").strip():
        coded = SiteIdentifier.objects.filter(code__iexact=wanted).values("site")
        chosen = Site.objects.filter(Q(name__icontains=wanted) | Q(pk__in=coded), merged_into=None)
    times = (
        Launch.objects.filter(site=OuterRef("pk"), withdrawn=False)
        .order_by("-launch_time")
        .values("launch_time")
    )
    listed = chosen.select_related("network").annotate(latest=Subquery(times[:1]))
    page = Page(listed.order_by("name", "id"), request)
    return render(request, "reports/sites.html", {"page": page, "wanted": wanted})


@require_safe
def site_page(request: HttpRequest, pk: int) -> HttpResponse:
    site = get_object_or_404(Site, pk=pk)
    if site.merged_into:
        return redirect(site.merged_into)
    matchups = summaries.standing_matchups().filter(site=site)
    page = Page(latest_first(site.launches.filter(withdrawn=False)), request)
    context = {
        "site": site,
        "tally": summaries.summed(summaries.tallies(matchups, "site")),
        "figures": list(map(drawn, trend_panels(matchups))),
        "rejections": summaries.rejections(matchups, _LATEST_REJECTIONS),
        "latest_rejections": _LATEST_REJECTIONS,
        "any_simulated": matchups.filter(simulated=True).exists(),
        "is_subscribed": site.subscriptions.filter(user=cast(User, request.user)).exists(),
        **difference_context(site),
        **overpass_context(site, request),
        "page": page,
        "rows": rows_of(page),
    }
    return render(request, "reports/site.html", context)


@require_POST
def subscribe(request: HttpRequest, pk: int) -> HttpResponse:
    """With an address it starts the mail, and with ``stop`` it ends it."""
    site, user = get_object_or_404(Site, pk=pk), cast(User, request.user)
    if "stop" in request.POST:
        Subscription.objects.filter(user=user, site=site).delete()
        messages.success(request, "You will get no more mail about this site.")
    elif (form := _AddressForm(request.POST)).is_valid():
        user.email = form.cleaned_data["email"]
        user.save(update_fields=["email"])
        Subscription.objects.get_or_create(user=user, site=site)
        messages.success(request, f"New results will be sent to {user.email}.")
    else:
        messages.error(request, "That is no email address.")
    return redirect(site)
