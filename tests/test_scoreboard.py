from collections import Counter

import pytest

from kit import papers
from kit.papers.scoreboard import Scoreboard, number, verdict

# No row may be dropped. A new one is counted here on purpose.
# fmt: off
ROWS = {
    "fiscal-stress": {
        "Table 1": 3, "Section 3": 4, "Section 4.2": 6, "Section 4.1": 7, "Section 1": 1,
        "Figure 5": 4, "Figure 6": 2,
    },
    "capital-buffer": {
        "Section 3.1": 3, "Table 1": 1, "Figure 5": 1, "Appendix B.2": 1, "Table 2": 44,
        "Section 4.3": 4, "Section 4.2": 2, "Figure 3": 2, "Section 5.3": 12,
    },
    "fiscal-multipliers": {
        "Section 3.1": 5, "Figure 1": 1, "Appendix B.2": 1, "Table 3": 18, "Table 2": 8,
        "Figure 3": 1, "Section 5.2": 8, "Section 5.4": 3, "Figure A.11": 1, "Section 5.3": 3,
        "Appendix E.5": 1, "Table 5": 25, "Appendix E.1": 2, "Table 4": 1,
    },
    "household-leverage": {
        "Table 1": 15, "Table 8": 74, "Table 9": 74, "Table 10": 74, "Table 11": 74,
        "Table 13": 86, "Table 14": 86, "Table 2": 26, "Table 3": 34, "Table 5": 4, "Table 6": 7,
        "Table 7": 7, "Section 14": 1, "Section 13": 2, "Main text": 18, "Section 15": 3,
    },
    "asset-purchases": {
        "Table 2": 14, "Table 3": 112, "Table 4": 156, "Section 5": 3, "Section 4": 3,
        "Section 6": 22,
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
    for claim in claims:
        # A remark, such as a placebo's size or an R-hat, is in the note but explains nothing.
        if claim.verdict == "differs" and len(claim.cause.split()) < 5:
            yield f"no cause is given for {claim.claim}"


def test_a_dropped_row_a_repeat_and_a_remark_in_place_of_a_cause_are_faults():
    good = number("a", "Table 1", "1.0", 3, "The paper does not state its grid.")
    other = number("b", "Table 1", "1.0", 1)
    remarked = number("a", "Table 1", "1.0", 3, remark="The placebo moves it by 2.1 points.")
    assert not list(faults([good, other], {"Table 1": 2}))
    for claims in ([good], [good, good], [remarked, other]):
        assert len(list(faults(claims, {"Table 1": 2}))) == 1


@pytest.mark.slow
@pytest.mark.parametrize("paper", papers.NAMES)
def test_every_row_is_there_and_every_difference_has_a_cause(paper, command, monkeypatch):
    board = papers.replicate(paper)
    assert list(faults(board._claims[paper], ROWS[paper])) == []
    monkeypatch.setattr(papers, "replicate", lambda *_: board)
    for row in command("replicate", paper):
        assert {"paper", "claim", "source", "published", "obtained", "verdict", "note"} <= set(row)
