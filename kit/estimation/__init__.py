"""Priors, posterior modes, Metropolis sampling, GMM and local projections."""

from kit.estimation.chain_files import load_chains
from kit.estimation.chains import Chains
from kit.estimation.gmm import Fit, gmm
from kit.estimation.metropolis import metropolis
from kit.estimation.mode import Mode
from kit.estimation.posterior import Posterior
from kit.estimation.priors import Beta, InverseGamma, Normal, Prior, Uniform
from kit.estimation.projections import local_projection

__all__ = [
    "Beta",
    "Chains",
    "Fit",
    "InverseGamma",
    "Mode",
    "Normal",
    "Posterior",
    "Prior",
    "Uniform",
    "gmm",
    "load_chains",
    "local_projection",
    "metropolis",
]
