"""One time series from a file as someone saved it."""

import re
from collections import Counter
from os import PathLike
from pathlib import Path

import pandas as pd

from kit.data.cells import Sheet, clean, read_bytes, sheets_of
from kit.data.dates import looks_like_date, read_dates
from kit.data.numerals import MISSING, looks_like_number, read_numbers
from kit.errors import DataError, require

_NEARLY_A_DATE = re.compile(r"[^:]{0,10}\d[-/.q]?\d[^:]{0,16}", re.IGNORECASE)


def read_series(
    path: str | PathLike[str],
    column: str | None = None,
    *,
    day_first: bool | None = None,
    decimal: str | None = None,
) -> pd.Series:
    r"""Read one time series from a .csv, .txt or .xlsx file, as someone saved it.

    The encoding, the separator and the spelling of dates and numbers are worked out from the file.
    Titles and footnotes are passed over.

    Parameters
    ----------
    path : str or Path
        A file of up to 50 MB, with dates running down the page.
    column : str, optional
        Its heading, if there are several series.
    day_first : bool, optional
        Needed only if dates such as 01/02/2008 could be read both ways.
    decimal : {".", ","}, optional
        Needed only if numbers such as 1,234 could be read both ways.

    Returns
    -------
    Series
        Floats in date order, with NaN for missing. Yearly, quarterly and monthly data get a
        PeriodIndex with no gaps, and others a DatetimeIndex.

    Raises
    ------
    DataError
        If the file cannot be read, or could be read in two ways, naming the line.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("gdp.csv").write_text("Quartal;BIP\n2008 Q3;101,5\n2008 Q4;99,25\n")
    >>> kit.data.read_series("gdp.csv").to_dict()
    {Period('2008Q3', 'Q-DEC'): 101.5, Period('2008Q4', 'Q-DEC'): 99.25}
    """
    require(path, str | PathLike, "a file's path")
    try:
        return parse(read_bytes(Path(path)), column, day_first, decimal)
    except DataError as error:
        raise DataError(f"Cannot read {Path(path).name}: {error}") from None


def parse(
    content: bytes, column: str | None, day_first: bool | None = None, decimal: str | None = None
) -> pd.Series:
    if decimal not in (None, ".", ","):
        raise DataError(f"decimal must be '.' or ',', not {decimal!r}.")
    tables = [table for table in map(_Table, sheets_of(content)) if table.body]
    if not tables:
        raise DataError(
            "no column of dates with numbers beside it was found. Dates must run down the page."
        )
    table, place = _choose(tables, column)
    table.check_rows(place)
    index = read_dates(table.column(table.dates), day_first)
    if index.has_duplicates:
        first, second = pd.Index(table.body)[index == index[index.duplicated()][0]][:2]
        raise DataError(
            f"the date {table.body[first][table.dates]!r} is a duplicate, on lines {first} and "
            f"{second}. The file must hold one row a date."
        )
    others = (
        cell for other in table.names if other != place for cell in table.column(other).values()
    )
    values = read_numbers(table.column(place), others, table.sheet.separator, decimal)
    series = pd.Series(values, index, dtype=float, name=table.names[place]).sort_index()
    if isinstance(index, pd.PeriodIndex):
        series = series.reindex(pd.period_range(index.min(), index.max(), name="date"))
    return series


class _Table:
    """The rows of a sheet that have a date, and the heading above them."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, rows = sheet, sheet.rows
        votes: Counter[int] = Counter()
        for row in list(rows.values())[:2000]:
            # A bare year counts for less, since a value can look like one.
            votes.update(
                {
                    k: 1 if cell.isdigit() else 3
                    for k, cell in enumerate(row[:8])
                    if looks_like_date(cell)
                }
            )
        self.dates = min(votes, key=lambda k: (-votes[k], k), default=0)
        dated = [line for line, row in rows.items() if looks_like_date(_cell(row, self.dates))]
        valued = [line for line in dated if any(map(looks_like_number, self._beside(rows[line])))]
        self.body = {line: rows[line] for line in _unbroken(list(rows), dated, valued)}
        above = [row for line, row in rows.items() if self.body and line < min(self.body)]
        self.heading = next((row for row in reversed(above) if self._is_heading(row)), [])
        self.names: dict[int, str] = {}
        for k in range(max(map(len, self.body.values()), default=0)):
            name, cells = _cell(self.heading, k), self.column(k).values()
            row_numbers = k < self.dates and self.heading and not name
            empty = name and all(cell.lower() in MISSING for cell in cells)
            if (
                k != self.dates
                and not row_numbers
                and (empty or any(map(looks_like_number, cells)))
            ):
                self.names[k] = name or f"column {k + 1}"

    def _beside(self, row: list[str]) -> list[str]:
        return [cell for k, cell in enumerate(row) if k != self.dates and cell]

    def _is_heading(self, row: list[str]) -> bool:
        return any(
            not looks_like_number(cell) and cell.lower() not in MISSING
            for cell in self._beside(row)
        )

    def column(self, place: int) -> dict[int, str]:
        return {line: _cell(row, place) for line, row in self.body.items()}

    def check_rows(self, place: int) -> None:
        """A title or a footnote may be passed over. An observation may not."""
        first, last = min(self.body), max(self.body)
        for line, row in self.sheet.rows.items():
            when = _cell(row, self.dates)
            if line in self.body:
                if self.heading and any(map(looks_like_number, row[len(self.heading) :])):
                    raise DataError(
                        f"line {line} has more values than there are headings. "
                        "Is a comma both the separator and the decimal mark?"
                    )
            elif looks_like_number(_cell(row, place)) and (
                first < line < last or _NEARLY_A_DATE.fullmatch(when)
            ):
                raise DataError(f"line {line} has a value, but {when!r} is not a date.")
            elif first < line < last and row != self.heading and self._beside(row):
                raise DataError(f"line {line} interrupts the table. The file must hold one table.")


def _cell(row: list[str], place: int) -> str:
    return row[place] if place < len(row) else ""


def _unbroken(lines: list[int], dated: list[int], valued: list[int]) -> list[int]:
    """The dated lines, less any title or footnote that is a date and stands apart from them."""
    if not valued:
        return []
    others = set(lines) - set(dated)
    top = max((line for line in others if line < valued[0]), default=0)
    bottom = min((line for line in others if line > valued[-1]), default=lines[-1] + 1)
    return [line for line in dated if top < line < bottom]


def _choose(tables: list[_Table], column: str | None) -> tuple[_Table, int]:
    found = [(table, place) for table in tables for place in table.names]
    names = [table.names[place] for table, place in found]
    listed = ", ".join(map(repr, names[:12])) + (
        f" and {len(names) - 12} more" if len(names) > 12 else ""
    )
    if column is not None:
        wanted = clean(str(column))
        exact = [pair for pair, name in zip(found, names, strict=True) if name == wanted]
        found = exact or [
            pair for pair, name in zip(found, names, strict=True) if name.lower() == wanted.lower()
        ]
        if len(found) != 1:
            raise DataError(
                f"it has {len(found) or 'no'} columns named {column!r}. Its columns are {listed}."
            )
    if len(found) != 1:
        raise DataError(f"it has several columns ({listed}). Choose one with column=...")
    return found[0]
