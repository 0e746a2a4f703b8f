"""Using the computer: compiling with Numba, sharing work between cores, and minding memory."""

import os
import shutil
import sys
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import numpy as np
import psutil
from threadpoolctl import ThreadpoolController

from kit import cache as stored
from kit.errors import TooLargeError

# No reference counting: kernels allocate nothing, and counting makes threads queue.
OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "arcp"}, "_nrt": False}
helper = numba.njit(forceinline=True, **OPTIONS)
_compiling = threading.RLock()
# Numba notices a change in a kernel's own file, but not in those that it takes helpers from.
SHARED_HELPERS = (
    "solvers/machine.py",
    "solvers/nonlinear/interpolation.py",
    "solvers/nonlinear/newton.py",
    "solvers/nonlinear/special.py",
    "solvers/nonlinear/mesh/spline.py",
)


@helper
def _address(array: Any) -> Any:
    return array.ctypes


# What generated code is passed. Without the compiler, as under a debugger, it indexes the array.
pointer = (lambda array: array.reshape(-1)) if numba.config.DISABLE_JIT else _address


def _place(*identity: str) -> Path:
    """Machine code is kept under a hash of the helpers' source, so it is never stale.

    The name is short, since Numba adds 110 characters to it and Windows allows 260 in all.
    """
    code = stored.source_digest(*SHARED_HELPERS)
    return stored.folder("kernels", stored.digest(code, numba.__version__, identity)[:16])


def _compile(function: Callable[..., Any], place: Path, decorator: Callable[..., Any]) -> Any:
    if numba.config.DISABLE_JIT:
        return np.errstate(all="ignore")(function)
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(place)
    try:
        return decorator(cache=True)(function)
    except numba.NumbaError:
        raise
    except Exception:  # The folder is damaged, full or read-only.
        shutil.rmtree(place, ignore_errors=True)
        return decorator(cache=False)(function)
    finally:
        numba.config.CACHE_DIR = usual
        stored.touch(place)


def kernel(*arguments: Any) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Compile a function of these argument types when it is first called."""

    def decorate(function: Callable[..., None]) -> Callable[..., None]:
        @cache
        def compiled() -> Any:
            signature = numba.void(*arguments)
            place = _place(function.__module__, function.__name__)
            ready = _compile(function, place, partial(numba.njit, signature, nogil=True, **OPTIONS))
            # The overload itself skips looking the types up.
            return ready if numba.config.DISABLE_JIT else ready.get_overload(signature.args)

        def call(*values: Any) -> None:
            with _compiling:
                entry = compiled()
            entry(*values)

        return call

    return decorate


@cache
def callbacks(source: str, names: tuple[str, ...], signature: Any) -> tuple[Any, ...]:
    """The named functions of generated `source`, compiled so that a kernel can call them."""
    module = ModuleType(f"generated_{stored.digest(source)}")
    path = _place(source) / "node.py"
    with suppress(OSError):
        if not (path.exists() and path.read_bytes() == source.encode()):
            path.parent.mkdir(parents=True, exist_ok=True)
            with stored.replacing(path) as file:
                file.write(source.encode())
            stored.prune()
    module.__file__, sys.modules[module.__name__] = str(path), module
    exec(compile(source, path, "exec"), vars(module))
    with _compiling:
        decorator = partial(numba.cfunc, signature, **OPTIONS)
        return tuple(_compile(getattr(module, name), path.parent, decorator) for name in names)


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """One for each process, since a fork inherits a pool but not its threads."""
    return ThreadPoolExecutor(threads)


def share(task: Callable[[int, int], object], count: int, block: int) -> None:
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


def require_memory(numbers: float, what: str, remedy: str) -> None:
    """Refuse, before allocating, what would not fit."""
    needed, free = 8 * numbers, psutil.virtual_memory().available if numbers > 1e7 else 1e9
    if needed > free:
        raise TooLargeError(
            f"{what} needs about {needed / 1e9:,.1f} GB, and {free / 1e9:.1f} GB is free. {remedy}"
        )
