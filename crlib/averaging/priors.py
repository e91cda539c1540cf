"""What `estimate` assumes before it sees the data, and where its warnings begin.

Every prior on a parameter is normal, on the scale of a log intensity. N has the prior 1/N².
"""

TIME_CHANCES = {"constant": 0.2, "trend": 0.4, "steps": 0.4}
RESPONSE_CHANCE = 0.8
COVARIATE_CHANCE = 0.5
HIDDEN_CHANCE = 0.5

EXPOSURE_SD = 2.0
"""The log of an average animal's expected captures, about 0."""
TREND_SD = 1.0
"""The change in log intensity from the start of the study to its end."""
LEAST_STEP_SD = 0.2
"""A step's departure from the trend. It is raised to the scatter that the catches show."""
RESPONSE_SD = 0.6
"""log φ."""
COVARIATE_SD = 0.7
"""The effect of a category, or of two standard deviations. It is divided by √(covariates)."""
MEDIAN_CV, LOG_CV_SD = 0.45, 0.45
"""The spread of the hidden factor, which has a gamma distribution."""

LEAST_ALLOWANCE, SHAPE_ALLOWANCE = 0.1, 0.5
"""No candidate is exactly true, so the log of the number unseen gets a normal error as well.

Its standard deviation is the root of LEAST² + (SHAPE × cv²)², with cv² taken as at most 1. The
second part is there because hidden factors of other shapes fit equally well and give other N.
"""
COUNTS_ALLOWANCE = 0.5
"""Takes the place of LEAST for counts, which cannot show a response to capture.

The number unseen is roughly proportional to φ, so this is about the prior's spread of log φ.
"""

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
"""An answer rests on assumptions if its limits differ by this factor, or this share is unseen."""
