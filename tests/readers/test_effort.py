"""Effort and time covariates, from a column or from a table. Each result was worked by hand."""

import pandas as pd
import pytest
from pytest import approx

from crlib.readers import read, read_each

NIGHTS = "id,night,{}\nA,1,{a}\nB,1,{a}\nA,2,{b}\nC,2,{b}\nB,3,{c}\nC,3,{c}\n"
TRAPS = NIGHTS.format("traps", a=10, b=40, c=5)
BARE = "id,night\nA,1\nB,1\nA,2\nB,3\n"
DATED = "id,date\nA,2031-03-14\nB,2031-03-14\nA,2031-03-18\nB,2031-03-18\n"
TIMED = "id,datetime\nA,2031-03-14 06:00\nB,2031-03-15 12:00\nA,2031-03-17 18:00\n"
STATIONS = (
    "Station,utm_x,Setup_date,Retrieval_date,Problem1_from,Problem1_to\n"
    "S1,526000,13/03/2031,18/03/2031,,\nS2,523000,15/03/2031,17/03/2031,16/03/2031,16/03/2031\n"
)
pytestmark = pytest.mark.filterwarnings("ignore::crlib.DataWarning")


@pytest.fixture
def table(write):
    return lambda content: str(write(content, "effort.csv"))


def steps(data):
    return [(round(step.right, 6), round(level, 6)) for step, level in data.effort.items()]


@pytest.mark.parametrize("name", ["effort", "No. of traps", "Trap nights", "net hours", "hours"])
def test_plain_effort_is_used_and_can_be_declined(name, noted, write):
    content = NIGHTS.format(name, a=10, b=40, c=5)
    assert noted(content, 'effort="none"').effort.tolist() == [10, 40, 5]
    for options in [{"effort": "none"}, {"effort": False}, {"ignore": name}]:
        data = read(write(content), **options)
        assert (data.effort, list(data.covariates), data.tau) == (None, [], 3)


@pytest.mark.parametrize(("name", "levels"), [("moon", (10, 40, 5)), ("seconds", (10, 20, 30))])
def test_any_other_column_of_the_occasion_is_offered(name, levels, noted, cleanly):
    content = NIGHTS.format(name, **dict(zip("abc", levels, strict=True)))
    assert noted(content, "`effort=` or `time_covariates=`").effort is None
    assert tuple(cleanly(content, effort=name).effort) == levels
    assert tuple(cleanly(content, time_covariates=f"sex:{name}").time_covariates[name]) == levels


def test_weather_is_no_trait_even_without_recaptures(cleanly):
    rows = "".join(f"{tag},{tag % 3 + 1},{[4, 9, 2][tag % 3]}\n" for tag in range(30))
    assert cleanly("id,night,temp\n" + rows, id_column="id").covariates.empty


def test_two_measures_of_effort_are_not_chosen_between(warned):
    content = NIGHTS.format("traps,nets", a="10,2", b="40,3", c="5,1")
    assert warned(content, "No effort was used").effort is None


def test_effort_that_differs_within_a_night_is_not_passed_over(warned):
    content = NIGHTS.format("effort", a=10, b=40, c=5).replace("C,2,40", "C,2,30")
    assert warned(content, "differs within an occasion").effort is None


def test_an_untagged_animal_or_a_total_is_not_an_empty_night(warned):
    assert warned(TRAPS + ",2,40\n,,55\n", "2 rows with no tag").effort.tolist() == [10, 40, 5]


def test_a_night_with_no_catch(warned, cleanly, refused):
    assert warned(TRAPS, "taken as 0", n_occasions=4).effort.tolist() == [10, 40, 5, 0]
    assert cleanly(TRAPS + ",4,20\n").effort.tolist() == [10, 40, 5, 20]
    weather = NIGHTS.format("sky", a="wet", b="dry", c="wet")
    refused(weather, "1 of the 4", "row with no tag", time_covariates="sky", n_occasions=4)
    data = cleanly(weather + ",4,dry\n", time_covariates="sky")
    assert data.time_covariates["sky"].tolist() == ["wet", "dry", "wet", "dry"]


@pytest.mark.parametrize(
    "effort",
    ["night,traps\n3,5\n1,10\n2,40\n", "nets\n10\n40\n5\n", "night,n\n1,4\n1,6\n2,40\n3,5\n"],
)
@pytest.mark.parametrize(
    "content",
    [BARE, "ch,freq\n110,4\n011,2\n", "pass,catch\n1,9\n2,7\n3,1\n", "n,m\n8,0\n6,2\n9,4\n"],
)
def test_a_table_gives_each_occasion_its_level(content, effort, table, cleanly):
    assert cleanly(content, effort=table(effort)).effort.tolist() == [10, 40, 5]


