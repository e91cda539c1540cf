"""Decide what becomes of the things that the site folds away.

Plotting code is left out. Answers and hints move to the end of their chapter, and solutions to the
end of the book. The ledger's rows are printed once, in the ledger. Anything else is unfolded.
"""

from html import escape

from bs4 import Tag

from printing.chapters import Chapter, element
from printing.links import page_reference

LEDGER = "reference-ledger"


def unfold(chapters: list[Chapter]) -> Tag | None:
    """Edit the chapters, and return the solutions that were taken from them, if any."""
    solutions = element("<section><h1>Solutions to the exercises</h1></section>")
    ledger = next((chapter for chapter in chapters if chapter.key == LEDGER), None)
    for chapter in chapters:
        for code in chapter.body.select("details.above-input"):
            code.extract()
        if ledger and (closing := chapter.body.select_one("details.ledger-summary")):
            _leave_rows_to_ledger(closing, ledger)
        _move_answers(chapter)
        _move_help(chapter, solutions)
        for fold in chapter.body.find_all("details"):
            fold.name, fold.summary.name = "div", "header"
    return solutions if solutions.h2 else None


def _leave_rows_to_ledger(closing: Tag, ledger: Chapter) -> None:
    """Drop a chapter's rows. Links to them go to the ledger's copies, which link to the working."""
    section = closing.find_parent("section")["id"]
    for row in closing.select(".ledger-row[id]"):
        if link := ledger.body.find("a", href=f"#{row['id']}"):
            link.find_parent(class_="ledger-row")["id"] = row["id"]
            link["href"] = f"#{section}"
            row.extract()
    for group in closing.select(".ledger-group:not(:has(.ledger-row))"):
        group.extract()
    if link := ledger.body.find("a", href=f"#{section}"):
        first = page_reference(link.find_parent(class_="ledger-row")["id"])
        closing.summary.append(element(f"<span>. The ledger lists them, from {first}.</span>"))


def _folds(within: Tag, label: str) -> list[Tag]:
    return [fold for fold in within.find_all("details") if fold.summary.text.startswith(label)]


def _move_answers(chapter: Chapter) -> None:
    answers = _apart(f"{chapter.key}-answers", "Answers")
    for number, fold in enumerate(_folds(chapter.body, "Answer"), start=1):
        name, label = f"{chapter.key}-answer-{number}", f"Answer {number}"
        fold.insert_before(element(_pointer(name, {label: name})))
        answers.append(_entry(name, label, [fold], back=name))
    if answers.div:
        chapter.body.append(answers)


def _move_help(chapter: Chapter, solutions: Tag) -> None:
    hints = _apart(f"{chapter.key}-hints", "Hints")
    solved = _apart(f"{chapter.key}-solutions", chapter.title)
    folds = _folds(chapter.body, "Hint") + _folds(chapter.body, "Solution")
    exercises = {fold.find_parent("section")["id"]: fold.find_parent("section") for fold in folds}
    for name, exercise in exercises.items():
        title, targets = exercise.find(["h2", "h3", "h4"]).get_text(), {}
        for kind, label, home in (("Hint", "Hints", hints), ("Solution", "Solution", solved)):
            if found := _folds(exercise, kind):
                targets[label] = f"{name}-{label.lower()}"
                home.append(_entry(targets[label], title, found, back=name))
        exercise.append(element(_pointer(name, targets)))
    if hints.div:
        chapter.body.append(hints)
    if solved.div:
        solutions.append(solved)


def _apart(name: str, title: str) -> Tag:
    return element(f'<section class="apart" id="{name}"><h2>{escape(title)}</h2></section>')


def _pointer(name: str, targets: dict[str, str]) -> str:
    """Write the line that says where an answer has gone."""
    places = " · ".join(f"{label}: {page_reference(target)}" for label, target in targets.items())
    return f'<p class="pointer" id="{name}-asked">{places}</p>'


def _entry(name: str, title: str, folds: list[Tag], back: str) -> Tag:
    """Take the content of some folds, under a title that points back to their question."""
    entry = element(
        f'<div class="entry" id="{name}"><p class="entry-title">{escape(title)}'
        f'<span class="pointer">from {page_reference(f"{back}-asked")}</span></p></div>'
    )
    for fold in folds:
        label = fold.summary.extract().get_text()
        if len(folds) > 1 and fold.p:
            fold.p.insert(0, element(f"<em>{escape(label)}. </em>"))
        entry.extend(list(fold.extract().children))
    return entry
