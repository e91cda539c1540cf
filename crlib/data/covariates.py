"""From a table of covariates to the numbers z_i that enter exp(β'z_i)."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from crlib.arrays import Floats, Integers
from crlib.data.validation import some
from crlib.errors import DataError

MAX_COLUMNS = 100


class UninformativeCovariateError(DataError):
    """A covariate is constant or redundant among the animals caught, as can happen by chance."""


def encode(covariates: pd.DataFrame) -> dict[str, Floats]:
    """Return one numeric column per coefficient.

    Text becomes indicators named like ``sex[male]``. The reference level is the first category
    of a pandas categorical, and otherwise the first in alphabetical order.
    """
    columns: dict[str, Floats] = {}
    for name, values in covariates.items():
        encoded = _encode_one(str(name), values)
        if clash := columns.keys() & encoded.keys():
            raise DataError(f"Two covariates give a coefficient called {some(clash)}. Rename one.")
        columns |= encoded
    return columns


def levels_of(values: pd.Series) -> list[Any]:
    """List the categories that occur, with the reference level first."""
    found = values.unique()
    if isinstance(values.dtype, pd.CategoricalDtype):
        return [level for level in values.dtype.categories if level in found]
    return sorted(found, key=str)


def _encode_one(name: str, values: pd.Series) -> dict[str, Floats]:
    if values.dtype.kind in "mMc":
        raise DataError(f"Covariate {name} holds {values.dtype}. Turn it into numbers or text.")
    if values.dtype.kind in "biuf" or (
        values.dtype == object and all(isinstance(value, Real) for value in values.dropna())
    ):
        numbers = values.to_numpy(dtype=np.float64, na_value=np.nan)
        _refuse_missing(name, values.index, ~np.isfinite(numbers))
        return {name: numbers}
    codes, found = pd.factorize(values)
    _refuse_missing(name, values.index, codes < 0)
    levels = levels_of(values)
    if len(levels) > MAX_COLUMNS:
        raise DataError(
            f"Covariate {name} is text with {len(levels)} different values ({some(levels)}). "
            "If it should be numeric, correct the entries that are not; otherwise leave it out."
        )
    # A lone level is kept as a column of ones, so that it is reported as constant.
    return {
        f"{name}[{level}]": (codes == found.get_loc(level)).astype(np.float64)
        for level in levels[1:] or levels
    }


def _refuse_missing(name: str, animals: pd.Index, missing: np.ndarray) -> None:
    if missing.any():
        raise DataError(
            f"Covariate {name} is missing or infinite for {missing.sum()} of {len(animals)} "
            f"animals ({some(animals[missing])}). Fill it in, leave the covariate out, or leave "
            "those animals out with data.drop_missing()."
        )


@dataclass(frozen=True, eq=False)
class Regressors:
    """A column of ones, then the covariates centred, made uncorrelated, and scaled into [−1, 1].

    Solvers see only `matrix`, so no result depends on a covariate's origin or unit, and a year
    and its square are as easy to fit as any other pair.
    """

    matrix: Floats
    names: tuple[str, ...]
    values: Floats
    """The covariates as they were given, a column for each name."""
    to_original: Floats
    """Turns coefficients of `matrix` into an intercept and coefficients of `values`."""

    @classmethod
    def none(cls, animals: int) -> "Regressors":
        """Return the regressors of a model without covariates."""
        return cls(np.ones((animals, 1)), (), np.empty((animals, 0)), np.eye(1))

    def repeat(self, counts: Integers) -> "Regressors":
        """Keep each animal this many times."""
        return replace(
            self, matrix=self.matrix.repeat(counts, 0), values=self.values.repeat(counts, 0)
        )

    def centred(self, names: Iterable[str]) -> dict[str, Floats]:
        """Return the combinations of `matrix` that give these covariates, centred and scaled."""
        combinations = np.linalg.inv(self.to_original)[:, 1:] / np.ptp(self.values, axis=0)
        combinations[0] = 0
        return {name: combinations[:, self.names.index(name)] for name in names}

    def coefficients(self, root: Floats, covariance: Floats) -> tuple[Floats, Floats]:
        """Return β and its standard errors, from parameters that begin with those of `matrix`."""
        k, linear = len(self.to_original), self.to_original[1:]
        return linear @ root[:k], np.sqrt(np.diag(linear @ covariance[:k, :k] @ linear.T))

    @classmethod
    def of(cls, covariates: pd.DataFrame) -> "Regressors":
        """Encode and standardise covariates, refusing any that add no information."""
        columns = encode(covariates)
        names, raw = tuple(columns), np.array(list(columns.values()))
        if len(names) > MAX_COLUMNS:
            raise DataError(
                f"The covariates need {len(names)} coefficients; {MAX_COLUMNS} is the limit."
            )
        centre = raw.mean(axis=1)
        deviations = raw - centre[:, None]
        scale = np.abs(deviations).max(axis=1)
        if (constant := scale <= 1e-13 * np.abs(centre)).any():
            raise UninformativeCovariateError(
                f"Covariate {names[constant.argmax()]} is constant: it is the same for every "
                "animal, so it cannot explain differences between them. Leave it out."
            )
        rows = np.vstack([np.ones(len(covariates)), deviations / scale[:, None]])
        _refuse_dependent(rows[1:] @ rows[1:].T, names)
        to_original = np.diag(np.r_[1, 1 / scale])
        to_original[0, 1:] = -centre / scale
        # Gram–Schmidt, element by element, so that equal animals keep exactly equal rows.
        for i in range(2, len(rows)):
            for j in range(1, i):
                slope = rows[i] @ rows[j] / (rows[j] @ rows[j])
                rows[i] -= slope * rows[j]
                to_original[:, i] -= slope * to_original[:, j]
            to_original[:, i] /= (largest := np.abs(rows[i]).max())
            rows[i] /= largest
        return cls(rows.T, names, raw.T, to_original)


def _refuse_dependent(products: Floats, names: tuple[str, ...]) -> None:
    norms = np.sqrt(np.diag(products))
    values, vectors = np.linalg.eigh(products / np.outer(norms, norms))
    if values[0] < 1e-9:
        involved = [name for name, x in zip(names, vectors[:, 0], strict=True) if abs(x) > 1e-4]
        raise UninformativeCovariateError(
            f"Covariates {some(involved, 10)} are collinear: one duplicates or can be computed "
            "from the others, so their effects cannot be told apart. Leave one out."
        )
