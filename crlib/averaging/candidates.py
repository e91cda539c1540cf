"""The models that `estimate` averages over, each with its likelihood and its prior."""

import math
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from crlib.arrays import Floats
from crlib.averaging import priors
from crlib.data import CaptureData
from crlib.estimators.hidden import Alike, Gamma
from crlib.estimators.histories import Histories, Steps
from crlib.estimators.mixture import MixtureLikelihood
from crlib.estimators.tallies import TallyLikelihood


class _PositiveGamma(Gamma):
    """The parameter is log cv, since a cv of 0 is a candidate of its own."""

    @property
    def _order(self) -> int:
        return 4 + self._most // 2  # A posterior needs fewer digits than a maximum does.

    def cv(self, parameters: Floats) -> Floats:
        return np.exp(parameters[:, 0])


class Belief(NamedTuple):
    """The prior on hidden differences: the chance that there are any, and the normal for log cv."""

    chance: float = priors.HIDDEN_CHANCE
    log_cv: float = math.log(priors.MEDIAN_CV)
    log_cv_sd: float = priors.LOG_CV_SD


@dataclass(frozen=True, eq=False)
class Candidate:
    """One model, its chance before the data, and the normal prior of its parameters."""

    time: str
    response: bool
    covariates: bool
    hidden: bool
    chance: float
    likelihood: MixtureLikelihood
    centre: Floats
    sd: Floats
    least_allowance: float

    @property
    def name(self) -> str:
        """The model in the book's notation, such as "Mtb (trend) + hidden"."""
        timed = self.time != "constant"
        letters = "t" * timed + "b" * self.response + "h" * self.covariates or "0"
        return f"M{letters}" + f" ({self.time})" * timed + " + hidden" * self.hidden


def _steps_for(data: CaptureData) -> Steps:
    """Cut the study in the one way that all the candidates share."""
    if data.kind != "times":
        return Steps.whole(data)
    count = min(max(round(data.n_captures ** (1 / 3)), priors.LEAST_STEPS), priors.MOST_STEPS)
    return Steps.between(data, data.tau * np.arange(1, count + 1) / count)


def candidates(data: CaptureData, z: Floats, covariates: int, belief: Belief) -> list[Candidate]:
    """List every combination of effects that the data can speak to."""
    steps, timed, removal = _steps_for(data), data.kind != "counts", data.n_recaptures == 0
    histories = {
        used: Histories.of(data, z if used else z[:, :1], steps, timed=timed)
        for used in {False, covariates > 0}
    }
    times = priors.TIME_CHANCES if timed else {"constant": 1.0}
    responses = _either(priors.RESPONSE_CHANCE, possible=timed)
    if removal:  # First captures alone show N only if their decline is taken at face value.
        times, responses = {"constant": 1.0}, {True: 1.0}
    choices: tuple[dict[Any, float], ...] = (
        times,
        responses,
        _either(priors.COVARIATE_CHANCE, possible=covariates > 0),
        _either(belief.chance, possible=True),
    )
    family = MixtureLikelihood if data.has_records else TallyLikelihood
    allowance = priors.LEAST_ALLOWANCE if timed else priors.COUNTS_ALLOWANCE
    found = []
    for choice in product(*choices):
        time, response, with_z, hidden = choice
        rows = histories[with_z]
        basis, time_sd = _time_effects(time, rows.captures, data.kind)
        phi = 0.0 if removal else None if response else 1.0
        distribution = (_PositiveGamma if hidden else Alike)(data.records.counts)
        likelihood = family(rows, basis, np.ones(len(basis)), phi, distribution)
        sd = np.r_[
            priors.EXPOSURE_SD,
            [priors.COVARIATE_SD / math.sqrt(covariates or 1)] * (rows.z.shape[1] - 1),
            time_sd,
            [priors.RESPONSE_SD] * (phi is None),
            [belief.log_cv_sd] * hidden,
        ]
        centre = np.r_[np.zeros(len(sd) - hidden), [belief.log_cv] * hidden]
        chance = math.prod(each[key] for each, key in zip(choices, choice, strict=True))
        found.append(
            Candidate(time, response, with_z, hidden, chance, likelihood, centre, sd, allowance)
        )
    return found


def _either(chance: float, *, possible: bool) -> dict[bool, float]:
    return {False: 1 - chance, True: chance} if possible else {False: 1.0}


def _time_effects(time: str, captures: Floats, kind: str) -> tuple[Floats, list[float]]:
    """Return a column for each effect of time, and the prior standard deviation of each."""
    count = len(captures)
    trend = ((np.arange(count) + 0.5) / count - 0.5)[:, None]
    if time != "steps":
        return (trend, [priors.TREND_SD]) if time == "trend" else (trend[:, :0], [])
    blocks = min(count, priors.MOST_OCCASION_STEPS) if kind == "occasions" else count
    member = np.eye(blocks)[np.arange(count) * blocks // count]
    # The scatter of the log catches about a straight line, less what chance alone would give.
    catches, lengths = captures @ member + 0.5, member.sum(axis=0)
    line = np.column_stack([np.ones(blocks), trend.T[0] @ member / lengths])
    logs = np.log(catches / lengths)
    residuals = logs - line @ np.linalg.lstsq(line, logs)[0]
    excess = residuals @ residuals / max(blocks - 2, 1) - (1 / catches).mean()
    sd = math.sqrt(max(excess, priors.LEAST_STEP_SD**2))
    return np.hstack([trend, member]), [priors.TREND_SD] + [sd] * blocks
