from collections import Counter

import numpy as np
import pytest
from scipy.signal import lfilter

from kit import papers
from kit.papers.claim import KINDS, NEAR_THE_EDGE, UNKNOWN, narrowed_by, number, sampled, verdict
from kit.papers.sampling import batch_error
from kit.papers.scoreboard import Scoreboard

# No row may be dropped. A new one is counted here on purpose.
# fmt: off
ROWS = {
    "fiscal-stress": {
        "Table 1": 3, "Section 3": 4, "Section 4.2": 6, "Section 4.1": 7, "Section 1": 1,
        "Figure 5": 4, "Figure 6": 2,
    },
    "capital-buffer": {
        "Section 3.1": 7, "Table 1": 1, "Figure 5": 1, "Appendix B.2": 1, "Table 2": 66,
        "Section 4.3": 6, "Section 4.2": 3, "Figure 3": 3, "Section 5.3": 18,
    },
    "fiscal-multipliers": {
        "Section 3.1": 5, "Figure 1": 1, "Appendix B.2": 1, "Table 3": 18, "Table 2": 8,
        "Figure 3": 1, "Section 5.2": 9, "Section 5.4": 3, "Figure A.11": 1, "Section 5.3": 3,
        "Appendix E.5": 1, "Table 5": 25, "Appendix E.1": 2, "Table 4": 1, "Section 1": 2,
    },
    "household-leverage": {
        "Table 1": 15, "Table 8": 74, "Table 9": 74, "Table 10": 74, "Table 11": 74,
        "Table 13": 86, "Table 14": 86, "Table 2": 26, "Table 3": 34, "Table 4": 60, "Table 5": 31,
        "Table 6": 30, "Table 7": 7, "Section 14": 1, "Section 13": 2, "Main text": 18,
        "Section 15": 3,
    },
    "asset-purchases": {
        "Table 2": 14, "Table 3": 112, "Table 4": 156, "Section 5": 3, "Section 4": 3,
        "Section 6": 24, "Section 1": 5,
    },
}
# fmt: on


@pytest.mark.parametrize(
    ("published", "obtained", "expected"),
    [
        ("2.00", 2.09, "matches"),
        ("2.00", 2.11, "close"),
        ("2", 2.4, "matches"),
        ("2.00", 2.51, "differs"),
        ("-2.00", -1.6, "close"),
        ("0.10", -0.10, "differs"),
        ("4", None, "differs"),
        ("4", float("nan"), "differs"),
    ],
)
def test_the_one_rule(published, obtained, expected):
    assert verdict(published, obtained) == expected


def test_variance_shares_match_within_a_point():
    assert verdict("0.4", 1.3, variance_share=True) == "matches"
    assert verdict("0.4", 1.5, variance_share=True) == "differs"


def test_html_keeps_text_as_text():
    board = Scoreboard({"paper": [number("<script>", "Table 1", "1.0", 3, "a & b")]})
    assert "<script>" not in board._repr_mimebundle_()["text/html"]


def faults(claims, counts):
    found = dict(Counter(claim.source for claim in claims))
    if found != counts:
        yield f"the rows by source are {found}"
    if len({(c.claim, c.source, c.calibration) for c in claims}) < len(claims):
        yield "a row is repeated"
    if not 3 <= sum(claim.headline for claim in claims) <= 8:
        yield "there are too few headlines, or too many"


def test_a_dropped_row_a_repeat_and_a_lack_of_headlines_are_faults():
    a, b, c, d = (number(name, "Table 1", "1.0", 3, headline=name != "d") for name in "abcd")
    assert not list(faults([a, b, c], {"Table 1": 3}))
    for claims in ([a, b, c, d], [a, b, b], [a, b, d]):
        assert len(list(faults(claims, {"Table 1": 3}))) == 1


def test_a_gap_with_no_cause_says_so_and_a_remark_is_no_cause():
    assert number("a", "Table 1", "1.0", 3, remark="See above.").note == f"{UNKNOWN} See above."
    assert number("a", "Table 1", "1.0", 1, "A cause.").note == ""
    assert "closes on a finer grid" in narrowed_by("1.00", 2, {"on a finer grid": 1.02})
    assert narrowed_by("1.00", 1.26, {"by luck": 1.24}) == ""


@pytest.mark.parametrize(
    ("published", "share", "kind"),
    [("0.0", False, "trivial"), ("0.9", True, "trivial"), ("99.5", True, "trivial"),
     ("0.9", False, "prediction"), ("1.2", True, "prediction")],
)  # fmt: skip
def test_a_row_that_needs_no_model_is_trivial(published, share, kind):
    assert number("a", "Table 1", published, 7, variance_share=share).kind == kind


def test_totals_count_predictions_by_calibration_and_headlines_come_first():
    rows = [number(kind, "Table 1", "1.0", 1, kind=kind) for kind in KINDS]
    rows += [number("b", "Table 1", "1.0", 3, calibration="other", headline=True)]
    board = Scoreboard({"paper": rows})
    assert board.totals().to_dict("index") == {
        "paper": {"matches": 1, "close": 0, "differs": 0},
        "paper (other)": {"matches": 0, "close": 0, "differs": 1},
    }
    assert board.rows[0]["claim"] == "b"
    assert board.headlines().rows == board.rows[:1]
    for text in (repr(board), *board._repr_mimebundle_().values()):
        assert "1 match, 0 close, 0 differ; 0 match, 0 close, 1 differ (other)" in text


def test_a_verdict_within_its_sampling_error_of_the_edge_says_so():
    assert NEAR_THE_EDGE in number("a", "Table 1", "1.00", 1.04, error=0.01).note
    assert number("a", "Table 1", "1.00", 1.02, error=0.01).note == ""
    assert NEAR_THE_EDGE in sampled("a", "Table 1", 0.01, 0.01, "").note


def test_batch_means_find_the_standard_error_of_a_persistent_series():
    series = lfilter([1], [1, -0.9], np.random.default_rng(0).normal(size=400_000))
    error = batch_error(lambda part: series[part].mean(), len(series), batches=200)
    assert error == pytest.approx(1 / (1 - 0.9) / len(series) ** 0.5, rel=0.15)


@pytest.mark.slow
@pytest.mark.parametrize("paper", papers.NAMES)
def test_every_row_is_there_with_its_kind(paper, command, monkeypatch):
    board = papers.replicate(paper)
    assert list(faults(board._claims[paper], ROWS[paper])) == []
    monkeypatch.setattr(papers, "replicate", lambda *_: board)
    rows = command("replicate", paper)
    for row in rows:
        assert {"paper", "claim", "source", "published", "obtained", "verdict", "note"} <= set(row)
        assert row["kind"] in KINDS
        assert row["note"] or row["verdict"] == "matches"
    if paper == "asset-purchases":  # Every number of its is simulated.
        assert all(row["standard_error"] is not None for row in rows)
        effects = [row for row in rows if "effect" in row["claim"].lower()]
        assert len(effects) > 50
        assert all("placebo" in row["note"].lower() for row in effects)
