"""One description of a model, by name, as plain JSON. Cache keys and saved files both use it.

It holds the whole declaration, in its order, so the model can be built again from it alone.
"""

from collections.abc import Mapping
from typing import Any, TypeAlias

import sympy as sp

from kit.language.model import Model
from kit.language.parameters import Parameter
from kit.language.records import Chain, Constraint, Equation, Regime, Shock
from kit.language.symbols import TimedSymbol, constant
from kit.language.trees import from_tree, same_function, to_tree

Description: TypeAlias = dict[str, Any]
# Each kind of declaration, with the fields that a result can depend on. The rest are labels.
KINDS = {
    "parameter": (),  # Their values belong to a solution, not to the model.
    "calibrated parameter": (),
    "variable": ("unit",),
    "shock": ("deviation",),
    "chain": ("values", "transition"),
    "regime": ("values", "test", "veto"),
    "equation": ("sides", "binds_at_rest"),
    "target": ("sides",),
    "report": ("sides",),
}
# Stored files fix the keys. These three belong to a record's attribute of another name.
ATTRIBUTES = {
    "deviation": "std",
    "veto": "sunspot_probability",
    "binds_at_rest": "binds_in_steady_state",
}


def describe(model: Model) -> Description:
    """Shared between callers, so never change it in place."""
    return model.cached(_describe) | {"origin": model.origin, "changed": sorted(model.changed)}


def _describe(model: Model) -> Description:
    def fields(record: Any, names: str) -> dict[str, Any]:
        return {name: plain(getattr(record, ATTRIBUTES.get(name, name))) for name in names.split()}

    def plain(value: Any) -> Any:
        if isinstance(value, tuple | list):
            return list(map(plain, value))
        return to_tree(value) if isinstance(value, sp.Basic) else value

    def each(records: Mapping[str, Any], names: str) -> dict[str, Any]:
        return {name: fields(record, names) for name, record in records.items()}

    def equation(entry: Equation | Constraint) -> dict[str, Any]:
        if isinstance(entry, Equation):
            return fields(entry, "sides block paper")
        sides = plain((entry.multiplier, entry.limit))
        return {"sides": sides} | fields(entry, "binds_at_rest block paper")

    return {
        "name": model.name,
        "parameter": each(model.parameters, "value meaning within source tex choices"),
        "calibrated parameter": each(model.calibrated_parameters, "meaning within tex"),
        "variable": each(model.variables, "meaning unit tex"),
        "shock": each(model.shocks, "meaning deviation tex"),
        "chain": each(model.chains, "values transition"),
        "regime": each(model.regimes, "values test veto"),
        "equation": {name: equation(entry) for name, entry in model.equations.items()},
        "target": each(model.targets, "sides"),
        "report": each(model.reports, "sides"),
        "guess": {symbol.name: to_tree(formula) for symbol, formula in model.guesses.items()},
    }


def substance(model: Model) -> list[Any]:
    """All that a result can depend on, besides the steady state. The order sets a grid's axes."""
    description = describe(model)
    return [
        [kind, name, *map(entry.get, fields)]
        for kind, fields in KINDS.items()
        for name, entry in description[kind].items()
    ]


