"""What a paper states, what the kit obtains, and the one rule that compares them."""

import csv
import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from html import escape
from importlib.resources import files
from typing import Any

import pandas as pd

VERDICTS = {"matches": "#009E73", "close": "#E69F00", "differs": "#D55E00"}
LONGEST_OPEN_TABLE = 40
FIELDS = ("claim", "source", "published", "obtained", "verdict", "note", "calibration")


@dataclass(frozen=True)
class Claim:
    claim: str
    source: str
    published: float | str
    obtained: float | str | None
    verdict: str
    cause: str  # Of the gap, if there is one.
    calibration: str
    remark: str = ""

    @property
    def note(self) -> str:
        return " ".join(filter(None, [self.cause, self.remark]))


def verdict(published: str, obtained: float | None, variance_share: bool = False) -> str:
    """`published` is the number as printed, which tells its rounding."""
    if obtained is None or not math.isfinite(obtained):
        return "differs"
    value = float(published)
    gap = abs(obtained - value)
    rounding = 0.5 * 10.0 ** int(Decimal(published).as_tuple().exponent)
    if gap <= max(0.05 * abs(value), rounding, 1.0 if variance_share else 0.0):
        return "matches"
    return "close" if gap <= 0.25 * abs(value) else "differs"


def number(
    claim: str,
    source: str,
    published: str,
    obtained: float | None,
    note: str = "",
    *,
    calibration: str = "stated",
    variance_share: bool = False,
    remark: str = "",
) -> Claim:
    """A published number. `note` gives the best known cause of a gap, and shows if there is one.

    A `remark` shows in any case.
    """
    result = verdict(published, obtained, variance_share)
    value = float(obtained) if obtained is not None and math.isfinite(obtained) else None
    cause = note * (result != "matches")
    return Claim(claim, source, float(published), value, result, cause, calibration, remark)


def statement(
    claim: str,
    source: str,
    holds: bool,
    evidence: str,
    note: str = "",
    *,
    calibration: str = "stated",
) -> Claim:
    """A claim in words: a comparison that holds or fails, with the numbers compared."""
    result = "matches" if holds else "differs"
    return Claim(claim, source, "yes", evidence, result, "" if holds else note, calibration)


def _cell(value: float | str | None) -> str:
    if value is None:
        return "no solution"
    return value if isinstance(value, str) else f"{round(value, 6) + 0.0:.4g}"


@dataclass(frozen=True, repr=False)
class Scoreboard:
    _claims: Mapping[str, Sequence[Claim]]

    @property
    def rows(self) -> list[dict[str, Any]]:
        return [
            {"paper": paper, **{field: getattr(claim, field) for field in FIELDS}}
            for paper, claims in self._claims.items()
            for claim in claims
        ]

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.rows)

    def only(self, *sources: str) -> "Scoreboard":
        """The rows whose source is one of these, such as "Table 2"."""
        return Scoreboard(
            {
                paper: [claim for claim in claims if claim.source in sources]
                for paper, claims in self._claims.items()
            }
        )

    def totals(self) -> pd.DataFrame:
        """How many rows of each paper got each verdict."""
        counts = {paper: _count(claims) for paper, claims in self._claims.items()}
        return pd.DataFrame.from_dict(counts, orient="index").rename_axis("paper")

    def __repr__(self) -> str:
        lines = []
        for paper, claims in self._claims.items():
            lines.append(f"{paper}: {_tally(claims)}")
            for claim in claims:
                lines.append(f"  {claim.verdict:8}{_title(claim)} [{claim.source}]")
                compared = f"published {_cell(claim.published)}; obtained {_cell(claim.obtained)}"
                for text in (compared, claim.note):
                    lines += [" " * 10 + line for line in textwrap.wrap(text, 88)]
        return "\n".join(lines)

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        parts = []
        for paper, claims in self._claims.items():
            parts.append(f"<p><b>{escape(paper)}</b>: {_tally(claims)}</p>")
            if len(claims) <= LONGEST_OPEN_TABLE:
                parts.append(_html_table(claims))
                continue
            for source in dict.fromkeys(claim.source for claim in claims):
                group = [claim for claim in claims if claim.source == source]
                summary = f"<summary>{escape(source)}: {_tally(group)}</summary>"
                parts.append(f"<details>{summary}{_html_table(group)}</details>")
        tallies = "\n".join(f"{paper}: {_tally(claims)}" for paper, claims in self._claims.items())
        return {"text/html": _STYLE + "".join(parts), "text/plain": tallies}


_STYLE = (
    "<style>table.scoreboard td,table.scoreboard th{text-align:left!important;max-width:34em}"
    + "".join(
        f"td.{name}{{border-left:6px solid {colour}!important}}"
        for name, colour in VERDICTS.items()
    )
    + "</style>"
)


def _count(claims: Sequence[Claim]) -> dict[str, int]:
    return {name: sum(claim.verdict == name for claim in claims) for name in VERDICTS}


def _tally(claims: Sequence[Claim]) -> str:
    return "{matches} match, {close} close, {differs} differ".format(**_count(claims))


def _title(claim: Claim) -> str:
    return claim.claim + ("" if claim.calibration == "stated" else f" ({claim.calibration})")


def _html_table(claims: Sequence[Claim]) -> str:
    heads = ("verdict", "claim", "source", "published", "obtained", "note")
    rows = ["<tr>" + "".join(f"<th>{head}</th>" for head in heads) + "</tr>"]
    for claim in claims:
        cells = (_title(claim), claim.source, claim.published, claim.obtained, claim.note)
        rest = "".join(f"<td>{escape(_cell(cell))}</td>" for cell in cells)
        rows.append(f'<tr><td class="{claim.verdict}">{claim.verdict}</td>{rest}</tr>')
    return f'<table class="scoreboard">{"".join(rows)}</table>'


def published_table(package: str) -> list[dict[str, str]]:
    """The rows of a paper's published.csv, as text, so that each number keeps its rounding."""
    with (files(package) / "published.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))
