"""What is lost by recording occasions in place of capture times, and how to plan for it.

The framework is that of Lin and Chao. A study of length τ is cut into t equally long occasions,
and repeated captures of an animal within one occasion count once. To fit the resulting models,
use `crlib.fit(data.discretise(t), model)`.
"""

from crlib.linking.checks import FEWEST_OCCASIONS
from crlib.linking.estimates import estimate_each
from crlib.linking.planning import occasions_needed, study_length_needed
from crlib.linking.precision import PlannedStudy, efficiency, standard_error
from crlib.linking.variances import variance_mb, variance_mt, variance_mtb

__all__ = [
    "FEWEST_OCCASIONS",
    "PlannedStudy",
    "efficiency",
    "estimate_each",
    "occasions_needed",
    "standard_error",
    "study_length_needed",
    "variance_mb",
    "variance_mt",
    "variance_mtb",
]
