"""Results in Hwang and Chao (2002), section 4, that need each mouse's own record."""

import re

import numpy as np
import pandas as pd
import pytest

import crlib


def run_readers_cell(chapter):
    names = {"np": np, "crlib": crlib}
    exec("from pathlib import Path", names)
    for definition in ("def lin_yip(", "def repeat_on_records("):
        (cell,) = (source for source in chapter if definition in source)
        exec(cell, names)


@pytest.fixture
def printed_by_the_cell(chapter, records_file, tmp_path, monkeypatch, capsys):
    """What a reader sees who puts the records beside the notebook."""
    (tmp_path / "housemouse.csv").symlink_to(records_file)
    monkeypatch.chdir(tmp_path)
    run_readers_cell(chapter)
    return capsys.readouterr().out


def test_lin_and_yips_errors_are_as_printed(printed_by_the_cell):
    assert "0.075, 0.073 and 0.090" in printed_by_the_cell


def test_bootstrap_error_is_as_printed_and_rests_on_half_the_samples(printed_by_the_cell):
    se, failed = re.search(r"bootstrap: (\S+), with (\d+) of", printed_by_the_cell).groups()
    # An s.d. of about 275 samples has a standard error near 5%, in the paper as here.
    assert float(se) == pytest.approx(14.8, rel=0.15)
    assert 190 < int(failed) < 260


def test_chapter_quotes_what_the_cell_prints(chapter, printed_by_the_cell):
    assert f"```text\n{printed_by_the_cell}```" in "".join(chapter)


def test_cell_explains_itself_without_the_records(chapter, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    run_readers_cell(chapter)
    assert "no housemouse.csv" in capsys.readouterr().out


def test_mice_left_out_and_juveniles_are_as_printed(records_file, records):
    assert (len(pd.read_csv(records_file)), len(records)) == (173, 171)
    assert (records["age"] == "j").sum() == 8


def test_packaged_totals_are_those_of_the_records(records):
    real = crlib.CaptureData.from_histories(records.filter(regex=r"^y\d"))
    packaged = crlib.datasets.house_mouse()
    pd.testing.assert_frame_equal(real.tallies(), packaged.tallies())
    pd.testing.assert_series_equal(real.frequencies(), packaged.frequencies())
