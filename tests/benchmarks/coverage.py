"""How often does `crlib.estimate` hold the truth? python -m tests.benchmarks.coverage [STUDIES]

The populations are a mixed lot, drawn by code that shares nothing with crlib's likelihoods. The
priors were chosen on seeds from TUNING on. The figures that the book quotes start at REPORTING.
"""

import argparse
import time

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import crlib
from crlib.averaging import estimate_quietly
from crlib.inference.fitting import fit_quietly

TUNING, REPORTING = 0, 1_000_000
GRID = np.linspace(0, 1, 241)


def draw_rate(shape: str, rng: np.random.Generator) -> np.ndarray:
    """Return the intensity in each cell of GRID, up to a constant."""
    u = (GRID[1:] + GRID[:-1]) / 2
    if shape == "weather":
        days = rng.choice([8, 10, 15, 20])
        return rng.lognormal(0, rng.uniform(0.3, 0.7), days)[(u * days).astype(int)]
    fall = rng.uniform(1.5, 4)
    curve = fall**-u if rng.random() < 0.5 else 1 / (1 + (fall - 1) * u)
    return {"flat": np.ones_like(u), "fading": curve, "rising": curve[::-1]}[shape]


def draw_factors(kind: str, cv: float, size: int, rng: np.random.Generator) -> np.ndarray:
    """Return hidden factors with mean 1 and standard deviation `cv`."""
    if kind == "gamma":
        return rng.gamma(cv**-2, cv**2, size)
    if kind == "lognormal":
        variance = np.log1p(cv**2)
        return rng.lognormal(-variance / 2, variance**0.5, size)
    if kind == "two-class":
        bold = rng.uniform(0.2, 0.5)
        odds = (bold / (1 - bold)) ** 0.5
        return np.where(rng.random(size) < bold, 1 + cv / odds, 1 - cv * odds)
    return np.ones(size)


def draw_study(seed: int, sizes: tuple[int, int]) -> tuple[dict, crlib.CaptureData]:
    """Draw one population and its capture times. Sex is always recorded."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(*sizes, endpoint=True))
    shape = str(rng.choice(["flat", "fading", "rising", "weather"]))
    response = str(rng.choice(["none", "shy", "happy"]))
    phi = {"none": 1.0, "shy": rng.uniform(0.5, 0.8), "happy": rng.uniform(1.3, 2.2)}[response]
    hidden = str(rng.choice(["none", "gamma", "lognormal", "two-class"]))
    male = rng.random(size) < 0.5
    rates = np.exp(male * rng.choice([0, rng.uniform(0.4, 0.9)]))
    rates *= draw_factors(hidden, rng.uniform(0.3, 0.8), size, rng) / rates.mean()
    rates *= rng.uniform(0.9, 2.4)  # An average animal's captures, if it did not respond.

    first = rng.exponential(size=size) / rates
    seen = np.flatnonzero(first < 1)
    again = np.repeat(seen, rng.poisson(phi * rates[seen] * (1 - first[seen])))
    clock = np.r_[0, draw_rate(shape, rng).cumsum()]
    times = np.interp(np.r_[first[seen], rng.uniform(first[again], 1)], clock / clock[-1], GRID)
    sex = pd.DataFrame({"sex": np.where(male, "male", "female")}).iloc[seen]
    data = crlib.CaptureData.from_events(np.r_[seen, again], times, tau=1, covariates=sex)
    return {"truth": size, "rate": shape, "response": response, "hidden": hidden}, data


def interval_score(lower: float, upper: float, truth: float) -> float:
    """Return the width of a 95% interval for log N, plus 40 times the distance of any miss."""
    lower, upper, truth = np.log([lower, upper, truth])
    return upper - lower + 40 * (max(lower - truth, 0) + max(truth - upper, 0))


def judge(seed: int, form: str, sizes: tuple[int, int]) -> dict:
    """Analyse one study by `estimate` and by the fullest of the papers' models."""
    row, data = draw_study(seed, sizes)
    data = {"times": data, "occasions": data.discretise(8), "counts": data.as_counts()}[form]
    truth = row["truth"]
    try:
        start = time.process_time()
        answer = estimate_quietly(data)
        row |= {"seconds": time.process_time() - start, **answer.checks}
        lower, upper = answer.interval()
        row |= {"covered": lower <= truth <= upper, "score": interval_score(lower, upper, truth)}
        row |= {"too low": upper < truth, "ratio": answer.population / truth}
        lower, upper = fit_quietly(data, "Mth" if form == "counts" else "Mtbh").interval()
        row |= {"base covered": lower <= truth <= upper}
        row |= {"base score": interval_score(lower, upper, truth)}
    except (crlib.NoEstimateError, crlib.DataError):
        pass
    return row


def report(title: str, rows: list[dict]) -> None:
    """Print one lot. A refusal counts as a miss; scores compare studies that both answered."""
    table = pd.DataFrame(rows)
    table["held"] = table["covered"].eq(True)
    both = table.dropna(subset="base score")

    def percent(column: pd.Series) -> str:
        return f"{100 * column.dropna().astype(float).mean():.1f}%"

    print(f"\n{title}: {len(table)} studies, {table['covered'].isna().sum()} refused")
    print(f"  coverage {percent(table['held'])}; wholly too low {percent(table['too low'])}")
    for kind in ("hidden", "response", "rate"):
        parts = [f"{name} {percent(x)}" for name, x in table.groupby(kind)["held"]]
        print(f"    by {kind}: {', '.join(parts)}")
    print(f"  median estimate over truth {table['ratio'].median():.3f}")
    print(f"  baseline: {len(both)} estimates, coverage {percent(both['base covered'])}")
    ours, theirs = both["score"].mean(), both["base score"].mean()
    print(f"  interval score {ours:.3f} against {theirs:.3f}: ratio {ours / theirs:.2f}")
    fired = [f"{name} {percent(table[name])}" for name in ("misfit", "closure", "assumptions")]
    print(f"  warnings: {', '.join(fired)}")
    print(
        f"  seconds: median {table['seconds'].median():.2f}, most {table['seconds'].max():.2f}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="?", type=int, default=600)
    parser.add_argument("--first-seed", type=int, default=REPORTING)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    for sizes, studies in {(80, 500): arguments.studies, (20, 80): arguments.studies // 2}.items():
        seeds = range(arguments.first_seed, arguments.first_seed + studies)
        for form in ("times", "occasions", "counts"):
            rows = Parallel(arguments.jobs)(delayed(judge)(seed, form, sizes) for seed in seeds)
            report(f"N from {sizes[0]} to {sizes[1]}, as {form}", rows)


if __name__ == "__main__":
    main()
