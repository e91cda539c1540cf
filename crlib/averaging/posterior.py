"""The posterior over the candidates, by importance sampling around the peak of each."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logit, logsumexp, ndtri, softmax
from scipy.stats import nbinom, qmc

from crlib.arrays import Floats
from crlib.averaging import priors
from crlib.averaging.candidates import Candidate
from crlib.estimators.mixture_fit import climb, cold_start

# A candidate this far behind at its peak cannot matter, so its draws are left unweighted.
_NEGLIGIBLE = 1e-5
# The draws are limited so that, between them, they visit about this many rows of data.
_WORK = 8_000_000
_LOGISTIC_SCALE = 0.65


@dataclass(frozen=True, eq=False)
class Draws:
    """One candidate's share of the posterior."""

    candidate: Candidate
    peak: Floats
    log_evidence: float
    """The log of its prior chance times the chance that it gave the data."""
    parameters: Floats
    missed: Floats
    """Per draw: the number of animals never caught."""
    weights: Floats
    """Per draw: its weight within this candidate."""


def quantiles(values: Floats, weights: Floats, levels: list[float]) -> list[float]:
    """Return quantiles of weighted draws."""
    found = np.quantile(values, levels, weights=weights, method="inverted_cdf")
    return [float(value) for value in found]


def sample(candidates: list[Candidate], generator: np.random.Generator) -> list[Draws]:
    """Climb each candidate's posterior, and spend most draws on those that fit best."""
    peaks = [_Peak(candidate) for candidate in candidates]
    shares = softmax([peak.log_evidence for peak in peaks])
    rows = max(each.likelihood.work for each in candidates)
    total = min(max(_WORK // rows, 256), priors.DRAWS)
    wanted = np.maximum(total * np.sqrt(shares) / np.sqrt(shares).sum(), total / 64)
    sizes = 2 ** np.round(np.log2(wanted)).astype(int)  # Sobol points are even in powers of 2.
    dimensions = 2 + max(len(each.sd) for each in candidates)
    points = qmc.Sobol(dimensions, seed=generator).random(sizes.max()).clip(1e-9, 1 - 1e-9)
    return [
        peak.draw(points[:size], weigh=share > _NEGLIGIBLE)
        for peak, size, share in zip(peaks, sizes, shares, strict=True)
    ]


class _Peak:
    """The normal curve that matches a candidate's posterior at its highest point."""

    def __init__(self, candidate: Candidate) -> None:
        self._candidate, likelihood = candidate, candidate.likelihood
        start = np.r_[cold_start(likelihood)[0], candidate.centre[1:]][None]
        precision = candidate.sd**-2
        # In a large study, climbing on a sample of the rows first saves most of the work.
        for each in dict.fromkeys([likelihood.steering, likelihood]):
            root = climb(
                each.evaluate, start, precision=precision, centre=candidate.centre, tolerance=5e-3
            )
            start = root.parameters
        self._peak = start[0]
        curvatures, axes = np.linalg.eigh(root.information[0])
        covariance = axes / np.maximum(curvatures, precision.min()) @ axes.T
        # Reversed, so that log cv and log φ come first and each has one coordinate to itself.
        self._factor = np.linalg.cholesky(covariance[::-1, ::-1])[::-1]
        self._log_volume = np.linalg.slogdet(self._factor)[1]
        self.log_evidence = float(self._log_posterior(start)[0] + self._log_volume)

    def _log_posterior(self, parameters: Floats) -> Floats:
        """Leave out the factors of √2π, which cancel with those of the draws."""
        candidate = self._candidate
        distance = (((parameters - candidate.centre) / candidate.sd) ** 2).sum(axis=1)
        with np.errstate(all="ignore"):
            fit = candidate.likelihood.log_likelihood(parameters)
        prior = np.log(candidate.chance) - np.log(candidate.sd).sum() - distance / 2
        return np.asarray(np.nan_to_num(fit + prior, nan=-np.inf))

    def draw(self, points: Floats, *, weigh: bool) -> Draws:
        """Turn points in the unit cube into weighted draws of the parameters and of N − M."""
        cube = points[:, 2 : 2 + len(self._peak)]
        standard, log_density = ndtri(cube), -(ndtri(cube) ** 2) / 2
        if weigh:  # The first coordinates are skewed, so they get the logistic's longer tails.
            standard[:, :2] = _LOGISTIC_SCALE * logit(cube[:, :2])
            log_density[:, :2] = np.log(cube * (1 - cube) * np.sqrt(2 * np.pi) / _LOGISTIC_SCALE)[
                :, :2
            ]
        parameters = self._peak + standard @ self._factor.T
        if self._candidate.hidden:
            parameters[:, :-1] += np.outer(self._bend(parameters[:, -1]), self._factor[:-1, 0])
        logs = np.full(len(points), self.log_evidence)
        if weigh:
            logs = self._log_posterior(parameters) + self._log_volume - log_density.sum(axis=1)
        missed, likelihood = self._missed(parameters, points[:, 0]), self._candidate.likelihood
        # Conditioning on capture amounts to the prior 1/N. This makes it 1/N².
        logs -= np.log(likelihood.seen.sum() + missed)
        variance = likelihood.hidden.cv(parameters[:, -1:]).clip(max=1) ** 2
        allowance = np.hypot(self._candidate.least_allowance, priors.SHAPE_ALLOWANCE * variance)
        missed = np.round(missed * np.exp(allowance * ndtri(points[:, 1])))
        evidence = float(logsumexp(logs) - np.log(len(logs)))
        return Draws(self._candidate, self._peak, evidence, parameters, missed, softmax(logs))

    def _bend(self, log_cv: Floats) -> Floats:
        """Curve the draws along the ridge, where the rest follow log(1 + cv²) and not log cv."""
        at_peak, variance = self._peak[-1], np.exp(2 * self._peak[-1])
        rise = np.logaddexp(0, 2 * log_cv) - np.log1p(variance)
        straight = log_cv - at_peak
        return np.asarray((rise * (1 + variance) / (2 * variance) - straight) / self._factor[-1, 0])

    def _missed(self, parameters: Floats, levels: Floats) -> Floats:
        """Draw N − M. Behind each animal seen is a geometric number of unseen ones like it."""
        likelihood = self._candidate.likelihood

        def moments(parameters: Floats) -> Floats:
            odds = 1 / np.expm1(-likelihood.log_missed(parameters).clip(-230, -1e-9))
            return np.column_stack([likelihood.seen[:, 0] @ x for x in (odds, odds**2)])

        mean, squares = likelihood.in_blocks(moments, parameters).T
        # Their sum is negative binomial if the animals are alike, and close to it if not.
        chance = np.minimum(mean / (mean + squares), 1 - 1e-12)
        return np.asarray(nbinom.ppf(levels, mean * chance / (1 - chance), chance))
