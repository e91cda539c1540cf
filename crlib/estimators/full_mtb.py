"""Mtb in continuous time by full likelihood (Hwang, Chao and Yip 2002, section 2)."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from crlib.arrays import Floats
from crlib.data import CaptureData
from crlib.estimators import asymptotic
from crlib.estimators.full import homogeneous
from crlib.estimators.risk_sets import RiskSets, marked_at_first_captures
from crlib.estimators.solution import Solution

# The search for N − M runs up to this many times M.
_FARTHEST = 1000
_EVEN_STEPS = np.linspace(0, 1, 24)


class MtbLikelihood:
    r"""The factor of Mtb's likelihood that is left once Λ is profiled out.

    .. math::

        L_1(N, \phi) = \frac{N!}{(N - M)!}\,\phi^K \prod_{k=1}^n \frac{1}{Q_k},
        \qquad Q_k = R_k + \phi M_k

    Just before capture k there are :math:`M_k` marked animals, and :math:`R_k = N - M_k` unmarked.
    This is in Hwang, Chao and Yip's (2), and the methods cite that paper's numbers. See
    :doc:`/book/likelihood/mtb-likelihood`.

    N and φ may be numbers or arrays, except in `information` and `total`.
    """

    def __init__(self, data: CaptureData) -> None:
        data.require_times("Model Mtb")
        sets = RiskSets(data)
        captures = sets.captures()
        self._captures, self._marked = captures[captures > 0], sets.marked()[captures > 0]
        self._marked_at_first = marked_at_first_captures(data)
        self._recaptures = data.n_recaptures

    def _at_risk(self, size: ArrayLike, phi: ArrayLike) -> tuple[Floats, Floats]:
        """Return R(u) at each first capture and Q(u) at each capture."""
        size, phi = np.asarray(size, float)[..., None], np.asarray(phi, float)[..., None]
        return size - self._marked_at_first, size - self._marked + phi * self._marked

    def log_likelihood(self, size: ArrayLike, phi: ArrayLike) -> Floats:
        r"""Return the logarithm of :math:`L_1`.

        .. math:: \ell = \sum_{\text{new}} \log R_k + K\log\phi - \sum_{\text{all}} \log Q_k
        """
        unmarked, at_risk = self._at_risk(size, phi)
        first = np.log(unmarked).sum(axis=-1)
        return np.asarray(first + self._recaptures * np.log(phi) - np.log(at_risk) @ self._captures)

    def size_score(self, size: ArrayLike, phi: ArrayLike) -> Floats:
        r"""Return the score for N, which equation (4) sets to zero.

        .. math::

            \frac{\partial\ell}{\partial N}
            = \sum_{\text{new}} \frac{1}{R_k} - \sum_{\text{all}} \frac{1}{Q_k}
        """
        unmarked, at_risk = self._at_risk(size, phi)
        return np.asarray((1 / unmarked).sum(axis=-1) - (1 / at_risk) @ self._captures)

    def best_phi(self, size: ArrayLike, near: Floats | None = None) -> Floats:
        r"""Return the φ that solves equation (5) at each N. A φ that is `near` it saves steps.

        .. math:: K = \sum_{\text{all}} \frac{\phi M_k}{Q_k}

        Each term is that capture's probability of being a recapture. So this is a logistic
        regression in log φ, and has one root.
        """
        unmarked = np.asarray(size, float)[..., None] - self._marked
        if near is None:
            odds = (self._marked @ self._captures) / (unmarked @ self._captures)
            near = self._recaptures / len(self._marked_at_first) / odds
        alpha = np.log(near)
        for _ in range(100):
            marked = np.exp(alpha)[..., None] * self._marked
            pi = marked / (unmarked + marked)  # π_k = φ M_k/Q_k
            slope = (pi * (1 - pi)) @ self._captures
            step = (self._recaptures - pi @ self._captures) / (slope + 1e-300)
            alpha += np.minimum(np.maximum(step, -1), 1)
            if np.abs(step).max() < 1e-7:
                break
        return np.asarray(np.exp(alpha))

    def profile(self, size: ArrayLike) -> Floats:
        """Return log L1 at the best φ for each N."""
        return self.log_likelihood(size, self.best_phi(size))

    def information(self, size: float, phi: float) -> Floats:
        r"""Return minus the second derivatives of log L1 in (N, φ).

        .. math::

            J_{NN} &= \sum_{\text{new}} \frac{1}{R_k^2} - \sum_{\text{all}} \frac{1}{Q_k^2}, \\
            J_{N\phi} &= -\sum_{\text{all}} \frac{M_k}{Q_k^2}, \\
            J_{\phi\phi} &= \frac{K}{\phi^2} - \sum_{\text{all}} \frac{M_k^2}{Q_k^2}
        """
        unmarked, at_risk = self._at_risk(size, phi)
        weight = self._captures / at_risk**2
        mixed = -weight @ self._marked
        return np.array(
            [
                [(unmarked**-2).sum() - weight.sum(), mixed],
                [mixed, self._recaptures / phi**2 - weight @ self._marked**2],
            ]
        )

    def total(self, size: float, phi: float) -> float:
        r"""Return the Nelson–Aalen estimate (3) at τ.

        .. math:: \hat\Lambda = \sum_{\text{all}} \frac{1}{Q_k}
        """
        return float((self._captures / self._at_risk(size, phi)[1]).sum())


def estimate_mtb(data: CaptureData, *, integer: bool = False) -> Solution | None:
    """Return the global maximum of the profile likelihood, or None if it has no finite one."""
    likelihood, animals = MtbLikelihood(data), data.n_animals

    def root_between(lower: float, upper: float) -> float:
        phi = None

        def slope(size: float) -> float:
            nonlocal phi
            phi = likelihood.best_phi(size, near=phi)
            return float(likelihood.size_score(size, phi))

        return float(brentq(slope, lower, upper, rtol=1e-11))

    grid = animals + np.append(1e-9 * animals, (2 * _FARTHEST * animals) ** _EVEN_STEPS / 2)
    blocks = np.array_split(grid, min(len(grid), 1 + animals // 20_000))
    slopes = np.concatenate([likelihood.size_score(x, likelihood.best_phi(x)) for x in blocks])
    if np.abs(slopes * grid)[1:].max() < 1e-9:
        return None  # Every N fits equally well.
    rising = slopes > 0
    roots = [root_between(*grid[i : i + 2]) for i in np.flatnonzero(rising[:-1] != rising[1:])]
    candidates = [*roots] if rising[0] else [grid[0], *roots]
    if rising[-1]:
        candidates.append(grid[-1])
    best = candidates[0]
    if len(candidates) > 1:
        best = candidates[likelihood.profile(candidates).argmax()]
    if best == grid[-1]:
        return None

    size, cautions = best, []
    if integer:
        neighbours = np.maximum([math.floor(best), math.ceil(best)], grid[0])
        size = float(neighbours[likelihood.profile(neighbours).argmax()])
    phi = float(likelihood.best_phi(size))
    total = likelihood.total(size, phi)
    if size == grid[0]:
        size = float(animals)
        cautions.append(
            f"The likelihood is highest at the {animals} animals seen: probably every animal "
            "was caught."
        )
    if integer or cautions:
        # Off a smooth maximum the curvature means little, so use the expected information (8).
        variances = np.diag(asymptotic.covariance_mtb(total, phi)) * [size, phi**2 / size]
    else:
        variances = np.diag(np.linalg.inv(likelihood.information(size, phi)))
    if not (variances > 0).all():
        return None
    return Solution(
        population=size,
        se=math.sqrt(variances[0]),
        exposures=homogeneous(total, animals),
        phi=phi,
        phi_se=math.sqrt(variances[1]),
        other_roots=tuple(root for root in roots if root != best),
        cautions=tuple(cautions),
    )
