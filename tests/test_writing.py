"""`crlib.write`, and the way that every file is saved."""

import csv
import io
import os
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import crlib
from crlib.writing import save_whole, spreadsheet_text

PLAIN = crlib.simulate(80, 0.3, tau=5, rng=1).discretise(5)
SIZE = PLAIN.n_animals
TAGS = ["007", "7b", 'a "b", c', "ü*/ 1;", "groups=2", *(f"T{n}" for n in range(SIZE - 5))]
RNG = np.random.default_rng(1)
TRAITS = pd.DataFrame(
    {
        "sex": RNG.choice(["f", "m"], SIZE),
        "age": RNG.choice(["adult", "juvenile", "subadult"], SIZE),
        "weight": RNG.normal(0, 1e-5, SIZE),
        "infected": RNG.integers(0, 2, SIZE),
    },
    index=TAGS,
)
FULL = crlib.CaptureData.from_histories(PLAIN.histories(), animals=TAGS, covariates=TRAITS)
FULL = FULL.with_removed(TAGS[1:4])

pytestmark = pytest.mark.filterwarnings("ignore::crlib.EstimateWarning")


def read(path):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("warnings.warn", lambda *_, **__: None)
        return crlib.read(path)


@pytest.mark.parametrize("name", ["study.inp", "study.csv"])
def test_histories_deaths_and_covariates_are_read_back(name, tmp_path):
    crlib.write(FULL, tmp_path / name)
    back = read(tmp_path / name)
    assert np.array_equal(back.histories(), FULL.histories())
    assert np.array_equal(back.animals.isin(back.removed), FULL.animals.isin(FULL.removed))
    assert crlib.fit(back, "Mth").population == pytest.approx(crlib.fit(FULL, "Mth").population)


def test_a_table_keeps_tags_names_and_gaps(tmp_path):
    traits = FULL.covariates.mask(np.eye(SIZE, 4, dtype=bool))
    crlib.write(replace(FULL, covariates=traits), tmp_path / "study.csv")
    back = read(tmp_path / "study.csv")
    assert (list(back.animals), list(back.removed)) == (TAGS, TAGS[1:4])
    pd.testing.assert_frame_equal(back.covariates, traits, check_dtype=False, check_names=False)
    assert np.array_equal(pd.read_csv(tmp_path / "study.csv").iloc[:, :5], FULL.histories())


def test_plain_data_give_only_the_matrix_that_rcapture_takes(tmp_path):
    data = crlib.CaptureData.from_histories(PLAIN.histories())
    crlib.write(data, tmp_path / "study.csv")
    assert np.array_equal(pd.read_csv(tmp_path / "study.csv"), data.histories())


def test_mark_gets_numbers_alone_with_tags_and_names_in_comments(tmp_path):
    crlib.write(FULL, tmp_path / "study.inp")
    lines = (tmp_path / "study.inp").read_text("utf-8").splitlines()
    names = ["sex[m]", "age[juvenile]", "age[subadult]", "weight", "infected"]
    assert lines[1:6] == [f"/* Covariate {at}: {name} */" for at, name in enumerate(names, 1)]
    records = [re.fullmatch(r"/\* ([^*]+) \*/ [01]{5} (-?1)( [-.\d]+){5};", x) for x in lines[6:]]
    assert [record[1] for record in records][5:] == TAGS[5:]
    assert [record[2] for record in records][:5] == ["1", "-1", "-1", "-1", "1"]


@pytest.mark.parametrize("name", ["study.inp", "study.csv"])
def test_totals_that_fix_the_histories_are_written_and_effort_is_not(name, tmp_path):
    totals = pd.DataFrame({"occasion": [1, 2], "first_captures": [9, 4], "captures": [9, 7]})
    data = crlib.CaptureData.from_tallies(totals).with_effort([2, 1])
    with pytest.warns(crlib.DataWarning, match="no place for the effort"):
        crlib.write(data, tmp_path / name)
    assert read(tmp_path / name).tallies().equals(data.tallies())


@pytest.mark.parametrize(
    ("data", "name", "phrase"),
    [
        (crlib.simulate(20, 1, tau=1, rng=1), "a.inp", "discretise"),
        (PLAIN.as_counts(), "a.csv", "are counts"),
        (replace(PLAIN, has_records=False), "a.csv", "only tallies"),
        (replace(FULL, covariates=TRAITS.mask(TRAITS == "f")), "a.inp", 'missing.*"sex"'),
        (replace(FULL, covariates=TRAITS[["infected"]].set_axis(["occasion_6"], axis=1)),
         "a.csv", "rename it"),
        (PLAIN.histories(), "a.csv", "Expected CaptureData"),
        (PLAIN, "a.xlsx", r"\.inp for MARK"),
        (PLAIN, "none/a.csv", "no folder"),
    ],
)  # fmt: skip
def test_what_cannot_be_written_leaves_no_file(data, name, phrase, tmp_path):
    with pytest.raises(crlib.DataError, match=phrase):
        crlib.write(data, tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("prefix", ["y", "occasion_"])
def test_a_file_that_may_hold_the_data_is_not_changed(prefix, tmp_path):
    PLAIN.histories().add_prefix(prefix).assign(notes="wet").to_csv(
        source := tmp_path / "field.csv", index=False
    )
    before = source.read_bytes()
    with pytest.raises(crlib.DataError, match="may hold your data"):
        crlib.write(PLAIN, source)
    assert source.read_bytes() == before


def test_a_file_can_be_written_again(tmp_path):
    for covariates in (["sex"], []):
        crlib.write(FULL, tmp_path / "study.inp", covariates=covariates)
        crlib.write(FULL, tmp_path / "study.csv", covariates=["sex"])
    assert read(tmp_path / "study.inp").covariates.columns.empty
    assert list(read(tmp_path / "study.csv").covariates) == ["sex"]


def test_formulas_stay_text_and_numbers_stay_numbers(tmp_path):
    cells = ["=1+1", " @A1", "+A1", "-A1", "\t=1", "-3", -2.5, "a=b", None]
    (row,) = csv.reader(io.StringIO(spreadsheet_text([cells])))
    assert row == ["'=1+1", "' @A1", "'+A1", "'-A1", "' =1", "-3", "-2.5", "a=b", ""]
    data = crlib.CaptureData.from_histories([[1, 1], [0, 1], [1, 0]], animals=["=A1", "b", "c"])
    with pytest.warns(crlib.DataWarning, match="the tags back unchanged"):
        crlib.write(data, tmp_path / "study.csv")
    assert "1,1,'=A1" in (tmp_path / "study.csv").read_text("utf-8")


def test_a_failed_save_leaves_the_earlier_file_and_nothing_else(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "page.html").write_text("earlier")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match="No space"):
        save_whole(path, "later")
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "earlier")


@pytest.mark.skipif(os.name == "nt", reason="links and modes differ on Windows")
def test_a_save_keeps_a_link_and_who_may_read(tmp_path):
    (path := tmp_path / "page.html").touch(0o600)
    (link := tmp_path / "latest.html").symlink_to(path)
    save_whole(link, "later")
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode % 512) == (
        True,
        "later",
        0o600,
    )
