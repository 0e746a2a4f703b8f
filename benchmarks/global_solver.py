"""The global solver beside dolo: 500 x 7 nodes, linear interpolation, tolerance 1e-6."""

import json
import sys
from pathlib import Path

import numpy as np
import peers
from timing import median_seconds

import kit
from kit.models.growth import model

STEADY = kit.steady_state(model)
DOMAIN = [0.8 * STEADY["k"], 1.3 * STEADY["k"]]


def solve(points: int, tolerance: float = 1e-6) -> object:
    *coarse, fine = ({"k": np.linspace(*DOMAIN, n), "z": kit.Rouwenhorst(7)} for n in (250, points))
    return kit.solve_global(
        model,
        kit.Method("i", fine, coarse, iteration=kit.Iteration(tolerance=tolerance)),
        store=False,
    )


def investment(solution: object) -> np.ndarray:
    z, k = np.meshgrid(solution.grid["z"], np.linspace(*DOMAIN, 500), indexing="ij")
    return solution.at(k=k, z=z)["i"].to_numpy().reshape(k.shape)


def ask_dolo(solution: object) -> dict:
    chain, names = (
        solution.policy.economy.drivers["z"],
        ("alpha", "beta", "delta", "gamma", "k", "i", "mu", "z"),
    )
    calibration = {name: STEADY[name] for name in names} | {"floor": STEADY["phi"] * STEADY["i"]}
    question = {"calibration": calibration, "domain": DOMAIN, "points": 500}
    return peers.ask(
        "dolo",
        question
        | {"values": chain.nodes[:, None].tolist(), "transitions": chain.transition[0].tolist()},
    )


def write_reference(path: str) -> None:
    """Some of dolo's answers, for the tests."""
    solution = solve(500)
    z, k = np.meshgrid(solution.grid["z"], np.linspace(*DOMAIN, 500), indexing="ij")
    answers = {
        "z": z,
        "k": k,
        "i": np.array(ask_dolo(solution)["improved_time_iteration"]["investment"]),
    }
    Path(path).write_text(
        json.dumps({name: x[:, 50:450:25].ravel().round(9).tolist() for name, x in answers.items()})
        + "\n"
    )


if __name__ == "__main__" and sys.argv[1:2] == ["--reference"]:
    write_reference(sys.argv[2])
elif __name__ == "__main__":
    solution, truth = solve(500), investment(solve(20_000, 1e-10))
    ours = median_seconds(lambda _: solve(500), 21)
    print(
        f"{'kit':29} {1e3 * ours:7.1f} ms; largest error {np.abs(investment(solution) - truth).max():.1e}"
    )
    for name, answer in ask_dolo(solution).items():
        error, seconds = np.abs(answer["investment"] - truth).max(), answer["seconds"]
        print(
            f"dolo {name:24} {1e3 * seconds:7.1f} ms; largest error {error:.1e}; "
            f"{seconds / ours:.0f} times the kit"
        )
    large, larger = (median_seconds(lambda _, n=n: solve(n), 3) for n in (10_000, 100_000))
    print(f"ten times the nodes, from 70,000, takes {larger / large:.1f} times as long")
