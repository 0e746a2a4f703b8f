"""Panels laid out as one figure, with one legend."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from kit.classroom.canvas import Canvas
from kit.classroom.panel import Panel
from kit.classroom.picture import to_png
from kit.errors import ParameterError, UnknownNameError, require
from kit.language.parameters import read_names


@dataclass(frozen=True, eq=False, repr=False)
class Chart:
    """Shows itself in a notebook. `figure()` gives a Matplotlib figure to edit or save."""

    panels: tuple[Panel, ...]
    title: str = ""
    credit: str = ""
    columns: int = 1

    def figure(self) -> Figure:
        return Canvas(self).figure

    def _repr_png_(self) -> bytes:
        return to_png(self.figure(), small=True)

    def __repr__(self) -> str:
        """The figure in words. Stored with a lesson, it also pins the numbers drawn."""
        lines = [f"Figure: {self.title}"]
        for panel in self.panels:
            for layer in panel._layers:
                if len(values := layer.values[np.isfinite(layer.values)]):
                    summary = (values.min(), values.max(), values.mean())
                    low, high, mean = (f"{round(value, 4) + 0.0:.3g}" for value in summary)
                    name = ", ".join(filter(None, [panel.title, layer.label]))
                    lines.append(f"  {name}: {low} to {high}, mean {mean}")
        return "\n".join(lines)


def chart(*panels: Panel, title: str = "", credit: str = "", columns: int | None = None) -> Chart:
    """A figure of these panels."""
    if not 1 <= len(panels) <= 12:
        raise ParameterError(f"A chart takes 1 to 12 panels, not {len(panels)}.")
    for panel in panels:
        require(panel, Panel, "panels", "For a table, use `kit.plot`.")
    return Chart(panels, title, credit, columns or (2 if len(panels) == 4 else min(len(panels), 3)))


def plot(
    paths: Any,
    variables: str,
    *,
    title: str = "",
    shade: Iterable[Any] = (),
    shade_label: str = "at the lower bound",
    paper: Mapping[str, float | pd.Series] | None = None,
) -> Chart:
    """A panel for each of the space-separated `variables`, and a line for each labelled table.

    In place of a table, anything with a `median`, a `low` and a `high` is drawn with its band.
    """
    given = paths if isinstance(paths, Mapping) else {"": paths}
    for path in given.values():
        if not hasattr(path, "low"):
            require(
                path, pd.DataFrame, "a table of paths, such as `solution.impulse_response(...)`"
            )
    bands = {label: path for label, path in given.items() if not isinstance(path, pd.DataFrame)}
    tables = {label: path.median if label in bands else path for label, path in given.items()}
    first, shaded, panels = next(iter(tables.values())), list(shade), []
    dated = isinstance(first.index, pd.PeriodIndex | pd.DatetimeIndex)
    for name in read_names(variables):
        meaning = first.attrs.get("labels", {}).get(name, name)
        panel = Panel(
            meaning[0].upper() + meaning[1:],
            first.attrs.get("units", {}).get(name, ""),
            "year" if dated else first.index.name or "quarter",
        )
        for label, table in tables.items():
            if name not in table:
                raise UnknownNameError.among("variable", name, table.columns)
            if label in bands:
                panel = panel.band(bands[label].low[name], bands[label].high[name], label)
            panel = panel.line(table[name], label)
        if paper and name in paper:
            panel = panel.paper(paper[name])
        panels.append(panel.shade(shaded, shade_label))
    return chart(*panels, title=title, credit=first.attrs.get("credit", ""))
