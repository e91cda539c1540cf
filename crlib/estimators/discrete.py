"""The eight models in discrete time, under Lin and Chao's link p = 1 − exp(−intensity)."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from crlib.arrays import Floats, Integers
from crlib.data import CaptureData
from crlib.data.covariates import Regressors
from crlib.errors import DataError
from crlib.estimators.equations import Equations
from crlib.estimators.histories import distinct
from crlib.estimators.newton import Evaluation
from crlib.models import Model

MAX_OCCASION_EFFECTS = 1000


def refuse_many_occasions(occasions: int, model: Model) -> None:
    """Raise `DataError` if there are too many occasions for each to have its own effect."""
    if occasions > MAX_OCCASION_EFFECTS:
        raise DataError(
            f"{occasions} occasions have captures, and {model.name} allows "
            f"{MAX_OCCASION_EFFECTS}. Pool them, or treat them as capture times."
        )


class DiscreteLikelihood(Equations):
    r"""The likelihood of the capture histories, given that each animal was caught.

    .. math::

        \ell &= \sum_i \Bigl\{\sum_{j\ \text{caught}} \log p_{ij}
        + \sum_{j\ \text{missed}} \log(1 - p_{ij}) - \log P_i\Bigr\}, \\
        p_{ij} &= 1 - e^{-\gamma_i h_j}, \qquad P_i = 1 - e^{-\gamma_i \sum_j h_j}

    Once animal i is marked, :math:`\phi h_j` takes the place of :math:`h_j` in :math:`p_{ij}`.
    Without covariates the maximum solves Lin and Chao's (3.3), and their unnumbered equations
    before (3.8) and (3.12). Their equation for N says N = M/P, and putting that into the others
    gives this score. See :doc:`/book/linking/cutting-time` and :doc:`/book/covariates/trap-happy`.

    The occasion effects are :math:`a_j = \log h_j`. Without t, :math:`h_j` is in proportion to the
    known effort, and occasions of equal effort are pooled into one column. With t, an occasion with
    no captures has :math:`h_j = 0` and drops out. Animals with equal covariates are pooled into
    groups. A *cell* is one group in one column, marked or not, and only cells with a capture need
    logarithms: the misses add up linearly.
    """

    def __init__(self, data: CaptureData, regressors: Regressors, model: Model) -> None:
        super().__init__(data, regressors, behaviour=model.behaviour)
        records, animals, self._timed = data.records, data.n_animals, model.time
        leaders, group = distinct(self.z)
        self._z = self.z[leaders]
        self.occasions = np.unique(records.time) if model.time else np.arange(1, data.tau + 1)
        if model.time:
            refuse_many_occasions(len(self.occasions), model)
            self._effort = np.full(len(self.occasions), 1 / len(self.occasions))
            column = np.arange(len(self.occasions))
        else:
            effort = np.ones(len(self.occasions)) if data.effort is None else data.effort.to_numpy()
            self._effort, column = np.unique(effort / effort.sum(), return_inverse=True)
        self._lengths = np.bincount(column).astype(np.float64)
        groups, columns = len(leaders), len(self._effort)
        self.size += (columns - 1) * model.time

        when = np.searchsorted(self.occasions, records.time)
        is_recapture = records.time > records.first_times[records.animal]
        keys = (is_recapture * columns + column[when]) * groups + group[records.animal]
        keys, cell = np.unique(keys, return_inverse=True)
        self._slot, self._group = np.divmod(keys, groups)  # A slot is a column, marked or not.
        self._members, self._caught = (
            _sums(group, groups),
            _sums(cell, len(keys)) @ _sums(records.animal, animals).T,
        )
        self._by_group = _sums(self._group, groups)
        self._used, self._starts, self._counts = np.unique(
            self._slot, return_index=True, return_counts=True
        )
        self._cell_z = np.ascontiguousarray(self._z[self._group].T)
        # For each animal, the occasions in each column that came after its first capture.
        passed = np.eye(columns)[column].cumsum(axis=0)
        self._later = (self._lengths - passed)[np.searchsorted(self.occasions, records.first_times)]
        self.cells = max(8 * len(keys), 2 * groups * columns, animals)

    def sample(self, weights: Floats) -> tuple[Floats, ...]:
        """Return the captures by cell, the misses by slot and group, and the animals by group."""
        caught, seen = (self._caught @ weights.T).T, (self._members @ weights.T).T
        marked = np.stack([(self._members @ (weights * x).T).T for x in self._later.T], axis=1)
        missed = np.concatenate([self._lengths[:, None] * seen[:, None] - marked, marked], axis=1)
        missed[:, self._slot, self._group] -= caught
        if self.removal:
            missed[:, len(self._effort) :] = 0
        return caught, missed, seen

    def evaluate(self, parameters: Floats, /, *sample: Floats) -> Evaluation:
        """Return the score, the observed information and the log-likelihood."""
        (caught, missed, animals), z, k = sample, self._z, self.z.shape[1]
        gamma, h = np.exp(parameters[:, :k] @ z.T), self._occasion_effects(parameters, caught)
        phi = np.exp(parameters[:, -1:]) if self.has_alpha else 1.0
        by_slot, total = np.hstack([h, phi * h]), (h @ self._lengths)[:, None]

        # A capture adds log p, and a miss adds log(1 − p), which is minus the intensity.
        cells = _log_caught(
            gamma.take(self._group, axis=1) * by_slot[:, self._used].repeat(self._counts, axis=1),
            caught,
        )
        misses = gamma * (by_slot[:, None] @ missed)[:, 0]
        misses_z = by_slot[..., None] * (missed @ (gamma[..., None] * z))
        # Conditioning on capture takes off log P_i for every animal.
        seen = _log_caught(gamma * total, animals)
        log_likelihood = cells.value.sum(axis=1) - (misses + seen.value).sum(axis=1)

        # The derivatives in β and in each slot's log intensity. The first column of z is 1.
        share = np.pad(h * self._lengths / total, [(0, 0), (0, h.shape[1])])
        slope, curvature = seen.slope.sum(axis=1)[:, None], (seen.curvature @ z)[:, None]
        in_groups = (self._by_group @ cells.slope.T).T - misses - seen.slope
        in_slots = self._by_slot(cells.slope) - misses_z[..., 0] - slope * share
        groups = misses + seen.curvature - (self._by_group @ cells.curvature.T).T
        own = misses_z - np.stack(
            [self._by_slot(cells.curvature * x) for x in self._cell_z], axis=2
        )

        effects = self._slot_effects
        mixed, shift = effects.T @ (own + share[..., None] * curvature), share @ effects
        # Among the slots the information is a diagonal matrix, plus a multiple of share × share.
        slots = effects.T * (own[..., 0] + slope * share)[:, None] @ effects
        slots += ((curvature[..., 0] - slope) * shift)[..., None] * shift[:, None]
        information = np.block([[(z.T * groups[:, None]) @ z, mixed.mT], [mixed, slots]])
        return Evaluation(
            np.hstack([in_groups @ z, in_slots @ effects]), information, log_likelihood
        )

    def _by_slot(self, values: Floats) -> Floats:
        """Add up the cells of each slot, which lie side by side."""
        sums = np.zeros((len(values), 2 * len(self._effort)))
        sums[:, self._used] = np.add.reduceat(values, self._starts, axis=1)
        return sums

    @cached_property
    def _slot_effects(self) -> Floats:
        """How each slot's log intensity depends on the later a_j and on α."""
        columns = len(self._effort)
        later = np.tile(np.eye(columns), (2, 1))[:, 1 : columns if self._timed else 1]
        return np.hstack(
            [later, np.repeat([[0.0], [1.0]], columns, axis=0)[:, : int(self.has_alpha)]]
        )

    def exposures(self, parameters: Floats, *sample: Floats) -> Floats:
        """Return each animal's intensity while unmarked, added over the occasions."""
        total = self._occasion_effects(parameters, sample[0]) @ self._lengths
        return np.asarray(super().exposures(parameters) * total[:, None])

    def exposure_gradient(self, parameters: Floats) -> Floats:
        """Return each later occasion's share of the exposure, and 0 for α."""
        return np.r_[
            self.shares(parameters)[1:] if self._timed else [], np.zeros(int(self.has_alpha))
        ]

    def clock(self, parameters: Floats) -> tuple[Floats, Floats] | None:
        """Return the occasions, and the share of the exposure up to the end of each."""
        return (self.occasions, self.shares(parameters).cumsum()) if self._timed else None

    def shares(self, parameters: Floats) -> Floats:
        """Return the share of the exposure that falls on each of `occasions`, in a model with t."""
        effects = self._occasion_effects(parameters[None], np.ones((1, len(self._slot))))[0]
        return np.asarray(effects / effects.sum())

    def _occasion_effects(self, parameters: Floats, caught: Floats) -> Floats:
        k, columns = self.z.shape[1], len(self._effort)
        effects = np.tile(self._effort, (len(parameters), 1))
        if self._timed:
            effects[:, 1:] *= np.exp(parameters[:, k : k + columns - 1])
            # A bootstrap sample may leave an occasion empty that the data did not.
            effects *= self._by_slot(caught).reshape(len(caught), 2, columns).any(axis=1)
        return effects


def _sums(labels: Integers, size: int) -> sparse.csr_array:
    """Return the matrix that adds up the entries which share a label."""
    entries = (np.ones(len(labels)), (labels, np.arange(len(labels))))
    return sparse.csr_array(entries, shape=(size, len(labels)))


class _Term(NamedTuple):
    """A term of the log-likelihood, with its first and second derivatives in log intensity."""

    value: Floats
    slope: Floats
    curvature: Floats


def _log_caught(intensity: Floats, weights: Floats) -> _Term:
    """Return log(1 − e^−intensity), times these frequency weights."""
    x = np.maximum(intensity, 1e-300)
    caught = -np.expm1(-x)
    mean = x / caught
    # In log x, the slope of log(1 − e^−x) is x e^−x/(1 − e^−x), which is the mean less x.
    slope = weights * (mean - x)
    return _Term(weights * np.log(caught), slope, slope * (1 - mean))