@pytest.mark.parametrize(
    "effort", [[10, 40, 5, 7], "10,40,5,7", pd.DataFrame({"x": [10, 40, 5, 7]})]
)
def test_the_levels_can_be_given_outright_and_set_the_occasions(effort, cleanly):
    assert cleanly(BARE, effort=effort).effort.tolist() == [10, 40, 5, 7]


def test_the_listed_dates_are_the_occasions(table, cleanly):
    effort = table(
        "date,hours,wind\n2031-03-14,8,3\n2031-03-16,2,5\n2031-03-18,4,1\n2031-03-20,1,2"
    )
    data = cleanly(DATED, effort=effort, time_covariates="wind")
    assert data.histories().to_numpy().tolist() == [[1, 0, 1, 0]] * 2
    assert (data.effort.tolist(), data.time_covariates["wind"].tolist()) == (
        [8, 2, 4, 1],
        [3, 5, 1, 2],
    )
    assert data.calendar == ("2031-03-14", "2031-03-20")
    part = cleanly(DATED, effort=effort, start="2031-03-14", end="2031-03-18")
    assert part.effort.tolist() == [8, 0, 2, 0, 4]


def test_a_table_of_changes_holds_each_level_until_the_next(table, noted, cleanly):
    effort = table("date,traps\n2031-03-14,8\n2031-03-16,2\n")
    assert steps(noted(TIMED, "hold until", effort=effort, end="2031-03-18")) == [(2, 8), (5, 2)]
    data = cleanly("id,time\nA,1\nA,6\n", effort=table("time,traps\n0,10\n2,40\n5,5\n"), tau=10)
    assert steps(data) == [(2, 10), (5, 40), (10, 5)]
    data = cleanly("id,time\nA,1\nA,6\n", effort=table("from,to,traps\n0,2,10\n5,10,5\n"))
    assert steps(data) == [(2, 10), (5, 0), (10, 5)]


def test_camtraprs_stations_and_their_problems(table, cleanly):
    data = cleanly(TIMED, effort=table(STATIONS))
    assert steps(data) == [(2, 1), (3, 2), (4, 1), (5, 2), (6, 1)]
    assert (data.first_times.tolist(), data.tau_assumed) == ([1.25, 2.5], False)
    assert data.calendar == ("2031-03-13", "2031-03-18")
    assert cleanly(DATED, effort=table(STATIONS)).effort.tolist() == [1, 1, 2, 1, 2, 1]


def test_problems_in_excels_numbers(table, cleanly):
    effort = table("Setup_date,Retrieval_date,Problem1_from,Problem1_to\n47921,47924,47923,47923\n")
    assert steps(cleanly(TIMED, effort=effort)) == [(2, 1), (3, 0), (4, 1)]


def test_camtrap_dps_deployments_across_a_change_of_clocks(cleanly):
    deployments = pd.DataFrame(
        {
            "deploymentID": ["d1", "d2"],
            "latitude": [50.1, 50.2],
            "deploymentStart": ["2031-03-29T12:00:00+01:00", "2031-03-31T13:00:00+02:00"],
            "deploymentEnd": ["2031-04-01T13:00:00+02:00", "2031-04-02T13:00:00+02:00"],
        }
    )
    content = "id,time\nA,2031-03-29T18:00:00+01:00\nA,2031-04-02T07:00:00+02:00\n"
    data = cleanly(content, effort=deployments)
    assert steps(data) == [(2, 1), (3, 2), (4, 1)]
    assert data.events()["time"].tolist() == approx([0.25, 3.75])


def test_a_column_beside_capture_times(cleanly, warned):
    rows = "A,{0} 06:00,3\nB,{0} 22:00,3\nA,{1} 00:00,5\nB,{1} 09:00,5\n"
    content = "id,datetime,cameras\n" + rows.format("2031-03-14", "2031-03-15")
    assert steps(cleanly(content, start="2031-03-14", end="2031-03-15")) == [(1, 3), (2, 5)]
    data = warned("id,time,x\nA,10,3\nB,20,3\nA,40,5\n", "midway", effort="x", tau=50)
    assert steps(data) == [(30, 3), (50, 5)]


def test_each_part_takes_its_own_rows_of_the_table(table, write):
    captures = write("site,pass,catch\na,1,9\na,2,4\nb,1,7\nb,2,2\n")
    parts = read_each(captures, "site", effort=table("site,pass,s\nb,1,3\nb,2,4\na,1,1\na,2,2\n"))
    assert [part.effort.tolist() for part in parts.values()] == [[1, 2], [3, 4]]
    wide = write("site,pass1,pass2,seconds1,seconds2\na,9,4,50,30\nb,7,2,60,20\n")
    assert [part.effort.tolist() for part in read_each(wide, "site").values()] == [
        [50, 30],
        [60, 20],
    ]


