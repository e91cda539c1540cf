"""Chao's lower bound on the size of a population whose animals differ in unknown ways."""

import math

from crlib.data import CaptureData
from crlib.diagnostics.frequency_estimate import (
    FrequencyEstimate,
    recaptured_survivors,
    variance_of_number_seen,
)


class LowerBound(FrequencyEstimate):
    """An estimate of the least that N can be. N itself may lie above its interval."""


def chao_lower_bound(data: CaptureData) -> LowerBound:
    """Estimate a lower bound on N from the animals caught once and twice (Chao 1987).

    The bound is M + a f_1²/(2 f_2), where a is (t − 1)/t for t occasions and 1 for times or
    counts. When f_2 = 0 the bias-corrected M + a f_1(f_1 − 1)/2 takes its place. Variances are
    by the delta method.

    It holds however the animals differ, but not if they respond to capture. On occasions of very
    unequal effort it runs a little high. An estimate well below it points to heterogeneity that
    the model's covariates miss.

    Raises
    ------
    DataError
        If the data are tallies whose frequencies are not known.
    NoEstimateError
        If no animal was caught twice or more.

    Examples
    --------
    >>> import crlib
    >>> round(chao_lower_bound(crlib.datasets.cottontails()).population)
    134
    """
    survivors = recaptured_survivors(data)
    frequencies, seen = survivors.frequencies(), survivors.n_animals
    once, twice = float(frequencies.get(1, 0)), float(frequencies.get(2, 0))
    a = 1 - 1 / data.n_occasions if data.n_occasions else 1.0
    doubts: tuple[str, ...] = ()
    if once and twice:
        ratio = once / twice
        missed = a * once * ratio / 2
        variance = missed + a**2 * twice * (ratio**3 + ratio**4 / 4)
    elif once > 1:
        missed = a * once * (once - 1) / 2
        variance = missed + a**2 * (once * (2 * once - 1) ** 2 - once**4 / (seen + missed)) / 4
        doubts = ("No animal was caught exactly twice, so the bias-corrected bound is very rough.",)
    else:
        missed, variance = 0.0, variance_of_number_seen(frequencies.to_numpy())
        doubts = ("Hardly any animal was caught only once, so the bound is just the number seen.",)
    rule = f"Chao's lower bound, for {data.kind}"
    return LowerBound(seen + missed, math.sqrt(variance), seen, doubts, rule)._reported(data)
