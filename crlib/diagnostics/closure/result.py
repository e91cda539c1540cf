"""The result of a closure test."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class ClosureTest:
    """Evidence that animals came or went during a study.

    Attributes
    ----------
    method
        The name of the test.
    statistic, p_value
        A small p-value speaks against closure. A large one does not prove it.
    parts
        The components of the test, each with its ``statistic`` and ``p``.
    df
        The degrees of freedom of a χ² statistic; None for a z score.
    """

    method: str
    statistic: float
    p_value: float
    parts: pd.DataFrame
    df: int | None = None

    def __repr__(self) -> str:
        name = "z" if self.df is None else f"χ²({self.df})"
        return f"ClosureTest({self.method}: {name} = {self.statistic:.2f}, p = {self.p_value:.3g})"
