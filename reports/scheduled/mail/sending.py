"""Hand each waiting message to the server once."""

import time
from contextlib import suppress
from datetime import timedelta
from email.header import Header

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.db import Error, connection
from django.urls import reverse
from django.utils import timezone

from collocations import storage
from reports.models import Mail, Report
from reports.scheduled.documents import MEDIA_TYPES
from sondeval.text import printable

#: Longer than any one talk with a server, so that no second worker sends the same meanwhile.
_CLAIM = timedelta(minutes=10)
_LONGEST_PAUSE = timedelta(hours=1)
#: With base64's growth of 37 %, and the text, a message stays under 2 MB.
_MOST_ATTACHED_BYTES = 1_400_000
_PATIENCE_SECONDS = 300


def send_due() -> None:
    due = Mail.objects.filter(sent_at=None, due_at__lte=timezone.now())
    for mail in due.select_related("report").order_by("id")[:200]:
        unclaimed = due.filter(pk=mail.pk, attempts=mail.attempts)
        if unclaimed.update(attempts=mail.attempts + 1, due_at=timezone.now() + _CLAIM):
            _send(mail)


def _send(mail: Mail) -> None:
    server = get_connection()
    try:
        server.open()
        server.send_messages([_message(mail)])
    except (OSError, ValueError) as error:
        pause = timedelta(seconds=settings.MAIL_RETRY_SECONDS * 2 ** min(mail.attempts, 12))
        Mail.objects.filter(pk=mail.pk).update(
            error=printable(f"{type(error).__name__}: {error}"),
            due_at=timezone.now() + min(pause, _LONGEST_PAUSE),
        )
    else:
        _mark_sent(mail)  # before the goodbye, whose failure would not unsend it
    finally:
        with suppress(OSError):
            server.close()


def _mark_sent(mail: Mail) -> None:
    """It waits for a database that is away, since forgetting would send the message again."""
    for _ in range(_PATIENCE_SECONDS):
        with suppress(Error):
            Mail.objects.filter(pk=mail.pk).update(sent_at=timezone.now(), error="")
            return
        connection.close()
        time.sleep(1)


def _message(mail: Mail) -> EmailMessage:
    """Its identifier never changes, so a mailbox can drop the copy that a crash could cause."""
    identifier = f"<{mail.created_at:%Y%m%dT%H%M%S%f}-{mail.pk}@sondeval.invalid>"
    message = EmailMessage(
        _one_line(mail.subject),
        mail.body,
        to=[mail.recipient],
        headers={"Message-ID": identifier, "Auto-Submitted": "auto-generated"},
    )
    if mail.report:
        _attach(message, mail.report)
    return message


def _one_line(text: str) -> str:
    line = printable(" ".join(text.split()))[:250]
    # A mail reader would decode =?…?= unless it is itself encoded.
    return Header(line, "utf-8").encode(maxlinelen=990) if "=?" in line and line.isascii() else line


def _attach(message: EmailMessage, report: Report) -> None:
    """As many as fit, the PDF first. The body links to the others."""
    room, left_out = _MOST_ATTACHED_BYTES, []
    for name in (name for name in MEDIA_TYPES if name in report.files):
        with storage.open_kept("reports", report.files[name]) as file:
            if file.size > room:
                path = reverse("api:report-files", args=[report.pk, name])
                left_out.append(settings.PUBLIC_URL + path)
                continue
            room -= file.size
            # As bytes: a server may refuse or fold the long lines of a text part.
            kind = "application/octet-stream" if "text/" in MEDIA_TYPES[name] else MEDIA_TYPES[name]
            message.attach(report.download_name(name), file.read(), kind)
    if left_out:
        lines = ["These files are too large to attach. Log in to fetch them:", *left_out]
        message.body = "\n".join([str(message.body), *lines, ""])
