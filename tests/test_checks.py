"""Each worked solution, spoilt by a student's likely mistake, must fail with the right hint."""

import re
from pathlib import Path

import nbformat
import pytest

import kit
from kit.errors import UnknownNameError, WrongAnswer

SOLUTIONS = Path(__file__).parents[1] / "solutions"

# exercise: (text in the solution, the mistake, words of the hint)
MISTAKES = {
    "00.1": ('consumption["2007Q4"] - ', "-", "below trend"),
    "00.2": (" / 4", "", "A year has four"),
    "00.3": ("boom.var()", "bust.var()", "Swap"),
    "00.4": (", beta=0.9975", "", "old discount factor"),
    "01.1": (' - ignored["y"].min()', "", "whole fall"),
    "01.2": ("A @ R_next + D", "D", "Tomorrow's constant"),
    "01.3": (">= 6", "> 6", "six quarters to seven"),
    "01.4": ("i_star(-1)", 'model["i"](-1)', "actual rate"),
    "02.1": (", debt=1.3", "", "paper's debt ratio"),
    "02.2": ("share * (", "(", "spending share"),
    "02.3": ("100 * ", "", "100 times too small"),
    "02.4": ("+ 0.3", "- 0.3", "check the sign"),
    "03.1": (", sigma=0.026", "", "usual shocks"),
    "03.2": ("@ corners @", "@ corners.T @", "swapped"),
    "03.3": ("second.T", "second", "transposed"),
    "03.4": ("* y)", "* y(-1))", "last year"),
    "04.1": ('[history["x"].shift() == 1]', "", "any quarter"),
    "04.2": ("return 1.0", "return p", "insolvent"),
    "04.3": ("exp(change)", "exp(change / (1 - beta))", "one-quarter"),
    "04.4": ("x * (1 - 1 / uR) / 2", "0", "whole loss"),
    "05.1": (".sum()", ".mean()", "share of quarters"),
    "05.2": (" - log_weights.max()", "", "rounded to zero"),
    "05.3": (" + np.log(deviation)", "", "constants"),
    "05.4": (', "panic"', "", "reading"),
    "06.1": (', {"lev": 0.685}', "", "from the stochastic steady state"),
    "06.2": ("(1 - loss) * ", "", "Liquidation"),
    "06.3": ("* discounts *", "* (chances @ discounts) *", "inside the expectation"),
    "06.4": ("(1 - crisis)", "crisis", "only in a crisis"),
    "07.1": (', "injections", "guarantees"', "", "all four"),
    "07.2": ("belief @ transition", "transition @ belief", "transposed"),
    "07.3": ("[:, later]", "[later]", "not from it"),
    "07.4": ("shift(4", "shift(-4", "earlier"),
    "08.1": (", ltv=0.15", "", "usual debt"),
    "08.2": ("np.maximum(needs / k - 1, 0)", "(needs / k - 1)", "Spare cash"),
    "08.3": ("k**-alpha / (alpha - 1)", "0", "liquidity premium"),
    "08.4": ("s_m + w", "w", "credit shock"),
    "09.1": (' - part["2007Q1"]', "", "Subtract"),
    "09.2": ("[:horizon]", "[: horizon + 1]", "too many"),
    "09.3": (", omega=0.3", "", "usual share"),
    "09.4": ("i_f + alpha_pi", "alpha_pi", "natural rate"),
    "10.1": (", durations=durations()", "", "lower bound"),
    "10.2": (" / covariance[row, row]", "", "Divide"),
    "10.3": (" * proposed / current", "", "Jacobian"),
    "10.4": ("ddof=1", "ddof=0", "ddof"),
    "11.1": ("defaults[defaults > 0.5].sum() / defaults.sum()", "(defaults > 0.5).mean()", "years"),
    "11.2": ("gamma.cdf", "gamma.sf", "who repay"),
    "11.3": ("price = 1.0", "price = 0.0", "the crash"),
    "11.4": (" * delta * ZA", "", "survive"),
    "12.1": (
        'helped["qH"][0] / alone["qH"][0] - 1',
        '1 - alone["qH"][0] / helped["qH"][0]',
        "base",
    ),
    "12.2": (" - prepaid", "", "Prepayment"),
    "12.3": ("np.abs(placebos)", "placebos", "other sign"),
    "12.4": ("(1 - ZA)", "ZA", "who repay"),
    "13.1": ('[rows["source"] == "Section 4.1"]', "", "whole paper"),
    "13.2": ("exp(-3", "exp(3", "exponent"),
    "13.3": ("0.95 * 1.02", "0.95", "interest rate"),
    "13.4": ("-0.04", "0.04", "good shock"),
}


def code_of(lesson):
    (path,) = SOLUTIONS.glob(f"{lesson}_*.ipynb")
    return [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def test_every_exercise_has_a_mistake_here():
    text = "".join(path.read_text() for path in SOLUTIONS.glob("*.ipynb"))
    assert set(re.findall(r'kit.check\(\\"([\d.]+)', text)) == set(MISTAKES)


@pytest.mark.slow
@pytest.mark.parametrize("exercise", MISTAKES)
def test_a_likely_mistake_gets_its_hint(exercise):
    right, wrong, hint = MISTAKES[exercise]
    cells = code_of(exercise[:2])
    place = next(k for k, cell in enumerate(cells) if f'kit.check("{exercise}"' in cell)
    assert right in cells[place - 1]
    scope = {}
    exec(f"{cells[0]}\n{cells[place - 1].replace(right, wrong)}", scope)
    with pytest.raises(WrongAnswer, match=hint):
        exec(cells[place], scope)


@pytest.mark.parametrize(
    ("exercise", "answer", "words"),
    [
        ("00.1", ..., "no answer yet"),
        ("00.1", "deep", "numeric"),
        ("00.1", [1, 2], "single number"),
        ("00.1", 3.0, "Not yet"),
        ("00.1", float("nan"), "Not yet"),
        ("00.2", 3.0, "function itself"),
        ("00.2", lambda *_: None, "returned nothing"),
        ("00.2", lambda *_: 1 / 0, "ZeroDivisionError"),
        ("01.4", 3.0, "model itself"),
    ],
)
def test_other_wrong_answers(exercise, answer, words):
    with pytest.raises(WrongAnswer, match=words):
        kit.check(exercise, answer)


@pytest.mark.parametrize("exercise", ["99.1", "00.9", "first", ""])
def test_an_unknown_exercise(exercise):
    with pytest.raises(UnknownNameError):
        kit.check(exercise, 1)
