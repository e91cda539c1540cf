"""`crlib.report`: one analysis behind the text, the JSON, the page and the notebook."""

import csv
import html
import io
import json
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pybtex.database import parse_file

import crlib
from crlib.averaging import estimate_quietly
from crlib.reporting import as_html, explanations, groups, tables
from crlib.reporting.wording import CITATION, REFERENCES
from crlib.version import version
from pages import BOOK

STUDY = crlib.simulate(
    150,
    0.25,
    tau=6,
    covariates=lambda rng, size: pd.DataFrame({"sex": rng.choice(["F", "M"], size)}),
    coefficients=[1.0],
    rng=1,
)
EVENTS = STUDY.events()[["animal", "time"]]
KINDS = {
    "times": STUDY,
    "occasions": STUDY.discretise(6),
    "counts": STUDY.as_counts(),
    "deaths": STUDY.with_removed(STUDY.animals[:5]),
    "removal": crlib.CaptureData.from_events(STUDY.animals, STUDY.first_times, tau=6),
    "tallies": crlib.CaptureData.from_tallies(
        STUDY.discretise(6).tallies()[["first_captures", "captures"]].reset_index()
    ),
}


def words(page):
    """The text that a reader sees."""
    bare = re.sub(r"(?s)<style>.*?</style>|<[^>]*>", "", page)
    return " ".join(html.unescape(bare).split())


@pytest.mark.parametrize(
    ("kind", "pictures"),
    [("times", 4), ("occasions", 4), ("counts", 2), ("deaths", 4), ("removal", 4), ("tallies", 3)],
)
def test_every_form_gives_the_answer_of_the_library(kind, pictures):
    report, answer = crlib.report(KINDS[kind], level=0.9), estimate_quietly(KINDS[kind])
    page, (lower, upper) = report.html(), answer.interval(0.9)
    assert json.loads(report.json())["estimate"]["interval"] == [lower, upper]
    for text in [words(page), " ".join(report.text(verbose=True).split()), report.methods]:
        assert re.search(
            rf"{answer.population:.0f}.*?90% interval:? {lower:.0f} to {upper:.0f}", text
        )
        assert not re.search(r"\b(nan|NaN|inf|None|NA)\b", text)
    for caution in answer.warnings:
        assert words(page).index(caution) < words(page).index("What was read")
    for finding in answer.findings_at(0.9).values():
        assert finding in words(page)
    assert answer.method in words(page)
    assert not re.findall(".{30}95%.{30}", words(page) + report.text(verbose=True))
    assert page.count("<img") == pictures


def test_the_table_holds_each_fit_and_ranks_only_those_with_the_same_animals():
    sex = STUDY.covariates["sex"].mask(STUDY.animals == STUDY.animals[0])
    analysis = crlib.report(EVENTS.join(sex, on="animal"), tau=6).analysis
    _, (_, whole), (heading, partial), _ = tables.models(analysis).groups
    assert f"{STUDY.n_animals - 1} of {STUDY.n_animals}" in heading
    expected = crlib.compare(STUDY, models=[row.name for row in whole])
    assert [row.size for row in whole] == pytest.approx(list(expected["population"]))
    gaps = ["" if pd.isna(gap) else f"{gap:.1f}" for gap in expected["delta_aic"]]
    assert [row.extra for row in whole] == gaps
    assert "0.0" in [row.extra for row in partial]
    assert analysis.answer.data.n_animals == STUDY.n_animals


def test_the_scale_cuts_off_a_runaway_limit():
    rows = [tables.Row("", size=150, ends=(100, upper)) for upper in (180, 200, 1e9)]
    table = tables.Table("", "", "", "", [("", rows)], band=(100, 200))
    assert table.limits == (92, 308)
    assert [table.place(size) for size in (200, 1e9)] == ["50.0%", "100.0%"]


