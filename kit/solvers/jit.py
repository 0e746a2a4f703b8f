"""Just-in-time compilation with Numba, cached on disk under a hash of the source."""

import shutil
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba import float64, int64

from kit import cache as stored

# Numba's types for contiguous arrays of floats and integers, by their number of dimensions.
F1, F2, F3, I1 = float64[::1], float64[:, ::1], float64[:, :, ::1], int64[::1]

# No reference counting: kernels allocate nothing, and counting makes threads queue.
OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "arcp"}, "_nrt": False}
helper = numba.njit(forceinline=True, **OPTIONS)
_compiling = threading.RLock()
# Numba notices a change in a kernel's own file, but not in those that it takes helpers from.
SHARED_HELPERS = (
    "solvers/jit.py",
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
