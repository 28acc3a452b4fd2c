"""Read a level 1C BUFR file, beside ecCodes asked key by key. Exits 1 if the target is missed."""

import argparse
import sys
from pathlib import Path

import eccodes
import numpy as np

from benchmarks.speed.timing import best_seconds
from sondeval import read_spectra
from sondeval.arrays import Floats

_TARGET = 3


def _message(handle: int) -> Floats:
    eccodes.codes_set(handle, "skipExtraKeyAttributes", 1)
    eccodes.codes_set(handle, "unpack", 1)
    stored = np.empty((eccodes.codes_get(handle, "numberOfSubsets"), 8461))
    for rank in range(1, 8462):
        stored[:, rank - 1] = eccodes.codes_get_array(handle, f"#{rank}#scaledIasiRadiance")
    for rank in range(1, 6):
        keys = ("startChannel", "endChannel", "channelScaleFactor")
        first, last, exponent = (eccodes.codes_get(handle, f"#{rank}#{key}") for key in keys)
        stored[:, first - 1 : last] *= 10.0 ** (5 - exponent)
    return stored


def _key_by_key(path: Path) -> Floats:
    blocks = []
    with path.open("rb") as stream:
        while (handle := eccodes.codes_bufr_new_from_file(stream)) is not None:
            blocks.append(_message(handle))
            eccodes.codes_release(handle)
    return np.concatenate(blocks)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="with all channels, in sequence 340001")
    path = parser.parse_args().file
    works = {"ours": lambda: read_spectra(path), "theirs": lambda: _key_by_key(path)}
    ours, theirs = best_seconds(works, 7).values()
    radiance = read_spectra(path).radiance
    same = np.allclose(radiance, _key_by_key(path), rtol=1e-12, atol=0)
    print(f"{len(radiance)} spectra in {ours:.3f} s of CPU; key by key {theirs:.3f} s")
    print(f"{theirs / ours:.1f} times as fast, with {'the same' if same else 'OTHER'} values")
    return int(theirs / ours < _TARGET or not same)


if __name__ == "__main__":
    sys.exit(main())
