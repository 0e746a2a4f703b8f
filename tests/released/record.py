"""Record what a release promises: its stored files, its signatures, its exercises and examples.

Run once for each release, from a checkout of it:

    PYTHONPATH=CHECKOUT python tests/released/record.py tests/released/COMMIT

The tests then hold every later version to that folder, which is never edited.
"""

import inspect
import json
import re
import sys
import warnings
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import nbformat
import numpy as np
import own_models

import kit
from kit.cli import _parser
from kit.estimation import metropolis
from kit.models.growth import model as growth
from kit.papers import asset_purchases, capital_buffer, fiscal_multipliers

CHECKOUT = Path(kit.__file__).parents[1]
sys.path.append(str(CHECKOUT / "tools"))
PACKAGES = import_module("public_api").MODULES


def signature(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
        if not p.name.startswith("_")
    ]


def members(cls):
    """Each public member: a method's signature, or None for a property or a field."""
    names = {*dir(cls), *getattr(cls, "__dataclass_fields__", ())} - {*dir(tuple), *dir(Exception)}
    return {
        name: signature(member) if inspect.isfunction(member := getattr(cls, name, None)) else None
        for name in sorted(names)
        if not name.startswith("_")
    }


def public_names(module):
    own = [n for n, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__]
    return [name for name in getattr(module, "__all__", own) if not name.startswith("_")]


def surface():
    found = {}
    for module in map(import_module, PACKAGES):
        for name in public_names(module):
            thing, place = getattr(module, name), f"{module.__name__}:{name}"
            opaque = thing is kit.E or (module.__name__ == "kit.errors" and inspect.isclass(thing))
            found[place] = signature(thing) if callable(thing) and not opaque else None
            if inspect.isclass(thing) and thing is not kit.E:
                found |= {f"{place}.{member}": s for member, s in members(thing).items()}
    return found


def commands():
    (subcommands,) = _parser()._subparsers._group_actions
    return {
        name: [flag for action in parser._actions for flag in action.option_strings]
        for name, parser in subcommands.choices.items()
    }


def model_names():
    modules = (
        "growth three_equation fiscal_stress capital_buffer fiscal_multipliers asset_purchases"
    )
    places = [f"kit.models.{name}:model" for name in modules.split()]
    places += [f"kit.models.household_leverage:{name}" for name in ("nation", "states")]
    models = {p: getattr(import_module(p.split(":")[0]), p.split(":")[1]) for p in places}
    return {
        place: {
            "symbols": [*m.parameters, *m.variables, *m.shocks],
            "equations": list(m.equations),
        }
        for place, m in models.items()
    }


def programs():
    exercises = {
        path.stem: [c.source for c in nbformat.read(path, 4).cells if c.cell_type == "code"]
        for path in sorted((CHECKOUT / "solutions").glob("*.ipynb"))
    }
    examples = {
        path.stem: blocks
        for path in sorted((CHECKOUT / "docs").glob("*.md"))
        if (blocks := re.findall(r"^```python\n(.*?)^```", path.read_text(), re.M | re.S))
    }
    return exercises | examples


def small_solutions():
    """Grids far coarser than the papers', so that the files stay small."""
    capital = kit.steady_state(growth)["k"] * np.linspace(0.8, 1.35, 30)
    how = kit.Method("i", {"k": capital, "z": kit.Rouwenhorst(5)})
    yield "growth", kit.solve_global(growth, how, beta=0.965)
    yield "two_stocks", kit.solve_global(own_models.two_stocks(), own_models.two_stocks_method())
    yield "disasters", kit.solve_global(own_models.disasters(), own_models.disasters_method())

    def thinned(how, steps, **grid):
        thin = {n: replace(how.grid[n], points=how.grid[n].points[::k]) for n, k in steps.items()}
        return replace(how, grid=how.grid | thin | grid, coarse=(), tolerance=1e-3)

    shocks = {"a": kit.Quadrature(5, 3, refine=3), "delta": kit.Quadrature(3, 3, refine=3)}
    how = thinned(capital_buffer.method(), {"B": 2, "lev": 2}, **shocks)
    start = capital_buffer.solve()
    yield "capital_buffer", kit.solve_global(start.model, how, start=start, kappa_hi=0.11)

    how = fiscal_multipliers.method(tools=False)
    how = thinned(how, {"Bg": 2}, a=kit.Quadrature(3), transfers=[0, 1])
    start = fiscal_multipliers.solve(tools=False)
    yield "fiscal_multipliers", kit.solve_global(start.model, how, start=start)

    how = thinned(asset_purchases.method(holdings=False), {"debt": 2, "l": 2})
    yield "asset_purchases", kit.solve_global(asset_purchases.model, how, beta_B=0.939)


def numbers(solution):
    """What a user would read from a solution. The points lie between the nodes."""
    random = np.random.default_rng(0)
    point = {
        name: random.choice(nodes, 6)
        if len(nodes) < 3
        else random.uniform(*np.quantile(nodes, [0.3, 0.55]), 6)
        for name, nodes in solution.grid.items()
    }
    return {
        "parameters": dict(solution.parameters),
        "steady_state": dict(solution.steady_state.variables),
        "convergence": solution.convergence,
        "grid": {name: nodes.tolist() for name, nodes in solution.grid.items()},
        "point": {name: values.tolist() for name, values in point.items()},
        "at": solution.at(**point, sunspot=0).to_dict("list"),
        "simulation": solution.simulate(4, seed=0, levels=True).to_dict("list"),
    }


def chains(folder):
    """A finished chain, and the same one interrupted."""
    target, options = own_models.posterior(), {"seed": 5, "draws": 1000, "chains": 2}
    mode, calls = target.mode(), iter(range(1300))
    done = metropolis(target, mode, file=folder / "chain.npz", **options)
    failing = replace(target, log_likelihood=lambda v: 0 * next(calls) + target.log_likelihood(v))
    with suppress(StopIteration):
        metropolis(failing, mode, file=folder / "interrupted_chain.npz", **options)
    return {
        "options": options,
        "every_50th_draw": done.draws[::50].to_dict("list"),
        "mean": done.draws.mean().to_dict(),
        "acceptance": done.acceptance,
    }


def write(path, contents):
    lines = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in contents.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    folder, read = Path(sys.argv[1]), {}
    warnings.simplefilter("ignore")
    for name, solution in small_solutions():
        solution.save(folder / f"{name}.npz")
        read[name] = numbers(solution)
    grid = {"k": own_models.capital(5, 0.99) * np.linspace(0.6, 1.6, 20), "z": kit.Rouwenhorst(3)}
    tiny_terms = kit.solve_global(own_models.risk_averse(), kit.Method("c", grid), A=5)
    tiny_terms.save(folder / "small_marginal_utility.npz")
    write(folder / "numbers.json", read | {"chain": chains(folder)})
    write(folder / "signatures.json", surface())
    write(folder / "names.json", {"commands": commands(), "models": model_names()})
    write(folder / "programs.json", programs())
