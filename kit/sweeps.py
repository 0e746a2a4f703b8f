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

MAX_CALIBRATIONS = 100_000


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
    """Run a function at every combination of some values.

    Parameters
    ----------
    function : callable
        Takes the values as keywords, and returns a number, a dict or a Series.
    executor : concurrent.futures.Executor, optional
        Where to run the independent parts. It changes no result.
    **values : iterable
        The values of each keyword, for up to 100,000 combinations.

    Returns
    -------
    DataFrame
        A row for each combination. If the function raises, that row's `error` has the message and
        the other rows survive.

    Examples
    --------
    >>> def capital(beta):
    ...     return kit.steady_state(kit.models.growth.model, beta=beta)["k"]
    >>> kit.sweep(capital, beta=[0.9, 0.96, 2])["result"].round(2).tolist()
    [1.95, 3.53, nan]
    """
    lists = {
        name: [v] if isinstance(v, str) or not isinstance(v, Iterable) else list(v)
        for name, v in values.items()
    }
    if not 1 <= (count := prod(map(len, lists.values()))) <= MAX_CALIBRATIONS:
        raise ParameterError(
            f"A sweep takes 1 to {MAX_CALIBRATIONS:,} calibrations, not {count:,}."
        )
    calibrations = [
        dict(zip(lists, combination, strict=True)) for combination in product(*lists.values())
    ]
    results = each(partial(_attempt, function), calibrations, executor, "Sweeping")
    table = pd.DataFrame(
        [result | given for given, result in zip(calibrations, results, strict=True)]
    )
    return table[[*lists, *(name for name in table if name not in (*lists, "error")), "error"]]
