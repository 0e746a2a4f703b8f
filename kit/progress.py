"""Progress bars: on standard error, in a notebook, or in a slider's panel."""

import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from functools import partial
from typing import Any

from kit.errors import WrongTypeError, silenced, silenced_now

_panel: ContextVar[Callable[[str], None] | None] = ContextVar("panel", default=None)


class _Relay(io.StringIO):
    def __init__(self, show: Callable[[str], None]) -> None:
        super().__init__()
        self.show = show

    def write(self, text: str) -> int:
        if text.strip():
            self.show(f"{text.strip()} Interrupt the kernel to stop.")
        return len(text)


def progress(description: str, total: int | None = None, unit: str = "step") -> Any:
    """A tqdm bar that appears only if the work lasts, and leaves nothing behind."""
    from tqdm import tqdm

    show = _panel.get()
    where = {"file": _Relay(show), "ncols": 0} if show else {}
    return tqdm(desc=description, total=total, unit=f" {unit}", delay=0.5, leave=False, **where)


@contextmanager
def progress_shown_by(show: Callable[[str], None]) -> Iterator[None]:
    token = _panel.set(show)
    try:
        yield
    finally:
        _panel.reset(token)


def _as_quietly(hidden: tuple[type[Warning], ...], task: Callable[[Any], Any], item: Any) -> Any:
    with silenced(hidden):
        return task(item)


def each(
    task: Callable[[Any], Any], items: Sequence[Any], executor: Any, description: str = ""
) -> list[Any]:
    """task(item) for every item, in order, here or on an executor. Stopping cancels the rest."""
    if executor and not hasattr(executor, "submit"):
        raise WrongTypeError(
            f"`executor` should be one such as ThreadPoolExecutor(2), not {executor!r}."
        )
    sent = partial(_as_quietly, silenced_now(), task)
    futures = [executor.submit(sent, item) for item in items] if executor else []
    results = []
    try:
        with progress(description, len(items), "tasks") if description else nullcontext() as bar:
            for k, item in enumerate(items):
                results.append(futures[k].result() if executor else task(item))
                if bar is not None:
                    bar.update()
    finally:
        for future in futures[len(results) :]:
            future.cancel()
    return results
