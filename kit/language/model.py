"""A model, written once. Everything else in the kit is derived from this declaration."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from math import nan
from typing import Any, TypeAlias
from uuid import uuid4

import pandas as pd
import sympy as sp
from sympy.core.symbol import Str

from kit.aliases import with_aliases
from kit.errors import ModelError, UnknownNameError, choose, require
from kit.language import typeset
from kit.language.abbreviations import Abbreviation, UndatedAbbreviation, expanded
from kit.language.declarations import Declarations
from kit.language.parameters import ANY_NUMBER, Parameter
from kit.language.records import (
    UNITS,
    Chain,
    Constraint,
    Definition,
    Equation,
    Regime,
    Shock,
    Variable,
)
from kit.language.symbols import E, TimedSymbol, constant

Expression: TypeAlias = sp.Expr | float


@with_aliases
class Model(Declarations):
    """A dynamic stochastic model, written once as a paper's appendix would write it.

    A model is a system of equilibrium conditions ::

        E_t f(x(t+1), x(t), x(t-1), e(t); parameters) = 0,

    some of which may be occasionally binding constraints. Each declaration returns a SymPy symbol.
    For a variable, ``x`` is today's value, ``x(-1)`` the last, ``x(+1)`` the next and ``x.ss`` the
    steady state. ``model["x"]`` gives a symbol back. The typeset equations, the steady state, the
    derivatives and the compiled code all come from this one declaration.

    Parameters
    ----------
    name : str
        What messages and tables call it.

    Attributes
    ----------
    parameters, calibrated_parameters : dict of Parameter
        Those that are stated, and those that the steady state chooses.
    variables, shocks, abbreviations, chains, regimes : dict
        Each declaration's record, by name, in the order of declaration. Read them; declare through
        the methods.
    equations, targets, reports : dict
        Records with `sides` and a `residual`. An equation has a `left` and a `right`, with
        abbreviations written out.
    guesses : dict
        What `guess_steady_state` was given.
    origin, changed, version
        The sealed model that this one descends from, the names declared since, and a token that
        changes with every declaration.

    Examples
    --------
    >>> m = kit.Model("a tree")
    >>> beta = m.parameter("beta", 0.95, "discount factor", "(0, 1)")
    >>> p, d = m.variable("p", "price"), m.variable("d", "dividend")
    >>> m.equation("dividend", d, 1 + m.shock("eps", 0.01, "dividend shock"))
    >>> m.equation("Euler equation", p, beta * kit.E(p(+1) + d(+1)))
    >>> round(kit.steady_state(m)["p"], 6)
    19.0
    """

    _block = ""

    # Naming things

    def parameter(
        self,
        name: str,
        value: float | str,
        meaning: str,
        within: str = ANY_NUMBER,
        source: str = "",
        *,
        tex: str = "",
        choices: tuple[str, ...] = (),
    ) -> sp.Symbol:
        """Declare a parameter, which any solver lets you change by name.

        Parameters
        ----------
        name : str
            A Python identifier that the model does not yet use.
        value : float or str
            Its default: a number, or one of `choices`.
        meaning : str
            What it is, in a few words, for tables, sliders and figures.
        within : str, optional
            The valid range, as mathematics writes it: "(0, 1]". By default, any number.
        source : str, optional
            Where the value comes from, such as "Table 1".
        tex : str, optional
            Its LaTeX symbol. By default, the name.
        choices : tuple of str, optional
            Makes it a switch. Equations see the chosen position: 0, 1, ...

        Returns
        -------
        sympy.Symbol
            For use in equations.

        Raises
        ------
        ParameterError
            If the value is outside the range.

        Examples
        --------
        >>> m = kit.Model("example")
        >>> m.parameter("beta", 0.99, "discount factor", "(0, 1)", "Table 1")
        beta
        """
        record = Parameter(name, nan, meaning, within, source, tex, choices)
        record = replace(record, value=record.read(value))
        return self._name(self.parameters, record)

    def calibrated(
        self, name: str, meaning: str, within: str = ANY_NUMBER, *, tex: str = ""
    ) -> sp.Symbol:
        """Declare a parameter that the steady state chooses. Each one needs one `target`.

        Parameters
        ----------
        name : str
            A Python identifier that the model does not yet use.
        meaning : str
            What it is, in a few words, for tables, sliders and figures.
        within : str, optional
            The valid range, as mathematics writes it: "(0, 1]". By default, any number.
        tex : str, optional
            Its LaTeX symbol. By default, the name.

        Returns
        -------
        sympy.Symbol
            For use in equations and targets.

        Examples
        --------
        >>> m = kit.Model("example")
        >>> chi, n = m.calibrated("chi", "disutility of labour"), m.variable("n", "hours")
        >>> m.equation("labour supply", chi * n, 1)
        >>> m.target("steady-state hours", n, 1 / 3)
        >>> round(kit.steady_state(m)["chi"], 6)
        3.0
        """
        record = Parameter(name, nan, meaning, within, "set by the steady state", tex)
        return self._name(self.calibrated_parameters, record)

    def variable(
        self, name: str, meaning: str, unit: str = "percent", *, tex: str = ""
    ) -> TimedSymbol:
        """Declare an endogenous variable. A stock is dated by the period in which it is chosen.

        Parameters
        ----------
        name : str
            A Python identifier that the model does not yet use.
        meaning : str
            What it is, in a few words, for tables, sliders and figures.
        unit : str, default "percent"
            How results show it. "percent" is 100 (x / x.ss - 1), for positive variables; "log" is
            100 (x - x.ss); "rate" is 400 x; "gross rate" is 400 (x - 1); "annual rate" and "share"
            are 100 x; "level" is x.
        tex : str, optional
            Its LaTeX symbol. By default, the name.

        Returns
        -------
        sympy.Symbol
            Today's value. Call it with -1 or +1 for a lag or a lead.

        Raises
        ------
        UnknownNameError
            If the unit is none of those.

        Examples
        --------
        >>> k = kit.Model("example").variable("k", "capital")
        >>> k(-1), k, k(+1), k.ss
        (k(-1), k, k(+1), k.ss)
        """
        require(name, str, "the variable's name as text")
        if unit not in UNITS:
            raise UnknownNameError.among("unit", unit, UNITS)
        return self._name(self.variables, Variable(name, meaning, unit, tex))

    def shock(self, name: str, std: Expression, meaning: str, *, tex: str = "") -> sp.Symbol:
        """Declare an innovation: normal, with mean zero, and independent of all others.

        Parameters
        ----------
        name : str
            A Python identifier that the model does not yet use.
        std : float or expression
            Its standard deviation.
        meaning : str
            What it is, in a few words, for tables, sliders and figures.
        tex : str, optional
            Its LaTeX symbol. By default, the name.

        Returns
        -------
        sympy.Symbol
            Today's innovation. It takes no lead or lag.

        Examples
        --------
        >>> m = kit.Model("example")
        >>> z = m.variable("z", "log productivity", "log")
        >>> m.equation("productivity", z, 0.8 * z(-1) + m.shock("eps", 0.006, "TFP shock"))
        >>> print(kit.solve_linear(m).moments().loc["z", "standard deviation"].round(6))
        1.0
        """
        return self._name(self.shocks, Shock(name, meaning, self._read(std, name), tex))

    def abbreviation(
        self, name: str, formula: Expression, meaning: str, *, tex: str = ""
    ) -> Abbreviation:
        """Name an expression, such as a stochastic discount factor.

        `typeset` shows its definition once, and its symbol wherever it is used. Solvers see the
        formula, so it adds no unknown, state or column. ``Lambda(+1)`` is the formula with every
        variable one period on. One that holds an expectation or a shock takes no date.

        Parameters
        ----------
        name : str
            A Python identifier that the model does not yet use.
        formula : expression
            What it stands for today. It may use earlier abbreviations.
        meaning : str
            What it is, in a few words, for tables, sliders and figures.
        tex : str, optional
            Its LaTeX symbol. By default, the name.

        Returns
        -------
        expression
            For use in equations, like a variable.

        Raises
        ------
        ModelError
            If the name is taken, an expression uses an undeclared symbol, or the model is sealed.

        Examples
        --------
        >>> m = kit.Model("example")
        >>> c, R = m.variable("c", "consumption"), m.variable("R", "interest rate", "gross rate")
        >>> Lambda = m.abbreviation("Lambda", 0.99 * c(-1) / c, "stochastic discount factor")
        >>> m.equation("Euler equation", 1, R * kit.E(Lambda(+1)))
        >>> m.typeset()
        stochastic discount factor: Lambda(+1) := 0.99*c/c(+1)
        Euler equation: 1 = R*E(Lambda(+1))
        """
        require(name, str, "the abbreviation's name as text")
        written_out = self._read(formula, name)
        of_today = written_out.has(E, *map(constant, self.shocks))
        symbol = (UndatedAbbreviation if of_today else Abbreviation)(Str(name), sp.sympify(formula))
        return self._name(self.abbreviations, Definition(name, meaning, symbol, tex))

    def chain(
        self,
        name: str,
        meaning: str,
        transition: Sequence[Sequence[Expression]],
        values: Sequence[float] | None = None,
        *,
        tex: str = "",
    ) -> TimedSymbol:
        """Declare an exogenous Markov chain. Only the global solver lets it move.

        Parameters
        ----------
        name : str
            A Python identifier that the model does not yet use.
        meaning : str
            What it is, in a few words, for tables, sliders and figures.
        transition : list of lists
            Row i has the probabilities of moving from value i to each value. They may depend on
            parameters, and on one earlier chain or Rouwenhorst process, today or at (+1).
        values : list of float, optional
            Its distinct values: 0, 1, ... by default. The steady state holds it at the first.
        tex : str, optional
            Its LaTeX symbol. By default, the name.

        Returns
        -------
        sympy.Symbol
            Today's value, for use like a variable.

        Raises
        ------
        ModelError
            If the matrix is not square, with a row for each value.

        Examples
        --------
        >>> m = kit.Model("example")
        >>> disaster = m.chain("disaster", "rare disaster", [[0.98, 0.02], [0.5, 0.5]])
        >>> m.chains["disaster"].values
        (0.0, 1.0)
        """
        try:
            rows = tuple(tuple(self._read(entry, name) for entry in row) for row in transition)
            levels = tuple(map(float, range(len(rows)) if values is None else values))
        except (TypeError, ValueError):
            raise ModelError(
                f"{name!r} needs a list of rows of probabilities, and a list of plain numbers as values. "
                "For values that depend on parameters, use the chain as a 0-1 switch in equations."
            ) from None
        if {len(rows), *map(len, rows)} != {len(levels)} or len(set(levels)) != len(levels):
            raise ModelError(f"{name!r} needs distinct values, and a row and a column for each.")
        symbol = self.variable(name, meaning, "level", tex=tex)
        self.chains[name] = Chain(name, levels, rows)
        self._fix_in_steady_state(symbol, levels[0])
        return symbol

    # Relating them

    @contextmanager
    def block(self, name: str) -> Iterator[None]:
        """Group the equations declared inside a ``with`` statement, for `typeset`.

        Parameters
        ----------
        name : str
            The heading, such as "Households".

        Returns
        -------
        context manager
            For the ``with`` statement.

        Examples
        --------
        >>> m = kit.Model("example")
        >>> y, n = m.variable("y", "output"), m.variable("n", "hours")
        >>> with m.block("Firms"):
        ...     m.equation("production", y, 2 * n)
        >>> m.typeset("Firms")
        production: y = 2*n
        """
        outer, self._block = self._block, name
        try:
            yield
        finally:
            self._block = outer

    def equation(self, name: str, left: Expression, right: Expression, *, paper: str = "") -> None:
        """Declare an equilibrium condition, ``left = right``.

        Parameters
        ----------
        name : str
            What errors, `typeset` and `replace` call it.
        left, right : expression or float
            Its sides. Put next period's values inside `kit.E`. The global solver treats a variable
            that stands alone on the left as defined by the right.
        paper : str, optional
            Its number in the paper, shown by `typeset`.

        Raises
        ------
        ModelError
            If the name is taken, an expression uses an undeclared symbol, or the model is sealed.

        Examples
        --------
        >>> m = kit.Model("example")
        >>> k, i = m.variable("k", "capital"), m.variable("i", "investment")
        >>> m.equation("law of motion", k, 0.9 * k(-1) + i, paper="3")
        >>> m.typeset()
        law of motion (3): k = i + 0.9*k(-1)
        """
        self._add(self.equations, self._equate(name, left, right, paper))

    def constraint(
        self,
        name: str,
        multiplier: sp.Rel,
        limit: sp.Rel,
        *,
        binds_in_steady_state: bool | None = False,
        paper: str = "",
    ) -> None:
        """Declare an occasionally binding constraint, as its Karush-Kuhn-Tucker conditions.

        Both inequalities hold, and at least one holds with equality ::

            mu >= 0,    g(x) >= 0,    mu * g(x) = 0.

        For a floor such as i = max(rule, 0), write ``i >= rule, i >= 0``.

        Parameters
        ----------
        name : str
            What errors, spells and `replace` call it.
        multiplier : inequality
            The one that is an equality when the constraint is slack, usually ``mu >= 0``.
        limit : inequality
            The one that is an equality when it binds.
        binds_in_steady_state : bool or None, default False
            Which side the deterministic steady state is on. None allows either.
        paper : str, optional
            Its number in the paper, shown by `typeset`.

        Raises
        ------
        ModelError
            If either is not an inequality with >= or <=.

        Examples
        --------
        >>> m = kit.Model("example")
        >>> mu, b = m.variable("mu", "Lagrange multiplier", "level"), m.variable("b", "debt")
        >>> m.constraint("borrowing limit", mu >= 0, b <= 2)
        >>> m.typeset()
        borrowing limit: mu >= 0 or b <= 2
        """
        if binds_in_steady_state not in (True, False, None):
            raise ModelError(
                f"binds_in_steady_state must be True, False or None, not {binds_in_steady_state!r}."
            )
        binds = None if binds_in_steady_state is None else bool(binds_in_steady_state)
        self._add(self.equations, self._constrain(name, multiplier, limit, binds, paper))

    def regime(
        self,
        name: str,
        values: Mapping[TimedSymbol, Expression],
        where: sp.Rel | None = None,
        *,
        sunspot_probability: Expression = 0,
    ) -> None:
        """Declare one of several equilibria that may coexist, for the global solver.

        The order of declaration is the equilibrium selection rule. The economy takes the first
        regime whose own solution satisfies `where`, unless a sunspot passes it over. The last is
        taken regardless, and the steady state is in the first.

        Parameters
        ----------
        name : str
            What messages call it. Results give its position, in the column `regime`.
        values : dict
            The variables that it fixes, which need no equations. Every regime fixes the same ones.
        where : inequality, optional
            When it is an equilibrium, at its own prices. By default, always.
        sunspot_probability : float or expression, default 0
            The probability that it is passed over although `where` holds.

        Raises
        ------
        ModelError
            If `where` is no inequality, or the regimes fix different variables.

        Examples
        --------
        >>> m = kit.Model("example")
        >>> run, equity = m.variable("run", "bank run", "level"), m.variable("equity", "equity")
        >>> m.regime("no run", {run: 0}, where=equity > 0, sunspot_probability=0.1)
        >>> m.regime("run", {run: 1})
        >>> list(m.regimes)
        ['no run', 'run']
        """
        require(values, Mapping, "the variables that the regime fixes, such as {run: 1}")
        if where is not None and not hasattr(where, "gts"):
            raise ModelError(f"The regime {name!r} needs one inequality as `where`, not {where}.")
        fixed = tuple((self._variable(x), self._read(value, name)) for x, value in values.items())
        test = sp.S.One if where is None else self._read(where.gts - where.lts, name)
        first = next(iter(self.regimes.values()), None)
        if first and dict(first.values).keys() != dict(fixed).keys():
            raise ModelError(f"The regime {name!r} must fix the same variables as {first.name!r}.")
        self._add(self.regimes, Regime(name, fixed, test, self._read(sunspot_probability, name)))
        for symbol, value in () if first else fixed:
            self._fix_in_steady_state(symbol, value)

    def report(
        self, name: str, value: Expression, meaning: str, unit: str = "percent", *, tex: str = ""
    ) -> TimedSymbol:
        """Declare a variable that results show, and on which no equation depends.

        Parameters
        ----------
        name : str
            A Python identifier that the model does not yet use.
        value : expression
            Its formula. It may hold expectations.
        meaning : str
            What it is, in a few words, for tables, sliders and figures.
        unit : str, default "percent"
            As for `variable`.
        tex : str, optional
            Its LaTeX symbol. By default, the name.

        Returns
        -------
        sympy.Symbol
            For use in later reports.

        Examples
        --------
        >>> m = kit.models.growth.model.copy()
        >>> _ = m.report("saving_rate", m["i"] / m["y"], "saving rate", "share")
        >>> round(kit.steady_state(m)["saving_rate"], 3)
        0.233
        """
        self._read(value, name)  # Before anything is declared.
        symbol = self.variable(name, meaning, unit, tex=tex)
        self._add(self.reports, self._equate(name, symbol, value))
        return symbol

    def identity(self, name: str, left: Expression, right: Expression) -> None:
        """Declare the budget constraint that Walras' law makes redundant, as a check on the others.

        Results show ``left - right`` as `walras_gap`, which is zero if the accounting is right.

        Parameters
        ----------
        name : str
            Whose budget it is.
        left, right : expression
            Its sides.

        Examples
        --------
        >>> m = kit.models.growth.model.copy()
        >>> m.identity("households' budget", m["c"] + m["i"], m["y"])
        >>> abs(kit.steady_state(m)["walras_gap"]) < 1e-12
        True
        """
        self.report("walras_gap", left - right, f"gap in the {name}", "level")

    def target(self, name: str, left: Expression, right: Expression) -> None:
        """Declare a calibration target: a condition that holds in the steady state alone.

        Parameters
        ----------
        name : str
            What errors call it.
        left, right : expression or float
            Its sides. The `calibrated` parameters adjust to make them equal.

        Raises
        ------
        ModelError
            If the name is taken, an expression uses an undeclared symbol, or the model is sealed.

        Examples
        --------
        >>> m = kit.Model("example")
        >>> beta, R = m.calibrated("beta", "discount factor"), m.variable("R", "interest rate")
        >>> m.equation("Euler equation", beta * R, 1)
        >>> m.target("steady-state interest rate", R, 1.25)
        >>> round(kit.steady_state(m)["beta"], 6)
        0.8
        """
        self._add(self.targets, self._equate(name, left, right))

    def guess_steady_state(self, formulas: Mapping[sp.Symbol, Expression]) -> None:
        """Give formulas or guesses for the deterministic steady state.

        `kit.steady_state` checks them against every equation, and searches from them if they miss.
        Give as few as you like, in one call or several.

        Parameters
        ----------
        formulas : dict
            A number or an expression for each variable or calibrated parameter, in order. Each may
            use those before it.

        Raises
        ------
        ModelError
            If a key is neither a variable nor a calibrated parameter.

        Examples
        --------
        >>> m = kit.Model("two steady states")
        >>> x = m.variable("x", "a stock")
        >>> m.equation("law of motion", x, (x(-1) ** 2 + 6) / 5)
        >>> m.guess_steady_state({x: 3.2})
        >>> round(kit.steady_state(m)["x"], 6)
        3.0
        """
        self._begin_change()
        for symbol, formula in require(formulas, Mapping, "values such as {k: 3, c: 1}").items():
            if str(symbol) not in self.variables | self.calibrated_parameters:
                raise ModelError(f"{symbol} is neither a variable nor a calibrated parameter.")
            self.guesses[self[str(symbol)]] = self._read(formula, f"steady state of {symbol}")

    # Making variants

    def seal(self) -> "Model":
        """Refuse further declarations, so that a shared model stays what its name says.

        Returns
        -------
        Model
            The same model. `copy` and `replace` still give variants of it.

        Examples
        --------
        >>> kit.Model("shared").seal().variable("y", "output")
        Traceback (most recent call last):
            ...
        kit.errors.ModelError: The model 'shared' is shared. Change `model.copy()` instead.
        """
        self._sealed = True
        if not self.origin:
            self.origin, self.changed = self.name, set()
        return self

    def copy(self, name: str | None = None) -> "Model":
        """Make an independent model that can take more declarations.

        Parameters
        ----------
        name : str, optional
            The copy's name. By default, the same.

        Returns
        -------
        Model
            Not sealed, even if this one is.

        Examples
        --------
        >>> mine = kit.models.growth.model.copy("my growth model")
        >>> tau = mine.parameter("tau", 0.2, "tax rate")
        >>> "tau" in kit.models.growth.model.parameters
        False
        """
        twin = self._duplicate()
        twin.name, twin._sealed = name or self.name, False
        if twin.name != self.name:
            twin._begin_change()
        return twin

    def replace(self, name: str, left: Expression, right: Expression) -> "Model":
        """Make a copy with one equation or constraint rewritten.

        Parameters
        ----------
        name : str
            Which one.
        left, right : expression or inequality
            Its new sides. Two inequalities make it a constraint.

        Returns
        -------
        Model
            The copy. This model does not change.

        Raises
        ------
        UnknownNameError
            If the model has no such name.

        Examples
        --------
        >>> model = kit.models.growth.model
        >>> reversible = model.replace("investment floor", model["mu"], 0)
        >>> len(model.constraints), len(reversible.constraints)
        (1, 0)
        """
        if name not in self.equations:
            raise UnknownNameError.among("equation", name, self.equations)
        twin, old = self.copy(), self.equations[name]
        twin._begin_change()
        new: Equation | Constraint
        if isinstance(left, sp.Rel):
            binds = isinstance(old, Constraint) and old.binds_in_steady_state
            new = self._constrain(name, left, right, binds)
        else:
            new = self._equate(name, left, right)
        twin.equations[name] = replace(new, block=old.block)
        twin.changed.add(name)
        return twin

    # Reading the model

    def typeset(self, *names: str) -> typeset.Typeset:
        """Show equations as an appendix would, each abbreviation defined once before its first use.

        Parameters
        ----------
        *names : str
            Blocks, equations, abbreviations, reports or targets. By default, every equation and
            constraint. Chains and regimes are not typeset.

        Returns
        -------
        Typeset
            A table of LaTeX in a notebook, and plain text elsewhere. Its `markdown` has the source.

        Raises
        ------
        UnknownNameError
            If the model has no such name.

        Examples
        --------
        >>> kit.models.growth.model.typeset("capital", "investment floor")
        capital: k = i + k(-1)*(1 - delta)
        investment floor: mu >= 0 or i >= phi*i.ss
        """
        for name in names:
            require(name, str, "the names of blocks or equations, one an argument")
        return typeset.equations(self, names)

    def calibration(self) -> pd.DataFrame:
        """Tabulate the stated parameters.

        Returns
        -------
        DataFrame
            Each one's value, meaning, range and source.

        Examples
        --------
        >>> kit.models.growth.model.calibration().loc["beta", "range"]
        '(0, 1)'
        """
        return typeset.calibration(self)

    def __repr__(self) -> str:
        return (
            f"<Model {self.name!r}: {len(self.equations)} equations, "
            f"{len(self.parameters)} parameters, {len(self.shocks)} shocks>"
        )

    # Bookkeeping

    def _begin_change(self) -> None:
        if self._sealed:
            raise ModelError(f"The model {self.name!r} is shared. Change `model.copy()` instead.")
        self._cache, self.version = {}, uuid4()

    def _add(self, table: dict[str, Any], record: Any) -> None:
        self._begin_change()
        require(record.name, str, "a name in quotes as its first argument")
        self._refuse_if_in(table, record.name)
        table[record.name] = record
        self.changed.add(record.name)

    def _refuse_if_in(self, table: Mapping[str, Any], name: str) -> None:
        if name in table:
            raise ModelError(
                f"{name!r} is already declared in {self.name!r}. "
                "Start again from a new Model or a copy, or use `model.replace` for an equation."
            )

    def _name(self, table: dict[str, Any], record: Any) -> Any:
        if not (isinstance(record.name, str) and record.name.isidentifier()):
            raise ModelError(f"{record.name!r} is not a name: use letters, digits and _.")
        for names in (self.parameters, self.calibrated_parameters, self.variables, self.shocks):
            self._refuse_if_in(names, record.name)
        # A copy may reuse the name of an abbreviation that it only inherited.
        if not self._sealed and record.name not in self.changed:
            self.abbreviations.pop(record.name, None)
        self._refuse_if_in(self.abbreviations, record.name)
        self._add(table, record)
        return self[record.name]

    def _variable(self, given: Any) -> TimedSymbol:
        choose("variable", str(given), self.variables)
        return self[str(given)]

    def _fix_in_steady_state(self, symbol: TimedSymbol, value: Expression) -> None:
        """What the steady state and the linear solver make of a variable that jumps."""
        self._add(self.reports, self._equate(symbol.name, symbol, value))
        self.guess_steady_state({symbol: value})

    def _equate(self, name: str, left: Expression, right: Expression, paper: str = "") -> Equation:
        sides = self._read(left, name), self._read(right, name)
        return Equation(name, *sides, self._block, paper, (sp.sympify(left), sp.sympify(right)))

    def _read(self, given: Any, where: str) -> sp.Expr:
        """An expression in this model's symbols, with its abbreviations written out."""
        try:
            expression = sp.sympify(given, strict=True)
        except sp.SympifyError:
            expression = None
        if not isinstance(expression, sp.Expr):
            raise ModelError(f"In {where!r}, {given!r} is not a number or an expression.")
        for symbol in expression.free_symbols:
            if not self._declares(symbol):
                raise ModelError(f"{where!r} uses {symbol}, which {self.name!r} does not declare.")
        return expanded(expression)

    def _declares(self, symbol: sp.Symbol) -> bool:
        if isinstance(symbol, TimedSymbol):
            return symbol.base in self.variables
        tables = self.parameters, self.calibrated_parameters, self.shocks
        return symbol == constant(symbol.name) and any(symbol.name in table for table in tables)

    def _constrain(
        self, name: str, multiplier: Any, limit: Any, binds: bool | None, paper: str = ""
    ) -> Constraint:
        for inequality in (multiplier, limit):
            if not isinstance(inequality, sp.GreaterThan | sp.LessThan):
                raise ModelError(f"The constraint {name!r} needs two inequalities, with >= or <=.")
            self._read(inequality.lhs - inequality.rhs, name)
        first, second = (
            side.func(*map(expanded, side.args), evaluate=False) for side in (multiplier, limit)
        )
        return Constraint(name, first, second, binds, self._block, paper, (multiplier, limit))
