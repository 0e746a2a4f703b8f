"""Numbers as people write them. A column is read as a whole, since 1,234 can be either size."""

import re
from collections.abc import Iterable, Mapping

from kit.errors import DataError

MISSING = {
    "",
    ".",
    "..",
    "...",
    "-",
    "--",
    ":",
    "na",
    "n/a",
    "n.a.",
    "#n/a",
    "nan",
    "null",
    "none",
    "nd",
    "(na)",
}
_SHAPE = re.compile(r"[-+]?(?=[.,]?\d)[\d.,]+(?:e[-+]?\d+)?")
_WITH_POINT = re.compile(r"[-+]?(?:\d*|[1-9]\d{0,2}(?:,\d{2,3})*,\d{3})(?:\.\d*)?(?:e[-+]?\d+)?")
_SWAP = str.maketrans(".,", ",.")


def _plain(text: str) -> str:
    text = re.sub("[−–—]", "-", text.lower())
    if text in MISSING:
        return ""
    text = re.sub(r"[%$€£]|^'|(?<=\d)[ '’](?=\d{3}(?!\d))", "", text).strip()
    return re.sub(r"^\((.*)\)$|^(.*\d)-$", r"-\1\2", text).replace("- ", "-")


def looks_like_number(text: str) -> bool:
    return bool(_SHAPE.fullmatch(_plain(text)))


def _value(plain: str, decimal: str) -> float | None:
    exact = re.fullmatch(r"-?\d\.\d{17}e[-+]\d+", plain)  # A workbook's own number.
    text = plain.translate(_SWAP) if decimal == "," and not exact else plain
    return (
        float(text.replace(",", ""))
        if _SHAPE.fullmatch(text) and _WITH_POINT.fullmatch(text)
        else None
    )


def _marks_that_fit(texts: Iterable[str]) -> list[str]:
    plain = [number for number in map(_plain, texts) if _SHAPE.fullmatch(number)]
    return [mark for mark in ".," if all(_value(number, mark) is not None for number in plain)]


def read_numbers(
    texts: Mapping[int, str], neighbours: Iterable[str], separator: str, decimal: str | None
) -> list[float]:
    """`neighbours` are the table's other cells, which may settle the decimal mark."""
    plain = {line: _plain(text) for line, text in texts.items()}
    marks = [decimal] if decimal else _marks_that_fit(texts.values())
    if len(marks) == 2:
        marks = _marks_that_fit(neighbours) or marks
    if len(marks) == 2:
        # A semicolon is there because the comma is taken. Otherwise a point is a decimal point.
        usual, other = ",." if separator == ";" else ".,"
        for line in (line for line in plain if other in plain[line] and "e" not in plain[line]):
            raise DataError(
                f"the number {texts[line]!r} on line {line} is ambiguous: {other!r} could mark "
                "decimals or thousands. Pass decimal='.' or decimal=','."
            )
        marks = [usual]
    values = []
    for line, text in plain.items():
        if (value := _value(text, (marks or ["."])[0]) if text else float("nan")) is None or abs(
            value
        ) > 1e300:
            raise DataError(
                f"line {line} has {texts[line]!r}, which is not a number written like the others."
            )
        values.append(value)
    return values
