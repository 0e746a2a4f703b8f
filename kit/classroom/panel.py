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
    """One panel of a figure. Add layers to it, and give it to `chart`.

    Each method returns a new panel, so calls can be chained.

    Parameters
    ----------
    title : str
        What it shows, in words.
    unit : str, optional
        The label of the vertical axis.
    x : str, default "quarter"
        The label of the horizontal axis.
    layers : tuple, optional
        What has been added so far. Leave it to the methods.

    Examples
    --------
    >>> y = pd.Series([-2.0, -1.0, 0.0], index=[1, 2, 3])
    >>> kit.chart(kit.Panel("Output", "%").line(y, "recession").level(), title="A slump")
    Figure: A slump
      Output, recession: -2 to 0, mean -1
    """

    title: str
    unit: str = ""
    x: str = "quarter"
    layers: tuple[Layer, ...] = field(default=(), repr=False)

    def _with(self, layer: Layer) -> "Panel":
        return replace(self, layers=(*self.layers, layer))

    def line(self, series: pd.Series, label: str = "", *, marks: bool = False) -> "Panel":
        """Add a line. Under a slider, its first position stays as a grey ghost.

        Parameters
        ----------
        series : Series
            The values, indexed by the horizontal axis: numbers or dates.
        label : str, optional
            Its entry in the legend. Layers with one label share a colour.
        marks : bool, default False
            Also mark each point.

        Returns
        -------
        Panel
            A new panel, with this layer added.

        Examples
        --------
        >>> y = pd.Series([-2.0, -1.0, 0.0], index=[1, 2, 3])
        >>> kit.chart(kit.Panel("Output").line(y, "baseline").line(y / 2, "policy"), title="Two paths")
        Figure: Two paths
          Output, baseline: -2 to 0, mean -1
          Output, policy: -1 to 0, mean -0.5
        """
        x, y = _points(series)

        def draw(axes: Axes, place: int) -> Any:
            dash = style.DASHES[place % len(style.DASHES)]
            return axes.plot(x, y, color=_colour(place), ls=dash, marker="o" if marks else "")[0]

        def ghost(axes: Axes) -> Any:
            return axes.plot(x, y, color=style.GHOST, lw=1.6, zorder=1.8)[0]

        return self._with(Layer(label, draw, y, ghost=ghost))

    def lines(self, table: pd.DataFrame, *, marks: bool = False) -> "Panel":
        """Add a line for each column of a table, labelled by its name.

        Parameters
        ----------
        table : DataFrame
            Indexed by the horizontal axis.
        marks : bool, default False
            Also mark each point.

        Returns
        -------
        Panel
            A new panel, with this layer added.

        Examples
        --------
        >>> table = pd.DataFrame({"low debt": [1, 2], "high debt": [1, 4]})
        >>> kit.chart(kit.Panel("Spread").lines(table), title="By debt")
        Figure: By debt
          Spread, low debt: 1 to 2, mean 1.5
          Spread, high debt: 1 to 4, mean 2.5
        """
        panel = self
        for name, series in table.items():
            panel = panel.line(series, str(name), marks=marks)
        return panel

    def dots(self, series: pd.Series, label: str = "", *, size: float = 7) -> "Panel":
        """Add a scatter of points.

        Parameters
        ----------
        series : Series
            The values, indexed by the horizontal axis: numbers or dates.
        label : str, optional
            Its entry in the legend. Layers with one label share a colour.
        size : float, default 7
            Their diameter, in points.

        Returns
        -------
        Panel
            A new panel, with this layer added.

        Examples
        --------
        >>> states = pd.Series([-6.0, -1.0], index=[0.9, 0.2])
        >>> kit.chart(kit.Panel("Employment", x="debt").dots(states), title="Across states")
        Figure: Across states
          Employment: -6 to -1, mean -3.5
        """
        x, y = _points(series)

        def draw(axes: Axes, place: int) -> Any:
            return axes.plot(x, y, "o", color=_colour(place), ms=size, mew=0, zorder=3)[0]

        return self._with(Layer(label, draw, y))

    def band(self, low: pd.Series, high: pd.Series, label: str = "") -> "Panel":
        """Add a shaded range. Give it its line's label, and the two share a colour.

        Parameters
        ----------
        low, high : Series
            Its lower and upper edges.
        label : str, optional
            Its entry in the legend. Layers with one label share a colour.

        Returns
        -------
        Panel
            A new panel, with this layer added.

        Examples
        --------
        >>> y = pd.Series([-2.0, -1.0, 0.0], index=[1, 2, 3])
        >>> kit.chart(kit.Panel("Output").band(y - 1, y + 1), title="With a band")
        Figure: With a band
          Output: -3 to 1, mean -1
        """
        (x, bottom), (_, top) = _points(low), _points(high)

        def draw(axes: Axes, place: int) -> Any:
            return axes.fill_between(x, bottom, top, color=_colour(place), alpha=0.2, lw=0)

        return self._with(Layer(label, draw, np.concatenate([bottom, top])))

    def histogram(self, values: Iterable[float], label: str = "", *, bins: Any = 30) -> "Panel":
        """Add a histogram, whose heights are the share of the values in each bin, in %.

        Parameters
        ----------
        values : array_like
            The sample.
        label : str, optional
            Its entry in the legend. Layers with one label share a colour.
        bins : int or array_like, default 30
            How many, or their edges.

        Returns
        -------
        Panel
            A new panel, with this layer added.

        Examples
        --------
        >>> kit.chart(kit.Panel("Spells", "%").histogram([1, 1, 2, 4], bins=4), title="Durations")
        Figure: Durations
          Spells: 1 to 4, mean 2
        """
        sample = np.asarray(values, dtype=float)
        counts, edges = np.histogram(sample, bins)
        shares = 100 * counts / len(sample)

        def draw(axes: Axes, place: int) -> Any:
            return axes.stairs(shares, edges, fill=True, color=_colour(place), alpha=0.6)

        return self._with(Layer(label, draw, sample))

    def stack(self, table: pd.DataFrame) -> "Panel":
        """Add stacked bars, with gains above zero and losses below, as in a shock decomposition.

        Parameters
        ----------
        table : DataFrame
            A column for each colour.

        Returns
        -------
        Panel
            A new panel, with this layer added.

        Examples
        --------
        >>> parts = pd.DataFrame({"demand": [-2, -1], "policy": [1, 1]})
        >>> kit.chart(kit.Panel("Output").stack(parts), title="Contributions")
        Figure: Contributions
          Output, demand: -2 to -1, mean -1.5
          Output, policy: 1 to 1, mean 1
        """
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
        """Colour the regions of a plane, such as the regimes over a state space.

        Parameters
        ----------
        codes : DataFrame
            0, 1, ... with a column for each x and a row for each y.
        labels : list of str
            What each code means.

        Returns
        -------
        Panel
            A new panel, with this layer added.

        Examples
        --------
        >>> codes = pd.DataFrame([[0, 0], [0, 1]])
        >>> figure = kit.chart(kit.Panel("Regimes", x="debt").regions(codes, ["safe", "run"]))
        """
        x, y, panel = positions(codes.columns), positions(codes.index), self

        def draw(inside: Array, axes: Axes, place: int) -> Any:
            axes.contourf(x, y, inside, [0.5, 2], colors=_colour(place), alpha=0.3)
            return Patch(color=_colour(place), alpha=0.3, lw=0)

        for code, label in enumerate(labels):
            inside = 1.0 * (codes.to_numpy() == code)
            panel = panel._with(Layer(label, partial(draw, inside), 100 * inside.ravel()))
        return panel

    def shade(self, periods: Iterable[Any], label: str = "at the lower bound") -> "Panel":
        """Shade some periods, such as a crisis or a spell at the lower bound.

        Parameters
        ----------
        periods : iterable
            Numbers, or pandas periods.
        label : str, default "at the lower bound"
            Its entry in the legend.

        Returns
        -------
        Panel
            A new panel, with this layer added.

        Examples
        --------
        >>> y = pd.Series([-2.0, -1.0, 0.0], index=[1, 2, 3])
        >>> figure = kit.chart(kit.Panel("Output").line(y).shade([1, 2], "crisis"))
        """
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
        """Overlay what a paper published, in black.

        Parameters
        ----------
        published : float or Series
            One value, drawn as a dotted rule; or points, joined if there are eight or more.
        label : str, default "the paper"
            Its entry in the legend.

        Returns
        -------
        Panel
            A new panel, with this layer added.

        Examples
        --------
        >>> y = pd.Series([-2.0, -1.0, 0.0], index=[1, 2, 3])
        >>> figure = kit.chart(kit.Panel("Output").line(y, "ours").paper(-2.5))
        """
        if not isinstance(published, pd.Series):
            return self._rule(published, label, color=style.PAPER, lw=1.4, ls=":")
        x, y = _points(published)
        form = "D" if len(x) < 8 else ":"

        def draw(axes: Axes, _: int) -> Any:
            return axes.plot(x, y, form, color=style.PAPER, lw=1.6, zorder=4)[0]

        return self._with(Layer(label, draw, y, coloured=False))

    def level(self, value: float = 0.0) -> "Panel":
        """Add a thin horizontal line to compare with.

        Parameters
        ----------
        value : float, default 0
            Its height, such as zero or one.

        Returns
        -------
        Panel
            A new panel, with this layer added.

        Examples
        --------
        >>> figure = kit.chart(kit.Panel("Multiplier").line(pd.Series([0.5, 1.5])).level(1))
        """
        return self._rule(value, "", color="#555555", lw=0.9, zorder=1.5)

    def _rule(self, value: float, label: str, **look: Any) -> "Panel":
        def draw(axes: Axes, _: int) -> Any:
            axes.update_datalim([(0, value)], updatex=False)
            return axes.axhline(value, **look)

        return self._with(Layer(label, draw, np.array([]), coloured=False))
