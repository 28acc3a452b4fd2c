"""Schedules as people write them: daily, weekly, monthly or a cron line. All times are UTC."""

from datetime import UTC, datetime, timedelta

from cronsim import CronSim, CronSimError
from django.core.exceptions import ValidationError

_NAMED = {"daily": "0 0 * * *", "weekly": "0 0 * * 1", "monthly": "0 0 1 * *"}

HELP = "daily, weekly (Mondays), monthly, or a cron line such as 30 6 * * 1-5. In UTC."


def _times(schedule: str, start: datetime, *, reverse: bool = False) -> CronSim:
    line = _NAMED.get(schedule.strip().lower(), schedule)
    if len(line.split()) != 5:
        raise CronSimError("a cron line has five fields")
    return CronSim(line, start.astimezone(UTC), reverse)


def next_after(schedule: str, time: datetime) -> datetime:
    return next(_times(schedule, time))


def last_until(schedule: str, time: datetime) -> datetime:
    """The latest scheduled time that is not after ``time``."""
    return next(_times(schedule, time + timedelta(seconds=1), reverse=True))


def validate(schedule: str) -> None:
    try:
        next_after(schedule, datetime.now(UTC))
    except (CronSimError, StopIteration) as error:
        raise ValidationError(
            f"Not a schedule ({error or 'it never comes'}). Use {HELP}"
        ) from error
