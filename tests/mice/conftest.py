import json
from pathlib import Path

import pandas as pd
import pytest

CHAPTER = Path(__file__).parents[2] / "book" / "covariates" / "house-mice.ipynb"


@pytest.fixture(scope="session")
def chapter():
    """The source of each cell of the chapter on the house mice."""
    cells = json.loads(CHAPTER.read_text(encoding="utf-8"))["cells"]
    return ["".join(cell["source"]) for cell in cells]


@pytest.fixture(scope="session")
def records_file(reference_dir):
    """The data set housemouse of R's secr, with a row for each mouse."""
    return reference_dir / "data" / "house_mouse.csv"


@pytest.fixture(scope="session")
def records(records_file):
    """The mice of known sex."""
    return pd.read_csv(records_file).dropna(subset="sex")
