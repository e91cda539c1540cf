"""The Mtbh sandwich, against leaving out one animal at a time."""

import numpy as np
import pandas as pd
from pytest import approx

import crlib
from crlib.inference.fitting import fit_quietly


def test_the_errors_of_the_coefficients_match_the_jackknife():
    traits = pd.DataFrame({"bold": np.arange(200) % 2})
    data = crlib.simulate(200, 1.0, tau=2, phi=2.5, covariates=traits, coefficients=[0.6], rng=1)
    fit, events = fit_quietly(data, "Mtbh"), data.events()
    estimates = []
    for animal in data.animals:
        rest = events[events["animal"] != animal]
        without = crlib.CaptureData.from_events(
            rest["animal"], rest["time"], tau=2, covariates=data.covariates.drop(animal)
        )
        refit = fit_quietly(without, "Mtbh")
        estimates.append([refit.coefficients.iloc[0], np.log(refit.phi)])
    jackknife = np.std(estimates, axis=0) * np.sqrt(data.n_animals - 1)
    # The jackknife of M animals is itself uncertain by about 1/√(2M), which is 5%.
    assert [fit.coefficient_se.iloc[0], fit.phi_se / fit.phi] == approx(jackknife, rel=0.15)
