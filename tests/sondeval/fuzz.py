"""Mutate the made files and read them. Whatever is raised but an ``InputError`` is a fault.

    python -m tests.sondeval.fuzz --seed 1 --cases 1000 [--only bufr] [--keep FOLDER]

Files are read in a child process, so that a crash or a hang in a C library is found too.
"""

import argparse
import gzip
import io
import multiprocessing
import random
import re
import resource
import sys
import tempfile
import traceback
import warnings
import zipfile
from collections import Counter
from pathlib import Path

import numpy as np

from harness import made_products as iasi
from sondeval import InputError, Soundings, read_file
from sondeval.formats.known import Known
from sondeval.profiles.model_field import ModelField
from tests.sondeval.made_soundings import LAUNCH, SOUNDING_FILES, zipped
from tests.sondeval.support import SPECTRUM_TABLE


def _bytes_of(write):
    """For a maker that writes to a path."""

    def content():
        with tempfile.TemporaryDirectory() as folder:
            write(path := Path(folder) / "file")
            return path.read_bytes()

    return content


_SCAN, _SPECTRUM, _AIR = iasi.scan(), iasi.blackbody(280), np.array([300.0, 500, 900])
_IASI_WRITERS = {
    "iasi_l1c.nat": lambda path: iasi.l1c_file(path, iasi.l1c_lines(_SCAN, _SPECTRUM)),
    "iasi_scores.nat": lambda path: iasi.scores_file(path, _SCAN, [np.ones((120, 6))] * 3),
    "iasi_l2.nat": lambda path: iasi.l2_file(path, _SCAN),
    "iasi_l2_format_10.nat": lambda path: iasi.l2_file(path, _SCAN, version=10),
    "iasi.rtp": lambda path: iasi.rtp_file(path, [1021, 4000], _SPECTRUM[None]),
    "iasi_l2.nc": lambda path: iasi.l2_netcdf_file(path, _SCAN),
    "iasi_l2.h5": lambda path: iasi.l2_hdf5_file(path, _SCAN),
    "iasi_climate.nc": lambda path: iasi.l2_climate_file(path, _SCAN),
    "iasi_musica.nc": lambda path: iasi.musica_file(path, _AIR, 5 * _AIR, np.eye(6)),
}
#: Each seed's name, and a function that gives its bytes. To fuzz another format, add it here.
SEEDS = {
    **{name: write for name, (write, _) in SOUNDING_FILES.items()},
    **{name: _bytes_of(write) for name, write in _IASI_WRITERS.items()},
    "iasi_spectrum.csv": SPECTRUM_TABLE.encode,
    "iasi_l1c.bufr": lambda: iasi.l1c_message([1021, 4000], iasi.blackbody([280, 281])),
    "iasi_l2.bufr": iasi.l2_message,
}

_SECONDS, _MEMORY_BYTES = 20, 3 * 2**30
_WORDS = [
    *b"0 -1 -0 99 9999 -9999 1e308 -1e308 1e-320 nan inf ///// ***** 99:99:99 1,5 . - = # ".split(),
    *b'" < & ( [ \0 \xff \xc2\xb2 \xd9\xa3 0001-01-01T00:00:00+23:00 9999-12-31T23:59:59'.split(),
    *(b"", b" ", b"\t", b"\n", b"9" * 30, b"9" * 5000, b" " * 5000, b"," * 5000),
]


def _cut(data, chance):
    return data[: chance.randrange(len(data))]


def _flip(data, chance):
    # Headers, where the sizes are, come first in most formats.
    at = chance.randrange(min(len(data), chance.choice([300, 5000, len(data)])))
    return data[:at] + bytes([data[at] ^ 1 << chance.randrange(8)]) + data[at + 1 :]


def _overwrite(data, chance):
    size = chance.choice([1, 2, 4, 8])
    new = chance.choice([b"\0" * size, b"\xff" * size, b"\x7f" * size, chance.randbytes(size)])
    at = chance.randrange(len(data))
    return data[:at] + new + data[at + size :]


def _move(data, chance):
    start, at = chance.randrange(len(data)), chance.randrange(len(data))
    end = start + chance.randrange(1, 200)
    return chance.choice([data[:start] + data[end:], data[:at] + data[start:end] + data[at:]])


