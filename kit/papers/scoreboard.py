"""The papers' claims as a table, with the headlines first and totals that count only predictions."""

import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import pandas as pd

from kit.papers.claim import KINDS, Claim

VERDICTS = {"matches": "#009E73", "close": "#E69F00", "differs": "#D55E00"}
MAX_OPEN_TABLE = 40
FIELDS = (
    "claim", "source", "published", "obtained", "verdict", "note", "calibration", "kind",
    "headline", "standard_error",
)  # fmt: skip


@dataclass(frozen=True, repr=False)
class Scoreboard:
    """The papers' claims beside the kit's results, from `replicate`, with the headlines first.

    A number `matches` if it is within 5% or the paper's rounding, is `close` within 25%, and
    otherwise `differs`.

    Examples
    --------
    >>> board = kit.replicate("fiscal-stress", only=["Table 1"])
    >>> board.rows[0]["claim"]
    'Divertible share of capital'
    """

    _claims: Mapping[str, Sequence[Claim]]

    def __post_init__(self) -> None:
        ordered = {
            p: sorted(rows, key=lambda c: not c.headline) for p, rows in self._claims.items()
        }
        object.__setattr__(self, "_claims", ordered)

    @property
    def rows(self) -> list[dict[str, Any]]:
        """Each claim as a dict, as ``kit replicate --json`` prints it."""
        return [
            {"paper": paper, **{field: getattr(claim, field) for field in FIELDS}}
            for paper, claims in self._claims.items()
            for claim in claims
        ]

    @property
    def table(self) -> pd.DataFrame:
        """The same rows as a DataFrame."""
        return pd.DataFrame(self.rows)

    def only(self, *sources: str) -> "Scoreboard":
        """Keep the claims of some tables, figures or sections.

        Parameters
        ----------
        *sources : str
            Such as "Table 2".

        Returns
        -------
        Scoreboard
            Those rows.

        Examples
        --------
        >>> len(kit.replicate("fiscal-stress").only("Figure 6").rows)
        2
        """
        claims = self._claims.items()
        return Scoreboard(
            {paper: [c for c in rows if c.source in sources] for paper, rows in claims}
        )

    def headlines(self) -> "Scoreboard":
        """Keep the claims of each paper's abstract and introduction.

        Returns
        -------
        Scoreboard
            Those rows.

        Examples
        --------
        >>> kit.replicate("fiscal-stress").headlines().rows[0]["claim"]
        'Multiplier away from the bound'
        """
        claims = self._claims.items()
        return Scoreboard({paper: [c for c in rows if c.headline] for paper, rows in claims})

    def totals(self) -> pd.DataFrame:
        """Count the verdicts on predictions. Inputs, targets and repeats are not counted.

        Returns
        -------
        DataFrame
            A row for each paper, and one more for each calibration other than the stated one.

        Examples
        --------
        >>> list(kit.replicate("fiscal-stress").totals())
        ['matches', 'close', 'differs']
        """
        counts = {
            _with_calibration(paper, calibration): count
            for paper, claims in self._claims.items()
            for calibration, count in _counts(claims).items()
        }
        return pd.DataFrame.from_dict(counts, orient="index").rename_axis("paper")

    def __repr__(self) -> str:
        lines = []
        for paper, claims in self._claims.items():
            lines += textwrap.wrap(f"{paper}: {_tally(claims)}", 98, subsequent_indent="  ")
            for claim in claims:
                labels = [claim.source, *["headline"] * claim.headline, claim.kind]
                lines.append(f"  {claim.verdict:8}{_title(claim)} [{'; '.join(labels)}]")
                compared = f"published {_cell(claim.published)}; obtained {_obtained(claim)}"
                for text in (compared, claim.note):
                    lines += [" " * 10 + line for line in textwrap.wrap(text, 88)]
        return "\n".join(lines)

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        parts = []
        for paper, claims in self._claims.items():
            parts.append(f"<p><b>{escape(paper)}</b>: {escape(_tally(claims))}</p>")
            folded = [c for c in claims if not c.headline and len(claims) > MAX_OPEN_TABLE]
            if shown := claims[: len(claims) - len(folded)]:
                parts.append(_html_table(shown))
            for source in dict.fromkeys(claim.source for claim in folded):
                group = [claim for claim in folded if claim.source == source]
                summary = f"<summary>{escape(f'{source}: {_tally(group)}')}</summary>"
                parts.append(f"<details>{summary}{_html_table(group)}</details>")
        tallies = "\n".join(f"{paper}: {_tally(claims)}" for paper, claims in self._claims.items())
        return {"text/html": _STYLE + "".join(parts), "text/plain": tallies}


_STYLE = (
    "<style>table.scoreboard td,table.scoreboard th{text-align:left!important;max-width:34em}"
    "tr.headline td:nth-child(2){font-weight:bold}"
    + "".join(
        f"td.{name}{{border-left:6px solid {colour}!important}}"
        for name, colour in VERDICTS.items()
    )
    + "</style>"
)


def _counts(claims: Sequence[Claim]) -> dict[str, dict[str, int]]:
    counts = {"stated": dict.fromkeys(VERDICTS, 0)}
    for claim in (claim for claim in claims if claim.kind == "prediction"):
        counts.setdefault(claim.calibration, dict.fromkeys(VERDICTS, 0))[claim.verdict] += 1
    return counts


def _tally(claims: Sequence[Claim]) -> str:
    parts = [
        _with_calibration("{matches} match, {close} close, {differs} differ".format(**count), name)
        for name, count in _counts(claims).items()
        if any(count.values())
    ]
    kinds = Counter(claim.kind for claim in claims)
    others = [f"{kinds[kind]} {kind}" for kind in KINDS if kinds[kind] and kind != "prediction"]
    predictions = f"of the predictions, {'; '.join(parts)}." if parts else "no predictions."
    return predictions + f" Not counted: {', '.join(others)}." * bool(others)


def _with_calibration(text: str, calibration: str) -> str:
    return text if calibration == "stated" else f"{text} ({calibration})"


def _title(claim: Claim) -> str:
    return _with_calibration(claim.claim, claim.calibration)


def _cell(value: float | str | None) -> str:
    if value is None:
        return "none"
    return value if isinstance(value, str) else f"{round(value, 6) + 0.0:.4g}"


def _obtained(claim: Claim) -> str:
    error = "" if claim.standard_error is None else f" (s.e. {round(claim.standard_error, 8):.2g})"
    return _cell(claim.obtained) + error


def _html_table(claims: Sequence[Claim]) -> str:
    heads = ("verdict", "claim", "source", "kind", "published", "obtained", "note")
    rows = ["<tr>" + "".join(f"<th>{head}</th>" for head in heads) + "</tr>"]
    for c in claims:
        cells = (_title(c), c.source, c.kind, _cell(c.published), _obtained(c), c.note)
        rest = "".join(f"<td>{escape(cell)}</td>" for cell in cells)
        opening = '<tr class="headline">' if c.headline else "<tr>"
        rows.append(f'{opening}<td class="{c.verdict}">{c.verdict}</td>{rest}</tr>')
    return f'<table class="scoreboard">{"".join(rows)}</table>'
