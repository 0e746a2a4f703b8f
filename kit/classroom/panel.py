"""One panel of a figure, described before it is drawn, so that a slider can redraw it fast."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from kit.classroom import style
from kit.language.codegen import Array


@dataclass(frozen=True, eq=False)
class Layer:
    """`draw(axes, place)` returns its legend's handle; `place` picks the colour and dash."""

    label: str
    draw: Callable[[Axes, int], Any]
    values: Array
    coloured: bool = True
    ghost: Callable[[Axes], Any] | None = None


def positions(index: Iterable[Any]) -> Array:
    """Numbers for the horizontal axis. Dates become years and their fractions."""
    index = pd.Index(index)
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex):
        return np.asarray(index.year + (index.month - 1) / 12 + (index.day - 1) / 365)
    return np.asarray(index, dtype=float)


def _colour(place: int) -> str:
    return style.COLOURS[place % len(style.COLOURS)]


def _points(series: pd.Series) -> tuple[Array, Array]:
    # Adding zero and rounding keep an axis from zooming in on rounding error.
    return positions(series.index), np.round(np.asarray(series, dtype=float), 12) + 0.0


@dataclass(frozen=True, eq=False)
class Panel:
    """A title, the vertical axis's unit and the horizontal axis's name, with layers added to it.

    Each method returns a new panel. Data are pandas Series, indexed by the horizontal axis.
    """

    title: str
    unit: str = ""
    x: str = "quarter"
    _layers: tuple[Layer, ...] = field(default=(), repr=False)

    def _with(self, layer: Layer) -> "Panel":
        return replace(self, _layers=(*self._layers, layer))

    def line(self, series: pd.Series, label: str = "", *, marks: bool = False) -> "Panel":
        x, y = _points(series)

        def draw(axes: Axes, place: int) -> Any:
            dash = style.DASHES[place % len(style.DASHES)]
            return axes.plot(x, y, color=_colour(place), ls=dash, marker="o" if marks else "")[0]

        def ghost(axes: Axes) -> Any:
            return axes.plot(x, y, color=style.GHOST, lw=1.6, zorder=1.8)[0]

        return self._with(Layer(label, draw, y, ghost=ghost))

    def lines(self, table: pd.DataFrame, *, marks: bool = False) -> "Panel":
        """A line for each column, labelled by its name."""
        panel = self
        for name, series in table.items():
            panel = panel.line(series, str(name), marks=marks)
        return panel

    def dots(self, series: pd.Series, label: str = "", *, size: float = 7) -> "Panel":
        x, y = _points(series)

        def draw(axes: Axes, place: int) -> Any:
            return axes.plot(x, y, "o", color=_colour(place), ms=size, mew=0, zorder=3)[0]

        return self._with(Layer(label, draw, y))

    def band(self, low: pd.Series, high: pd.Series, label: str = "") -> "Panel":
        """A range. Give it its line's label and the two share a colour."""
        (x, bottom), (_, top) = _points(low), _points(high)

        def draw(axes: Axes, place: int) -> Any:
            return axes.fill_between(x, bottom, top, color=_colour(place), alpha=0.2, lw=0)

        return self._with(Layer(label, draw, np.concatenate([bottom, top])))

    def shade(self, periods: Iterable[Any], label: str = "at the lower bound") -> "Panel":
        """Shade these quarters: numbers, or pandas periods."""
        index = pd.Index(list(periods))
        centres = np.sort(positions(index))
        half = 0.125 if isinstance(index, pd.PeriodIndex) else 0.5
        spells = np.split(centres, np.flatnonzero(np.diff(centres) > 2.5 * half) + 1)

        def draw(axes: Axes, _: int) -> Any:
            spans = [
                axes.axvspan(spell[0] - half, spell[-1] + half, color=style.SHADE, lw=0, zorder=0)
                for spell in spells
                if len(spell)
            ]
            return spans[0] if spans else None

        return self._with(Layer(label, draw, centres, coloured=False))

    def paper(self, published: float | pd.Series, label: str = "the paper") -> "Panel":
        """A published value, points or line, in black."""
        if not isinstance(published, pd.Series):
            return self._rule(published, label, color=style.PAPER, lw=1.4, ls=":")
        x, y = _points(published)
        form = "D" if len(x) < 8 else ":"

        def draw(axes: Axes, _: int) -> Any:
            return axes.plot(x, y, form, color=style.PAPER, lw=1.6, zorder=4)[0]

        return self._with(Layer(label, draw, y, coloured=False))

    def level(self, value: float = 0.0) -> "Panel":
        """A thin horizontal line to compare with, such as zero or one."""
        return self._rule(value, "", color="#555555", lw=0.9, zorder=1.5)

    def _rule(self, value: float, label: str, **look: Any) -> "Panel":
        def draw(axes: Axes, _: int) -> Any:
            axes.update_datalim([(0, value)], updatex=False)
            return axes.axhline(value, **look)

        return self._with(Layer(label, draw, np.array([]), coloured=False))
