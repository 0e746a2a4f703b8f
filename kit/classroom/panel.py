"""One panel of a figure, described before it is drawn, so that a slider can redraw it fast."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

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

    def histogram(self, values: Iterable[float], label: str = "", *, bins: Any = 30) -> "Panel":
        """The share of `values`, in %, in each bin."""
        sample = np.asarray(values, dtype=float)
        counts, edges = np.histogram(sample, bins)
        shares = 100 * counts / len(sample)

        def draw(axes: Axes, place: int) -> Any:
            return axes.stairs(shares, edges, fill=True, color=_colour(place), alpha=0.6)

        return self._with(Layer(label, draw, sample))

    def stack(self, table: pd.DataFrame) -> "Panel":
        """Bars that add up, a colour for each column: gains above zero and losses below."""
        x = positions(table.index)
        half = np.diff(x).min() / 2 if len(x) > 1 else 0.5
        edges = (x[:, None] + 0.85 * half * np.array([-1, -1, 1, 1])).ravel()

        def draw(low: Array, high: Array, axes: Axes, place: int) -> Any:
            return axes.fill_between(edges, low, high, color=_colour(place), lw=0, alpha=0.85)

        panel, (gains, losses) = self, np.zeros((2, len(x)))
        for name, series in table.items():
            height = series.to_numpy(dtype=float)
            base = np.where(height > 0, gains, losses).repeat(4)
            gains, losses = gains + height.clip(min=0), losses + height.clip(max=0)
            tops = base + np.outer(height, [0, 1, 1, 0]).ravel()
            panel = panel._with(Layer(str(name), partial(draw, base, tops), height))
        return panel

    def regions(self, codes: pd.DataFrame, labels: Sequence[str]) -> "Panel":
        """Colour the plane: a column of `codes` for each x, a row for each y, a label a code."""
        x, y, panel = positions(codes.columns), positions(codes.index), self

        def draw(inside: Array, axes: Axes, place: int) -> Any:
            axes.contourf(x, y, inside, [0.5, 2], colors=_colour(place), alpha=0.3)
            return Patch(color=_colour(place), alpha=0.3, lw=0)

        for code, label in enumerate(labels):
            inside = 1.0 * (codes.to_numpy() == code)
            panel = panel._with(Layer(label, partial(draw, inside), 100 * inside.ravel()))
        return panel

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
