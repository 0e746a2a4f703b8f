"""Sharing a loop between threads, so that their number changes no result."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import Any

import numba
from threadpoolctl import ThreadpoolController


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """One for each process, since a fork inherits a pool but not its threads."""
    return ThreadPoolExecutor(threads)


def parallel_for(task: Callable[[int, int], object], count: int, block: int) -> None:
    """Run task(start, stop) on every block of range(count), on NUMBA_NUM_THREADS threads.

    The blocks are the same however many threads there are, and so is the result.
    """
    starts = iter(range(0, count, block))

    def work(mine: Iterable[int]) -> None:
        for start in mine:
            task(start, min(start + block, count))

    others = min(numba.config.NUMBA_NUM_THREADS, -(-count // block)) - 1
    pool = _pool(numba.config.NUMBA_NUM_THREADS, os.getpid())
    helpers = [pool.submit(work, starts) for _ in range(others)]
    try:
        work(starts)
    finally:
        for _ in starts:  # After an interruption, leave the helpers nothing more to take.
            pass
        helpers = [each for each in helpers if not each.cancel()]  # Some may never have begun.
        wait(helpers)
    for finished in helpers:
        finished.result()


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController()


def single_threaded_blas() -> Any:
    """BLAS's idle threads spin, taking the cores from ours, and their sums vary in order."""
    return _blas().limit(limits=1, user_api="blas")
