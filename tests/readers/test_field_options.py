"""Choosing rows, thinning bursts, deaths, and tables with a row per occasion."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

import crlib
from crlib.readers import read, read_each

MIXED = "id,time,species,site\nA,1,lynx,1\nB,2,Lynx,2\nA,3,lynx,1\nC,4,fox,1\nD,5,fox,2\nE,6,,2\n"
VISITS = "id,time (minutes)\nA,0\nB,5\nA,20\nA,45\nA,75\nB,200\n"
FATES = "id,night,{}\nA,1,{ok}\nB,1,{ok}\nA,2,{}\nC,2,{ok}\nB,3,{ok}\n"
pytestmark = pytest.mark.filterwarnings("ignore::crlib.DataWarning")


@pytest.mark.parametrize(
    ("where", "animals"),
    [
        ({"species": "lynx"}, "AB"),
        ({"species": ["lynx", "fox"], "site": 2}, "BD"),
        (["species=lynx", "species=fox", "site=1"], "AC"),
        ("species!=fox", "ABE"),
        ("species!=", "ABCD"),
        ({4: 2.0}, "BDE"),
    ],
)
def test_where(where, animals, write):
    assert "".join(read(write(MIXED), where=where).animals) == animals


def test_where_says_what_it_kept_and_what_it_cannot_find(cleanly, refused):
    data = cleanly(MIXED, where={"species": "lynx", "site": "1"})
    assert any("Kept 3 of 6 rows" in note for note in data.notes)
    assert data.covariates.empty
    refused(MIXED, '"wolf"', '"fox"', where={"species": "wolf"})
    refused(MIXED, "no column", where={"taxon": "fox"})
    refused(MIXED, "species=lynx", where="lynx")


def test_rows_that_are_not_wanted_cannot_stop_the_read(cleanly):
    assert cleanly("id,time,species\nA,1,lynx\n,soon,car\n", where="species=lynx").n_animals == 1


def test_one_part_that_fails_does_not_stop_the_others(write):
    with pytest.warns(crlib.DataWarning, match="species=fox: Left out 1 row belonging to no"):
        parts = read_each(write(MIXED.replace("B,2", "B,?")), "species")
    assert list(parts["fox"].animals) == ["C", "D"]
    assert "row 3" in str(parts["lynx"])


def test_parts_with_different_occasions_are_pointed_out(write):
    path = write("id,night,sex\nA,1,f\nA,3,f\nB,1,m\nB,2,m\n")
    with pytest.warns(crlib.DataWarning, match="different numbers of occasions"):
        read_each(path, "sex")
    assert {part.tau for part in read_each(path, "sex", n_occasions=3).values()} == {3}


@pytest.mark.parametrize("gap", ["30min", "30 minutes", "0.5h", 30, dt.timedelta(minutes=30)])
def test_the_gap_runs_from_the_previous_record_whether_kept_or_not(gap, cleanly):
    assert cleanly(VISITS, min_gap=gap).events()["time"].tolist() == [0, 5, 75, 200]


@pytest.mark.parametrize(
    ("content", "gap", "phrase"),
    [
        (VISITS, "soon", "not a length of time"),
        (VISITS, -1, "not a length of time"),
        ("id,time\nA,1\nA,2\n", "30min", "plain number"),
        ("id,time\nA,2031-03-14 10:00\nA,2031-03-14 11:00\n", 30, "needs a unit"),
        ("id,night\nA,1\nA,2\n", 1, "does not apply"),
    ],
)
def test_a_gap_that_cannot_be_measured_is_refused(content, gap, phrase, refused):
    refused(content, phrase, min_gap=gap)


@pytest.mark.parametrize("seed", range(10))
def test_bursts_are_told_from_captures_at_random(seed, cleanly, warned):
    rng = np.random.default_rng(seed)
    size = int(rng.choice([30, 300, 3000]))
    visits = pd.DataFrame({"id": rng.integers(15, size=size), "time": rng.random(size) * 100})
    assert cleanly(visits, tau=101).n_captures == size
    frames = pd.concat([visits, visits.assign(time=visits["time"] + 1e-8)], ignore_index=True)
    warned(frames, "min_gap=", tau=101)
    assert read(frames, tau=101, min_gap=2e-8).n_captures == size


@pytest.mark.parametrize(
    ("name", "died", "ok", "options"),
    [
        ("fate", "Found dead in trap", "released", {}),
        ("dead", "1", "0", {}),
        ("removed", "yes", "", {}),
        ("fate", "D", "R", {"dead": "D"}),
        ("status", "dead", "not dead", {"fate_column": "status"}),
    ],
)
def test_deaths(name, died, ok, options, warned):
    data = warned(FATES.format(name, died, ok=ok), "1 animal as dead", **options)
    assert (list(data.removed), data.n_captures, list(data.covariates)) == (["A"], 5, [])


def test_what_may_be_a_death_is_pointed_out(warned, refused):
    assert warned(FATES.format("fate", "D", ok=""), "`dead=`").n_removed == 0
    assert warned(FATES.format("status", "dead", ok=""), 'fate_column="status"').n_removed == 0
    assert warned("id,night,fate\nA,1,dead\nA,2,\n", "To count deaths").n_removed == 0
    refused("id,night\nA,1\nA,2\n", "no fate column", dead="D")


def released(name, entries):
    rows = zip(["A,1", "B,1", "A,2", "C,2", "B,3"], entries.split(","), strict=True)
    return f"id,night,{name}\n" + "".join(f"{capture},{entry}\n" for capture, entry in rows)


@pytest.mark.parametrize(
    ("name", "entries", "removed"),
    [
        ("released", "yes,yes,no,yes,yes", "A"),
        ("Released alive?", "Y,Y,N,N,Y", "AC"),
        ("returned", "1,1,1,1,0", "B"),
        ("survived", ",,FALSE,,", "A"),
        ("fate", "released,released,not released,released,released", "A"),
    ],
)
def test_an_animal_that_was_not_released_is_removed(name, entries, removed, write):
    assert "".join(read(write(released(name, entries))).removed) == removed


@pytest.mark.parametrize(
    "entries",
    [
        pytest.param("no,yes,no,yes,yes", id="B and C were bred in captivity"),
        pytest.param("yes,yes,no,yes,no", id="only new animals are marked and released"),
        pytest.param("yes,yes,yes,no,yes", id="C is wild, or died"),
    ],
)
def test_released_is_not_guessed_to_be_a_fate(entries, warned):
    assert warned(released("released", entries), "name the column in `fate_column=`").n_removed == 0


@pytest.mark.parametrize(
    "content",
    [released("released", "yes,yes,yes,no,yes"), "id,ch,released\nA,11,1\nB,01,1\nC,10,0\n"],
)
def test_released_is_a_fate_when_named_as_one(content, write):
    assert read(write(content)).n_removed == 0
    assert list(read(write(content), fate_column="released").removed) == ["C"]


def test_the_dead_can_be_left_out(noted):
    data = noted(FATES.format("fate", "dead", ok=""), "do not include", removals="drop")
    assert (list(data.animals), data.n_captures, data.n_removed) == (["B", "C"], 3, 0)


def test_a_death_outlasts_thinning_but_not_the_end_of_the_study(write):
    path = write("id,time,fate\nA,1,\nA,1.1,dead\nB,2,\nB,9,dead\n")
    assert list(read(path, min_gap=0.5, tau=5, outside="drop").removed) == ["A"]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("n,m,R,M\n8,0,8,0\n6,2,6,8\n9,4,0,12\n", {}),
        ("Day,C,R,M\n1,8,0,0\n2,6,2,8\n3,9,4,12\n", {}),
        ("sample,caught,recaptures\n3,9,4\n1,8,\n2,6,2\n", {}),
        ("Captured,Marked,Recaptured\n8,0,0\n6,8,2\n9,12,4\n", {}),
        ("new,recaptures\n8,0\n4,2\n5,4\n", {}),
        ("Day,No. unmarked,Recaps\n1,8,\n2,4,2\n3,5,4\n", {}),
        ("caught,new,recaptures\n8,8,0\n6,4,2\n9,5,4\n", {}),
        ("N,M,R\n8,0,0\n6,8,2\n9,12,4\n", {}),
        ("N,M,R\n8,0,8\n6,2,6\n9,4,0\n", {}),
        ("N,M,r\n8,0,8\n6,2,6\n9,4,0\n", {}),
        ("c,m,r\n8,0,0\n6,8,2\n9,12,4\n", {}),
        ("Fang;Alt\n8;0\n6;2\n9;4\n", {"count_column": "Fang", "recaptures_column": "Alt"}),
    ],
)
def test_schnabel_tables(content, options, cleanly):
    tallies = cleanly(content, **options).tallies()
    assert tallies[["captures", "recaptures"]].to_numpy().tolist() == [[8, 0], [6, 2], [9, 4]]


@pytest.mark.filterwarnings("ignore::crlib.EstimateWarning")
def test_fish_not_returned_are_added_to_the_estimate(noted, cleanly):
    lost = noted("n,m,R\n10,0,8\n7,2,6\n9,4,9\n", "3 animals as dead or removed")
    others = cleanly("n,m,R\n8,0,8\n6,2,6\n9,4,9\n")
    assert crlib.fit(lost, "Mt").population == pytest.approx(crlib.fit(others, "Mt").population + 3)


def test_a_fish_can_be_lost_from_a_small_first_catch(noted):
    data = noted("n,m,R\n10,0,9\n30,2,30\n40,12,40\n", "1 animal")
    assert data.tallies()["recaptures"].tolist() == [0, 2, 12]
    assert data.survivors().tallies()["captures"].tolist() == [9, 30, 40]


def test_recaptures_follow_the_decimal_mark(cleanly):
    data = cleanly('n,m\n"2,000",\n"3,000","1,250"\n', decimal=".")
    assert data.tallies()["recaptures"].tolist() == [0, 1250]


@pytest.mark.filterwarnings("ignore::crlib.DataWarning")
def test_dropped_captures_do_not_date_the_study(write):
    content = "id,occasion,date\nA,1,2031-05-01\nA,2,2031-05-02\nB,2,2031-05-02\nB,3,2031-09-20\n"
    data = read(write(content), n_occasions=2, outside="drop")
    assert data.calendar == ("2031-05-01", "2031-05-02")


@pytest.mark.parametrize(
    ("content", "phrases"),
    [
        ("n,m\n8,0\n6,7\n", ["row 3", "more than were caught"]),
        ("n,m\n2,0\n6,3\n", ["row 3", "marked before"]),
        ("new,recaptures\n2,0\n6,3\n", ["row 3", "marked before"]),
        ("N,M,R\n6,8,2\n9,15,4\n", ["row 3", "marked in the rows above"]),
        ("n,m,R\n8,0,9\n6,2,6\n", ["row 2", "returned"]),
        ("n,m,R\n8,0,3\n6,4,6\n", ["row 3", "marked before"]),
        ("site,pass,catch\na,1,9\na,2,4\nb,1,7\nb,2,2\n", ['by="site"']),
        ("pass,catch\n1,9\n1,4\n2,7\n", ["row 3", "one row"]),
        ("date,count\n2031-03-14,8\n2031-03-15,6\n", ["may be an occasion", "passes"]),
    ],
)
def test_tallies_that_cannot_be_right(content, phrases, refused):
    refused(content, *phrases)
