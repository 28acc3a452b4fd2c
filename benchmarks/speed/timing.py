"""Processor time on one core, which other work on the machine disturbs less than the clock."""

import time
from collections.abc import Callable, Mapping

from threadpoolctl import threadpool_limits


def best_seconds(works: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The works take turns, so that a busy spell slows them all and their ratios hold."""
    best = dict.fromkeys(works, float("inf"))
    with threadpool_limits(1):
        for _ in range(rounds):
            for name, work in works.items():
                start = time.process_time()
                work()
                best[name] = min(best[name], time.process_time() - start)
    return best
