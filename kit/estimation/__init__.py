"""Priors, posterior modes, Metropolis sampling, GMM and local projections."""

from kit.estimation.chain_files import load_chains
from kit.estimation.gmm import gmm
from kit.estimation.metropolis import metropolis
from kit.estimation.posterior import Posterior
from kit.estimation.priors import Beta, InverseGamma, Normal, Uniform
from kit.estimation.projections import local_projection

__all__ = [
    "Beta",
    "InverseGamma",
    "Normal",
    "Posterior",
    "Uniform",
    "gmm",
    "load_chains",
    "local_projection",
    "metropolis",
]
