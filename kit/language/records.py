"""The pieces of a declaration: variables, shocks, equations and constraints."""

from dataclasses import dataclass, field

import sympy as sp

from kit.aliases import with_aliases
from kit.language.abbreviations import Abbreviation

# How each kind of variable is shown: (text, scale, the level that is shown as zero).
# A scale of None is 100 / steady state; an origin of None is the steady state.
UNITS: dict[str, tuple[str, float | None, float | None]] = {
    "percent": ("% from steady state", None, None),
    "log": ("% from steady state", 100.0, None),
    "rate": ("% a year", 400.0, 0.0),
    "gross rate": ("% a year", 400.0, 1.0),
    "annual rate": ("% a year", 100.0, 0.0),
    "share": ("%", 100.0, 0.0),
    "level": ("level", 1.0, 0.0),
}


@dataclass(frozen=True)
class Variable:
    name: str
    meaning: str
    unit: str
    tex: str

    @property
    def is_positive(self) -> bool:
        return self.unit in ("percent", "gross rate")


@with_aliases
@dataclass(frozen=True)
class Shock:
    """A normal innovation with mean zero."""

    name: str
    meaning: str
    std: sp.Expr
    tex: str


@dataclass(frozen=True)
class Definition:
    """What an abbreviation stands for."""

    name: str
    meaning: str
    symbol: Abbreviation
    tex: str


@dataclass(frozen=True)
class Equation:
    """`left` and `right` have their abbreviations written out, and `as_written` keeps them."""

    name: str
    left: sp.Expr
    right: sp.Expr
    block: str = ""
    paper: str = ""
    as_written: tuple[sp.Expr, ...] = field(default=(), compare=False, repr=False)

    @property
    def sides(self) -> tuple[sp.Expr, sp.Expr]:
        return self.left, self.right

    @property
    def residual(self) -> sp.Expr:
        return self.left - self.right


@with_aliases
@dataclass(frozen=True)
class Constraint:
    """Two inequalities, at least one of which holds with equality.

    The constraint binds when `limit` is an equality, and is slack when `multiplier` is.
    """

    name: str
    multiplier: sp.Rel
    limit: sp.Rel
    binds_in_steady_state: bool | None = False
    block: str = ""
    paper: str = ""
    as_written: tuple[sp.Rel, ...] = field(default=(), compare=False, repr=False)

    @property
    def sides(self) -> tuple[sp.Expr, sp.Expr]:
        """The Lagrange multiplier and the slack. Neither may be negative."""
        return self.multiplier.gts - self.multiplier.lts, self.limit.gts - self.limit.lts

    @property
    def residual(self) -> sp.Expr:
        """The side that is zero in the steady state."""
        return (
            sp.Min(*self.sides)
            if self.binds_in_steady_state is None
            else self.sides[self.binds_in_steady_state]
        )

    @property
    def margin(self) -> sp.Expr:
        """The side that is positive in the steady state."""
        either = self.binds_in_steady_state is None
        return sp.Max(*self.sides) if either else self.sides[not self.binds_in_steady_state]


@dataclass(frozen=True)
class Chain:
    """A Markov chain. `transition[i][j]` is the probability of going from value i to value j."""

    name: str
    values: tuple[float, ...]
    transition: tuple[tuple[sp.Expr, ...], ...]


@dataclass(frozen=True)
class Regime:
    """One of the equilibria that may coexist. It can be chosen where `test` is positive."""

    name: str
    values: tuple[tuple[sp.Symbol, sp.Expr], ...]
    test: sp.Expr
    sunspot_probability: sp.Expr
