"""The results as tables that fit 80 columns."""

import math
import textwrap
from collections.abc import Sequence

import pandas as pd

from crlib.data.covariates import levels_of
from crlib.errors import DataError
from crlib.inference.intervals import normal_quantile
from crlib.inference.result import Fit
from crlib.models import Model
from crlib.readers.messages import counted, listing, printable
from crlib.reporting import explanations, groups
from crlib.reporting.analysis import Analysis, Parts, Result
from crlib.reporting.wording import animals, headline, percent, schedule, span

WIDTH = 80
_METHODS = {
    "full": "full likelihood",
    "conditional": "conditional on capture",
    "integer": "full likelihood, whole-number estimate",
}


def as_text(parts: Parts, by: str | None, *, verbose: bool = False) -> str:
    """Write the report for a person. In parts, it opens with a table of their answers."""
    key = _key(parts, verbose)
    if by is None:
        return "\n".join(_part(parts[""], verbose, key))
    lines = _answers(parts, by) + key
    for value, part in parts.items():
        lines += ["", "", *_heading(f"{by} = {value}", "="), "", *_part(part, verbose, [])]
    return "\n".join(lines)


def in_brief(parts: Parts, by: str | None) -> str:
    """Write only what comes first: the answer and what was read, or the table of answers."""
    return "\n".join(_opening(parts[""]) if by is None else _answers(parts, by))


def _answers(parts: Parts, by: str) -> list[str]:
    level = next(part.level for part in parts.values() if isinstance(part, Analysis))
    rows = [[by, "seen", "captures", "N", f"{percent(level)} interval", ""]]
    for value, part in parts.items():
        if isinstance(part, DataError):
            rows.append([value, "", "", "", "not analysed", "see why"])
            continue
        found = ["", "not usable" if part.answer else "no estimate", "see why"]
        if answer := part.usable_answer:
            remark = "see warning" if part.cautions or part.data_warnings else ""
            found = [animals(answer.population), span(answer.interval(level)), remark]
        rows.append([value, f"{part.data.n_animals:,}", f"{part.data.n_captures:,}", *found])
    return [*_heading(f"Population size by {by}"), *_table(rows)]


def _opening(analysis: Analysis | DataError) -> list[str]:
    if isinstance(analysis, DataError):
        return _wrap(f"Not analysed. {analysis}")
    lines = [*_heading("Population size"), *_wrap(headline(analysis))]
    for text in analysis.answer.beside(analysis.level) if analysis.answer else ():
        lines += _wrap(text)
    lines += [*_warnings(analysis.cautions), "", *_heading("Data")]
    data = analysis.data
    sizes = f"{counted(data.n_animals, 'animal')}, {counted(data.n_captures, 'capture')}."
    summary, *notes = data.notes or [sizes]
    lines += [*_wrap(summary), *_warnings([x for x in analysis.data_warnings if x != summary])]
    for note in notes:
        lines += [] if note in analysis.data_warnings else _wrap(note)
    return lines


def _part(analysis: Analysis | DataError, verbose: bool, key: list[str]) -> list[str]:
    """Give the answer, what was read and the table of models, and then whatever was asked for."""
    lines = _opening(analysis)
    if isinstance(analysis, DataError):
        return lines
    if verbose and analysis.usable_answer:
        lines += ["", *_heading("What the data show")]
        for topic, finding in analysis.findings.items():
            lines += _wrap(f"{topic.capitalize()}: {finding}")
        lines += _groups(analysis)
    lines += _comparison(analysis) + key
    for result in analysis.shown if verbose or analysis.models_named else ():
        lines += ["", *_details(result.fit, result, analysis)] if result.fit else []
    return lines


def _groups(analysis: Analysis) -> list[str]:
    if not (found := groups.breakdown(analysis)):
        return []
    rows = [["", "seen", "N", "chance of being seen"], *map(list, found.rows)]
    return ["", *_heading(found.title), *_table(rows), *_wrap(found.source)]


def _comparison(analysis: Analysis) -> list[str]:
    if not analysis.shown:
        return ["", *_wrap(explanations.WITHHELD)]
    rows: list[list[str] | str] = []
    for is_partial, results in analysis.comparable():
        if is_partial:
            counts = f"{results[0].animals:,} of the {analysis.data.n_animals:,} animals"
            rows.append(f"With h, from complete cases only ({counts}; compare AIC apart):")
        rows += [_overview(result, analysis) for result in results]
    setting = "; ".join([f"{analysis.time} time", *schedule(analysis)])
    lines = ["", *_heading(f"One model at a time ({setting})")]
    lines += _wrap(explanations.NOT_AN_ESTIMATE) * analysis.is_contradicted
    if rows:
        interval = f"{percent(analysis.level)} interval"
        lines += _table([["Model", "N", "s.e.", interval, "phi", "AIC"], *rows])
    for names, text in explanations.remarks(analysis):
        lines += _wrap(f"{names}: {text}")
    return lines


