import pytest

from kit import papers
from kit.papers.scoreboard import Scoreboard, number, verdict

FEWEST_ROWS = {
    "fiscal-stress": 10,
    "capital-buffer": 24,
    "fiscal-multipliers": 45,
    "household-leverage": 320,
    "asset-purchases": 150,
}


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


@pytest.mark.slow
@pytest.mark.parametrize("paper", papers.NAMES)
def test_every_row_is_complete_and_every_difference_explained(paper, command):
    rows = command("replicate", paper)
    assert len(rows) >= FEWEST_ROWS[paper]
    assert len({(row["claim"], row["source"], row["calibration"]) for row in rows}) == len(rows)
    for row in rows:
        assert {"paper", "claim", "source", "published", "obtained", "verdict", "note"} <= set(row)
        assert row["note"] or row["verdict"] != "differs", row
