"""Evaluate an equation as the book displays it. README.md shows how to write a check."""

import functools
import inspect

import numpy as np

from tests.formulas import book
from tests.formulas.arithmetic import as_value
from tests.formulas.flips import flips
from tests.formulas.layout import UnreadableError, spell, statements
from tests.formulas.names import Each, Per, UnboundError
from tests.formulas.notation import ORDER, Reader

__all__ = ["Each", "Equation", "Per", "checks"]


class MismatchError(AssertionError):
    """The equation can be read, and is not true."""


class Equation:
    """A display, with every trial that a check has made of it."""

    def __init__(self, latex):
        self.latex = latex
        self.trials = []

    def holds(self, values, *, equals=None, rel=1e-6, approx=None, breaks=()):
        """Assert every link of every statement, at every value of its free indices."""
        self._try(functools.partial(_verify, values=dict(values), equals=equals, rel=rel,
                                    approx=approx, breaks=breaks))  # fmt: skip

    def fails(self, values, *, rel=1e-6):
        """Assert that a condition, such as an inequality, is false at these values."""
        values = dict(values)

        def trial(lines):
            try:
                _verify(lines, values, None, rel, None, ())
            except MismatchError:
                return
            raise MismatchError("The equation holds where it should not")

        self._try(trial)

    def _try(self, trial):
        trial(statements(self.latex))
        self.trials.append(trial)

    def unnoticed_flips(self, immaterial=()):
        """The spoiled versions that pass every trial."""
        return [name for name, lines in flips(self.latex, immaterial) if self._passes(lines)]

    def _passes(self, lines):
        try:
            for trial in self.trials:
                trial(lines)
        except (MismatchError, UnreadableError, ArithmeticError, LookupError, ValueError):
            return False
        return True


def checks(chapter, *numbers, immaterial=()):
    """Hand a test the numbered equations, then see that it notices each flipped sign."""

    def decorate(check):
        @functools.wraps(check)
        def test(**fixtures):
            displayed = book.numbered(chapter)
            equation = Equation(" , ".join(displayed[number] for number in numbers))
            check(equation, **fixtures)
            if not equation.trials:
                raise AssertionError("The check never tries its equation")
            if missed := equation.unnoticed_flips(immaterial):
                raise AssertionError("The check still passes with:\n" + "\n".join(missed))

        signature = inspect.signature(check)
        test.__signature__ = signature.replace(parameters=list(signature.parameters.values())[1:])
        test.equations = [(chapter, number) for number in numbers]
        return test

    return decorate


def _verify(lines, values, equals, rel, approx, breaks):
    reader, links = Reader(values, breaks), []
    for line in lines:
        own = list(zip(line.members, line.relations, line.members[1:], strict=False))
        defines = own and own[0][1] == "=" and reader.define(own[0][0], own[0][2])
        links += own[1:] if defines else own or [(line.members[0], "=", None)]
    for left, relation, right in links:
        if right is None and equals is None:
            raise UnreadableError(f"{spell(left)} stands alone: say what it `equals`")
        if relation == r"\approx" and approx is None:
            raise UnreadableError("Say how close ≈ should be, with `approx`")
        sides = reader.read(left), reader.read(right) if right is not None else None
        with np.errstate(all="ignore"):
            for bound, a, b in _cases(sides, equals, reader.names.ranges, {}):
                if not _related(a, relation, b, approx if relation == r"\approx" else rel):
                    raise MismatchError(
                        f"{spell(left)} {relation} {spell(right or ['equals'])}\n"
                        f"has {a} on the left and {b} on the right {bound or ''}"
                    )
    if reader.unused:
        names = ", ".join(map(spell, reader.unused))
        raise UnreadableError(f"Nothing is compared with {names}: give a value")


def _cases(sides, equals, ranges, bound):
    """Both sides, at every value of each index that no sum binds."""
    try:
        return [(bound, sides[0](bound), sides[1](bound) if sides[1] else as_value(equals))]
    except UnboundError as free:
        letter = free.args[0]
    if not ranges[letter]:
        raise UnreadableError(f"{letter} takes no values")
    return [
        case
        for value in ranges[letter]
        for case in _cases(sides, equals, ranges, bound | {letter: value})
    ]


def _related(a, relation, b, rel):
    if not (np.all(np.isfinite(a)) and np.all(np.isfinite(b))):
        return False
    if np.shape(a) != np.shape(b) and np.any(b):
        return False
    # Nothing is close to zero in relative terms, so there the tolerance is absolute.
    scale = np.where((a == 0) | (b == 0), 1, np.maximum(np.abs(a), np.abs(b)))
    close = np.abs(a - b) <= rel * scale
    if relation in ("<", ">"):
        return np.all(ORDER[relation](a, b))
    return np.all(close | ORDER[relation](a, b)) if relation in ORDER else np.all(close)