def _overview(result: Result, analysis: Analysis) -> list[str]:
    if (fit := result.fit) is None:
        return [result.model, "", "", "no estimate", "", ""]
    precision = result.bootstrap or fit
    size = [_number(value, 1) for value in (fit.population, precision.se)]
    size.append(_range(precision.interval(analysis.level), 1))
    return [result.model, *size, _number(fit.phi or None, 2), _number(result.aic, 1)]


def _key(parts: Parts, verbose: bool) -> list[str]:
    """Explain the tables of models once, however many there are."""
    results = [x for part in parts.values() if isinstance(part, Analysis) for x in part.shown]
    if not any(result.fit for result in results):
        return []
    sentences = {
        "Models: t is time, b a response to capture, h covariates.": True,
        "phi is the recapture rate over the first-capture rate.": any(
            x.fit and x.fit.phi for x in results
        ),
        "Each interval takes its model as true.": True,
        "Standard errors and intervals are from the bootstrap.": any(x.bootstrap for x in results),
        "Lower AIC is better.": any(x.aic is not None for x in results),
        "For more, give --verbose.": not verbose,
    }
    return ["", *_wrap(" ".join(text for text, applies in sentences.items() if applies))]


def _details(fit: Fit, result: Result, analysis: Analysis) -> list[str]:
    level = analysis.level
    cases = f"; {result.animals:,} complete cases" * (result.animals < analysis.data.n_animals)
    method = "conditional" if fit.time == "discrete" else fit.method
    lines = _heading(f"{result.model} ({_METHODS[method]}{cases}; converged)")
    rows = [["", "estimate", "s.e.", f"{percent(level)} interval"]]
    for at, (name, estimate, se, *ends) in enumerate(fit.summary(level).itertuples()):
        rows.append(["N" if at == 0 else str(name), _number(estimate), _number(se), _range(ends)])
        if at == 0 and (resampled := result.bootstrap):
            rows.append(
                ["N, bootstrap", "", _number(resampled.se), _range(resampled.interval(level))]
            )
    if fit.phi and fit.phi_se is not None:
        alpha, se = math.log(fit.phi), fit.phi_se / fit.phi
        margin = normal_quantile(level) * se
        rows.append(
            ["log phi", _number(alpha), _number(se), _range([alpha - margin, alpha + margin])]
        )
    lines += _table(rows)
    if fit.intercept is not None:
        unit = "occasion" if fit.data.kind == "occasions" else "unit of time"
        unit += " at an effort of 1" * (fit.data.effort is not None)
        is_total = Model(fit.model).time or fit.data.kind == "counts"
        span = "over the whole study" if is_total else f"per {unit}"
        lines += _wrap(f"The intercept is the log capture intensity {span}.")
        texts = fit.data.covariates[list(fit.covariates)].select_dtypes(exclude="number")
        if bases := [f"{name}[{levels_of(values)[0]}]" for name, values in texts.items()]:
            lines += _wrap(f"Categories are compared with {listing(bases)}.")
    if result.bootstrap:
        drawn, failed = result.bootstrap.samples, result.bootstrap.failed
        lines += _wrap(f"Bootstrap: {drawn:,} samples, of which {failed:,} had no estimate.")
    return lines


def _warnings(texts: Sequence[str]) -> list[str]:
    return [line for text in texts for line in _wrap(f"Warning: {text}")]


def _number(value: float | None, decimals: int = 3) -> str:
    if value is None or pd.isna(value):
        return ""
    # A coefficient can be tiny only because of its covariate's unit, so its digits still matter.
    is_extreme = abs(value) >= 1e8 or (decimals == 3 and 0 < abs(value) < 1e-3)
    return f"{value:.2e}" if is_extreme else f"{value:.{decimals}f}"


def _range(ends: Sequence[float], decimals: int = 3) -> str:
    return " to ".join(filter(None, [_number(end, decimals) for end in ends]))


def _table(rows: Sequence[list[str] | str]) -> list[str]:
    """Align the columns. A subheading, or a name too long for its row, has a line of its own."""
    columns = zip(*(row for row in rows if isinstance(row, list)), strict=True)
    widths = [max(map(len, column)) for column in columns]
    room = min(widths[0], WIDTH - sum(widths[1:]) - 2 * len(widths[1:]))
    lines: list[str] = []
    for row in rows:
        if isinstance(row, str):
            lines += _wrap(row)
            continue
        name, *cells = row
        if len(name) > room or not name.isprintable():
            lines, name = lines + _wrap(name), ""
        aligned = [cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True)]
        lines.append("  ".join([name.ljust(room), *aligned]).rstrip())
    return lines


def _heading(title: str, rule: str = "-") -> list[str]:
    lines = _wrap(title)
    return [*lines, rule * max(map(len, lines))]


def _wrap(text: str) -> list[str]:
    return textwrap.wrap(printable(text), WIDTH, subsequent_indent="  ", break_on_hyphens=False)
