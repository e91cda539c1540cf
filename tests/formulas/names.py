"""What a check says that the symbols stand for."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tests.formulas.arithmetic import as_value
from tests.formulas.layout import SIGNS, Group, UnreadableError, flatten, spell, tokenise


@dataclass(frozen=True)
class Each:
    """The values of a variable: a sum runs over them, and elsewhere each is tried in turn."""

    values: object


@dataclass(frozen=True)
class Per:
    """A value for each of 1, 2, … of an index that the symbol does not show."""

    index: str
    values: object


class UnboundError(Exception):
    """A variable with a range was met outside any sum over it."""


def is_bracket(token):
    return isinstance(token, Group) and token.kind == "("


def inside(token):
    """The tokens of a subscript or an argument, which need no braces if there is only one."""
    return token.tokens if isinstance(token, Group) and token.kind == "{" else (token,)


def subscript_letters(tokens):
    letters = []
    for before, token in zip(("", *tokens), tokens, strict=False):
        if before == "_":
            letters += [t for t in flatten([token]) if re.fullmatch("[a-z]", t)]
        elif isinstance(token, Group):
            letters += subscript_letters(token.tokens)
    return list(dict.fromkeys(letters))


def entry(values, index):
    """Sequences count from 1, as the book does. A mapping has its own keys."""
    if callable(values):
        return values(index)
    if isinstance(values, Mapping):
        return values[index]
    if index != round(index) or index < 1:
        raise IndexError(f"there is no entry {index}")
    return values[round(index) - 1]


class Names:
    """Spellings, each with a function of (bound variables, subscript, arguments)."""

    def __init__(self, values):
        self.meanings = {}
        self.ranges = {}
        self.labels = {}
        for name, number in {"e": math.e, r"\pi": math.pi, r"\infty": math.inf}.items():
            self._add(name, number)
        for name, value in values.items():
            self._add(name, value)
        for name, value in values.items():
            if isinstance(value, Each):
                self.ranges[spell(tokenise(name))] = list(value.values)

    def _add(self, name, value):
        tokens = tokenise(name)
        if any(token in SIGNS for token in tokens):
            raise UnreadableError(f"{name} is a formula: give a value to each symbol in it")
        self.labels[tokens] = value
        if isinstance(value, Each):
            return
        if isinstance(value, Per):
            value, letters = value.values, [value.index]
        else:
            letters = subscript_letters(tokens)
        if not callable(value) and not isinstance(value, Mapping):
            value = np.asarray(value)
            letters = letters[: value.ndim]
        called = is_bracket(tokens[-1]) and callable(
            value.flat[0] if isinstance(value, np.ndarray) and value.size else value
        )
        if called and callable(value):
            letters = []
        self._note_ranges(letters, value)

        head = tokens[:-1] if called else tokens
        free_subscript = len(letters) == 1 and head[-2:] == ("_", letters[0])

        def meaning(bound, subscript, arguments):
            indices = [subscript] if free_subscript else [self.variable(x, bound) for x in letters]
            found = value
            for index in indices:
                found = entry(found, index)
            return as_value(found(*arguments) if called else found)

        self.meanings[head[:-2] if free_subscript else head, free_subscript, called] = meaning

    def _note_ranges(self, letters, value):
        """An index runs as far as the shortest sequence that carries it."""
        for axis, letter in enumerate(letters):
            if not callable(value):
                own = list(value if isinstance(value, Mapping) else range(1, value.shape[axis] + 1))
                self.ranges[letter] = [x for x in self.ranges.get(letter, own) if x in own]

    def variable(self, letter, bound):
        if letter in bound:
            return bound[letter]
        if letter in self.ranges:
            raise UnboundError(letter)
        if ((letter,), False, False) in self.meanings:
            return self.meanings[(letter,), False, False](bound, None, ())
        raise UnreadableError(f"The check gives no value for {letter}")

    def match(self, tokens):
        """The longest name that the tokens open with: (length, meaning, subscript, arguments)."""
        found = []
        for (head, indexed, called), meaning in self.meanings.items():
            if tokens[: len(head)] != head:
                continue
            end, subscript, arguments = len(head), None, None
            if indexed:
                if tokens[end : end + 1] != ("_",):
                    continue
                end, subscript = end + 2, inside(tokens[end + 1])
            if called:
                if not (tokens[end:] and is_bracket(tokens[end])):
                    continue
                end, arguments = end + 1, tokens[end].tokens
            if tokens[end : end + 1] != ("_",):
                found.append(((end, len(head)), (end, meaning, subscript, arguments)))
        return max(found, key=lambda pair: pair[0])[1] if found else None