def test_effort_from_another_season_is_doubted(table, warned):
    rows = "".join(f"{at % 7},2031-03-14 {at:02}:30\n" for at in range(24))
    warned("id,time\n" + rows, "of the effort", effort=table("start,end\n2031-03-14,2031-03-30\n"))


@pytest.mark.parametrize(
    ("content", "effort", "phrases"),
    [
        (NIGHTS.format("effort", a=1, b=0, c=2), None, ["row 4", "effort was 0", "row 5"]),
        ("pass,catch,effort\n1,9,3\n2,4,0\n", None, ["row 3", "effort was 0"]),
        ("id,ch\nA,10\nB,11\n", [4, 0], ["row 3", "effort was 0"]),
        (TIMED, "start,end\n2031-03-14,2031-03-14\n2031-03-16,2031-03-17\n", ["row 3", "was 0"]),
        (TIMED, "start,end\n2031-03-15,2031-03-17\n", ["row 2", "before the start", "`effort=`"]),
        (
            TIMED,
            "start,end\n2031-03-14,2031-03-18\n2031-03-17,2031-03-15\n",
            ["of effort", "row 3"],
        ),
        ("pass;catch;seconds\n1;9;1.200\n2;4;950\n", None, ["row 2", "thousands mark"]),
        (TIMED, [1, 2], ["when each level began"]),
        (BARE, [1, 2], ["2 occasions"]),
        (BARE, [1, -2, 3], ["table of effort", "from 0"]),
        (BARE, "night,a,b\n1,2,3\n2,4,5\n3,6,7\n", ['Call it "effort"']),
        (BARE, STATIONS, ["the captures have none"]),
        (BARE, "hooks", ['no column or file "hooks"']),
        (TRAPS.replace("C,2,40", "C,2,30"), "traps", ["row 5", "same occasion"]),
        ("id,ch,hours\nA,10,3\nB,11,4\n", "hours", ["Each row is an animal"]),
        ("id,count\nA,1\nB,2\n", [1, 2], ["does not apply"]),
    ],
)
def test_refusals(content, effort, phrases, table, refused):
    refused(content, *phrases, effort=table(effort) if "\n" in str(effort) else effort)


def test_more_weather_in_the_table_is_not_taken_for_the_effort(table, refused):
    weather = table("night,temp,humidity\n1,8,40\n2,6,90\n3,9,65\n")
    refused(BARE, 'Call it "effort"', effort=weather, time_covariates="temp")


def test_a_table_of_weather_leaves_the_effort_beside_the_captures(table, cleanly):
    data = cleanly(TRAPS, effort=table("night,temp\n1,8\n2,6\n3,9\n"), time_covariates="temp")
    assert data.effort.tolist() == [10, 40, 5]
    assert data.time_covariates["temp"].tolist() == [8, 6, 9]


def test_effort_beside_times_that_show_no_steps_is_not_passed_over(warned):
    content = "id,time,effort\nA,0.2,10\nB,0.6,10\nA,2.3,30\nB,2.8,30\n"
    assert warned(content, "not clear when it changed", tau=4).effort is None
    assert steps(warned(content, "midway", tau=4, effort="effort")) == [(1.45, 10), (4, 30)]


def test_days_counted_from_0_keep_the_last_one(table, cleanly):
    effort = table("day,effort\n0,10\n1,20\n2,30\n3,5\n")
    data = cleanly("id,time\nA,0.2\nB,1.6\nA,2.3\nB,2.8\n", effort=effort)
    assert steps(data) == [(1, 10), (2, 20), (3, 30), (4, 5)]


@pytest.mark.parametrize("problems", [(15, 16, 16, 17), (16, 17, 15, 16), (15, 17, 16, 16)])
def test_a_camera_with_two_problems_at_once_is_lost_once(problems, table, cleanly):
    effort = table(
        "Station,Setup_date,Retrieval_date,Problem1_from,Problem1_to,Problem2_from,Problem2_to\n"
        + "".join(f"{name},2031-03-14,2031-03-18,,,,\n" for name in ("S1", "S2"))
        + ",".join(["S3", *(f"2031-03-{day}" for day in (14, 18, *problems))])
    )
    assert cleanly(DATED, effort=effort).effort.tolist() == [3, 2, 2, 2, 3]


def test_the_decimal_mark_holds_for_the_table_too(table, cleanly):
    effort = table('night,seconds\n1,"1,250"\n2,900\n3,800\n')
    assert cleanly(BARE, effort=effort, decimal=".").effort.tolist() == [1250, 900, 800]
    assert cleanly(BARE, effort="1.5,2,3", decimal=",").effort.tolist() == [1.5, 2, 3]
