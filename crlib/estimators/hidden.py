"""Distributions of the hidden factor u, which multiplies an animal's intensity and has mean 1.

Each gives values of u with weights, so that an average over u is a finite sum. Arrays have a
column for each row of parameters. A parameter of 0 means that the animals do not differ.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import expit, log_expit

from crlib.arrays import Floats, Integers


class Nodes(NamedTuple):
    """Values of u and the logs of their weights, each by node and row of parameters."""

    values: Floats
    log_weights: Floats


class Alike:
    """No hidden differences: u is 1. The base of the other distributions.

    Parameters
    ----------
    counts
        The captures of each animal. More of them pin u down, and so need more nodes.
    """

    starts: tuple[tuple[float, ...], ...] = ((),)
    """Parameters to climb from. A mixture's likelihood can have several peaks."""
    closed_form = False
    """Whether `moment` does without the nodes."""

    def __init__(self, counts: Integers) -> None:
        self._most, self._mean = int(counts.max()), float(counts.mean())
        self.size = len(self.starts[0])

    def nodes(self, parameters: Floats) -> Nodes:
        """Return the values of u to average over."""
        return Nodes(np.ones((1, len(parameters))), np.zeros((1, len(parameters))))

    def cv(self, parameters: Floats) -> Floats:
        """Return the standard deviation of u."""
        values, log_weights = self.nodes(parameters)
        return np.asarray(np.sqrt((np.exp(log_weights) * (values - 1) ** 2).sum(axis=0)))

    def moment(self, parameters: Floats, y: Integers, x: Floats) -> tuple[Floats, Floats]:
        """Return log E[u^y exp(−ux)], and the mean of u under that weighting."""
        values, log_weights = self.nodes(parameters)
        if len(values) == 1:
            return -x, np.ones_like(x)
        total, chances = add_up(
            log_weights + y[:, None, None] * np.log(values) - x[:, None] * values
        )
        return total, (chances * values).sum(axis=1)

    def log_missed(self, parameters: Floats, x: Floats) -> tuple[Floats, Floats]:
        """Return `moment` for y = 0: the log chance of no capture at exposure x."""
        return self.moment(parameters, np.zeros(len(x), dtype=np.int64), x)


class Gamma(Alike):
    """A gamma distribution with standard deviation |sinh η|, and so shape 1/sinh² η."""

    starts = ((0.3,), (1.0,))
    closed_form = True

    @property
    def _order(self) -> int:
        return 6 + self._most

    def cv(self, parameters: Floats) -> Floats:
        """Return the standard deviation of u."""
        return np.asarray(np.abs(np.sinh(parameters[:, 0])))

    def moment(self, parameters: Floats, y: Integers, x: Floats) -> tuple[Floats, Floats]:
        """Use the closed form, written so that it stays exact as the variance nears 0."""
        variance = self.cv(parameters) ** 2 + 1e-100
        rising = np.log1p(np.r_[0, np.arange(y.max())][:, None] * variance).cumsum(axis=0)
        spread, power = variance * x, y[:, None] + 1 / variance
        return rising[y] - power * np.log1p(spread), power * variance / (1 + spread)

    def nodes(self, parameters: Floats) -> Nodes:
        """Return Gauss–Laguerre nodes, drawn in towards 0 because exp(−ux) dies away there."""
        cv, order = self.cv(parameters), np.arange(min(self._order, 64))[:, None]
        # The recurrence of the orthonormal polynomials in (u − 1)/cv. At cv = 0 it is Hermite's.
        centres, links = 2 * order * cv, np.sqrt(order + order * (order - 1) * cv**2)
        matrix = centres.T[:, None] * np.eye(len(order)) + links.T[..., None] * np.eye(
            len(order), k=-1
        )
        points = np.linalg.eigvalsh(matrix).T
        before, now, squares = np.zeros_like(points), np.ones_like(points), np.ones_like(points)
        for n in range(len(order) - 1):
            before, now = now, ((points - centres[n]) * now - links[n] * before) / links[n + 1]
            squares += now**2
        tilt, variance = self._mean / (2 + 2 * cv**2), cv**2 + 1e-100
        values = np.maximum(1 + cv * points, 1e-300) / (1 + tilt * variance)
        return Nodes(values, tilt * values - np.log1p(tilt * variance) / variance - np.log(squares))


class LogNormal(Alike):
    """log u is normal, with standard deviation |η|."""

    starts = ((0.3,), (1.0,))

    def cv(self, parameters: Floats) -> Floats:
        """Return the standard deviation of u."""
        return np.asarray(np.sqrt(np.expm1(parameters[:, 0] ** 2)))

    def nodes(self, parameters: Floats) -> Nodes:
        """Return an even grid, which is very exact if it is finer than any animal's peak."""
        points = min(30 + 16 * math.ceil(math.sqrt(self._most)), 1000)
        normal, sd = np.linspace(-6.5, 7.5, points)[:, None], parameters[:, 0]
        log_weights = -(normal**2) / 2 - np.log(np.exp(-(normal**2) / 2).sum())
        return Nodes(np.exp(np.abs(sd) * normal - sd**2 / 2), log_weights + np.zeros_like(sd))


class TwoClass(Alike):
    """Two kinds of animal: the log ratio of their factors, and the log odds of the second kind."""

    starts = tuple((gap, odds) for gap in (1.0, 2.5) for odds in (-5.0, -2.0, 0.5, 3.0))

    def nodes(self, parameters: Floats) -> Nodes:
        """Return the two factors and their shares."""
        gap, odds = parameters.T
        low = 1 / (1 + expit(odds) * np.expm1(gap))
        return Nodes(np.array([low, low * np.exp(gap)]), log_expit(np.array([-odds, odds])))


DISTRIBUTIONS = {None: Alike, "gamma": Gamma, "lognormal": LogNormal, "two-class": TwoClass}


def add_up(logs: Floats) -> tuple[Floats, Floats]:
    """Add terms given as logs by row, node and column: the log of the sum, and each one's share."""
    peak = logs.max(axis=1, keepdims=True)
    terms = np.exp(logs - peak)
    total = terms.sum(axis=1, keepdims=True)
    return (peak + np.log(total))[:, 0], terms / total
