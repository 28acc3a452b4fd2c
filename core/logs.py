"""Logs as one JSON object a line, with every known secret struck out."""

import json
import logging
import os
import re
from datetime import UTC, datetime
from urllib.parse import unquote

from sondeval.text import iso_time

_SECRET_VARIABLES = (
    "SONDEVAL_SECRET_KEY",
    "EUMETSAT_CONSUMER_KEY",
    "EUMETSAT_CONSUMER_SECRET",
    "SONDEVAL_OIDC_CLIENT_SECRET",
    "AWS_SECRET_ACCESS_KEY",
)
_URL_VARIABLES = ("DATABASE_URL", "CELERY_BROKER_URL", "SONDEVAL_MAIL_URL")
_PASSWORD_IN_URL = re.compile(r"(://[^/:@\s]*:)([^/\s]+)@")
_TOKEN = re.compile(
    r"(\b(?:Token|Bearer|Basic) |\b(?:access_token|key|code)=|/set-password/)[\w.~+/=-]{16,}",
    re.IGNORECASE,
)
_STRUCK = "[secret]"


class JsonFormatter(logging.Formatter):
    def __init__(self) -> None:
        super().__init__()
        secrets = {os.environ.get(name, "") for name in _SECRET_VARIABLES}
        for name in _URL_VARIABLES:
            if found := _PASSWORD_IN_URL.search(os.environ.get(name, "")):
                secrets |= {found[2], unquote(found[2])}
        self._secrets = sorted(filter(None, secrets), key=len, reverse=True)

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": iso_time(datetime.fromtimestamp(record.created, UTC)),
            "level": record.levelname,
            "logger": record.name,
            "process": record.process,
            "message": self._struck(record.getMessage()),
        }
        if record.exc_info:
            entry["exception"] = self._struck(self.formatException(record.exc_info))
        return json.dumps(entry)

    def _struck(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, _STRUCK)
        return _TOKEN.sub(rf"\1{_STRUCK}", _PASSWORD_IN_URL.sub(rf"\1{_STRUCK}@", text))
