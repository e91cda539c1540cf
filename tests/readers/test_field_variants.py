"""The kinds of file in field_cases, spelled in other ways. Each result was worked by hand."""

import pytest

from crlib.readers import read

STUDY = {"start": "2031-03-14", "end": "2031-03-16"}
CAPTURES = [("A", 14, 6), ("B", 14, 18), ("A", 15, 12), ("C", 16, 6), ("B", 16, 18)]
DAYS = [0.25, 0.75, 1.5, 2.25, 2.75]
OTHERS = [f"extra {letter}{more}" for letter in "abcdefghij" for more in "xyz"]
pytestmark = pytest.mark.filterwarnings("ignore::crlib.DataWarning")


def table(header, row):
    """Write the five captures in this form, with thirty other columns after them."""
    lines = [",".join([header, *OTHERS])]
    for n, (tag, day, hour) in enumerate(CAPTURES, start=1):
        twelve = {"h12": (hour - 1) % 12 + 1, "half": "PM" if hour >= 12 else "AM"}
        cells = row.format(n=n, tag=tag, d=day, h=hour, hh=f"{hour:02}", **twelve)
        lines.append(",".join([cells, *[str(n * at) for at in range(len(OTHERS))]]))
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("id,Individual,datetime,n,count,Session,Site", "{n},{tag},2031-03-{d} {h}:00,1,2,s1,x"),
        ("Ring,Date,Time,ID", "{tag},2031-03-{d},{h}:00,{n}"),
        ("ID,Tag Serial,Date,Time", "{n},{tag},{d}-Mar-31,{h}:00"),
        ("tag,Obs Date,Obs Time,Session", "{tag},2031-03-{d},{h}:00,1"),
        ("tag,Mark Date,Obs Date Time", "{tag},2030-01-01,2031-03-{d} {h}:00"),
        ("tag,timestamp", "{tag},203103{d}{hh}0000"),
        ("tag,timestamp", "{tag},203103{d}T{hh}00Z"),
        ("tag,timestamp", "{tag},2031-03-{d}_{hh}-00-00"),
        ("tag,timestamp", "{tag},Fri Mar {d} {hh}:00:00 2031"),
        ("tag,timestamp", "{tag},Fri Mar {d} {hh}:00:00 UTC 2031"),
        ("tag,timestamp", "{tag},2031-03-{d} {hh}:00:00 EST"),
        ("tag,timestamp", "{tag},{d}MAR2031:{hh}:00:00"),
        ("tag,timestamp", "{tag},{d}MAR31:{hh}:00:00"),
        ("tag,date,time", "{tag},{d}MAR2031,{h}:00"),
        ("tag,date,time", "{tag},2031-03-{d},{h}0000"),
        ("tag,date,time,AM/PM", "{tag},2031-03-{d},{h12}:00,{half}"),
        ("tag,date,time,AM/PM", "{tag},2031-03-{d},{h}:00,{half}"),
        ("tag,Year,Month,Day,Hour,Minute", "{tag},31,3,{d},{h},0"),
        ("tag,YYYY,MM,DD,HH,MM", "{tag},2031,3,{d},{h},0"),
        ("tag,obs_year,obs_month,obs_day,obs_hour", "{tag},2031,March,{d},{h}"),
    ],
)
def test_who_and_when_are_found(header, row, write):
    events = read(write(table(header, row)), **STUDY).events()
    assert events["animal"].tolist() == [tag for tag, *_ in CAPTURES]
    assert events["time"].tolist() == pytest.approx(DAYS)


@pytest.mark.parametrize("name", ["ring", "RFID"])
def test_an_id_that_may_name_places_is_neither_taken_nor_offered(name, refused, write):
    content = table(f"id,{name},date", "plot {h12},{tag},2031-03-{d}")
    refused(content, f'"{name}"', "with `id_column=`.")
    assert read(write(content), id_column=name).n_animals == 3


def test_neither_of_two_times_is_offered(refused):
    refused("id,hour,minute\nA,6,30\nA,7,15\n", "with `time_column=`.")


def test_an_id_that_numbers_the_records_is_doubted(warned):
    warned(table("id,Tier,date", "{n},{tag},2031-03-{d}"), "numbers the records")


@pytest.mark.parametrize("header", ["Session,Individual,Occasion,Board", "sess,ind,occ,trap"])
def test_an_oscr_encounter_file(header, refused, write):
    content = header + "\n1,7,1,4\n1,7,1,5\n1,8,2,4\n1,7,3,2\n2,7,1,4\n2,9,2,1\n"
    session = header.split(",")[0]
    refused(content, f'by="{session}"', f'where={{"{session}": "1"}}')
    data = read(write(content), where={session: "1"})
    assert data.histories().to_numpy().tolist() == [[1, 0, 1], [0, 1, 0]]


