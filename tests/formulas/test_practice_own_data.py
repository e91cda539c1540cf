"""The numbered equations of "Analyse your own data"."""

import crlib
from tests.formulas.checking import checks

CHAPTER = "practice/your-own-data"
STUDY = crlib.simulate(80, 1.5, tau=1, rng=1)


@checks(CHAPTER, "1")
def test_the_p_value_of_a_parametric_bootstrap(equation):
    test = crlib.diagnostics.goodness_of_fit(crlib.fit(STUDY.as_counts(), "M0"), 19, rng=1)
    as_bad = sum(each >= test.observed["frequencies"] for each in test.simulated["frequencies"])
    equation.holds({"p": test.p_values["frequencies"], "W": as_bad, "B": len(test.simulated)})


@checks(CHAPTER, "2")
def test_chaos_bound(equation):
    bound = crlib.diagnostics.chao_lower_bound(STUDY).population
    frequencies = STUDY.frequencies().to_numpy()
    equation.holds({r"\hat N_{\text{Chao}}": bound, "M": STUDY.n_animals, "f_k": frequencies})