def _reword(data, chance):
    pattern = chance.choice([rb"[^\s,;\"]+", rb"\d+", rb"[\s,;]"])
    if not (words := list(re.finditer(pattern, data[:100_000]))):
        return data
    word, new = chance.choice(words), chance.choice(_WORDS)
    if len(new) < 100 and chance.random() < 0.2:
        return data.replace(word[0], new)
    return data[: word.start()] + new + data[word.end() :]


def _reline(data, chance):
    lines = data.splitlines(keepends=True)
    at, other = sorted(chance.randrange(len(lines)) for _ in range(2))
    middle = lines[at : other + 1]
    middle = chance.choice([[], middle[1:], middle * 2, middle[::-1], middle[:1] + middle])
    return b"".join(lines[:at] + middle + lines[other + 1 :])


def mutated(data, chance):
    """An archive's checksums would catch most changes, so half the time its content is changed."""
    if data.startswith(b"\x1f\x8b") and chance.random() < 0.5:
        return gzip.compress(mutated(gzip.decompress(data), chance), mtime=0)
    if data.startswith(b"PK") and chance.random() < 0.5:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        name = chance.choice(list(members))
        return zipped(members | {name: mutated(members[name], chance)})
    is_binary = b"\0" in data
    kinds = [_cut, _flip, _overwrite, _move, _reword, _reline]
    weights = [1, 10, 10, 1, 1, 0] if is_binary else [1, 2, 1, 2, 8, 4]
    for _ in range(chance.choice([1, 1, 2, 4])):
        data = data and chance.choices(kinds, weights)[0](data, chance)
    return data


def _outcome(path, known):
    try:
        content = read_file(path, known=known)
        if isinstance(content, ModelField):
            content.profile(content.bounds[0], content.bounds[2], content.end_time)
        if isinstance(content, Soundings):
            assert all(one.pressure[0] < one.pressure[-1] for one in content.soundings)
    except InputError:
        return "refused"
    except Exception as error:
        ours = [one for one in traceback.extract_tb(error.__traceback__) if "sondeval/" in one[0]]
        return f"{type(error).__name__} in {Path(ours[-1][0]).name}:{ours[-1][1]}: {error!s:.80}"
    return "read"


def _serve(connection, parents_end):
    parents_end.close()  # so that this process ends with its parent
    resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY_BYTES, _MEMORY_BYTES))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    warnings.simplefilter("error", RuntimeWarning)
    while True:
        connection.send(_outcome(*connection.recv()))


class _Reader:
    """A child process, replaced whenever it dies or hangs."""

    def __init__(self):
        self._connection, theirs = multiprocessing.Pipe()
        self._child = multiprocessing.get_context("fork").Process(
            target=_serve, args=[theirs, self._connection]
        )
        self._child.start()
        theirs.close()

    def close(self):
        self._child.kill()
        self._child.join()

    def outcome(self, path, known):
        self._connection.send((path, known))
        try:
            if self._connection.poll(_SECONDS):
                return self._connection.recv()
            fault = "hang"
        except (EOFError, ConnectionError):
            self._child.join()
            fault = f"crash by signal {-self._child.exitcode}"
        self.close()
        self.__init__()
        return fault


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cases", type=int, default=100, help="for each made file")
    parser.add_argument("--only", default="", help="a pattern for the made files' names")
    parser.add_argument("--keep", type=Path, help="a folder for the files that show a fault")
    arguments = parser.parse_args()
    seeds = {name: write() for name, write in SEEDS.items() if re.search(arguments.only, name)}
    counts, faults, reader = Counter(), Counter(), _Reader()
    try:
        with tempfile.TemporaryDirectory() as folder:
            for name, data in seeds.items():
                for case in range(arguments.cases):
                    label = f"{arguments.seed}-{case}-{name}"
                    content = mutated(data, random.Random(label))
                    (path := Path(folder) / label).write_bytes(content)
                    outcome = reader.outcome(path, Known(date=LAUNCH.date() if case % 2 else None))
                    path.unlink()
                    if outcome in ("read", "refused"):
                        counts[outcome] += 1
                        continue
                    faults[name, outcome] += 1
                    if faults[name, outcome] == 1:
                        print(f"{label}: {outcome}", flush=True)
                    if arguments.keep:
                        (arguments.keep / label).write_bytes(content)
    finally:
        reader.close()
    print(
        f"{len(seeds)} made files: {counts['read']} mutants read, {counts['refused']} refused, "
        f"{faults.total()} faults"
    )
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
