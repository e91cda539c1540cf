"""Estimate the population and the rates from several visits, by maximum likelihood."""

import warnings
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from crlib.errors import EstimateWarning, NoEstimateError
from crlib.inference.intervals import log_interval
from crlib.selfmarking.chain import RATE_NAMES
from crlib.selfmarking.doubts import (
    few_recaptures,
    population_lines,
    require_recaptures,
    warning_lines,
)
from crlib.selfmarking.likelihood import Likelihood, Maximum
from crlib.selfmarking.precision import standard_errors
from crlib.selfmarking.profile import profile_interval
from crlib.selfmarking.visits import Visits

# Standard errors relative to the estimate. As a rate runs to zero or infinity the ratio grows
# without limit, so a very large one shows that the solver found no peak.
_IMPRECISE = 0.5
_UNDETERMINED = 10.0
_RUNAWAY = 1e6  # animals estimated per animal trapped
_POOR_FIT = 0.01
_EXACT_FIT = 0.05  # a smaller deviance prints as 0.0


@dataclass(frozen=True, eq=False)
class VisitsFit:
    """The result of `fit`.

    Attributes
    ----------
    model : str
    visits : Visits
    population, se : float
        The estimate of N when the traps were set, and its standard error.
    rates, rate_se : Series
        The rates per unit of time and their standard errors, by name. A rate that the visits
        cannot measure is left out, with a warning.
    deviance : float
        Twice the log-likelihood that the model loses against a perfect fit.
    degrees_of_freedom : int
        The number of counts less the number of unknowns, N included.
    warnings : tuple of str
        The reasons for doubt, if any.
    """

    model: str
    visits: Visits
    population: float
    se: float
    rates: pd.Series = field(repr=False)
    rate_se: pd.Series = field(repr=False)
    deviance: float
    degrees_of_freedom: int
    warnings: tuple[str, ...]
    _maximum: Maximum = field(repr=False)

    @property
    def aic(self) -> float:
        """Akaike's criterion, up to a constant that is the same for every model."""
        return self.deviance + 2 * self._maximum.parameters.size

    @property
    def fit_p_value(self) -> float | None:
        """The χ² p-value of the deviance, or None if no degree of freedom is left to test."""
        return _fit_p_value(self.deviance, self.degrees_of_freedom)

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """Return a log-transformed interval for N, which never reaches below the number trapped.

        If less than one animal is thought to be left, `profile_interval` takes its place.
        """
        if self.population < self.visits.seen + 1:
            return self.profile_interval(level)
        return log_interval(self.population, self.se, self.visits.seen, level)

    def profile_interval(self, level: float = 0.95) -> tuple[float, float]:
        """Return the profile-likelihood interval for N, whose upper limit may be infinite.

        It is slower than `interval`, and safer when the estimate is imprecise.
        """
        return profile_interval(Likelihood(self.visits, self.model), self._maximum, level)

    def rate_intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Return each rate with its standard error and a log-transformed interval."""
        rows = [
            (rate, se, *log_interval(rate, se, 0, level))
            for rate, se in zip(self.rates, self.rate_se, strict=True)
        ]
        return pd.DataFrame(rows, index=self.rates.index, columns=["rate", "se", "lower", "upper"])

    def expected(self) -> pd.DataFrame:
        """Return the fitted counts, laid out like `Visits.to_frame`."""
        cells = Likelihood(self.visits, self.model).cells(self._maximum.parameters)
        layout = self.visits.to_frame()
        fitted = self.population * cells[1:].reshape(2, -1).T
        return pd.DataFrame(fitted, index=layout.index, columns=layout.columns)

    def summary(self) -> str:
        """Return the estimates, the test of fit and any warnings as text."""
        lines = [f"The {self.model} model: {self.visits.seen} trapped."]
        lines += population_lines(self.population, self.se, self.interval())
        for name, rate, se in zip(self.rates.index, self.rates, self.rate_se, strict=True):
            lines.append(f"Rate of {name} {rate:.3g} (s.e. {se:.2g}).")
        if self.fit_p_value is None:
            lines.append("There are as many unknowns as counts, so the fit cannot be tested.")
            if self.deviance > _EXACT_FIT:
                lines.append(f"Even so, no rates match the counts: deviance {self.deviance:.1f}.")
        else:
            lines.append(
                f"Test of fit: deviance {self.deviance:.1f}, d.f. {self.degrees_of_freedom}, "
                f"p-value {self.fit_p_value:.2g}."
            )
        return "\n".join([*lines, *warning_lines(self.warnings)])


def fit(visits: Visits, model: str = "one-rate") -> VisitsFit:
    """Estimate the population and the rates from the counts at each visit.

    The rates maximise the likelihood conditional on the number trapped, and N is that number
    over the chance of being trapped. For one visit this is Alpizar-Jara and Smith's (16), with
    variance (18); `estimate` gives their less biased (21).

    Parameters
    ----------
    visits : Visits
    model : {"one-rate", "two-rate", "two-rate-marking", "three-rate"}
        Which rates may differ: none; recapture from the other two; marking from the other two;
        or all three. Every model but the first needs at least two visits.

    Returns
    -------
    VisitsFit

    Raises
    ------
    DataError
        If the model is unknown or needs more visits.
    NoEstimateError
        If no trapped animal was marked, or the likelihood has no clear peak at a finite N.

    Warns
    -----
    EstimateWarning
        If recaptures are few, the estimate is imprecise, a rate cannot be measured, or the
        model fits badly.
    """
    result = fit_quietly(visits, model)
    for text in result.warnings:
        warnings.warn(text, EstimateWarning, stacklevel=2)
    return result


def fit_quietly(visits: Visits, model: str) -> VisitsFit:
    """Do what `fit` does, but leave the warnings on the result without raising them."""
    likelihood = Likelihood(visits, model)
    require_recaptures(int(visits.captured.sum()), int(visits.recaptured.sum()))
    best = likelihood.maximise()
    population = max(visits.seen / likelihood.cells(best.parameters)[1:].sum(), visits.seen)
    se, parameter_se = standard_errors(likelihood, best.parameters, population)
    if se > _UNDETERMINED * population or population > _RUNAWAY * visits.seen:
        raise NoEstimateError(
            f"The likelihood of the {model} model has no clear peak at a finite population. The "
            "catches, marked and unmarked taken together, tail off too little or too early to "
            "show how many are left. Spread the visits more widely, or use a model with fewer "
            "rates. If the counts are running totals, use Visits.from_totals."
        )

    rates = likelihood.rates(best.parameters) / visits.times[-1]
    relative_se = parameter_se[likelihood.parameter_of_rate]
    measured = relative_se < _UNDETERMINED
    names = np.array(RATE_NAMES)
    freedom = 2 * len(visits) - 1 - likelihood.n_parameters
    doubts = _doubts(visits, population, se, names[~measured].tolist())
    p_value = _fit_p_value(best.deviance, freedom)
    if p_value is not None and p_value < _POOR_FIT:
        doubts.append(
            f"The {model} model fits badly (deviance {best.deviance:.1f}, d.f. {freedom}), so its "
            "estimate may be biased. Compare the models, and check that the counts are new "
            "catches, not running totals."
        )
    return VisitsFit(
        model=model,
        visits=visits,
        population=float(population),
        se=se,
        rates=pd.Series(rates[measured], index=names[measured]),
        rate_se=pd.Series((rates * relative_se)[measured], index=names[measured]),
        deviance=best.deviance,
        degrees_of_freedom=freedom,
        warnings=tuple(doubts),
        _maximum=best,
    )


def _fit_p_value(deviance: float, degrees_of_freedom: int) -> float | None:
    return float(chdtrc(degrees_of_freedom, deviance)) if degrees_of_freedom else None


def _doubts(visits: Visits, population: float, se: float, unmeasured: list[str]) -> list[str]:
    doubts = few_recaptures(int(visits.recaptured.sum()))
    if population < visits.seen + 1:
        doubts.append(
            "The best fit has every animal trapped, so the standard error says little. Report "
            "the interval. More marked animals than unmarked can also mean that the rates differ."
        )
    if se > _IMPRECISE * population:
        doubts.append(
            "The likelihood is nearly flat: the standard error is over half the estimate. "
            "Report profile_interval(), which may have no upper limit."
        )
    if unmeasured:
        doubts.append(
            f"These visits cannot measure the rate of {' or '.join(unmeasured)}: the best fit is "
            "at or near zero or infinity. Report profile_interval() for the population, and "
            "visit earlier and more often next time."
        )
    return doubts
