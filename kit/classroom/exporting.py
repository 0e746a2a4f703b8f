"""Tables as CSV or LaTeX, and figures as PDF, for a handout or a paper."""

from io import BytesIO
from os import PathLike
from pathlib import Path
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.figure import Figure

from kit.cache import replacing
from kit.classroom import style
from kit.errors import ParameterError

TABLES, FIGURES = (".csv", ".tex"), (".pdf", ".png", ".svg")
_LATEX = str.maketrans(
    {mark: "\\" + mark for mark in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "*": "{*}", "\n": " ", "−": "-"}
)  # fmt: skip


def export(thing: Any, path: str | PathLike[str]) -> None:
    """Write a table or a figure to a file, for a handout or a paper.

    Text in a table stays text: nothing in it runs as a spreadsheet formula or as LaTeX.

    Parameters
    ----------
    thing : object
        A table, a chart, sliders, a scoreboard, chains, or any other result that has a table or a
        figure.
    path : str or Path
        Ending in .csv or .tex for a table, and .pdf, .png or .svg for a figure.

    Raises
    ------
    ParameterError
        If the ending does not suit, or the folder does not exist.

    Examples
    --------
    >>> kit.export(kit.models.growth.model.calibration(), "calibration.tex")
    """
    path, suffix = Path(path), Path(path).suffix.lower()
    content = _content_of(thing)
    kind, formats = ("figure", FIGURES) if isinstance(content, Figure) else ("table", TABLES)
    if suffix not in formats:
        raise ParameterError(
            f"A {kind} exports to {' or '.join(formats)}, and {path.name} is neither."
        )
    if not path.parent.is_dir():
        raise ParameterError(f"There is no folder {path.parent} to write {path.name} in.")
    if isinstance(content, Figure):
        written = _drawn(content, suffix)
    else:
        written = _csv(content) if suffix == ".csv" else _latex(content)
    with replacing(path) as file:
        file.write(written)


def _content_of(thing: Any) -> pd.DataFrame | Figure:
    if isinstance(thing, pd.DataFrame | Figure):
        return thing
    if isinstance(thing, pd.Series):
        return thing.to_frame()
    for name in ("chart", "figure", "table", "summary"):
        if (part := getattr(thing, name, None)) is not None:
            return _content_of(part() if callable(part) else part)
    raise ParameterError(f"A {type(thing).__name__} is neither a table nor a figure.")


def _drawn(figure: Figure, suffix: str) -> bytes:
    file = BytesIO()
    with mpl.rc_context(style.SETTINGS):
        figure.savefig(file, format=suffix[1:], dpi=200)
    return file.getvalue()


def _has_labels(table: pd.DataFrame) -> bool:
    return not (table.index.equals(pd.RangeIndex(len(table))) and table.index.name is None)


def _inert(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula. An apostrophe keeps it as text."""
    runs = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if runs else value


def _with_every_cell(table: pd.DataFrame, change: Any) -> pd.DataFrame:
    def named(axis: pd.Index) -> list[Any]:
        return [name and change(name) for name in axis.names]

    changed = table.astype(object).map(change).rename(index=change, columns=change)
    return changed.rename_axis(index=named(table.index), columns=named(table.columns))


def _csv(table: pd.DataFrame) -> bytes:
    # The byte-order mark is how Excel knows that the text is UTF-8.
    return _with_every_cell(table, _inert).to_csv(index=_has_labels(table)).encode("utf-8-sig")


def _typeset(value: Any) -> str:
    if pd.isna(value) is True:
        return ""
    return f"{value:.6g}" if isinstance(value, float) else str(value).translate(_LATEX)


def _latex(table: pd.DataFrame) -> bytes:
    labelled = _has_labels(table)
    numeric = map(pd.api.types.is_numeric_dtype, table.dtypes)
    columns = "l" * table.index.nlevels * labelled + "".join(
        "r" if each else "l" for each in numeric
    )
    text = _with_every_cell(table, _typeset).to_latex(
        index=labelled, column_format=columns, multirow=False, escape=False
    )
    return text.encode()
