"""What a first-order solution leaves out of a model."""

import sympy as sp

from kit.errors import ApproximationWarning
from kit.language.model import Model
from kit.language.symbols import moves

KINKS = (sp.Max, sp.Min, sp.Abs, sp.Piecewise, sp.sign, sp.Heaviside, sp.floor, sp.ceiling, sp.Mod)


def warn_of_omissions(model: Model) -> None:
    if omitted := model.cached(_omissions):
        ApproximationWarning(
            f"Linearising {model.name!r} {'; '.join(omitted)}. `kit.solve_global` honours kinks, "
            "chains and regimes, and `kit.solve_piecewise` a kink written with `model.constraint`."
        ).issue(once=True)


def _omissions(model: Model) -> list[str]:
    def switches(kink: sp.Expr) -> bool:
        if isinstance(kink, sp.Piecewise):
            return any(moves(condition, model.shocks) for _, condition in kink.args)
        return moves(kink, model.shocks)

    kinks = {
        f"{type(kink).__name__} in {entry.name!r}"
        for entry in (*model.equations.values(), *model.reports.values())
        for side in entry.sides
        for kink in side.atoms(*KINKS)
        if switches(kink)
    }
    volatile = [name for name, shock in model.shocks.items() if moves(shock.std, model.shocks)]
    found = {
        "ignores the kink of {}": sorted(kinks),
        "holds the chain {} at its first value": list(model.chains),
        "keeps to its first regime, and never enters {}": list(map(repr, model.regimes))[1:],
        "fixes the standard deviation of {}": volatile,
    }
    return [fault.format(", ".join(names)) for fault, names in found.items() if names]
