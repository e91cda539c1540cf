"""Fit a model again to resampled animals, given as a weight on each."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from crlib.arrays import Floats
from crlib.data import CaptureData
from crlib.data.covariates import Regressors
from crlib.errors import NoEstimateError
from crlib.estimators.conditional import solve_samples
from crlib.estimators.equations import Equations, horvitz_thompson
from crlib.estimators.solution import Solution


class Refitter:
    """Gives N̂ for each row of weights, or infinity where the equations have no root."""

    def __init__(self, equations: Equations, root: Floats) -> None:
        self._equations, self._guide = equations, equations.guide(root)
        self.block_size = 16 * equations.block_size()

    def __call__(self, weights: Floats) -> Floats:
        """Refit all the samples together."""
        equations, guide = self._equations, self._guide
        sample = equations.sample(weights)
        roots = solve_samples(equations, guide.starts(sample), sample, guide.tolerance)
        parameters = roots.parameters - guide.overshoot(roots.last_step)
        with np.errstate(all="ignore"):
            sizes = horvitz_thompson(equations.exposures(parameters, *sample), weights)
        return np.where(roots.converged, sizes, np.inf)


class CopyRefitter:
    """The same for an estimator that needs each drawn animal as a row of its own."""

    block_size = 1

    def __init__(
        self,
        data: CaptureData,
        regressors: Regressors,
        estimate: Callable[[CaptureData, Regressors], Solution],
    ) -> None:
        self._data, self._regressors, self._estimate = data, regressors, estimate

    def __call__(self, weights: Floats) -> Floats:
        """Refit the samples one at a time."""
        return np.array([self._refit(row) if row.any() else np.inf for row in weights])

    def _refit(self, weights: Floats) -> float:
        copies = weights.astype(np.int64)
        animals = pd.RangeIndex(copies.sum())
        records, covariates = self._data.records.repeat(copies), pd.DataFrame(index=animals)
        drawn = replace(self._data, records=records, animals=animals, covariates=covariates)
        regressors = replace(self._regressors, matrix=self._regressors.matrix.repeat(copies, 0))
        try:
            return self._estimate(drawn, regressors).population
        except NoEstimateError:
            return np.inf
