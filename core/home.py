"""The data folder, and the private things that live in it."""

import hashlib
import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured

_SHORTEST_SECRET = 50
_LONGEST_SOCKET_PATH = 100  # the kernel's limit is 104 or 108 bytes


def data_folder() -> Path:
    """``SONDEVAL_HOME``; else ``var`` in a checkout; else the user's own data folder."""
    checkout = Path(__file__).parents[1]
    if named := os.environ.get("SONDEVAL_HOME"):
        home = Path(named).expanduser().resolve()
    elif (checkout / "manage.py").is_file():
        home = checkout / "var"
    else:
        home = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "sondeval"
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(f"{home}: no data folder: {error.strerror}") from error
    return home


def secret_key(given: str, home: Path, *, production: bool) -> str:
    if production and (len(given) < _SHORTEST_SECRET or len(set(given)) < 5):
        raise ImproperlyConfigured(
            f"production needs SONDEVAL_SECRET_KEY, of at least {_SHORTEST_SECRET} random "
            "characters; make one with: openssl rand -hex 32"
        )
    return given or _generated_secret(home)


def _generated_secret(home: Path) -> str:
    """Made on first use. Linking a finished file lets processes that start together agree."""
    path = home / "secret_key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=home) as scratch, suppress(FileExistsError):
            scratch.write(secrets.token_urlsafe(48))
            scratch.flush()
            os.link(scratch.name, path)
    return path.read_text().strip()


def broker_socket(home: Path) -> Path:
    """In a folder of its own, which the supervisor closes to other users."""
    socket = home / "broker" / "socket"
    if len(bytes(socket)) <= _LONGEST_SOCKET_PATH:
        return socket
    return Path("/tmp") / f"sondeval-{hashlib.sha256(bytes(home)).hexdigest()[:16]}" / "socket"
