"""One row of the scoreboard: what a paper states, what the kit obtains, and the rule between them."""

import csv
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from importlib.resources import files
from typing import Any

from kit.errors import choose

# Only a prediction is evidence that the kit reproduces a paper, and only those are counted.
KINDS = {
    "prediction": "nothing was set or chosen to give it",
    "input": "restates a parameter",
    "target": "a parameter was calibrated to it, by the paper or by us",
    "chosen on": "we used it to choose a reading",
    "repeat": "another row holds the same evidence",
    "trivial": "an answer with no model behind it would match",
}
UNKNOWN = "The cause is unknown."
NEAR_THE_EDGE = "Two standard errors would change the verdict."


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
    kind: str = "prediction"
    headline: bool = False
    standard_error: float | None = None

    def __post_init__(self) -> None:
        choose("kind", self.kind, KINDS)

    @property
    def note(self) -> str:
        return " ".join(filter(None, [self.cause, self.remark]))


@dataclass(frozen=True)
class Group:
    """Claims that are computed together from a size, and the tables and sections that state them."""

    compute: Callable[[str], Iterable[Claim]]
    sources: tuple[str, ...]

    def claims(self, size: str) -> Iterator[Claim]:
        for claim in self.compute(size):
            choose("listed source", claim.source, dict.fromkeys(self.sources))
            yield claim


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


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def number(
    claim: str,
    source: str,
    published: str,
    obtained: float | None,
    cause: str = "",
    *,
    calibration: str = "stated",
    variance_share: bool = False,
    remark: str = "",
    kind: str = "prediction",
    headline: bool = False,
    error: float | None = None,
) -> Claim:
    """A published number. `error` is the standard error of a simulated one.

    Give a `cause` only if an experiment showed it. It appears if there is a gap, and a `remark`
    in any case. A number that zero would match is trivial, as is a share within a point of 100.
    """
    result, value, error = (
        verdict(published, obtained, variance_share),
        _finite(obtained),
        _finite(error),
    )
    whole = variance_share and float(published) >= 99
    if kind in ("prediction", "chosen on") and (
        whole or verdict(published, 0, variance_share) == "matches"
    ):
        kind = "trivial"
    if value is not None and error:
        nearby = (value + error * k / 5 for k in range(-10, 11))
        if any(verdict(published, other, variance_share) != result for other in nearby):
            remark = f"{remark} {NEAR_THE_EDGE}".strip()
    cause = "" if result == "matches" else cause or UNKNOWN
    return Claim(
        claim,
        source,
        float(published),
        value,
        result,
        cause,
        calibration,
        remark,
        kind,
        headline,
        error,
    )


def statement(
    claim: str,
    source: str,
    holds: bool,
    evidence: str,
    cause: str = "",
    *,
    calibration: str = "stated",
    remark: str = "",
    kind: str = "prediction",
    headline: bool = False,
) -> Claim:
    """A claim in words: a comparison that holds or fails, with the numbers compared."""
    result, cause = ("matches", "") if holds else ("differs", cause or UNKNOWN)
    return Claim(claim, source, "yes", evidence, result, cause, calibration, remark, kind, headline)


def sampled(
    claim: str,
    source: str,
    margin: float,
    error: float,
    evidence: str,
    cause: str = "",
    **labels: Any,
) -> Claim:
    """A claim in words that holds if a simulated `margin`, with this standard error, is positive."""
    row = statement(claim, source, margin > 0, evidence, cause, **labels)
    remark = f"{row.remark} {NEAR_THE_EDGE * bool(abs(margin) <= 2 * error)}".strip()
    return replace(row, standard_error=_finite(error), remark=remark)


def narrowed_by(published: str, ours: float, experiments: Mapping[str, float]) -> str:
    """A cause, if one of these experiments earns a better verdict and halves the gap. Otherwise nothing."""
    ranks = {"matches": 0, "close": 1, "differs": 2}
    target = float(published)
    nearer = {
        name: x for name, x in experiments.items() if abs(x - target) <= abs(ours - target) / 2
    }
    results = {name: ranks[verdict(published, value)] for name, value in nearer.items()}
    best = min(results, key=results.__getitem__, default="")
    if not best or results[best] >= ranks[verdict(published, ours)]:
        return ""
    return f"The gap {'narrows' if results[best] else 'closes'} {best}, at {experiments[best]:.3g}."


def published_table(package: str) -> list[dict[str, str]]:
    """The rows of a paper's published.csv, as text, so that each number keeps its rounding."""
    with (files(package) / "published.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))
