"""Turn tokens into a function of the bound variables.

This reads what SymPy's grammar lacks: the check's own names, sums over captures, cases and
matrices. The arithmetic that joins them goes to SymPy.
"""

import itertools
import math
import operator
import re
from functools import reduce

import numpy as np
from scipy import integrate, optimize

from tests.formulas import arithmetic
from tests.formulas.layout import SIGNS, Group, UnreadableError, chain, spell, split
from tests.formulas.names import Names, UnboundError, inside, is_bracket

ORDER = {"<": operator.lt, ">": operator.gt, r"\le": operator.le, r"\ge": operator.ge}
TESTS = ORDER | {"=": operator.eq}
ACCENTS = (r"\hat", r"\bar", r"\tilde")
BIG = (r"\sum", r"\prod", r"\int", r"\min", r"\max")
TRANSPOSES = (("'",), ("^", r"\top"), ("^", r"\text{T}"))
TERMS_OF_A_SERIES = 150
FARTHEST = 1000  # An extreme is sought within this distance of 0.


def is_letter(token):
    special = {*arithmetic.OPERATORS, *arithmetic.ARGUMENTS, *BIG, *ACCENTS}
    return (
        isinstance(token, str)
        and token not in special
        and bool(re.fullmatch(r"[a-zA-Z]|\\[a-zA-Z]+|\\text\{.*\}", token))
    )


def _area(function, a, b):
    area, _, _, *trouble = integrate.quad(function, a, b, epsabs=1e-11, full_output=True)
    if trouble:
        raise ArithmeticError(f"An integral does not converge. Does it need `breaks`? {trouble[0]}")
    return area


