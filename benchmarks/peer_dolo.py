"""The growth model with an investment floor, in dolo. Run by `peers.ask`."""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from dolo import improved_time_iteration, time_iteration, yaml_import
from timing import median_seconds

MODEL = """
name: growth
symbols:
  exogenous: [z]
  states: [k]
  controls: [i, mu]
  parameters: [alpha, beta, delta, gamma, floor]
definitions: |
  y[t] = exp(z[t])*k[t]^alpha
  c[t] = y[t] - i[t]
equations:
  transition: |
    k[t] = (1-delta)*k[t-1] + i[t-1]
  arbitrage: |
    c[t]^(-gamma) - mu[t] - beta*(c[t+1]^(-gamma)*(alpha*y[t+1]/k[t+1] + 1 - delta) - (1-delta)*mu[t+1])
    i[t] - floor ⟂ 0 <= mu[t] <= inf
calibration: {calibration}
domain:
  k: {domain}
exogenous: !MarkovChain
  values: {values}
  transitions: {transitions}
options:
  grid: !Cartesian
    orders: [{points}]
"""

question = json.load(sys.stdin)
with tempfile.TemporaryDirectory() as folder:
    file = Path(folder, "growth.yaml")
    file.write_text(MODEL.format(**{key: json.dumps(value) for key, value in question.items()}))
    model = yaml_import(str(file))

capital, answers = np.linspace(*question["domain"], question["points"])[:, None], {}
for method in (time_iteration, improved_time_iteration):

    def solve(_: int, method: object = method) -> object:
        return method(model, tol=1e-6, interp_method="linear", verbose=False).dr

    rule = solve(0)
    policy = [rule(node, capital)[:, 0].tolist() for node in range(len(question["values"]))]
    answers[method.__name__] = {"seconds": median_seconds(solve, 1), "investment": policy}
print(json.dumps(answers))
