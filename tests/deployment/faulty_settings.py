"""The real settings, with faults that files in the folder ``FAULTS`` switch on."""

import ctypes
import errno
import os
import signal
import time
from pathlib import Path

import sondeval
from collocations.storage import WholeFileStorage
from config.settings import *  # noqa: F403
from sondeval.formats import detect

_faults = Path(os.environ["FAULTS"])
_open_file, _save = detect.open_file, WholeFileStorage._save


def _opened_with_faults(path, *arguments):
    if (start := path.read_bytes()[:5]) == b"CRASH":
        ctypes.string_at(0)
    elif start == b"HANG!":
        time.sleep(3600)
    return _open_file(path, *arguments)


def _stalling(name):
    work = getattr(sondeval, name)

    def stalled(*arguments, **options):
        while (_faults / f"stall-{name}").exists():
            (_faults / f"stalled-{name}").touch()
            time.sleep(0.1)
        return work(*arguments, **options)

    setattr(sondeval, name, stalled)


class _Halved:
    def __init__(self, content, fault):
        self.content, self.fault = content, fault

    def chunks(self):
        whole = b"".join(self.content.chunks())
        yield whole[: len(whole) // 2]
        if self.fault.name.startswith("die"):
            self.fault.unlink()
            os.kill(os.getpid(), signal.SIGKILL)
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def _saved_with_faults(storage, name, content):
    for fault in _faults.glob(f"*-writing-{name.partition('/')[0]}"):
        content = _Halved(content, fault)
    return _save(storage, name, content)


detect.open_file, WholeFileStorage._save = _opened_with_faults, _saved_with_faults
_stalling("assess")
_stalling("retrieve")
