"""Every way the kit refuses to go on. Each message names the cause and what to try."""

from collections.abc import Iterable
from difflib import get_close_matches


class KitError(Exception):
    """Base of all the kit's errors."""

    def describe(self) -> str:
        return f"{type(self).__name__}: {self}"

    def _render_traceback_(self) -> list[str]:
        # IPython shows this in place of a stack trace through the kit's insides.
        return [self.describe()]


class UnknownNameError(KitError):
    """A misspelt parameter, variable, shock, equation, series or paper."""

    @classmethod
    def among(cls, kind: str, name: object, known: Iterable[str]) -> "UnknownNameError":
        names = list(known)
        same_letters = [other for other in names if other.lower() == str(name).lower()]
        nearest = same_letters or get_close_matches(str(name), names, n=1)
        if nearest:
            return cls(f"There is no {kind} {name!r}. Did you mean {nearest[0]!r}?")
        return cls(f"There is no {kind} {name!r}. Choose from: {', '.join(names) or 'none'}.")


class ParameterError(KitError):
    """A value that is not a number, or lies outside its range."""


class ModelError(KitError):
    """A declaration that does not make a model."""


class SteadyStateError(KitError):
    """No steady state was found, or the one found makes no economic sense."""


class BindingSteadyStateError(SteadyStateError):
    """A constraint is on the other side of its bound in the steady state than declared."""


class BlanchardKahnError(KitError):
    """The linear model does not have exactly one stable solution."""


class IndeterminacyError(BlanchardKahnError):
    """Too few explosive roots: many stable solutions."""


class NoStableSolutionError(BlanchardKahnError):
    """Too many explosive roots: no stable solution."""


class UnitRootError(KitError):
    """Unconditional moments were asked of a model that has none."""


class RegimeCycleError(KitError):
    """The guesses of when a constraint binds never settle."""


class HorizonError(KitError):
    """A constraint still binds at the end of the horizon that was checked."""


class NoSuchSpellError(KitError):
    """No size of shock gives a spell of the length asked for."""


class WrongAnswer(KitError, AssertionError):
    """An exercise's answer failed its check."""