def test_the_plots_check_the_heaviest_model():
    data = crlib.simulate(600, 2.5, tau=1, phi=3, hidden="gamma", cv=0.7, rng=1)
    analysis = crlib.report(data, models="M0").analysis
    fit, heaviest = analysis.leading_fit, analysis.answer.models["weight"].idxmax()
    assert (fit.model, fit.hidden) == (heaviest.split()[0], "gamma")
    assert "b" in fit.model


def test_with_no_estimate_the_page_says_why_and_gives_the_number_seen():
    report = crlib.report(crlib.CaptureData.from_counts([1] * 7))
    text = words(report.html())
    assert f"No estimate The population was at least the 7 seen. {report.analysis.problem}" in text
    assert "About" not in text


def test_the_methods_state_what_was_done_to_the_records_and_how_to_repeat_it(tmp_path):
    when = pd.Timestamp("2024-05-01") + pd.to_timedelta(EVENTS["time"], unit="D").dt.round("s")
    frame = pd.DataFrame({"animal": EVENTS["animal"], "timestamp": when, "species": "lynx"})
    frame.to_csv(tmp_path / "cameras.csv", index=False)
    options = {"where": {"species": "lynx"}, "min_gap": "30min", "start": "2024-05-01", "tau": 6}
    report = crlib.report(tmp_path / "cameras.csv", tmp_path / "page.html", models="Mt", **options)
    for phrase in ["species=lynx", "within 30min", "over 6 days", f"crlib {version()}"]:
        assert phrase in report.methods
    assert REFERENCES["Hwang, Chao and Yip 2002"] in report.methods
    assert "Huggins" not in report.methods
    assert "(species: lynx; 1 May 2024 to 6 May 2024)" in report.methods
    whole = crlib.report(frame, models="M0", start="2024-05-01", tau=6).analysis
    for analysis in (report.analysis, whole):
        assert explanations.subject(analysis.data) == "species: lynx · 1 May 2024 to 6 May 2024"
    assert report.origin.command in words((tmp_path / "page.html").read_text("utf-8"))
    assert eval(report.origin.command).json() == report.json()


def test_the_references_are_those_of_the_book():
    entries = parse_file(BOOK / "references.bib").entries.values()
    plain = [
        {k: re.sub("[{}]", "", v).replace("--", "–") for k, v in e.fields.items()} for e in entries
    ]
    known = [
        "({year}). {title}. {journal} {volume}, {pages}.".format(**fields)
        for fields in plain
        if {"journal", "volume", "pages"} <= fields.keys()
    ]
    for reference in REFERENCES.values():
        assert reference.endswith(tuple(known))


def test_crlib_is_cited_as_its_citation_file_asks():
    asked = (BOOK.parent / "CITATION.cff").read_text("utf-8")
    for field in ("name", "title"):
        assert re.search(f"{field}: (.*)", asked)[1] in CITATION
    assert crlib.report(KINDS["removal"]).methods.endswith(CITATION.format(version=version()))


def test_the_methods_give_a_referee_the_cautions_without_the_advice():
    sex = STUDY.covariates["sex"].mask(STUDY.animals == STUDY.animals[0])
    frame = EVENTS.join(sex, on="animal").assign(site=lambda x: np.where(x["animal"] % 2, "a", "b"))
    report = crlib.report(frame, models=["M0", "Mh"])
    for phrase in ["missing for 1 of", "left out the animals", "pooled", "end at the last capture"]:
        assert phrase in report.methods
    assert "where=" in " ".join(report.analysis.data_warnings)
    assert "where=" not in report.methods


def test_no_form_passes_off_an_unusable_answer():
    stay = np.repeat(np.arange(120), 4)  # Each animal stays for one day in twenty.
    times = stay / 120 * 19 + np.random.default_rng(1).random(len(stay))
    data = crlib.CaptureData.from_events(stay, times, tau=20)
    report = crlib.report(data)
    answer, found = report.analysis.answer, json.loads(report.json())
    assert (answer.usable, found["estimate"]["usable"]) == (False, False)
    assert {entry["warnings"][0] for entry in found["fits"]} == {explanations.NOT_AN_ESTIMATE}
    rows = list(csv.DictReader(io.StringIO(report.csv())))
    assert {(row["population"], row["upper"], row["usable"]) for row in rows} == {("", "", "false")}
    for text in (words(report.html()), report.text(verbose=True)):
        assert "no usable estimate" in text and "% interval" not in text
    asked = replace(report, parts={"": replace(report.analysis, models_named=True)})
    for text in (words(asked.html()), " ".join(asked.text().split())):
        assert text.index(explanations.NOT_AN_ESTIMATE) < text.index("% interval")


