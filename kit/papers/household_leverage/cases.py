"""What is estimated, with what priors: the baseline, and each robustness case as a change to it.

A shock's parameter is named for its model, as in `state_rho_m` and `nation_sigma_z`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache

from kit import Model
from kit.estimation import Beta, InverseGamma, Normal, Prior, Uniform
from kit.models import household_variants as variants
from kit.models.household_leverage import nation, states

# Table 2 gives each prior's median, 10% and 90% points. These distributions have them.
SHARE, SMOOTH = Beta(0.5, 0.22), Beta(0.75, 0.1)
STRUCTURAL = {"alpha": Normal(2.5, 1.0, above=1.0), "theta_p": SHARE, "theta_w": SHARE}
TAYLOR = {
    "alpha_r": SMOOTH,
    "alpha_pi": Normal(1.5, 0.35, above=1.0),  # Or a mode can sit on the edge of indeterminacy.
    "alpha_x": Normal(0.125, 0.075),
    "alpha_y": Normal(0.125, 0.075),
}
# The unit in which the prior of each shock's size is stated.
UNITS = {
    "state": {"z": 0.01, "m": 1, "h": 1, "n": 1, "b": 0.001},
    "nation": {"z": 0.01, "m": 1, "h": 1, "n": 100, "b": 0.001, "p": 0.001, "r": 0.01},
}
LARGEST_STATES = ("CA", "TX", "NY", "FL", "IL")


@cache
def _changed(variant: Callable[[Model], Model], model: Model) -> Model:
    return variant(model)


@dataclass(frozen=True, eq=False)
class Case:
    """What is estimated, and with what priors, as a change to the baseline.

    A shock's parameter is named for its model, as in `state_rho_m` and `nation_sigma_z`.

    Parameters
    ----------
    fixed : dict, optional
        Parameters held at these values.
    extra : dict, optional
        Priors for further parameters, or in place of the usual ones.
    variant : callable, optional
        Turns each model into a changed one, as `government` does.
    weights : dict, optional
        By state. They are scaled to sum to one, and by default are equal.
    without_states : tuple of str, optional
        Postal codes of states to leave out.
    national : bool, default True
        Use the national data too.
    uniform : bool, default False
        Flat priors for alpha and the shocks' standard deviations.

    Examples
    --------
    >>> "alpha" in kit.papers.household_leverage.Case(fixed={"alpha": 5}).priors
    False
    """

    fixed: Mapping[str, float] = field(default_factory=dict)
    extra: Mapping[str, Prior] = field(default_factory=dict)
    variant: Callable[[Model], Model] | None = None
    weights: Mapping[str, float] | None = None
    without_states: tuple[str, ...] = ()
    national: bool = True
    uniform: bool = False

    @property
    def models(self) -> dict[str, Model]:
        """The "state" model, and the "nation" if its data are used."""
        models = {"state": states, "nation": nation} if self.national else {"state": states}
        return {
            level: _changed(self.variant, m) if self.variant else m for level, m in models.items()
        }

    @property
    def priors(self) -> dict[str, Prior]:
        """The prior of each estimated parameter."""
        priors: dict[str, Prior] = {**STRUCTURAL, **self.extra}
        if self.uniform:
            priors["alpha"] = Uniform(1, 10)
        for level, model in self.models.items():
            for letter, unit in UNITS[level].items():
                if letter != "r":
                    priors[f"{level}_rho_{letter}"] = SHARE
                priors[f"{level}_sigma_{letter}"] = (
                    Uniform(0, 5 * unit) if self.uniform else InverseGamma(2, unit)
                )
            priors |= {
                f"{level}_{name}": SMOOTH for name in model.parameters if name.startswith("rho_eps")
            }
        return {name: prior for name, prior in priors.items() if name not in self.fixed}


CASES = {
    "baseline": Case(),
    "state data only": Case(national=False),
    "alpha 5": Case(fixed={"alpha": 5}),
    "alpha 2": Case(fixed={"alpha": 2}),
    "gamma 0.965": Case(fixed={"gamma": 0.965}),
    "gamma 0": Case(fixed={"gamma": 0}, variant=variants.persistent_innovations),
    "psi 5": Case(fixed={"psi": 5}),
    "uniform priors": Case(uniform=True),
    "estimated Taylor rule": Case(extra=TAYLOR),
    "without the five largest states": Case(without_states=LARGEST_STATES),
    "government": Case(variant=variants.government),
    "construction": Case(variant=variants.construction, extra={"xi": Normal(1, 0.5, above=0)}),
    "default": Case(variant=variants.default, extra=TAYLOR, uniform=True),
}
