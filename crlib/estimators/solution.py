"""What an estimator returns."""

from dataclasses import dataclass, field

import numpy as np

from crlib.arrays import Floats


@dataclass(frozen=True, eq=False)
class Solution:
    """Estimates and standard errors, before they are labelled and checked for a user."""

    population: float
    se: float
    exposures: Floats
    """Per animal seen: γ_i Λ(τ), its expected captures if it did not react to capture."""
    phi: float | None = None
    phi_se: float | None = None
    coefficients: Floats = field(default_factory=lambda: np.empty(0))
    coefficient_se: Floats = field(default_factory=lambda: np.empty(0))
    log_exposure: float | None = None
    """log Λ(τ) for an animal whose covariates are all zero."""
    log_exposure_se: float | None = None
    log_likelihood: float | None = None
    """The conditional log-likelihood, for the models that have one."""
    parameters: Floats = field(default_factory=lambda: np.empty(0))
    """The root on the solver's own scale. Bootstrap samples start from it."""
    other_roots: tuple[float, ...] = ()
    """The population sizes at any other solution of the same equations."""
    cautions: tuple[str, ...] = ()
    clock: tuple[Floats, Floats] | None = None
    """Times, and Λ(u)/Λ(τ) at each, where the fit has parameters for them."""
    hidden: tuple[Floats, Floats] = field(default_factory=lambda: (np.ones(1), np.ones(1)))
    """The values of the hidden factor, and the share of the population at each."""
    cv: float | None = None
    """The standard deviation of the hidden factor, whose mean is 1."""
