"""Take the typesetting out of a display, and leave its statements as rows of tokens."""

import re
from dataclasses import dataclass


class UnreadableError(Exception):
    """The LaTeX cannot be given a meaning."""


@dataclass(frozen=True)
class Group:
    """What stands inside braces, brackets of any shape, or an environment."""

    kind: str
    tokens: tuple


@dataclass(frozen=True)
class Statement:
    """A chain such as a = b < c."""

    members: tuple
    relations: tuple


SIGNS = ("+", "-")
RELATIONS = ("=", "<", ">", r"\le", r"\ge", r"\approx")
BREAKS = (",", ";", r"\text{and}", r"\text{where}", r"\text{with}", r"\text{so}")

DECORATION = re.compile(
    r"\\(left|right|[bB]igg?[lrm]?|q?quad|(text|display)style|limits)(?![a-zA-Z])"
    r"|\\[,;:! ]|~|\{\}|\\[hv]?phantom\{[^{}]*\}|\\(begin|end)\{(aligned|gathered|split)\}"
    r"|\\text\{[^{}]*:\s*\}"
)
WORDS = r"\\(?:text|textrm|mathrm|operatorname|mathcal|mathbb|mathsf)\s*\{([^{}]*)\}"
TOKEN = re.compile(
    rf"{WORDS}|\\(?:begin|end)\{{\w+\}}|\\\\(?:\[[^\]]*\])?|\\[a-zA-Z]+|\\.|\.(?=\d)|\S"
)
SYNONYMS = {
    r"\widehat": r"\hat",
    r"\overline": r"\bar",
    r"\dfrac": r"\frac",
    r"\tfrac": r"\frac",
    r"\dbinom": r"\binom",
    r"\tbinom": r"\binom",
    r"\leq": r"\le",
    r"\geq": r"\ge",
    r"\lt": "<",
    r"\gt": ">",
    r"\lesssim": r"\le",
    r"\gtrsim": r"\ge",
    r"\to": r"\approx",
    r"\ln": r"\log",
    r"\cdot": r"\times",
    r"\lvert": "|",
    r"\rvert": "|",
}
CLOSERS = {"{": "}", "(": ")", "[": "]", r"\{": r"\}"} | {
    rf"\begin{{{name}}}": rf"\end{{{name}}}" for name in ("cases", "pmatrix", "bmatrix")
}


def tokenise(latex):
    r"""Nested tokens, the same for spellings that look alike: `\hat{N}` and `\widehat N`."""
    latex = DECORATION.sub(" ", latex.replace("\\\\", "\0").replace("{,}", ""))
    latex = re.sub(r"\.(?!\d)", ",", latex).replace("\0", "\\\\")
    stack = [("", [])]
    for match in TOKEN.finditer(latex):
        token = SYNONYMS.get(match[0], match[0])
        if match[1] is not None:
            token = rf"\text{{{match[1].strip(' ,')}}}"
        elif token.startswith("\\\\"):
            token = "\\\\"
        if token in CLOSERS:
            stack.append((token, []))
        elif token in CLOSERS.values():
            opener, inside = stack.pop()
            if CLOSERS.get(opener) != token:
                raise UnreadableError(f"{token} closes nothing in {latex}")
            stack[-1][1].append(_group(opener, inside))
        else:
            stack[-1][1].append(token)
    if len(stack) > 1:
        raise UnreadableError(f"{stack[-1][0]} is not closed in {latex}")
    return _without_labels(stack[0][1])


def _group(opener, inside):
    if opener == "{" and len(inside) == 1:
        return inside[0]
    return Group(opener, _without_labels(inside))


def _without_labels(tokens):
    while r"\underbrace" in tokens:
        at = tokens.index(r"\underbrace")
        tokens[at : at + 4] = [tokens[at + 1]]
    return tuple(tokens)


def split(tokens, separators):
    pieces = [[]]
    for token in tokens:
        if token in separators:
            pieces.append([])
        else:
            pieces[-1].append(token)
    return [tuple(piece) for piece in pieces]


def chain(tokens):
    relations = tuple(token for token in tokens if token in RELATIONS)
    return Statement(tuple(split(tokens, RELATIONS)), relations)


def statements(latex):
    """A comma ends a statement. So does the end of a row, if the next has a left side."""
    found = []
    for sentence in split([token for token in tokenise(latex) if token != "&"], BREAKS):
        current = ()
        for row in filter(None, split(sentence, ["\\\\"])):
            carries_on = row[0] in (*SIGNS, *RELATIONS, r"\times")
            if chain(current).relations and chain(row).relations and not carries_on:
                found.append(chain(current))
                current = ()
            current += row
        if current:
            found.append(chain(current))
    return found


def flatten(tokens):
    for token in tokens:
        yield from flatten(token.tokens) if isinstance(token, Group) else [token]


def spell(tokens):
    """Tokens as text, for a message."""
    return " ".join(
        f"{token.kind}{spell(token.tokens)}{CLOSERS[token.kind]}"
        if isinstance(token, Group)
        else token
        for token in tokens
    )
