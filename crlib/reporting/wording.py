"""The sentences that every form of a report shares: its headline, and its methods."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from crlib.averaging.scope import is_two_samples
from crlib.data import CaptureData
from crlib.inference.result import Fit
from crlib.models import Model
from crlib.readers.messages import counted, listing
from crlib.readers.vocabulary import key
from crlib.reporting.analysis import Analysis, Parts
from crlib.version import version

#: Each work as it is cited, and in full.
REFERENCES = {
    "Chao 1987": "Chao, A. (1987). Estimating the population size for capture–recapture data with "
    "unequal catchability. Biometrics 43, 783–791.",
    "Chapman 1951": "Chapman, D. G. (1951). Some properties of the hypergeometric distribution "
    "with applications to zoological sample censuses. University of California Publications in "
    "Statistics 1, 131–160.",
    "Huggins 1991": "Huggins, R. M. (1991). Some practical aspects of a conditional likelihood "
    "approach to capture experiments. Biometrics 47, 725–732.",
    "Hwang and Chao 2002": "Hwang, W.-H. and Chao, A. (2002). Continuous-time capture–recapture "
    "models with covariates. Statistica Sinica 12, 1115–1131.",
    "Hwang, Chao and Yip 2002": "Hwang, W.-H., Chao, A. and Yip, P. S. F. (2002). Continuous-time "
    "capture–recapture models with time variation and behavioural response. Australian and New "
    "Zealand Journal of Statistics 44, 41–54.",
    "Otis et al. 1978": "Otis, D. L., Burnham, K. P., White, G. C. and Anderson, D. R. (1978). "
    "Statistical inference from capture data on closed animal populations. Wildlife Monographs "
    "62, 3–135.",
}
#: crlib itself, as in CITATION.cff.
_AUTHORS = "The Continuous-Time Capture–Recapture contributors"
CITATION = (
    f"{_AUTHORS}. Continuous-Time Capture–Recapture: a book and the Python package crlib, "
    "version {version}. Computer software."
)
_MONTHS = (  # Not from the locale, since the sentences around them are English.
    *("January", "February", "March", "April", "May", "June", "July", "August", "September"),
    *("October", "November", "December"),
)
#: The readers' notes that all records, or all that were kept, have one species, site or the like.
_ONE_VALUE = re.compile(
    r'Every record has "(?P<value>.+)" in column [^"]*"(?P<column>.+)"\)?\.'
    r'|Kept .* in which column [^"]*"(?P<chosen_in>.+)"\)? is "(?P<chosen>[^"]+)"\.'
)
_DEFAULTS = {
    "drop_missing": False,
    "level": 0.95,
    "response": True,
    "hidden": True,
    "ordered": True,
}


@dataclass(frozen=True)
class Origin:
    """How a report came about: the file's name, the options given, and the command to repeat it."""

    file: str | None
    options: Mapping[str, Any]
    command: str
    title: str | None

    @classmethod
    def of(cls, source: object, asked: Mapping[str, Any], title: str | None) -> "Origin":
        """Describe a call of `crlib.report`."""
        given = {
            name: value
            for name, value in asked.items()
            if value is not None and not (name in _DEFAULTS and value == _DEFAULTS[name])
        }
        path = os.fspath(source) if isinstance(source, str | os.PathLike) else None
        arguments = [repr(path) if path else "data", *(_argument(k, v) for k, v in given.items())]
        file = Path(path).name if path and path != "-" else None
        return cls(file, given, f"crlib.report({', '.join(arguments)})", title)

    @property
    def by(self) -> str | None:
        """The column whose values were analysed apart."""
        return str(self.options["by"]) if "by" in self.options else None


def _argument(name: str, value: object) -> str:
    """Write a keyword argument. A table is too long to quote, so its name stands for it."""
    value = os.fspath(value) if isinstance(value, os.PathLike) else value
    return f"{name}={name if hasattr(value, 'shape') and value.shape else repr(value)}"


class Methods(NamedTuple):
    """What was done and found, and the works that this cites."""

    paragraphs: list[str]
    references: list[str]


def percent(level: float) -> str:
    """Write 0.95 as 95%."""
    return f"{100 * level:g}%"


def animals(size: float) -> str:
    """Write a population size as a whole number, or in powers of ten if it is absurdly large."""
    return f"{size:,.0f}" if size < 1e10 else f"{size:.0e}"


