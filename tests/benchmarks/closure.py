"""The size and power of the closure tests: python tests/benchmarks/closure.py [STUDIES [SEED]].

Every population is simulated here, apart from crlib's own simulator.
"""

import sys

import numpy as np
import pandas as pd

import crlib
from crlib.diagnostics import closure_test

FORMS = {
    "times": (lambda data: data, None),
    "times to 1/12": (lambda data: rounded(data, 12), None),
    "8 occasions": (lambda data: data.discretise(8), None),
    "otis": (lambda data: data.discretise(8), "otis"),
    "stanley-burnham": (lambda data: data.discretise(8), "stanley-burnham"),
}
SCENARIOS = {
    "closed: alike": {},
    "closed: fading rate": {"trend": -2},
    "closed: weather": {"weather": 0.7},
    "closed: trap-happy": {"phi": 2},
    "closed: trap-shy": {"phi": 0.5},
    "closed: CV 0.8": {"cv": 0.8},
    "closed: all at once": {"trend": -2, "weather": 0.7, "phi": 2, "cv": 0.8},
    "closed: all, rising": {"trend": 2, "weather": 0.7, "phi": 0.6, "cv": 0.8},
    "closed: all, N 40": {"size": 40, "trend": -2, "weather": 0.7, "phi": 2, "cv": 0.8},
    "closed: all, thin": {"size": 100, "mean": 0.7, "trend": -2, "weather": 0.7, "cv": 0.8},
    "closed: all, N 5000": {"size": 5000, "trend": -2, "weather": 0.7, "phi": 2, "cv": 0.8},
    "closed: all, 15 captures": {"size": 40, "mean": 15, "trend": -2, "weather": 0.7, "cv": 0.8},
    "half leave": {"leave": 0.5},
    "half leave, 4 captures": {"leave": 0.5, "mean": 4},
    "half arrive": {"arrive": 0.5},
    "each stays a third": {"stay": 1 / 3, "mean": 6},
    "bouts": {"echo": 0.3},
}


def study(
    rng, size=300, mean=2, trend=0, weather=0, phi=1, cv=0, leave=0, arrive=0, stay=1, echo=0
):
    """Draw captures on [0, 1]. A share `echo` of them is followed soon by another."""
    rate = np.exp(trend * np.linspace(0, 1, 96) + np.repeat(rng.normal(0, weather, 12), 8))
    clock = np.r_[0, rate.cumsum()] / rate.sum()
    own = mean * (rng.gamma(cv**-2, cv**2, size) if cv else np.ones(size))
    start = rng.random(size) * ((rng.random(size) < arrive) if stay == 1 else 1 - stay)
    end = np.where(rng.random(size) < leave, rng.random(size), np.minimum(start + stay, 1))
    first = start + rng.exponential(1 / own)
    seen = np.flatnonzero(first < end)
    again = np.repeat(seen, rng.poisson(phi * (own * (end - first))[seen]))
    animal, level = np.r_[seen, again], np.r_[first[seen], rng.uniform(first[again], end[again])]
    time = np.interp(level, clock, np.linspace(0, 1, 97))
    echoes = time + rng.exponential(0.05, len(time))
    kept = (rng.random(len(time)) < echo) & (echoes < 1)
    return crlib.CaptureData.from_events(
        np.r_[animal, animal[kept]], np.r_[time, echoes[kept]], tau=1
    )


def rounded(data, steps):
    times = np.ceil(data.records.time * steps)
    return crlib.CaptureData.from_events(data.records.animal, times, tau=steps)


def p_values(studies, seed, forms=FORMS, **scenario):
    """Return a row per study and a column per form, with gaps where there was no test."""
    rng, rows = np.random.default_rng(seed), []
    for _ in range(studies):
        data, row = study(rng, **scenario), {}
        for name in forms:
            prepare, method = FORMS[name]
            try:
                row[name] = closure_test(prepare(data), method).p_value
            except crlib.NoEstimateError:
                row[name] = np.nan
        rows.append(row)
    return pd.DataFrame(rows)


if __name__ == "__main__":
    studies, seed = (int(x) for x in [*sys.argv[1:], *(400, 2026)[len(sys.argv) - 1 :]])
    print(f"Per cent rejected at the 5% level, of {studies} studies\n{'':26}", *FORMS, sep=" | ")
    for number, (name, scenario) in enumerate(SCENARIOS.items()):
        p = p_values(studies, [seed, number], **scenario)
        print(f"{name:26}", *(f"{x:9.1f}" for x in 100 * (p < 0.05).sum() / p.count()), flush=True)
