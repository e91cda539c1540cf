import numpy as np
import pandas as pd
import pytest

import crlib
from crlib import CaptureData, DataError, datasets

events, histories, counts = (
    CaptureData.from_events,
    CaptureData.from_histories,
    CaptureData.from_counts,
)
WEIGHTS = pd.DataFrame({"weight": [30, np.nan, 10]}, index=["c", "b", "a"])
DATA = events(list("ababca"), [0.5, 0, 0.7, 3, 2, 1], tau=3, covariates=WEIGHTS)


def tallies(first, captures, **options):
    frame = pd.DataFrame({"occasion": [1, 2], "first_captures": first, "captures": captures})
    return CaptureData.from_tallies(frame, **options)


def test_events_are_summarised_by_animal():
    assert (DATA.n_animals, DATA.n_captures, DATA.n_recaptures) == (3, 6, 3)
    assert dict(zip(DATA.animals, DATA.first_times, strict=True)) == {"a": 0.5, "b": 0, "c": 2}
    assert DATA.frequencies().to_dict() == {1: 1, 2: 1, 3: 1}
    assert DATA.covariates["weight"].tolist() == pytest.approx([10, np.nan, 30], nan_ok=True)
    assert DATA.events()["first"].tolist() == [True, True, False, False, True, False]


def test_discretising_loses_repeats_within_an_occasion():
    cut = DATA.discretise(3)
    assert cut.histories().to_numpy().tolist() == [[1, 0, 0], [1, 0, 1], [0, 1, 0]]
    assert cut.tallies().to_numpy().tolist() == [[2, 2, 0, 0], [1, 1, 0, 2], [1, 0, 1, 3]]


def test_dropping_animals_is_announced():
    with pytest.warns(crlib.DataWarning, match=r"1 of 3 animals .*\(b\)"):
        kept = DATA.drop_missing()
    assert kept.events()["time"].tolist() == [0.5, 0.7, 1, 2]
    assert kept.events()["animal"].tolist() == ["a", "a", "a", "c"]
    assert "Left out 1" in kept.notes[-1]
    with pytest.warns(crlib.DataWarning, match="never caught are not used: c"):
        events(["a", "b"], [1, 2], covariates=WEIGHTS)


def test_later_changes_to_the_inputs_do_not_reach_the_data():
    times, frame = np.array([1.0, 2.0]), pd.DataFrame({"x": [1, 2]})
    data = events([0, 1], times, covariates=frame)
    times[0] = frame.loc[0, "x"] = 9
    assert (data.first_times[0], data.covariates["x"].iloc[0]) == (1, 1)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: events([], []), "no capture times"),
        (lambda: events(["a"], [1, 2]), "1 animal labels but 2 times"),
        (lambda: events(["a", None], [1, 2]), "Capture 2 has no animal"),
        (lambda: events(["a", "b"], [1, np.nan]), "missing or infinite in row 2"),
        (lambda: events(["a"], ["noon"]), "must be numbers"),
        (lambda: events(["a"], pd.to_datetime(["2020-01-01"])), "dates"),
        (lambda: events(["a", "b"], [1, 5], tau=4), "Animal b was caught at time 5"),
        (lambda: events(["a", "b"], [-1, 2]), "Animal a was caught at time -1"),
        (lambda: events(["a"], [1], tau=np.inf), "tau must be a positive number"),
        (lambda: events(["d"], [1], covariates=WEIGHTS), "no row for animal d"),
        (lambda: events(["a"], [1], covariates=pd.concat([WEIGHTS] * 2)), "more than one row"),
        (lambda: histories([[1, 2]]), "row 1 has 2 on occasion 2"),
        (lambda: histories([[1, 0], [0, 0]]), "row 2 is all zeros"),
        (lambda: histories([1, 0]), "one row per animal"),
        (lambda: histories([[1], [1]], animals=["a", "a"]), "Animal a has more than one row"),
        (lambda: counts([1, 0]), "row 2 .* has 0"),
        (lambda: counts([1.5]), "whole numbers"),
        (lambda: counts([1e12]), "above the limit"),
        (lambda: counts([1, 2], covariates=WEIGHTS), "2 animals but 3 rows"),
        (lambda: tallies([2, 1], [2, 4]), "Row 2 of the tallies"),
        (lambda: tallies([2, 1], [2, 2], frequencies=[3]), "same totals"),
        (lambda: DATA.discretise(0), "at least 1"),
        (lambda: DATA.histories(), "discretise"),
        (lambda: DATA.as_counts().first_times, "these data are counts"),
    ],
)
def test_bad_input_names_the_cause(build, message):
    with pytest.raises(DataError, match=message):
        build()


@pytest.mark.parametrize("ask", ["frequencies", "histories", "events", "as_counts"])
def test_tallies_never_pass_their_stand_in_records_off_as_real(ask):
    tallies = datasets.house_mouse().tallies().reset_index().iloc[:, :3]
    with pytest.raises(DataError, match="own record"):
        getattr(CaptureData.from_tallies(tallies), ask)()


@pytest.mark.parametrize(
    ("name", "animals", "captures", "occasions"),
    [
        ("house_mouse", 171, 581, 10),
        ("taxicabs", 283, 500, 10),
        ("cottontails", 76, 142, None),
        ("prinia", 151, 223, 19),
        ("deer_mice", 38, 120, 6),
    ],
)
def test_data_sets_have_their_published_totals_and_a_source(name, animals, captures, occasions):
    data = getattr(datasets, name)()
    assert (data.n_animals, data.n_captures, data.n_occasions) == (animals, captures, occasions)
    assert data.notes


def test_mouse_groups_are_those_of_hwang_and_chao():
    groups = datasets.house_mouse().covariates.value_counts()
    assert groups["male"].to_dict() == {"non-adult": 45, "adult": 41}
    assert groups["female"].to_dict() == {"non-adult": 32, "adult": 53}
