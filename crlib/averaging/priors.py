"""What `estimate` assumes before it sees the data, and where its warnings begin.

Every prior on a parameter is normal, on the scale of a log intensity. N has the prior 1/N.
"""

TIME_CHANCES = {"constant": 1 / 3, "trend": 1 / 3, "steps": 1 / 3}
RESPONSE_CHANCE = 1 / 2
COVARIATE_CHANCE = 1 / 2
HIDDEN_CHANCE = 2 / 3

EXPOSURE_SD = 2.0
"""The log of an average animal's expected captures, about 0."""
TREND_SD = 1.0
"""The change in log intensity from the start of the study to its end."""
LEAST_STEP_SD = 0.2
"""A step's departure from the trend. It is raised to the scatter that the catches show."""
RESPONSE_SD = 0.5
"""log φ."""
COVARIATE_SD = 0.7
"""The effect of a category, or of two standard deviations. It is divided by √(covariates)."""
MEDIAN_CV, LOG_CV_SD = 0.5, 0.5
"""The spread of the hidden factor, which has a gamma distribution."""

LEAST_STEPS, MOST_STEPS = 12, 48
"""Capture times are cut into ∛n equal steps, within these limits."""
MOST_OCCASION_STEPS = 24
"""More occasions than this share steps."""
COVARIATE_REACH, COVARIATE_GRAIN = 3.0, 0.25
"""In standard deviations: how far from its mean a measurement can count, and its rounding."""
MOST_LEVELS = 10
"""A category with more levels is used only if it is asked for."""

DRAWS = 4096
"""Importance samples in all. A very large study has a nearly normal posterior, and gets fewer."""

MISFIT_P, MISFIT_SIZE = 0.01, 0.1
"""No model fits if the capture frequencies fail at this p, with √(χ²/M) above this size."""
CLOSURE_P = 0.01
WIDE_RATIO, UNSEEN_SHARE = 3.0, 0.5
"""The answer rests on assumptions if its 95% limits differ by this factor, or this share is unseen."""