class Reader:
    """Reads the statements of one equation with one set of values."""

    def __init__(self, values, breaks=()):
        self.names = Names(values)
        self.breaks = breaks
        self.unused = set()

    def define(self, name, tokens):
        """Take `name = tokens` as a definition, if it is a name and the check gave it no value."""
        called = len(name) > 1 and is_bracket(name[-1]) and all(map(is_letter, name[-1].tokens))
        head = name[:-1] if called else name
        stem = head[:-2] if head[-2:-1] == ("_",) else head
        known = self.names.match(name)
        if (
            not (stem and is_letter(stem[-1]))
            or any(token not in (*ACCENTS, "d") for token in stem[:-1])
            or (known and (known[0] == len(name) or known[0] == 1 < len(stem)))
            or spell(name) in self.names.ranges
        ):
            return False
        indexed = stem != head and head[-1] in (*self.names.ranges, *"ijkr")
        parameters = name[-1].tokens if called else ()
        body = []

        def meaning(bound, subscript, arguments):
            self.unused.discard(name)
            body[:] = body or [self.read(tokens)]  # Read late: it may use a later definition.
            local = dict(zip(parameters, arguments, strict=True))
            return body[0](bound | local | ({head[-1]: subscript} if indexed else {}))

        self.names.meanings[stem if indexed else head, indexed, called] = meaning
        self.unused.add(name)
        return True

    def read(self, tokens):
        skeleton, operands = [], []

        def add(operand, brackets="{}"):
            skeleton.append(brackets[0] + arithmetic.placeholder(len(operands)) + brackets[1])
            operands.append(operand)

        if not tokens:
            raise UnreadableError("A side of the equation, or a bracket, is empty")
        while tokens:
            token, length = tokens[0], 1
            if found := self.names.match(tokens):
                length = found[0]
                add(self._name(tokens[:length], *found[1:]))
            elif mark := next((t for t in TRANSPOSES if tokens[: len(t)] == t), None):
                length = len(mark)
                operands[-1] = lambda bound, matrix=operands[-1]: np.transpose(matrix(bound))
            elif isinstance(token, Group):
                add(self._group(token), "{}" if token.kind == "{" else "()")
            elif token in arithmetic.ARGUMENTS:
                length += arithmetic.ARGUMENTS[token]
                skeleton.append(token)
                for argument in tokens[1:length]:
                    add(self.read(inside(argument)))
            elif token in arithmetic.OPERATORS:
                skeleton.append(token)
            elif token in BIG:
                length, operand = self._big(tokens)
                add(operand)
            elif token in "0123456789.":
                digits = list(itertools.takewhile(lambda t: t in tuple("0123456789."), tokens))
                length = len(digits)
                add(lambda bound, number=np.float64("".join(digits)): number)  # noqa: B008
            elif is_letter(token) and tokens[1:2] != ("_",):
                add(lambda bound, letter=token: np.float64(self.names.variable(letter, bound)))
            else:
                raise UnreadableError(f"The check gives no value for the start of: {spell(tokens)}")
            tokens = tokens[length:]
        combine = arithmetic.parse(" ".join(skeleton), len(operands))
        return lambda bound: combine([operand(bound) for operand in operands])

    def _name(self, tokens, meaning, subscript, arguments):
        index = self.read(subscript) if subscript else lambda bound: None
        given = [self.read(argument) for argument in split(arguments, [","])] if arguments else []
        letter = tokens[0] if len(tokens) == 1 else None

        def value(bound):
            if letter in bound:
                return bound[letter]
            return meaning(bound, index(bound), [argument(bound) for argument in given])

        return value

    def _group(self, group):
        if not group.kind.startswith(r"\begin"):
            return self.read(group.tokens)
        rows = [
            [split(cell, [","])[0] for cell in split(row, ["&"])]
            for row in split(group.tokens, ["\\\\"])
            if row
        ]
        if "matrix" in group.kind:
            cells = [[self.read(cell) for cell in row] for row in rows]
            return lambda bound: np.block([[cell(bound) for cell in row] for row in cells])
        cases = [(self.read(value), self._condition(when)) for value, when in rows]

        def chosen(bound):
            for value, applies in cases:
                if applies(bound):
                    return value(bound)
            raise ValueError("no case applies")

        return chosen

    def _condition(self, tokens):
        if tokens == (r"\text{otherwise}",):
            return lambda bound: True
        statement = chain(tuple(token for token in tokens if token != r"\text{if}"))
        members = [self.read(member) for member in statement.members]
        if not statement.relations:
            return members[0]
        links = list(zip(members, statement.relations, members[1:], strict=False))
        return lambda bound: all(TESTS[test](a(bound), b(bound)) for a, test, b in links)

    def _big(self, tokens):
        """A sum, product, integral or extreme. It reaches to the end of its term."""
        kind, start, limits = tokens[0], 1, {}
        while tokens[start] in ("_", "^"):
            limits[tokens[start]] = inside(tokens[start + 1])
            start += 2
        stops = (*SIGNS, r"\times", r"\prod") if kind == r"\prod" else SIGNS
        end = next((at for at in range(start + 1, len(tokens)) if tokens[at] in stops), len(tokens))
        below, above = limits.get("_"), limits.get("^")
        if kind == r"\int":
            length, operand = self._integral(below, above, tokens[start:], end - start)
            return start + length, operand
        if kind in (r"\min", r"\max"):
            return self._extreme(kind, below, tokens, start, end)
        body = self.read(tokens[start:end])
        steps = self._steps(below, above, body)
        join, empty = (operator.add, 0.0) if kind == r"\sum" else (arithmetic.multiply, 1.0)
        return end, lambda bound: reduce(join, map(body, steps(bound)), empty)

    def _extreme(self, kind, below, tokens, start, end):
        if below is None:
            options = [self.read(option) for option in split(tokens[start].tokens, [","])]
            pick = min if kind == r"\min" else max
            return start + 1, lambda bound: pick(option(bound) for option in options)
        body, sign = self.read(tokens[start:end]), 1 if kind == r"\min" else -1

        def extreme(bound):
            found = optimize.minimize_scalar(
                lambda x: sign * body(bound | {below[0]: x}), bounds=(-FARTHEST, FARTHEST)
            )
            return sign * found.fun

        return end, extreme

    def _running(self, body, bound):
        """The variable of a sum that names none: the first with a range that its body needs."""
        try:
            body({name: value for name, value in bound.items() if name not in self.names.ranges})
        except UnboundError as needed:
            return needed.args[0]
        raise UnreadableError("Nothing in a sum or product has an index or a range")

    def _steps(self, below, above, body):
        """A function from the bound variables to those of each term in turn."""
        ranges = self.names.ranges
        if above:
            first, last = self.read(below[2:]), self.read(above)

            def counted(bound):
                top = TERMS_OF_A_SERIES if math.isinf(last(bound)) else round(last(bound))
                return [bound | {below[0]: k} for k in range(round(first(bound)), top + 1)]

            return counted

        condition = self._condition(below) if below and chain(below).relations else None

        def listed(bound):
            named = below and spell(below) in ranges
            letter = below[0] if named else self._running(condition or body, bound)
            steps = [bound | {letter: value} for value in ranges[letter]]
            if condition:
                return filter(condition, steps)
            if named or below in (None, (r"\text{all}",)):
                return steps
            if below not in self.names.labels:
                raise UnreadableError(f"The check does not say which terms are {spell(below)}")
            return itertools.compress(steps, np.broadcast_to(self.names.labels[below], len(steps)))

        return listed

    def _differential(self, tokens):
        """The variable of the first dx, how far it reaches, and the tokens with 1 in its place."""
        for at, token in enumerate(tokens):
            ahead = tokens[at + 1 : at + 2]
            if token == "d" and ahead and is_letter(ahead[0]) and not self.names.match(tokens[at:]):
                return ahead[0], at + 2, (*tokens[:at], Group("{", ("1",)))
            numerator = tokens[at - 1 : at] == (r"\frac",)
            if numerator and (found := self._differential(inside(token))):
                top = Group("{", found[2] + inside(token)[found[1] :])
                return found[0], at + 2, (*tokens[:at], top, *ahead)
        return None

    def _integral(self, below, above, tokens, term):
        if not (below and above):
            raise UnreadableError("An integral needs both its limits")
        lower, upper = self.read(below), self.read(above)
        if (found := self._differential(tokens)) is None:
            # The check gave the jumps, such as dM, so this is a sum over the captures at times u_k.
            jump, time = self.read(tokens[:term]), self.read(("u", "_", "k"))
            steps = self._steps(("k",), None, jump)
            return term, lambda bound: sum(
                jump(step) for step in steps(bound) if lower(bound) <= time(step) <= upper(bound)
            )
        letter, length, integrand = found
        body = self.read(integrand)

        def integral(bound):
            a, b = lower(bound), upper(bound)
            edges = [a, *sorted(x for x in self.breaks if a < x < b), b]
            return sum(
                _area(lambda x: body(bound | {letter: x}), *piece)
                for piece in itertools.pairwise(edges)
            )

        return length, integral
