"""A target for precision that was given as a percentage."""

import pytest

import crlib
from crlib.linking import study_length_needed


def test_one_per_cent_written_as_1_is_refused():
    with pytest.raises(crlib.DataError, match=r"For 10%, give 0\.1"):
        study_length_needed("Mt", 0.1, population=200, relative_se=1, longest=30)
