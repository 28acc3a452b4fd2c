"""A short run of the fuzzer, and each fault that the long runs found."""

import re
import struct
import subprocess
import sys
from pathlib import Path

import pytest

from sondeval import InputError, read_file
from tests.sondeval import fuzz


@pytest.mark.slow
def test_no_mutant_raises_anything_but_an_input_error():
    done = subprocess.run(
        [sys.executable, "-m", fuzz.__name__, "--seed", "0", "--cases", "10"],
        capture_output=True,
        text=True,
        cwd=Path(__file__).parents[3],
    )
    assert done.returncode == 0, done.stdout
    read, refused = map(int, re.search(r"(\d+) mutants read, (\d+) refused", done.stdout).groups())
    assert read + refused == 10 * len(fuzz.SEEDS)
    assert min(read, refused) > len(fuzz.SEEDS)


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        # 67 million dimensions, on which the netCDF library crashes
        ("gruan_rs92.nc", b"\0\0\0\x0a\0\0\0\1", b"\0\0\0\x0a\4\0\0\1", "damaged or cut off"),
        # a heap's object that ends in free space, on which the HDF5 library hangs
        ("era5.nc", b"\6" + bytes(7) + b"\x08\0", b"\6" + bytes(8) + b"\x08", "damaged"),
        # a replication past the last descriptor, on which ecCodes may crash
        ("309052.bufr", b"\xc9\x34", b"\x7f\4", "overruns its template"),
        # 2 billion values on a grid of six
        ("era5.grib2", b"\x15\5\0\0\0\6", b"\x15\5\x7f\0\0\6", "sizes disagree"),
        # a forecast for billions of hours, whose days ecCodes counts
        ("era5.grib2", b"\1\0\0\0\0\x64\0", b"\1\x7f\0\0\0\x64\0", "step is impossible"),
        # the same, for a step with no unit
        ("era5.grib2", b"\1\0\0\0\0\x64\0", b"\xff\0\0\0\0\x64\0", "step is impossible"),
        # a pressure that overflowed in the checks
        ("era5_old.nc", struct.pack(">d", 925), struct.pack(">d", 1e308), "impossible pressure"),
        # a comment on which the pattern of a key took cubic time
        (
            "table.csv",
            b"# station: Simulated",
            b"#" + b" " * 9000 + b"x\n# mobile: so",
            "yes or no",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_once_found_is_refused(made, saved, name, old, new, cause):
    assert old in made(name)
    with pytest.raises(InputError, match=cause):
        read_file(saved(made(name).replace(old, new, 1)))
