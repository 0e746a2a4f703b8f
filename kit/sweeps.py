"""One function at many calibrations, on any `concurrent.futures` executor."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from itertools import product
from math import prod
from typing import Any

import pandas as pd

from kit.errors import ParameterError
from kit.progress import each

MOST_CALIBRATIONS = 100_000


def _attempt(function: Callable[..., Any], calibration: Mapping[str, Any]) -> dict[str, Any]:
    try:
        result = function(**calibration)
    except Exception as error:  # Reported in its own row, so that the others survive.
        return {"error": f"{type(error).__name__}: {error}"}
    return {
        **(dict(result.items()) if hasattr(result, "items") else {"result": result}),
        "error": "",
    }


def sweep(
    function: Callable[..., Any], /, *, executor: Executor | None = None, **values: Iterable[Any]
) -> pd.DataFrame:
    """`function` at every combination of `values`, a row each. A failure fills its row's `error`."""
    lists = {
        name: [v] if isinstance(v, str) or not isinstance(v, Iterable) else list(v)
        for name, v in values.items()
    }
    if not 1 <= (count := prod(map(len, lists.values()))) <= MOST_CALIBRATIONS:
        raise ParameterError(
            f"A sweep takes 1 to {MOST_CALIBRATIONS:,} calibrations, not {count:,}."
        )
    calibrations = [
        dict(zip(lists, combination, strict=True)) for combination in product(*lists.values())
    ]
    results = each(partial(_attempt, function), calibrations, executor, "Sweeping")
    table = pd.DataFrame(
        [result | given for given, result in zip(calibrations, results, strict=True)]
    )
    return table[[*lists, *(name for name in table if name not in (*lists, "error")), "error"]]