def test_effort_and_time_covariates_reach_the_fits_and_are_named_in_every_form():
    weather = pd.DataFrame({"Wind": [0, 3, 1, 4, 2, 0], "rain": [0, 1, 1, 0, 0, 1]})
    data = KINDS["occasions"].with_effort([1, 2, 2, 1, 3, 1]).with_time_covariates(weather)
    report = crlib.report(data, models=["M0", "Mt", "Mth"], time_covariates=["wind", "sex:wind"])
    names, found = ["Wind", "sex:Wind"], json.loads(report.json())
    steady, free, product = found["fits"]
    expected = crlib.fit(data, "M0", time_covariates=["Wind"])
    assert steady["population"] == expected.population
    assert steady["coefficients"] == expected.coefficients.to_dict()
    assert (free["coefficients"], list(product["coefficients"])) == (
        None,
        ["sex[M]", "sex[M]:Wind"],
    )
    assert found["time_covariates"] == found["estimate"]["time_covariates"] == names
    assert found["effort"] == {"levels": [1, 2, 2, 1, 3, 1], "edges": list(range(7))}
    for text in (words(report.html()), " ".join(str(report).split()), report.methods):
        assert "known effort" in text and "sex:Wind" in text and not re.search(r"\brain", text)
    assert crlib.report(data, models="M0").analysis.fits[0].time_covariates == ("Wind", "rain")


def test_the_groups_come_from_one_named_fit_that_tells_them_apart():
    analysis = crlib.report(STUDY, models="M0", level=0.8).analysis
    found, answer = groups.breakdown(analysis), analysis.answer
    name, frailty = re.search(r"one model, (\w+)( with a frailty)?", found.source).groups()
    fit = crlib.fit(STUDY, name, hidden=frailty and "gamma")
    sizes, chances = fit.population_by("sex", 0.8), fit.capture_probability("sex", 0.8)
    assert [row.name for row in found.rows] == ["All", "sex: F", "sex: M"]
    for row, sex in zip(found.rows[1:], "FM", strict=True):
        assert row.seen == str((STUDY.covariates["sex"] == sex).sum())
        assert row.size == "{estimate:.0f} ({lower:.0f} to {upper:.0f})".format(**sizes.loc[sex])
        assert row.chance == "{estimate:.0%} ({lower:.0%} to {upper:.0%})".format(
            **chances.loc[sex]
        )
    assert "h" in name
    assert ("totals differ" in found.source) == (round(fit.population) != answer.population)


def test_with_bouts_the_chance_of_being_seen_comes_from_the_answer():
    rng = np.random.default_rng(1)
    visits = crlib.simulate(60, 0.06, tau=30, rng=rng).events()
    records = visits.loc[visits.index.repeat(rng.integers(1, 4, len(visits)))]
    times = records["time"] + rng.uniform(0, 0.4, len(records))
    data = crlib.CaptureData.from_events(records["animal"], times, tau=30.4)
    analysis = crlib.report(data, models="M0").analysis
    (row,) = groups.breakdown(analysis).rows
    assert analysis.has_bouts
    assert row.chance.startswith(f"{data.n_animals / analysis.answer.population:.0%} (")


