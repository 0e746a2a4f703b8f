"""The same model in other units."""

import sympy as sp

from kit.language.description import build, describe, symbols_of
from kit.language.symbols import TimedSymbol
from kit.language.trees import from_tree, to_tree


def with_units(model):
    """A copy with a parameter that multiplies each variable, and one for each equation.

    Returns the model and the names of those parameters, the variables' first.
    """
    old = describe(model)
    variables = {name: f"unit_{name}" for name in old["variable"] if name not in old["chain"]}
    equations = {name: f"weight_{k}" for k, name in enumerate(old["equation"])}
    extra = model.copy()
    for name in (*variables.values(), *equations.values()):
        extra.parameter(name, 1, "a change of units", "(0, inf)")
    new = describe(extra)
    symbols = symbols_of(new)
    in_old_units = {
        s: s / symbols[variables[s.base]]
        for s in symbols.values()
        if isinstance(s, TimedSymbol) and s.base in variables
    }

    def read(tree):
        return from_tree(tree, symbols).xreplace(in_old_units)

    def defining(name, tree):
        return to_tree(symbols[variables[name]] * read(tree) if name in variables else read(tree))

    def equation(name, entry):
        weight, (left, right) = symbols[equations[name]], entry["sides"]
        if "binds_at_rest" in entry:
            multiplier, limit = (side.gts - side.lts for side in map(read, (left, right)))
            sides = sp.Ge(weight * multiplier, 0), sp.Ge(limit / weight, 0)
        else:
            sides = weight * read(left), weight * read(right)
        return entry | {"sides": list(map(to_tree, sides))}

    changed = {
        "equation": {name: equation(name, entry) for name, entry in new["equation"].items()},
        "target": {
            n: {"sides": [to_tree(read(s)) for s in e["sides"]]} for n, e in new["target"].items()
        },
        "report": {n: {"sides": [n, defining(n, e["sides"][1])]} for n, e in new["report"].items()},
        "guess": {name: defining(name, tree) for name, tree in new["guess"].items()},
    }
    return build(new | changed), variables, list(equations.values())
