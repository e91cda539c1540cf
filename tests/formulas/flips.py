"""Spoil an equation, one sign at a time."""

import re
from dataclasses import replace

from tests.formulas.layout import SIGNS, WORDS, Group, flatten, spell, statements

OPPOSITE = {"<": ">", ">": "<", r"\le": r"\ge", r"\ge": r"\le"}


def flips(latex, immaterial=()):
    """Each spoiled version, as a description and its statements.

    Every + and - is flipped in turn, but for those inside a piece listed as immaterial. Every
    inequality is reversed. A statement with neither has its last side negated, or 1 put for 0.
    """
    spared = set()
    for piece in immaterial:
        if piece not in latex or len(re.findall("[+-]", piece)) != 1:
            raise ValueError(f"{piece} must be a piece of the equation with one sign in it")
        spared.update(*(range(*found.span()) for found in re.finditer(re.escape(piece), latex)))
    for found in re.finditer(rf"{WORDS}|\\\\\[[^\]]*\]|[+-]", latex):
        if found[0] in SIGNS and found.start() not in spared:
            before, after = latex[: found.start()], latex[found.end() :]
            sign = "+" if found[0] == "-" else "-"
            yield f"{before[-30:]} «{sign}» {after[:30]}", statements(before + sign + after)

    original = statements(latex)
    for at, statement in enumerate(original):
        for description, spoiled in _without_signs(statement):
            yield description, [*original[:at], spoiled, *original[at + 1 :]]


def _without_signs(statement):
    members, relations = statement.members, statement.relations
    for at, relation in enumerate(relations):
        if relation in OPPOSITE:
            turned = (*relations[:at], OPPOSITE[relation], *relations[at + 1 :])
            yield f"{relation} reversed", replace(statement, relations=turned)
    signed = any(token in SIGNS for member in members for token in flatten(member))
    if not signed and not set(relations) & set(OPPOSITE):
        last = ("1",) if members[-1] == ("0",) else ("-", Group("(", members[-1]))
        yield spell(last), replace(statement, members=(*members[:-1], last))
