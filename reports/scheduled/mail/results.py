"""Tell a site's subscribers of its new decisions, many launches to a message."""

from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from collocations.models import Launch
from reports.models import Mail, Subscription
from reports.summaries import Tally, standing_matchups, tallies
from sondeval.text import counted
from validation.answers import Answer, answers
from validation.models import Verdict

#: A decision is stamped a moment before it is committed, and must not be passed over.
_SETTLING = timedelta(seconds=30)
_MOST_LISTED = 20


def announce() -> None:
    until = timezone.now() - _SETTLING
    waiting = Subscription.objects.filter(told_until__lt=until, user__is_active=True)
    for subscription in waiting.select_related("user", "site"):
        with transaction.atomic():
            unchanged = waiting.filter(pk=subscription.pk, told_until=subscription.told_until)
            if unchanged.update(told_until=until) and subscription.user.email:
                _write(subscription, until)


def _write(subscription: Subscription, until: datetime) -> None:
    site, standing = subscription.site, Verdict.objects.filter(matchup__withdrawn=False)
    news = standing.filter(decided_at__gt=subscription.told_until, decided_at__lte=until)
    launches = Launch.objects.filter(site=site, pk__in=news.values("matchup__launch"))
    if not (total := launches.count()):
        return
    listed = list(launches.select_related("site").order_by("-launch_time")[:_MOST_LISTED])
    counts = tallies(standing_matchups().filter(launch__in=listed), "launch")
    found = answers(listed)
    paragraphs = [_paragraph(one, found.get(one.pk), counts[one.pk]) for one in listed]
    if total > len(listed):
        paragraphs.append(f"And {total - len(listed):,} more.")
    paragraphs.append(f"To stop these messages: {settings.PUBLIC_URL}{site.get_absolute_url()}")
    Mail.objects.create(
        recipient=subscription.user.email,
        subject=f"New results at {site} for {counted(total, 'flight')}"
        + " (simulated)" * any(launch.simulated for launch in listed),
        body="\n\n".join(paragraphs) + "\n",
    )


def _paragraph(launch: Launch, answer: Answer | None, counts: Tally) -> str:
    lines = [str(launch), *((answer.message, answer.advice) if answer else ())]
    lines += [f"Matchups: {counts}", f"{settings.PUBLIC_URL}{launch.get_absolute_url()}"]
    return "\n".join(filter(None, lines))
