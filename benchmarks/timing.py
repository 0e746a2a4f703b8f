"""What the benchmarks share."""

import statistics
import time
from collections.abc import Callable


def median_seconds(task: Callable[[int], object], repeats: int) -> float:
    """The median time of task(1), task(2), ..., after task(0) has warmed it up."""
    task(0)
    times = []
    for k in range(1, repeats + 1):
        start = time.perf_counter()
        task(k)
        times.append(time.perf_counter() - start)
    return statistics.median(times)
