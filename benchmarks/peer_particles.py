"""The bootstrap filter of `particles` on a linear model. Run by `peers.ask`."""

import json
import sys

import numpy as np
import particles
from particles import kalman, state_space_models
from timing import median_seconds

question = json.load(sys.stdin)
data, size = np.array(question["data"]), len(question["data"][0])
spread = 1 / np.sqrt(1 - 0.9**2)
if size == 1:
    model = kalman.LinearGauss(rho=0.9, sigmaX=1.0, sigmaY=question["error"], sigma0=spread)
else:
    eye = np.eye(size)
    model = kalman.MVLinearGauss(
        F=0.9 * eye, G=eye, covX=eye, covY=question["error"] ** 2 * eye, cov0=spread**2 * eye
    )


def run(_: int) -> float:
    bootstrap = state_space_models.Bootstrap(ssm=model, data=data)
    swarm = particles.SMC(fk=bootstrap, N=question["particles"], resampling="systematic", ESSrmin=1)
    swarm.run()
    return swarm.logLt


print(json.dumps({"seconds": median_seconds(run, 3), "log_likelihood": run(0)}))
