"""The packaged studies against their sources."""

import numpy as np
import pandas as pd
import pytest

from crlib import CaptureData, DataError, datasets


def test_the_mouse_frequencies_are_those_of_the_individual_histories(reference_dir):
    histories = np.loadtxt(reference_dir / "data/house_mouse_care3.dat")[:, 2:]
    counted = np.bincount((histories > 0).sum(axis=1))[1:]
    assert datasets.house_mouse().frequencies().tolist() == counted.tolist()


def test_the_tagged_mice_are_those_of_the_source(reference_dir):
    source = pd.read_csv(reference_dir / "open-data/intellicage-mice.csv", parse_dates=["Start"])
    hours = (source["Start"] - pd.Timestamp("2012-08-29")) / pd.Timedelta("1h")
    events = datasets.tagged_mice().events()
    assert events["time"].to_numpy() == pytest.approx(hours.to_numpy())
    assert (pd.factorize(events["animal"])[0] == pd.factorize(source["AnimalTag"])[0]).all()


def test_the_rule_for_windows_recovers_the_known_number_of_mice():
    found = datasets.windows(datasets.tagged_mice(), 1, start=4, end=44)
    # One mouse had not yet been seen by hour 4.
    assert [window.truth for window in found] == [20] + [21] * 39


def test_an_early_departure_is_at_its_actual_time():
    # Flight 4646 of 1 January was due at 06:30 and left at 06:29.
    first = datasets.aircraft().events().iloc[0]
    assert (first["animal"], round(first["time"] * 1440)) == ("N273WN", 6 * 60 + 29)


def test_a_window_holds_only_animals_seen_before_and_after_it():
    times = {"stays": [0.5, 1, 1.5, 4], "hides": [0.2, 2], "leaves": [0.1, 1.2], "comes": [1.3, 4]}
    captures = pd.Series(times).explode()
    record = CaptureData.from_events(captures.index, captures.astype(float), tau=5)
    (window,) = datasets.windows(record, 1, start=1, end=3.5)  # The second window is empty.
    assert (window.truth, window.start, window.data.tau) == (2, 1, 1)
    assert window.data.events()[["animal", "time"]].to_numpy().tolist() == [
        ["stays", 0],
        ["stays", 0.5],
    ]
    with pytest.raises(DataError, match="must fit"):
        datasets.windows(record, 3, start=1, end=3.5)
