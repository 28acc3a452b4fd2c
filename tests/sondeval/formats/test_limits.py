"""Past a limit, the refusal is clear and costs little memory and time."""

import gzip
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import netCDF4
import pytest

from sondeval import InputError, read_file
from sondeval.formats._support import limits
from tests.sondeval import made_soundings as flight
from tests.sondeval.made_soundings import zipped

#: Runs the command on each file in a process of its own, forked so that imports are paid once.
CAPPED = """
import os, resource, sys
import eccodes
import sondeval.cli.inspect
from sondeval.cli.main import main
for path in sys.argv[1:]:
    if not os.fork():
        resource.setrlimit(resource.RLIMIT_DATA, (600 * 2**20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (10, 10))
        sys.stdout = sys.stderr = open(f"{path}.said", "w", buffering=1)
        os._exit(main(["inspect", path]))
    print(os.waitstatus_to_exitcode(os.wait()[1]), flush=True)
"""


def sparse(path, start, size):
    with path.open("wb") as stream:
        stream.write(start)
        stream.truncate(size)


def declared_in_zip(path):
    """Two members that claim 4 GB each."""
    with zipfile.ZipFile(path, "w") as archive:
        for name in "ab":
            archive.writestr(name, b"0")
            archive.getinfo(name).file_size = 2**32 - 2


def nested(content, depth):
    return nested(zipped({"inner": gzip.compress(content)}), depth - 2) if depth else content


def declared_in_netcdf(content, name, shape, **options):
    """The file's variable ``name`` is replaced by an empty one of that shape."""

    def write(path):
        path.write_bytes(content())
        with netCDF4.Dataset(path, "a") as file:
            file.renameVariable(name, "old")
            for at, size in enumerate(shape):
                file.createDimension(f"new{at}", size)
            file.createVariable(name, "f4", [f"new{at}" for at in range(len(shape))], **options)

    return write


def patched(content, marker, offset, new):
    at = content.index(marker) + offset
    return content[:at] + new + content[at + len(new) :]


def grib_of_billions():
    message = flight.era5_grib(2)
    grid = b"\0\0\0\x48\3\0"  # the start of section 3
    message = patched(message, grid, 6, (60_000 * 30_000).to_bytes(4))
    return patched(message, grid, 30, (60_000).to_bytes(4) + (30_000).to_bytes(4))


def bufr_of(*descriptors, subsets=1, data=b"\0" * 8):
    codes = b"".join(
        bytes([code // 100000 << 6 | code // 1000 % 100, code % 1000]) for code in descriptors
    )
    sections = (b"\0" + subsets.to_bytes(2) + b"\xc0" + codes, b"\0" + data)
    body = flight.bufr()[8:30] + b"".join((len(one) + 3).to_bytes(3) + one for one in sections)
    return b"BUFR" + (len(body) + 12).to_bytes(3) + b"\4" + body + b"7777"


def written(content):
    return lambda path: path.write_bytes(content())


TABLE = (b"pressure [hPa],temperature [K],dewpoint [K]\n", b"500,250,240\n")
PAST_A_LIMIT = {
    "the file is over the limit of 4,000 MB": lambda path: sparse(path, b"", limits.FILE_BYTES + 1),
    "as text, the file is over the limit of 50 MB": lambda path: sparse(
        path, TABLE[0] + 200 * TABLE[1], 10**9
    ),
    "for its format, the file is over the limit of 100 MB": lambda path: sparse(
        path, flight.bufr(), 10**9
    ),
    "more lines than the limit": written(lambda: flight.graw() + b"1\t2\n" * 10**7),
    "the unpacked size is over the limit of 6,000 MB": declared_in_zip,
    "200 times the archive's": written(lambda: gzip.compress(bytes(10**7)) * 500),
    "nested deeper than the limit of 3": written(lambda: nested(flight.igra(), 4)),
    "more members than the limit": written(
        lambda: zipped(dict.fromkeys(map(str, range(limits.MEMBERS + 1)), b""), zipfile.ZIP_STORED)
    ),
    "more levels than the limit of 200,000": written(
        lambda: TABLE[0] + TABLE[1] * (limits.LEVELS + 1)
    ),
    "the sounding has more levels": declared_in_netcdf(flight.gruan, "temp", [10**10]),
    "temp has more values": declared_in_netcdf(flight.gruan, "temp", [10**5] * 2),
    "a chunk of temp has more values": declared_in_netcdf(
        flight.gruan, "temp", [None], chunksizes=[5 * 10**8]
    ),
    "download a smaller area": declared_in_netcdf(flight.era5_netcdf, "t", [744, 37, 721, 1440]),
    "a variable has more values": written(grib_of_billions),
    "more subsets than the limit": written(lambda: bufr_of(309052, subsets=65535)),
    "template has more values": written(lambda: bufr_of(104255, 103255, 102255, 101255, 12101)),
    "it is over the limit of 2 MB": written(lambda: bufr_of(309052, data=bytes(10**7))),
    "declares entities": written(
        lambda: b'<!DOCTYPE x [<!ENTITY a "aa">]><SynchronizedSoundingData><Row a="&a;"/>'
    ),
}


@pytest.fixture(scope="module")
def outcomes():
    with tempfile.TemporaryDirectory() as folder:
        paths = {cause: Path(folder, str(at)) for at, cause in enumerate(PAST_A_LIMIT)}
        for cause, write in PAST_A_LIMIT.items():
            write(paths[cause])
        codes = subprocess.check_output(
            [sys.executable, "-c", CAPPED, *paths.values()],
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread reserves memory
        ).split()
        return {
            cause: (int(code), path.with_suffix(".said").read_text())
            for (cause, path), code in zip(paths.items(), codes, strict=True)
        }


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
@pytest.mark.parametrize("cause", PAST_A_LIMIT)
def test_the_command_refuses_under_a_cap_on_memory_and_time(outcomes, cause):
    code, said = outcomes[cause]
    assert (code, cause in said) == (2, True), said


def test_archives_may_be_nested_up_to_the_limit(read_one):
    assert read_one(gzip.compress(nested(flight.igra(), 2))).format == "IGRA 2"


@pytest.mark.parametrize("name", ["igra", "SynchronizedSoundingData.xml"])
@pytest.mark.parametrize("folder", ["../", "../../", "..\\..\\", "a/../../../", "{}/"])
def test_a_name_in_an_archive_never_leaves_its_folder(tmp_path, monkeypatch, folder, name):
    (scratch := tmp_path / "one/two/scratch").mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    content = flight.mw41_tables().get(name) or flight.igra()
    (path := tmp_path / "archive").write_bytes(zipped({folder.format(tmp_path) + name: content}))
    before = set(tmp_path.rglob("*"))
    assert len(read_file(path).soundings) == 1
    assert set(tmp_path.rglob("*")) == before


def test_a_link_in_an_archive_is_not_followed(saved):
    link = zipfile.ZipInfo("link")
    link.external_attr = 0o120777 << 16
    target = saved(flight.igra(), "elsewhere")
    with zipfile.ZipFile(path := Path(f"{target}.zip"), "w") as archive:
        archive.writestr(link, str(target))
    with pytest.raises(InputError, match="link: the format is unknown"):
        read_file(path)