def build(description: Description) -> Model:
    """The model that was described. A damaged description raises a KeyError, or the like."""
    m = Model(str(description["name"]))
    for name, entry in description["parameter"].items():
        labels = entry["meaning"], entry["within"], entry["source"], entry["tex"]
        m.parameters[name] = Parameter(
            name, float(entry["value"]), *labels, tuple(entry["choices"])
        )
    for name, entry in description["calibrated parameter"].items():
        m.calibrated(name, entry["meaning"], entry["within"], tex=entry["tex"])
    for name, entry in description["variable"].items():
        m.variable(name, entry["meaning"], entry["unit"], tex=entry["tex"])
    symbols = symbols_of(description)

    def read(tree: Any) -> Any:
        return from_tree(tree, symbols)

    for name, entry in description["shock"].items():
        m.shocks[name] = Shock(name, entry["meaning"], read(entry["deviation"]), entry["tex"])
    for name, entry in description["chain"].items():
        transition = tuple(tuple(map(read, row)) for row in entry["transition"])
        m.chains[name] = Chain(name, tuple(map(float, entry["values"])), transition)
    for name, entry in description["regime"].items():
        values = tuple((read(symbol), read(value)) for symbol, value in entry["values"])
        m.regimes[name] = Regime(name, values, read(entry["test"]), read(entry["veto"]))
    tables: dict[str, Any] = {"equation": m.equations, "target": m.targets, "report": m.reports}
    for kind, table in tables.items():
        for name, entry in description[kind].items():
            others = {ATTRIBUTES.get(key, key): entry[key] for key in entry if key != "sides"}
            make = Constraint if "binds_at_rest" in entry else Equation
            table[name] = make(name, *map(read, entry["sides"]), **others)
    m.guesses = {symbols[name]: read(tree) for name, tree in description["guess"].items()}
    m.origin, m.changed = description["origin"], set(description["changed"])
    return m.snapshot()


def symbols_of(description: Description) -> dict[str, sp.Symbol]:
    """Every symbol that the description's expressions may use, by name."""
    names = (
        name
        for kind in ("parameter", "calibrated parameter", "shock")
        for name in description[kind]
    )
    dated = (
        TimedSymbol.at(n, shift) for n in description["variable"] for shift in (-1, 0, 1, None)
    )
    return {symbol.name: symbol for symbol in (*map(constant, names), *dated)}


def differences(first: Description, second: Description) -> list[tuple[str, str]]:
    """(kind, name) of whatever could give another result. Labels and orders do not count,
    except the order of regimes, which is their selection rule."""
    found = [
        (kind, name)
        for kind, fields in reversed(KINDS.items())
        for name in (first[kind] | second[kind] if fields else ())
        if not _agree(kind, name, first, second)
    ]
    orders = zip(first["regime"], second["regime"], strict=False)
    return found + [("regime", ours) for ours, theirs in orders if ours != theirs]


def _agree(kind: str, name: str, first: Description, second: Description) -> bool:
    if name not in first[kind] or name not in second[kind]:
        return False
    ours, theirs = ([d[kind][name].get(field) for field in KINDS[kind]] for d in (first, second))
    if ours == theirs or kind == "variable":
        return bool(ours == theirs)
    functions = [_functions(kind, d[kind][name], symbols_of(d)) for d in (first, second)]
    return functions[0].keys() == functions[1].keys() and all(
        same_function(function, functions[1][role]) for role, function in functions[0].items()
    )


def _functions(
    kind: str, entry: dict[str, Any], symbols: Mapping[str, sp.Symbol]
) -> dict[Any, Any]:
    """A declaration's expressions, each under the role that it plays."""
    trees: dict[Any, Any]
    if kind == "shock":
        trees = {"deviation": entry["deviation"]}
    elif kind == "regime":
        trees = {"#test": entry["test"], "#veto": entry["veto"], **dict(entry["values"])}
    elif kind == "chain":
        values = entry["values"]
        trees = {
            (values[0], before, after): probability
            for before, row in zip(values, entry["transition"], strict=True)
            for after, probability in zip(values, row, strict=True)
        }
    else:
        left, right = (from_tree(side, symbols) for side in entry["sides"])
        if "binds_at_rest" not in entry:
            return {"residual": left - right}
        return {(k, entry["binds_at_rest"]): s.gts - s.lts for k, s in enumerate((left, right))}
    return {role: from_tree(tree, symbols) for role, tree in trees.items()}


def grafted(base: Description, source: Description, names: set[str]) -> Description:
    """`base`, with these declarations taken from `source`."""
    return base | {
        kind: base[kind] | {name: entry for name, entry in source[kind].items() if name in names}
        for kind in (*KINDS, "guess")
    }
