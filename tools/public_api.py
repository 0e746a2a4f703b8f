"""The kit's public names, for the reference and for the tests that hold it to its standard."""

import inspect
from collections.abc import Iterator
from importlib import import_module
from typing import Any

from kit import aliases, papers

MODULES = [
    "kit",
    "kit.data",
    "kit.estimation",
    "kit.errors",
    "kit.papers",
    *(f"kit.papers.{name.replace('-', '_')}" for name in papers.NAMES),
    "kit.papers.household_leverage.liquidity",
]


def names(module_name: str) -> list[str]:
    """A module's `__all__`, or else what it defines itself, less the aliases."""
    module = import_module(module_name)
    own = [n for n, v in vars(module).items() if getattr(v, "__module__", "") == module_name]
    listed = getattr(module, "__all__", [name for name in own if not name.startswith("_")])
    return [name for name in listed if name not in aliases.ERRORS]


def members(cls: type) -> list[str]:
    """The public methods and properties that the kit gives a class, in the order written."""
    name = cls.__name__
    earlier = aliases.METHOD_SETTINGS if name == "Method" else aliases.ATTRIBUTES.get(name, {})
    found = {
        member: None
        for base in cls.__mro__
        if base.__module__.startswith("kit.")
        for member, value in vars(base).items()
        if inspect.isroutine(value) or isinstance(value, property)
    }
    hooks = {"fdiff"}  # SymPy calls it; users do not.
    return [n for n in found if not n.startswith("_") and n not in earlier and n not in hooks]


def callables() -> Iterator[tuple[str, Any]]:
    """Each public function and class once, under the first name that reaches it."""
    seen = set()
    for module in MODULES:
        for name in names(module):
            thing = getattr(import_module(module), name)
            if callable(thing) and thing not in seen:
                seen.add(thing)
                yield f"{module}.{name}", thing
