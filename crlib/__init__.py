"""Estimate the size of a closed population from when its members are caught."""

from crlib import datasets, diagnostics, linking, selfmarking
from crlib.averaging import ModelAverage, estimate
from crlib.data import CaptureData
from crlib.errors import DataError, DataWarning, EstimateWarning, NoEstimateError
from crlib.inference.bootstrap import Bootstrap
from crlib.inference.comparison import compare, supported_models
from crlib.inference.fitting import fit
from crlib.inference.result import Fit
from crlib.models import MODELS
from crlib.readers import read, read_each
from crlib.reporting import Report, report
from crlib.simulation import Design, simulate
from crlib.studies import Estimate, Estimator, Study, study

__all__ = [
    "MODELS",
    "Bootstrap",
    "CaptureData",
    "DataError",
    "DataWarning",
    "Design",
    "Estimate",
    "EstimateWarning",
    "Estimator",
    "Fit",
    "ModelAverage",
    "NoEstimateError",
    "Report",
    "Study",
    "compare",
    "datasets",
    "diagnostics",
    "estimate",
    "fit",
    "linking",
    "read",
    "read_each",
    "report",
    "selfmarking",
    "simulate",
    "study",
    "supported_models",
]