@pytest.mark.parametrize(
    ("period", "unknown", "cells"),
    [
        ("session", "K", "1 2 3"),
        ("Session", "Runde", "A B C"),
        ("session", "Datum", "2031-03-14 2031-03-15 2031-03-16"),
        ("session", "number", "1 2 3"),
        ("survey", "j", "1 2 3"),
    ],
)
@pytest.mark.parametrize("last", [1, 2], ids=["one session", "two sessions"])
def test_a_session_is_not_taken_for_occasions_of_unknown_name(
    period, unknown, cells, last, refused
):
    rows = "1,7,{0}\n1,8,{1}\n1,7,{2}\n{last},9,{0}\n".format(*cells.split(), last=last)
    refused(f"{period},id,{unknown}\n{rows}", f'"{period}"', f'"{unknown}"', "`occasion_column=`.")


def test_naming_the_unknown_occasions_leads_to_one_session(refused, write):
    content = "session,id,K\n1,7,1\n1,8,2\n1,7,3\n2,7,1\n2,9,2\n"
    refused(content, 'where={"session": "1"}', occasion_column="K")
    data = read(write(content), occasion_column="K", where={"session": "1"})
    assert data.histories().to_numpy().tolist() == [[1, 0, 1], [0, 1, 0]]


@pytest.mark.parametrize(
    "content",
    [
        "session,id,K\n1,7,1\n2,8,2\n2,7,3\n",
        "session,id,trap\n1,7,1\n1,7,2\n2,8,2\n2,7,3\n",
        "night,id,Falle\n1,7,1\n1,7,2\n2,8,2\n2,7,3\n",
        "survey,id,Gewicht\n1,7,20\n1,7,21\n2,8,18\n2,7,20\n",
    ],
)
def test_other_columns_do_not_put_the_occasions_in_doubt(content, write):
    assert read(write(content)).histories().to_numpy().tolist() == [[1, 1], [0, 1]]


@pytest.mark.parametrize("name", ["Trip", "Species Common"])
def test_pooling_is_noticed(name, warned):
    warned(f"{name},id,night\na,A,1\na,A,2\na,B,2\nb,C,1\nb,D,2\n", f'by="{name}"')


@pytest.mark.parametrize(
    ("name", "dead", "alive"),
    [
        ("Fate", "deceased", "tag removed"),
        ("Fate", "trap mortality", "alive - ticks removed"),
        ("Disposition", "removed to the lab", "released"),
        ("Alive?", "0", "1"),
    ],
)
def test_words_for_a_death(name, dead, alive, write):
    content = f"id,occasion,{name}\nA,1,{alive}\nB,1,{dead}\nA,2,{alive}\n"
    assert list(read(write(content)).removed) == ["B"]


@pytest.mark.parametrize("word", ["no tag", "NOTAG", "unringed", "not tagged", "UNID", "000000"])
def test_words_for_no_tag(word, warned, write):
    content = f"id,occasion\nA,1\n{word},1\nA,2\n{word},2\nB,2\n"
    warned(content, f'untagged=["{word}"]')
    data = read(write(content), untagged=[word])
    assert (data.n_animals, data.n_captures) == (2, 3)


def test_bursts_of_two_animals_that_take_turns(warned, write):
    visits = [f"2031-03-{day} 0{hour}:00" for day in (14, 15, 16) for hour in (1, 7)]
    rows = [f"{'AB'[frame % 2]},{visit}:{5 * frame:02}" for visit in visits for frame in range(6)]
    content = "\n".join(["tag,datetime", *rows])
    warned(content, 'min_gap="1min"', **STUDY)
    assert read(write(content), min_gap="1min", **STUDY).counts.tolist() == [6, 6]


@pytest.mark.parametrize("header", ["Day,Number caught,No. recaptured", "sample,Ct,Rt"])
def test_schnabel_tables(header, write):
    data = read(write(f"{header},dead\n1,10,0,2\n2,12,3,1\n3,11,5,0\n"))
    assert (data.n_animals, data.n_captures, data.n_removed) == (25, 33, 3)


@pytest.mark.parametrize("name", ["n", "count", "removed"])
def test_removal_passes_are_not_animals(name, write):
    data = read(write(f"pass,{name}\n1,4\n2,2\n3,2\n"))
    assert (data.n_animals, data.n_occasions, data.n_removed) == (8, 3, 0)
