"""Parse arithmetic with SymPy's LaTeX parser, and evaluate it on numbers and matrices.

SymPy sees each operand as a symbol of its own, in braces. So it cannot take N(1 + p) for a
function or d_j for a differential, and a parse that leaves an operand out is noticed.
"""

import math
from functools import cache, reduce
from string import ascii_lowercase

import numpy as np
import sympy
from scipy import linalg, special
from sympy.parsing.latex import LaTeXParsingError, parse_latex

from tests.formulas.layout import UnreadableError

FUNCTIONS = {
    sympy.log: lambda x, base=math.e: np.log(x) / np.log(base),
    sympy.exp: lambda x: power(math.e, x),
    sympy.sin: np.sin,
    sympy.cos: np.cos,
    sympy.sinh: np.sinh,
    sympy.cosh: np.cosh,
    sympy.Abs: np.abs,
    sympy.factorial: lambda x: special.gamma(x + 1),
    sympy.binomial: special.binom,
}
OPERATORS = {"+", "-", "/", "!", "|", r"\times", r"\log", r"\exp"}
OPERATORS |= {r"\sin", r"\cos", r"\sinh", r"\cosh"}
ARGUMENTS = {r"\frac": 2, r"\binom": 2, r"\sqrt": 1, "^": 1}


def placeholder(position):
    """A symbol that sorts in the order of reading, which a product of matrices must keep."""
    return "\\x" + "".join(ascii_lowercase[digit] for digit in divmod(position, 26))


@cache
def parse(skeleton, operands):
    """A function from the list of operands to the value of the skeleton."""
    try:
        expression = parse_latex(skeleton, strict=True, backend="antlr")
    except LaTeXParsingError as error:
        raise UnreadableError(f"SymPy cannot parse {skeleton}") from error
    positions = {placeholder(at)[1:]: at for at in range(operands)}
    if {symbol.name for symbol in expression.free_symbols} != set(positions):
        raise UnreadableError(f"SymPy read only part of {skeleton}")
    return _compile(expression, positions)


def _compile(expression, positions):
    if expression.is_Symbol:
        at = positions[expression.name]
        return lambda operands: operands[at]
    if expression.is_number:
        number = float(expression)
        return lambda operands: number
    arguments = expression.args
    if expression.is_Mul:
        arguments = sorted(arguments, key=lambda a: min(map(str, a.free_symbols), default=""))
    combine = {
        sympy.Add: lambda *terms: sum(terms),
        sympy.Mul: lambda *factors: reduce(multiply, factors),
        sympy.Pow: power,
        **FUNCTIONS,
    }[expression.func]
    parts = [_compile(argument, positions) for argument in arguments]
    return lambda operands: combine(*(part(operands) for part in parts))


def as_value(given):
    """A number, or a matrix. A vector is a column."""
    array = np.asarray(given, dtype=float)
    return array.ravel()[0] if array.size == 1 else array.reshape(len(array), -1)


def multiply(left, right):
    if isinstance(left, np.ndarray) and isinstance(right, np.ndarray):
        return as_value(left @ right)
    return left * right


def power(base, exponent):
    if isinstance(exponent, np.ndarray):
        return linalg.expm(np.log(base) * exponent)
    if isinstance(base, np.ndarray):
        return np.linalg.matrix_power(base, round(exponent))
    return np.float64(base) ** exponent
