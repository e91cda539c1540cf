"""One family of likelihoods for time, response, covariates and hidden differences together.

During step j animal i has intensity u_i exp(β'z_i) a_j, and φ times that once it is marked. The
hidden factor u_i is averaged out. Times, occasions and counts differ only in what a capture adds.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from crlib.arrays import Floats, Integers
from crlib.estimators.hidden import Alike, add_up
from crlib.estimators.histories import Histories
from crlib.estimators.newton import Evaluation
from crlib.estimators.unseen import Unseen, conditioned

# The information only steers the climb, so in a large study a sample of the rows will do.
_STEERING_ROWS = 2_000
_NUDGE = 1e-5


class Rates(NamedTuple):
    """The parameters as intensities. Each array has a column for each row of parameters."""

    gamma: Floats
    """Per group: exp(β'z), its expected captures while unmarked over the whole study."""
    shares: Floats
    """Per step: a_j. They add up to 1."""
    phi: Floats
    hidden: Floats


@dataclass(frozen=True, eq=False)
class MixtureLikelihood:
    """The parameters are the intercept and β, the effects of time, log φ, and those of u.

    Attributes
    ----------
    basis, effort
        a_j is proportional to effort_j · exp(basis_j'δ), where δ are the effects of time.
    phi
        The response if it is known: 1 for none, 0 for removal. None estimates it.
    unseen
        How the animals that were never caught enter the likelihood.
    """

    histories: Histories
    basis: Floats
    effort: Floats
    phi: float | None
    hidden: Alike
    unseen: Callable[..., Unseen] = conditioned

    @property
    def sizes(self) -> list[int]:
        """The number of parameters of each of the four kinds."""
        return [self.histories.z.shape[1], self.basis.shape[1], self.phi is None, self.hidden.size]

    @cached_property
    def _kinds(self) -> list[slice]:
        return [slice(*ends) for ends in pairwise(accumulate(self.sizes, initial=0))]

    @cached_property
    def seen(self) -> Floats:
        """Per group: the animals seen, as a column."""
        return np.bincount(self.histories.group, self.histories.copies)[:, None].astype(np.float64)

    def rates(self, parameters: Floats) -> Rates:
        """Turn rows of parameters into intensities."""
        beta, delta, alpha, hidden = (parameters.T[kind] for kind in self._kinds)
        shares = self.effort[:, None] * np.exp(self.basis @ delta)
        phi = np.exp(alpha[0]) if self.phi is None else np.full(len(parameters), self.phi)
        return Rates(np.exp(self.histories.z @ beta), shares / shares.sum(axis=0), phi, hidden.T)

    def log_missed(self, parameters: Floats) -> Floats:
        """Return, per group, the log of the chance that an animal is never caught."""
        rates = self.rates(parameters)
        return self.hidden.log_missed(rates.hidden, rates.gamma)[0]

    def log_likelihood(self, parameters: Floats, *given: Floats) -> Floats:
        """Return the log-likelihood at each row of parameters. `given` goes to `unseen`."""

        def block(parameters: Floats, *given: Floats) -> Floats:
            of_seen = self._of_seen(self.rates(parameters)).log_chance
            return of_seen + self.unseen(self.seen, self.log_missed(parameters), *given).term

        return self.in_blocks(block, parameters, *given)

    def _of_seen(self, rates: Rates) -> "Seen":
        """Add up the log chances of the records seen."""
        rows = self.histories
        # Each capture contributes its intensity, apart from u.
        recaptures = rows.copies @ (rows.counts - 1)
        log_shares = np.log(rates.shares[rows.captures > 0])
        total = self._captures_by_group @ np.log(rates.gamma)
        total += rows.captures[rows.captures > 0] @ log_shares
        total += recaptures * np.log(rates.phi) if recaptures else 0
        # Waiting contributes exp(−ux), where x is all the intensity that the animal met.
        unmarked = self._unmarked(rates)
        x = rates.gamma[rows.group] * (unmarked + rates.phi * (1 - unmarked))
        if not rows.cells.size:
            averaged, mean_u = self.hidden.moment(rates.hidden, rows.counts, x)
            return Seen(total + rows.copies @ averaged, lambda: (mean_u, x[:0]))
        # On an occasion a capture stands for one or more, so its v = ur becomes e^v − 1.
        u, log_weights = self.hidden.nodes(rates.hidden)
        group, step, marked = rows.cells
        rate = rates.gamma[group] * rates.shares[step] * rates.phi ** marked[:, None]
        v = np.maximum(rate[:, None] * u, 1e-300)
        per_capture = -np.expm1(-v) / v
        logs = _product(rows.caught, np.log(per_capture) + v) + log_weights
        averaged, chances = add_up(logs + rows.counts[:, None, None] * np.log(u) - x[:, None] * u)

        def expected() -> tuple[Floats, Floats]:
            in_cell = _product(rows.caught.T, rows.copies[:, None, None] * chances)
            return (chances * u).sum(axis=1), (in_cell * (1 / per_capture - 1)).sum(axis=1)

        return Seen(total + rows.copies @ averaged, expected)

    def _unmarked(self, rates: Rates) -> Floats:
        """Return, per row, the share of the study's intensity that passed before it was marked."""
        step, elapsed = self.histories.first_step, self.histories.first_elapsed[:, None]
        return np.asarray(rates.shares.cumsum(axis=0)[step] - (1 - elapsed) * rates.shares[step])

    def _score(self, rates: Rates, mean_u: Floats, repeats: Floats, of_unseen: Floats) -> Floats:
        """Return the derivatives in all but u's parameters: captures less those expected."""
        rows, unmarked = self.histories, self._unmarked(rates)
        (group, step, marked), groups, steps = rows.cells, len(rows.z), len(rows.captures)
        weight = rows.copies[:, None] * mean_u * rates.gamma[rows.group]

        by_group = self._captures_by_group[:, None] + _sum_by(group, repeats, groups) - of_unseen
        by_group -= _sum_by(rows.group, weight * (unmarked + rates.phi * (1 - unmarked)), groups)

        of_marked = _sum_by(rows.first_step, weight, steps).cumsum(axis=0)
        of_marked -= _sum_by(rows.first_step, weight * rows.first_elapsed[:, None], steps)
        at_risk = weight.sum(axis=0) + of_unseen.sum(axis=0) + (rates.phi - 1) * of_marked
        by_step = rows.captures[:, None] + _sum_by(step, repeats, steps) - rates.shares * at_risk
        by_step -= rates.shares * by_step.sum(axis=0)  # One share grows at the others' cost.

        scores = [rows.z.T @ by_group, self.basis.T @ by_step]
        if self.phi is None:
            recaptures = rows.copies @ (rows.counts - 1) + marked @ repeats
            scores.append(recaptures - rates.phi * (rates.shares * of_marked).sum(axis=0))
        return np.vstack(scores)

    def _value_and_score(self, parameters: Floats, *given: Floats) -> Floats:
        rates = self.rates(parameters)
        log_missed, unseen_u = self.hidden.log_missed(rates.hidden, rates.gamma)
        unseen, (log_chance, expected) = (
            self.unseen(self.seen, log_missed, *given),
            self._of_seen(rates),
        )
        found = [log_chance + unseen.term]
        if expected:
            found += list(self._score(rates, *expected(), unseen.animals * unseen_u * rates.gamma))
        # Derivatives with no formula here are taken by differences.
        if len(nudges := 10 * _NUDGE * np.eye(parameters.shape[1])[len(found) - 1 :]):
            around = parameters + np.stack([nudges, -nudges])[:, :, None]
            copies = [np.tile(array, 2 * len(nudges)) for array in given]
            values = self.log_likelihood(around.reshape(-1, parameters.shape[1]), *copies)
            above, below = values.reshape(around.shape[:3])
            found += list((above - below) / (20 * _NUDGE))
        return np.column_stack(found)

    def evaluate(self, parameters: Floats, /, *given: Floats) -> Evaluation:
        """Return the score, the information by differences of it, and the log-likelihood."""
        (systems, size), steering = parameters.shape, self.steering
        nudged = (parameters[:, None] + _NUDGE * np.eye(size + 1, size, k=-1)).reshape(-1, size)
        repeated = [array.repeat(size + 1) for array in given]
        near = steering.in_blocks(steering._value_and_score, nudged, *repeated)
        near = near.reshape(systems, size + 1, size + 1)
        at = (
            near[:, 0]
            if steering is self
            else self.in_blocks(self._value_and_score, parameters, *given)
        )
        information = (near[:, :1, 1:] - near[:, 1:, 1:]) / _NUDGE
        return Evaluation(at[:, 1:], (information + information.mT) / 2, at[:, 0])

    @cached_property
    def steering(self) -> "MixtureLikelihood":
        """The same likelihood, on a sample of the rows if there are very many."""
        thinned = self.histories.thinned(_STEERING_ROWS)
        return self if thinned is self.histories else replace(self, histories=thinned)

    @cached_property
    def work(self) -> int:
        """Roughly how many numbers one row of parameters takes."""
        rows = self.histories
        nodes = len(self.hidden.nodes(np.zeros((1, self.hidden.size))).values)
        is_closed = self.hidden.closed_form and not rows.cells.size
        return (len(rows.copies) + rows.cells.shape[1]) * (1 if is_closed else nodes) + int(
            rows.counts.max()
        )

    def in_blocks(self, function: Callable[..., Floats], *arrays: Floats) -> Floats:
        """Apply a function to a few rows of parameters at a time, to keep its arrays small."""
        size = max(1, 60_000 // self.work)
        starts = range(0, len(arrays[0]), size)
        return np.concatenate([function(*(x[i : i + size] for x in arrays)) for i in starts])

    @cached_property
    def _captures_by_group(self) -> Floats:
        rows = self.histories
        return np.bincount(rows.group, rows.copies * rows.counts).astype(np.float64)


class Seen(NamedTuple):
    """What the animals seen add to the log-likelihood."""

    log_chance: Floats
    expected: Callable[[], tuple[Floats, Floats]] | None
    """Gives, for the score, each row's mean u and the repeat captures that each cell hid."""


def _product(matrix: sparse.csr_array | sparse.csc_array, array: Floats) -> Floats:
    return np.asarray(matrix @ array.reshape(len(array), -1)).reshape(-1, *array.shape[1:])


def _sum_by(labels: Integers, values: Floats, size: int) -> Floats:
    """Add up the rows of `values` that share a label."""
    columns = values.shape[1]
    places = labels[:, None] * columns + np.arange(columns)
    sums = np.bincount(places.ravel(), values.ravel(), size * columns)
    return sums.reshape(size, columns).astype(np.float64)
