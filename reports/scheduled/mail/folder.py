"""Where mail goes when no server is set: one ``.eml`` file a message, in the data folder."""

from collections.abc import Sequence

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend

from sondeval.files import written_whole


class FolderBackend(BaseEmailBackend):
    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        (folder := settings.SONDEVAL_HOME / "mail").mkdir(exist_ok=True)
        for message in (one.message() for one in email_messages):
            name = message["Message-ID"].strip("<>").partition("@")[0]
            with written_whole(folder / f"{name}.eml") as scratch:
                scratch.write_bytes(message.as_bytes())
        return len(email_messages)
