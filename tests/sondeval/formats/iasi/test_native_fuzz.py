"""The general fuzzer seldom hits the few bytes that steer a native reader. This aims at them."""

import os
import random

import numpy as np
import pytest

from harness import made_products as made
from sondeval import InputError, read_file

CASES = int(os.environ.get("SONDEVAL_FUZZ_CASES", 100))
RADIANCE = made.blackbody(np.full(120, 280))


@pytest.mark.parametrize("kind", ["l1c", "scores", "l2_10", "l2_11"])
def test_damage_raises_nothing_but_an_input_error(path, kind, monkeypatch):
    folder, where = made.eigenvector_folder(path.with_name("vectors"), RADIANCE), made.scan()
    monkeypatch.setenv("SONDEVAL_EIGENVECTORS", str(folder))
    if kind == "l1c":
        layout, _ = made.L1C_11, made.l1c_file(path, made.l1c_lines(where, RADIANCE))
    elif kind == "scores":
        layout, _ = made.SCORES, made.scores_file(path, where, made.compress(RADIANCE, folder))
    else:
        layout = made.L2_10 if kind == "l2_10" else made.L2_11
        made.l2_file(path, where, version=int(kind[3:]))
    content, chance, refused = path.read_bytes(), random.Random(kind), 0
    line = content.index(bytes([8, 15 if kind.startswith("l2") else 8, 2, 2]), 3307)
    regions = [range(500), range(3307, 3360), range(3307, line), range(line, line + 22)]
    fields = [line + offset + byte for offset, *_ in layout.values() for byte in range(8)]
    with path.open("r+b", buffering=0) as stream:
        for _ in range(CASES):
            places = [chance.choice(chance.choice([*regions, fields])) for _ in range(2)]
            for at in places:
                os.pwrite(stream.fileno(), chance.choice([b"\0", b"\xff", chance.randbytes(1)]), at)
            try:
                read_file(path, lambda views: views.index < 2)
            except InputError:
                refused += 1
            for at in places:
                os.pwrite(stream.fileno(), content[at : at + 1], at)
    assert 0 < refused < CASES
