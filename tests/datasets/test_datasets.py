"""The packaged studies against their sources."""

import numpy as np

from crlib import datasets


def test_the_mouse_frequencies_are_those_of_the_individual_histories(reference_dir):
    histories = np.loadtxt(reference_dir / "data/house_mouse_care3.dat")[:, 2:]
    counted = np.bincount((histories > 0).sum(axis=1))[1:]
    assert datasets.house_mouse().frequencies().tolist() == counted.tolist()