def span(ends: tuple[float, float]) -> str:
    """Write an interval for a population size."""
    return " to ".join(map(animals, ends))


def headline(analysis: Analysis) -> str:
    """Give the answer in a sentence, or say why there is none."""
    answer, seen = analysis.answer, analysis.data.n_animals
    if answer is None:
        return f"No estimate, except that there were at least the {seen:,} seen. {analysis.problem}"
    return answer.headline(analysis.level)


def length(data: CaptureData) -> str:
    """Write the length of the study, with no more digits than matter."""
    return f"{data.tau:,.0f}" if data.tau >= 100 else f"{data.tau:.3g}"


def time_unit(data: CaptureData) -> str | None:
    """Return "days" if dates were read. Times typed as numbers have no unit that we know."""
    return "days" if any("in days since the start" in note for note in data.notes) else None


def dates(data: CaptureData) -> str | None:
    """Write when the study ran, as in "9 September 2024 to 19 September 2024"."""
    if not data.calendar:
        return None
    days = [re.match(r"(\d{4})-(\d\d)-(\d\d)", text) for text in data.calendar]
    ends = [
        f"{int(day[3])} {_MONTHS[int(day[2]) - 1]} {day[1]}" if day else text
        for day, text in zip(days, data.calendar, strict=True)
    ]
    return " to ".join(dict.fromkeys(ends))


def labels(data: CaptureData, by: str | None) -> list[str]:
    """Name the species, site or the like that all the records share, apart from the column `by`."""
    notes = filter(None, map(_ONE_VALUE.fullmatch, data.notes))
    found = {x["column"] or x["chosen_in"]: x["value"] or x["chosen"] for x in notes}
    return [f"{name}: {value}" for name, value in found.items() if key(name) != key(by or "")]


def effects(model: Model, data: CaptureData, time: str = "time") -> list[str]:
    """Say what a model's letters stand for."""
    response = "response" if data.n_recaptures else "removal"
    letters = {time: model.time, response: model.behaviour, "covariates": model.heterogeneity}
    return [name for name, has in letters.items() if has]


def effort(data: CaptureData) -> str | None:
    """Give the range of the known effort."""
    if data.effort is None:
        return None
    ends = [f"{x:,.0f}" if x >= 100 else f"{x:.3g}" for x in (data.effort.min(), data.effort.max())]
    return " to ".join(dict.fromkeys(ends))


def schedule(analysis: Analysis) -> list[str]:
    """Name what is known to have changed during the study."""
    known = ["known effort"] * (analysis.data.effort is not None)
    return [*known, listing(used)] if (used := analysis.time_covariates_used) else known


def methods(parts: Parts, origin: Origin) -> Methods:
    """Say what was done and found, in the past tense, for pasting into a paper."""
    analyses = {value: part for value, part in parts.items() if isinstance(part, Analysis)}
    every = list(analyses.values())
    sentences = _preparation(origin)
    sentences.append(
        f"Captures were analysed with the Python package crlib {version()} ({_AUTHORS})."
    )
    sentences.append(
        "The population was assumed to be closed, with no marks lost or misread, and animals to be "
        "caught independently. An estimate covers only the animals that could be caught."
    )
    users: dict[str, list[str]] = {}
    for value, analysis in analyses.items():
        if analysis.answer:
            users.setdefault(analysis.answer.method, []).append(value)
    for method, values in users.items():
        sentences.append(f"For {listing(values, len(values))}: " * (len(users) > 1) + method)
    outcomes = [
        [f"{origin.by} {value}:"] * (origin.by is not None) + _outcome(analysis, origin.by)
        for value, analysis in analyses.items()
    ]
    paragraphs = [" ".join(each) for each in (sentences, _comparison(every), *outcomes) if each]
    cited = [full for short, full in REFERENCES.items() if short in " ".join(paragraphs)]
    return Methods(paragraphs, [*cited, CITATION.format(version=version())])


def _preparation(origin: Origin) -> list[str]:
    sentences, options = [], origin.options
    if where := options.get("where"):
        tests = [f"{k}={v}" for k, v in where.items()] if isinstance(where, Mapping) else where
        shown = tests if isinstance(tests, str) else "; ".join(tests)
        sentences.append(f"Records were selected by {shown}.")
    if gap := options.get("min_gap"):
        sentences.append(f"A record within {gap} of the same animal's previous one was dropped.")
    if options.get("drop_missing"):
        sentences.append("Animals with a missing covariate were left out, and are not counted.")
    if origin.by is not None:
        sentences.append(f"Each value of {origin.by} was analysed as a population of its own.")
    return sentences


