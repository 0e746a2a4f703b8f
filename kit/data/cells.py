"""A text file or workbook as rows of text cells, whatever its encoding and separator."""

import codecs
import csv
import io
import re
import unicodedata
import zipfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from kit.data.dates import looks_like_date
from kit.errors import DataError

MAX_FILE = 50_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
}
_MARKS |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}


class Sheet(NamedTuple):
    """Rows by their line number. `separator` is empty for a workbook."""

    name: str
    rows: dict[int, list[str]]
    separator: str


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE + 1)
    except OSError as error:
        raise DataError(f"it cannot be opened ({error.strerror}).") from None
    _refuse_if_large(len(content))
    return content


def _refuse_if_large(size: int) -> None:
    if size > MAX_FILE:
        raise DataError(f"it is larger than {MAX_FILE // 10**6} MB. Save only the series you need.")


def sheets_of(content: bytes) -> list[Sheet]:
    if content.startswith(b"PK\x03\x04"):
        return list(_workbook(content))
    if content.startswith((b"\xd0\xcf\x11\xe0", b"%PDF", b"\x1f\x8b")):
        raise DataError("it is an old Excel, PDF or compressed file. Save it as .csv or .xlsx.")
    text = _decode(content)
    separator = max(",;\t| ", key=lambda candidate: _dated_rows(text[:200_000], candidate))
    return [Sheet("", _split(text, separator), separator)]


def _decode(content: bytes) -> str:
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    if not encoding and content[:400].count(0) > len(content[:400]) / 4:
        encoding = (
            "utf-16-le" if content[1:400:2].count(0) > content[:400:2].count(0) else "utf-16-be"
        )
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise DataError(f"it is marked as {encoding} but is cut short or damaged.") from None
        # Dates and digits are the same in every legacy code page; only a heading could suffer.
        return content.decode("cp1252", errors="replace")


def clean(text: str) -> str:
    return " ".join(re.sub("[\ufeff\u200b\x1a]", "", unicodedata.normalize("NFKC", text)).split())


def _split(text: str, separator: str) -> dict[int, list[str]]:
    rows = {}
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            if any(cells := [clean(cell) for cell in row]) and not cells[0].startswith("#"):
                rows[reader.line_num] = cells
    except csv.Error as error:
        raise DataError(f"line {reader.line_num} is not part of a table ({error}).") from None
    return rows


def _dated_rows(text: str, separator: str) -> float:
    try:
        rows = _split(text, separator).values()
    except DataError:
        return 0
    # Spaces also occur inside dates, so they win only if nothing else comes near.
    weight = 0.4 if separator == " " else 1
    return weight * sum(len(row) > 1 and any(map(looks_like_date, row[:8])) for row in rows)


def _workbook(content: bytes) -> Iterator[Sheet]:
    import openpyxl

    try:
        _refuse_if_large(
            sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
        )
        for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True):
            sheet.reset_dimensions()
            rows = enumerate(([_as_text(cell) for cell in row] for row in sheet.iter_rows()), 1)
            yield Sheet(sheet.title, {line: row for line, row in rows if any(row)}, "")
    except DataError:
        raise
    except Exception as error:  # openpyxl has no error class of its own.
        raise DataError("it is a damaged workbook, or a zip file that is not one.") from error


def _as_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, int | float) and "%" in cell.number_format:
        value = round(100 * value, 12)  # As it is shown, and as a saved .csv would have it.
    if isinstance(value, float):
        # The exponent marks the point as a decimal point, whatever text cells use.
        return str(int(value)) if value.is_integer() else f"{value:.17e}"
    return "" if value is None else clean(str(value))
