"""The three reasons to distrust an averaged answer. Each gives a sentence, or None."""

import numpy as np
from scipy.special import chdtrc

from crlib.averaging import priors
from crlib.averaging.covariates import Covariates
from crlib.averaging.posterior import Draws
from crlib.data import CaptureData
from crlib.diagnostics import closure_test
from crlib.diagnostics.frequencies import observed_and_expected
from crlib.diagnostics.process import Process
from crlib.errors import DataError, NoEstimateError
from crlib.models import Model

_FEWEST_EXPECTED = 5


def misfit(data: CaptureData, covariates: Covariates, draws: list[Draws]) -> str | None:
    """Compare the capture frequencies with those of the best models, hidden and not."""
    if not (data.n_recaptures and data.has_frequencies):
        return None
    tables = [_frequencies(data, covariates, best) for best in _best_of_each_kind(draws)]
    tests = [(*_chi_square(*table), table) for table in tables]
    p, statistic, (observed, expected) = max(tests, key=lambda test: test[0])
    if p > priors.MISFIT_P or statistic < priors.MISFIT_SIZE**2 * data.n_animals:
        return None
    worst = int(np.argmax((observed - expected)[:-1] ** 2 / (expected[:-1] + 1)))
    often = {0: "once", 1: "twice"}.get(worst, f"{worst + 1} times")
    return (
        f"No model fits how often animals were caught ({_p(p)}). The number caught {often} is "
        f"{observed[worst]:,}, where the best model expects {expected[worst]:,.0f}. The interval "
        "cannot be trusted. Look for misread tags, repeated records of one visit, or groups of "
        "animals that should be analysed apart."
    )


def _best_of_each_kind(draws: list[Draws]) -> list[Draws]:
    return [
        max((x for x in draws if x.candidate.hidden == hidden), key=lambda x: x.log_evidence)
        for hidden in (False, True)
    ]


def _frequencies(
    data: CaptureData, covariates: Covariates, draws: Draws
) -> tuple[np.ndarray, np.ndarray]:
    likelihood, k = draws.candidate.likelihood, draws.candidate.likelihood.sizes[0]
    rates = likelihood.rates(draws.peak[None])
    factors, log_shares = likelihood.hidden.nodes(rates.hidden)
    # Rounding pools similar animals, so that the work does not grow with their number.
    exposures = np.exp(np.round(covariates.matrix[:, 1:k] @ draws.peak[1:k], 1) + draws.peak[0])
    clock = np.r_[0, rates.shares[:, 0].cumsum()]
    hidden = factors[:, 0], np.exp(log_shares[:, 0])
    discrete, phi = data.kind == "occasions", float(rates.phi[0])
    return observed_and_expected(
        Process(data, Model("Mtbh"), discrete, exposures, phi, clock, clock, hidden)
    )


def _chi_square(observed: np.ndarray, expected: np.ndarray) -> tuple[float, float]:
    """Return Pearson's p-value and statistic, after pooling classes that expect too few."""
    starts, held = [0], 0.0
    for k, (each, rest) in enumerate(zip(expected, expected[::-1].cumsum()[::-1], strict=True)):
        if held >= _FEWEST_EXPECTED and rest >= _FEWEST_EXPECTED:
            starts, held = [*starts, k], 0.0
        held += each
    seen, wanted = np.add.reduceat(observed, starts), np.add.reduceat(expected, starts)
    statistic = float(((seen - wanted) ** 2 / wanted).sum())
    return float(chdtrc(max(len(starts) - 2, 1), statistic)), statistic


def closure(data: CaptureData) -> str | None:
    """Test whether the timing of recaptures is that of a closed population."""
    try:
        test = closure_test(data)
    except (DataError, NoEstimateError):  # Counts, tallies, or too few recaptures to test.
        return None
    if test.p_value > priors.CLOSURE_P:
        return None
    return (
        f"Closure is doubtful ({_p(test.p_value)}): the timing of recaptures suggests that animals "
        "came, went or visited in bouts. No model here allows for that, and the truth may lie "
        "outside the interval. Try a shorter period, or count repeated records of one visit once."
    )


def assumptions(data: CaptureData, lower: float, middle: float, upper: float) -> str | None:
    """Say if the priors, more than the data, decide the answer."""
    if not data.n_recaptures:
        reason = (
            "there are no recaptures, so falling catches had to be read as a falling population"
        )
    elif not data.has_frequencies:
        reason = "totals per occasion cannot show how much the animals differ"
    elif data.n_animals < (1 - priors.UNSEEN_SHARE) * middle:
        reason = f"about {1 - data.n_animals / middle:.0%} of the estimate is animals never seen"
    elif upper > priors.WIDE_RATIO * lower:
        reason = f"the upper limit is {upper / lower:.1f} times the lower"
    else:
        return None
    return (
        f"The answer rests mainly on assumptions: {reason}. Other beliefs about the animals that "
        "are hardest to catch would give another number. Trust the lower limit more than the upper."
    )


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"
