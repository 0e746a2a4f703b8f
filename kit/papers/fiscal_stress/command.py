"""`kit run fiscal-stress` and `kit prepare fiscal-stress`."""

from collections.abc import Mapping
from math import nan
from typing import Any

from kit import Parameter, solve_linear
from kit.models.fiscal_stress import model
from kit.papers.fiscal_stress.experiments import MARGINAL, shock_for_spell, stimulus

# The paper sizes its shock by the spell it causes, and so does a run that leaves eps_xi unset.
SETTINGS = [
    Parameter("eps_xi", nan, "shock to capital quality", "(-1, 1)"),
    Parameter("eps_g", nan, "shock to log spending", "[-5, 5]"),
    Parameter("spell", 4, "quarters at the bound if eps_xi is not set", "[0, 11]", whole=True),
    Parameter("guess", 0, "length of the first spell guessed", "[0, 1000]", whole=True),
    Parameter("horizon", 60, "quarters within which a spell must end", "[1, 1000]", whole=True),
    Parameter("moments", 0, "also report output's standard deviation", choices=("off", "on")),
]


def run(size: str, changes: Mapping[str, Any]) -> dict[str, Any]:
    """Both sizes are the paper's full model."""
    derived = {name: changes[name] for name in changes if name in model.calibrated_parameters}
    values = model.parameter_values({n: changes[n] for n in changes if n not in derived}, *SETTINGS)
    solution = solve_linear(model, **{name: values[name] for name in model.parameters}, **derived)
    extra = {}
    if values["moments"]:
        extra["output_standard_deviation"] = (
            solution.unconstrained().moments().loc["Y", "standard deviation"]
        )

    sized = "eps_xi" not in changes
    eps_xi = shock_for_spell(solution, int(values["spell"])) if sized else values["eps_xi"]
    eps_g = values["eps_g"] if "eps_g" in changes else 0.01 / values["g_share"]
    guess, horizon = range(1, int(values["guess"]) + 1), int(values["horizon"])
    result, marginal = (
        stimulus(solution, eps_xi, amount, guess=guess, horizon=horizon)
        for amount in (eps_g, MARGINAL)
    )
    return {
        "multiplier": result.multiplier,
        "marginal_multiplier": marginal.multiplier,
        "multiplier_without_bound": stimulus(solution, eps_xi, eps_g, bound=False).multiplier,
        "zlb_quarters": len(result.spell_without),
        "zlb_quarters_with_stimulus": len(result.spell_with),
        "output_trough": result.without["Y"].min(),
        "eps_xi": eps_xi,
        "eps_xi_source": f"sized for a spell of {values['spell']:g} quarters" if sized else "set",
        "eps_g": eps_g,
        "walras_gap": result.with_spending["walras_gap"].abs().max(),
        **extra,
    }


def prepare() -> None:
    """This model solves in milliseconds and stores nothing, so preparing only proves it runs."""
    run("class", {})
