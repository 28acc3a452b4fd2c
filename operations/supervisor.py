"""Keep a few child processes running, and leave none behind."""

import ctypes
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Self

from sondeval import InputError

logger = logging.getLogger(__name__)

#: A child that ends sooner than this after its start would only end again.
_SHORTEST_LIFE_SECONDS = 5
_GRACE_SECONDS = 8
_PR_SET_PDEATHSIG = 1


def _end_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


@dataclass
class Child:
    name: str
    command: Sequence[str]
    environment: Mapping[str, str] = field(default_factory=dict)
    descriptors: Sequence[int] = ()

    def start(self) -> None:
        self.started = time.monotonic()
        # A session of its own keeps Ctrl-C from reaching the children out of order.
        self.process = subprocess.Popen(
            self.command,
            env={**os.environ, **self.environment},
            stdin=subprocess.DEVNULL,
            stdout=sys.stderr,
            pass_fds=self.descriptors,
            start_new_session=True,
            preexec_fn=_end_with_parent,
        )

    def stop(self) -> None:
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(_GRACE_SECONDS)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


class Supervisor:
    """Inside it, Ctrl-C, SIGTERM and SIGHUP end the block quietly and stop every child."""

    _SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

    def __init__(self) -> None:
        self._children: list[Child] = []

    def __enter__(self) -> Self:
        for number in self._SIGNALS:
            signal.signal(number, signal.default_int_handler)
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> bool:
        for number in self._SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        for child in reversed(self._children):
            child.stop()
        return kind is KeyboardInterrupt

    def start(self, child: Child) -> None:
        child.start()
        self._children.append(child)

    def watch(self, until: Callable[[], bool] = lambda: False) -> None:
        """Start again any child that ends."""
        while not until():
            for child in self._children:
                if (status := child.process.poll()) is None:
                    continue
                if status >= 0 and time.monotonic() - child.started < _SHORTEST_LIFE_SECONDS:
                    raise InputError(f"the {child.name} could not start; its own words are above")
                logger.warning("The %s ended with status %s; starting it again", child.name, status)
                child.stop()
                child.start()
            time.sleep(0.2)