def _comparison(analyses: list[Analysis]) -> list[str]:
    used: dict[str, dict[str, None]] = {}
    fits = [result.fit for analysis in analyses for result in analysis.shown if result.fit]
    for fit in fits:
        used.setdefault(_estimator(fit), {})[fit.model] = None
    clauses = [f"{listing(list(models), 8)} by {how}" for how, models in used.items()]
    sentences = []
    if clauses:
        sentences.append(
            "For comparison, standard models (Otis et al. 1978) were fitted one at a time: "
            f"{'; '.join(clauses)}."
        )
        resampled = [x.bootstrap for analysis in analyses for x in analysis.results if x.bootstrap]
        sentences.append(
            f"Their intervals are percentiles of {resampled[0].samples:,} bootstrap samples."
            if resampled
            else "Their intervals are log-transformed (Chao 1987)."
        )
        if any(fit.data.effort is not None for fit in fits):
            sentences.append("In each, the capture rate was proportional to the known effort.")
        if timed := list(dict.fromkeys(name for fit in fits for name in fit.time_covariates)):
            sentences.append(
                f"They had log-linear effects of {listing(timed, 99)}, except where a free effect "
                "of time absorbed them."
            )
        if any(analysis.omission for analysis in analyses):
            sentences.append("Those with covariates left out the animals that lacked one.")
    if any(analysis.bound for analysis in analyses):
        sentences.append("A lower bound came from the animals caught once and twice (Chao 1987).")
    if any(analysis.usable_answer and analysis.usable_answer.chapman for analysis in analyses):
        sentences.append("The two-sample estimate (Chapman 1951) had an exact interval.")
    return sentences


def _estimator(fit: Fit) -> str:
    if fit.time == "discrete":
        return "conditional likelihood (Huggins 1991), with a complementary log–log link"
    if fit.method == "conditional":
        return "conditioning on capture, in continuous time (Hwang and Chao 2002)"
    return "maximum likelihood in continuous time (Hwang, Chao and Yip 2002)"


def _outcome(analysis: Analysis, by: str | None) -> list[str]:
    data, answer = analysis.data, analysis.answer
    extent = {
        "times": f" over {length(data)} {time_unit(data) or 'units of time'}",
        "occasions": f" on {counted(int(data.tau), 'occasion')}",
        "counts": "",
    }[data.kind]
    if known := "; ".join(filter(None, [*labels(data, by), dates(data)])):
        extent += f" ({known})"
    sentences = [
        f"The study recorded {counted(data.n_captures, 'capture')} of "
        f"{counted(data.n_animals, 'animal')}{extent}."
    ]
    if answer is None:
        sentences.append("These data gave no estimate of the number missed.")
    elif not answer.usable:
        sentences.append("No population size is reported.")
    else:
        sentences.append(
            f"The population was estimated at {animals(answer.population)} "
            f"({percent(analysis.level)} interval {span(answer.interval(analysis.level))})."
        )
    sentences += [x for x in map(_fact, analysis.cautions) if answer and x not in answer.method]
    sentences += _assumed(analysis) if analysis.usable_answer else []
    if analysis.data_warnings:
        sentences += ["The records raised these cautions.", *map(_fact, analysis.data_warnings)]
    return sentences


def _fact(warning: str) -> str:
    """Keep what a warning states, which comes first, and leave out the advice that follows."""
    return re.split(r"\. (?=[A-Z])|[:,] give ", warning)[0].removesuffix(".") + "."


def _assumed(analysis: Analysis) -> list[str]:
    """List what a referee would ask about, though it raised no warning."""
    data = analysis.data
    applies = {
        "The study was taken to start at the first capture.": any(
            "start was not given" in note for note in data.notes
        ),
        "The study was taken to end at the last capture.": data.tau_assumed,
        "Effort was taken to be equal throughout.": not data.n_recaptures and data.effort is None,
        "These data allow no test of closure.": data.kind == "counts"
        or not data.n_recaptures
        or is_two_samples(data),
    }
    return [text for text, is_so in applies.items() if is_so]