def test_numbers_that_seem_to_disagree_are_explained_and_terms_come_before_their_use():
    report = crlib.report(
        crlib.simulate(200, 2.5, tau=1, phi=0.15, rng=1).events()[["animal", "time"]]
    )
    analysis, text = report.analysis, words(report.html())
    bound, size = analysis.bound.population, analysis.answer.population
    assert f"above the answer ({bound:.0f} against {size:.0f})" in text
    assert re.search(r"Mt[^.]*\. Outside the answer's interval", text)
    assert not [
        row for row in tables.weights(analysis).groups[0][1] if "M" in row.name + row.detail
    ]
    assert text.index("t for time") < re.search(r"\bMb\b|without t", text).start()
    assert text.index("settings to give crlib") < re.search(r"[a-z]=", text).start()


def test_a_saved_report_does_not_replace_its_source(tmp_path):
    EVENTS.to_csv(tmp_path / "data", index=False)
    with (tmp_path / "data").open() as file:
        report = crlib.report(file, tau=6, models="M0")
    with pytest.raises(crlib.DataError, match="would replace the data"):
        report.save(tmp_path / "data")


def test_a_notebook_gets_the_same_sections(monkeypatch):
    shown = []
    monkeypatch.setattr(as_html, "publish", lambda html, **_: shown.append(html))
    report = crlib.report(KINDS["counts"])
    page = words(report.html())
    for section in as_html.SECTIONS:
        report.show(section)
        assert words(shown[-1]) and words(shown[-1]) in page
    with pytest.raises(crlib.DataError, match=r'no section "plots".* parameters'):
        report.show("plots")


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ({"tau": 3}, "read already"),
        ({"by": "sex"}, "read already"),
        ({"covariates": ["age"]}, "no covariate age"),
        ({"level": 95}, "level"),
        ({"bootstrap": 1}, "bootstrap"),
        ({"models": ["Mx"]}, "no model"),
        ({"output": "page.pdf"}, "print it"),
    ],
)
def test_unusable_arguments_are_named(options, phrase):
    with pytest.raises(crlib.DataError, match=phrase):
        crlib.report(STUDY, **options)


def test_a_report_in_parts_has_no_single_analysis():
    report = crlib.report(EVENTS.join(STUDY.covariates, on="animal"), by="sex", tau=6, models="M0")
    seen = {value: part.data.n_animals for value, part in report.parts.items()}
    assert seen == STUDY.covariates["sex"].value_counts().to_dict()
    with pytest.raises(crlib.DataError, match="in parts"):
        _ = report.analysis


def test_a_warning_about_all_the_parts_reaches_each():
    rows = {"animal": list("abacdc"), "occasion": [1, 1, 2, 1, 2, 3], "site": list("xxxyyy")}
    with pytest.warns(crlib.DataWarning) as raised:
        crlib.readers.read_each(pd.DataFrame(rows), "site")
    (shared,) = [str(x.message) for x in raised if not str(x.message).startswith("site=")]
    report = crlib.report(pd.DataFrame(rows), by="site", models="M0")
    assert [part.data_warnings[0] for part in report.parts.values()] == [shared, shared]


@pytest.mark.slow
def test_only_the_page_loads_matplotlib():
    script = (
        "import sys, crlib.cli; str(crlib.report(crlib.CaptureData.from_counts([1, 2, 3])));"
        "print(sorted({'matplotlib', 'jinja2', 'IPython'} & sys.modules.keys()))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout.strip(), done.stderr) == ("[]", "")


def test_the_text_names_the_reference_level_of_a_categorical():
    sex = pd.Categorical(STUDY.covariates["sex"], categories=["M", "F"])
    data = replace(STUDY, covariates=STUDY.covariates.assign(sex=sex))
    text = crlib.report(data, models=["Mh"]).text(verbose=True)
    assert "sex[F]" in text
    assert "compared with sex[M]" in text


def test_a_time_covariate_that_was_set_aside_is_not_said_to_be_allowed_for():
    weather = pd.DataFrame({"rain": [0, 3, 1, 0, 5, 2], "moon": [1] * 6})
    page = words(crlib.report(KINDS["occasions"].with_time_covariates(weather)).html())
    assert "also allow for rain." in page
    assert not re.search("allowed for ?rain, moon", page)
