"""Chains as files: the draws in the parameters' own units, and what the sampler needs to go on."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kit import cache
from kit.errors import NotConvergedWarning, StoredFileError, StoredFileWarning
from kit.estimation.chains import Chains
from kit.estimation.posterior import Posterior
from kit.language.codegen import Array

File = str | PathLike[str]
FORMAT_1_BLOCK = 250


class Run(NamedTuple):
    """The sampler between two blocks."""

    names: list[str]
    settings: dict[str, int]  # The seed, the chains, and the draws that each is to have.
    draws: Array  # By (chain, draw, parameter).
    positions: Array  # Each chain's last draw, in unconstrained coordinates.
    tallies: Array  # By chain: the step, and the proposals accepted and with no solution.
    root: Array  # Of the proposal's covariance.

    def chains(self, names: Sequence[str]) -> Chains:
        """Less the first half of the draws asked for, in which the step was tuned."""
        done, wanted = self.draws.shape[1], self.settings["draws"]
        kept = self.draws[:, (wanted if 2 * done > wanted else done) // 2 :]
        index = pd.MultiIndex.from_product(map(range, kept.shape[:2]), names=["chain", "draw"])
        table = pd.DataFrame(kept.reshape(len(index), -1), index, self.names)[list(names)]
        accepted, unsolvable = self.tallies[:, 1:].sum(axis=0)
        if 2 * done <= wanted:  # The tuning half counts no acceptances.
            accepted = np.diff(kept, axis=1).any(axis=2).sum()
        chains = Chains(table, float(accepted / len(table)), int(unsolvable))
        if done < wanted:
            NotConvergedWarning(
                f"These chains were interrupted after {done:,} of {wanted:,} draws. "
                "Call `metropolis` as before, with this file, to finish them."
            ).issue()
        elif not chains.converged:
            NotConvergedWarning(f"{chains!r} Take more draws.").issue()
        return chains


def in_natural_units(posterior: Posterior, points: Array) -> Array:
    rows = [
        list(posterior.from_unconstrained(point)[0].values())
        for point in np.concatenate(list(points))
    ]
    return np.reshape(rows, points.shape)


def save(file: File, run: Run, posterior: Posterior) -> None:
    about = {
        "names": run.names,
        "settings": run.settings,
        "priors": {name: repr(prior) for name, prior in posterior.priors.items()},
        "densities": [posterior.unconstrained_density(position) for position in run.positions[:4]],
    }
    arrays = {name: getattr(run, name) for name in ("draws", "positions", "tallies", "root")}
    cache.save(file, "chain", about, arrays)


def load_chains(path: File, posterior: Posterior | Mapping[str, Any] | None = None) -> Chains:
    """Open the `file` of a call to `metropolis`, finished or not.

    Parameters
    ----------
    path : str or Path
        The file.
    posterior : Posterior or dict, optional
        Only a file in format 1 needs it, or its priors, since that format holds unconstrained
        coordinates.

    Returns
    -------
    Chains
        As `metropolis` returns them.

    Raises
    ------
    StoredFileError
        If the file is damaged, too new or holds no chains.

    Warns
    -----
    NotConvergedWarning
        If the chains were interrupted, or have not converged.

    Examples
    --------
    >>> from kit.estimation import Beta, Posterior
    >>> def nine_heads_in_forty(values):
    ...     return 9 * np.log(values["p"]) + 31 * np.log(1 - values["p"])
    >>> posterior = Posterior(nine_heads_in_forty, {"p": Beta(0.5, 0.2)})
    >>> chains = kit.estimation.metropolis(posterior, posterior.mode(), seed=0, file="coin.npz")
    >>> kit.estimation.load_chains("coin.npz").draws.equals(chains.draws)
    True
    """
    about, arrays = cache.read(path, "chain")
    if about["format"] > 1:
        return _run(path, about, arrays, None).chains(about["names"])
    if posterior is None:
        raise StoredFileError(
            f"{path} is in format 1, whose draws can be read only through their priors. "
            "Pass the posterior that was sampled."
        )
    target = posterior if isinstance(posterior, Posterior) else Posterior(lambda _: 0.0, posterior)
    target = _reordered(path, target, about["names"])
    run = _run(path, about, arrays, target)
    if not (isinstance(posterior, Posterior) and _has_its_densities(target, run, about)):
        StoredFileWarning(
            f"{path} is in format 1, and the posterior that wrote it is not at hand to check the "
            "priors against. The draws are right only if these priors are the ones that were used."
        ).issue()
    return run.chains(run.names)


def resumed(file: File, posterior: Posterior, settings: Mapping[str, int]) -> tuple[Posterior, Run]:
    """The stored run, and the posterior with its parameters in that run's order."""
    about, arrays = cache.read(file, "chain")
    posterior = _reordered(file, posterior, about["names"])
    run = _run(file, about, arrays, posterior)
    different = [name for name, value in settings.items() if run.settings[name] != value]
    if not _has_its_densities(posterior, run, about):
        priors = about.get("priors", {}).items()
        changed = [
            f"priors for {name}" for name, text in priors if text != repr(posterior.priors[name])
        ]
        different += changed or ["data, model or priors"]
    if different:
        raise StoredFileError(
            f"{file} holds chains with other {different[0]}. Give this run a new file; "
            "`load_chains` opens the old one."
        )
    return posterior, run


def _reordered(file: File, posterior: Posterior, names: list[str]) -> Posterior:
    for name in sorted({*names} ^ {*posterior.priors}):
        raise StoredFileError(f"{file} holds chains with other names: only one side has {name}.")
    return replace(posterior, priors={name: posterior.priors[name] for name in names})


def _has_its_densities(posterior: Posterior, run: Run, about: Mapping[str, Any]) -> bool:
    densities = about["densities"] if about["format"] > 1 else [about["density"]]
    return all(
        math.isclose(posterior.unconstrained_density(position), density, rel_tol=1e-9, abs_tol=1e-5)
        for position, density in zip(run.positions, densities, strict=False)
    )


def _run(file: File, about: Mapping[str, Any], arrays: Mapping[str, Array], posterior: Any) -> Run:
    try:
        if about["format"] > 1:
            settings, draws, positions = about["settings"], arrays["draws"], arrays["positions"]
        else:
            settings = {name: about[name] for name in ("seed", "chains")}
            settings["draws"] = FORMAT_1_BLOCK * about["blocks"]
            draws, positions = (
                in_natural_units(posterior, arrays["history"]),
                arrays["history"][:, -1],
            )
        return Run(about["names"], settings, draws, positions, arrays["tallies"], arrays["root"])
    except (LookupError, ValueError):
        raise StoredFileError(f"{file} is damaged, or is not a saved chain.") from None
