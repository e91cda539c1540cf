"""The reader gives LaTeX its usual meaning, and refuses what it cannot read whole."""

import math

import numpy as np
import pytest
from scipy import linalg

from tests.formulas import book
from tests.formulas.checking import Each, Equation, MismatchError, Per, checks
from tests.formulas.layout import UnreadableError

A = np.array([[2.0, 1.0], [0.5, 3.0]])
G = np.array([1.0, 4.0])
VALUES = {
    "N": 7, "p": 0.25, "t": 3, r"\hat N": 11, r"\bar T": 5, "V_D": 13, r"\tau": 2.5,
    r"\operatorname{Var}(\hat N)": 17, r"\frac{\partial\ell}{\partial N}": 19,
    r"\Lambda": 2, r"\Lambda(u)": lambda u: u**2, r"\lambda_i(u)": [math.sqrt, math.exp],
    "d_j": [2, 3, 5], "M_j": [0, 2, 5, 10], "f_m": {0: 4, 1: 6},
    "u_k": [1, 2, 3], "Q_k": [2, 4, 8], r"\text{new}": [True, False, True],
    "T_i": [0.5, 2.5], "z_i": A, "v": Each([1, 2, 3]), "A": A, "g": G,
    "dZ": Per("k", [1, -3, 9]), "R": Per("k", [2, 4, 8]), r"\text{if marked}": False,
}  # fmt: skip


@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        (r"N(1 + p)", 8.75),
        (r"N - t - 1", 3),
        (r"-t^2 + 1/2t", -9 + 1 / 6),
        (r"\widehat{N} \bar T^2 / V_{D}", 275 / 13),
        (r"\mathrm{Var}(\hat N) - \frac{\partial \ell}{\partial N}", -2),
        (r"\tfrac12 N + \frac1p + 1{,}000.5", 1008),
        (r"\Lambda\{t - \Lambda(t)\}", -12),
        (r"t\,\{\Lambda - \Lambda(t)\}", -21),
        (r"\log(N) \,/\, p + t\log\frac{N}{t}", 4 * math.log(7) + 3 * math.log(7 / 3)),
        (r"\frac{N!}{(N-t)!} \binom{N}{t} \sqrt{p}\,|1 - t|", 210 * 35),
        (r"\exp\Bigl\{-p\Bigr\} e^p", 1),
        (r"\sum_j j\,d_j + 1", 24),
        (r"\sum d_j (M_{j+1} - M_j) - f_0 d_2", 26),
        (r"\sum_{i=1}^t \frac{1}{N - i + 1}", 1 / 7 + 1 / 6 + 1 / 5),
        (r"\prod_j d_j \prod_j j \times t", 540),
        (r"\sum_{\text{new}} Q_k - \sum_{\text{all}} u_k", 4),
        (r"\sum_{u_k \le \tau} Q_k", 6),
        (r"\sum_i \sum_{v > T_i} v", 9),
        (r"\sum_i \lambda_i(4)", 2 + math.exp(4)),
        (r"\sum_{k=0}^\infty \frac{t^k}{k!}", math.exp(3)),
        (r"\int_0^t (x - 1)\,dx + \int_1^t \frac{ds}{s}", 1.5 + math.log(3)),
        (r"\int_0^\infty e^{-Nx} dx", 1 / 7),
        (r"\int_0^\tau \frac{dZ}{R}", -0.25),
        (r"\min_x \sum_j (d_j - x)^2 + \max(p, t)", 14 / 3 + 3),
        (r"-g' A^{-1} g", -G @ np.linalg.solve(A, G)),
        (r"-A' A g", -A.T @ A @ G),
        (r"\sum_i z_i z_i^\top", A.T @ A),
        (r"e^{Ap}", linalg.expm(A / 4)),
        (r"\begin{pmatrix} t & g' \\ g & A \end{pmatrix}", [[3, 1, 4], [1, 2, 1], [4, 0.5, 3]]),
        (r"\begin{cases} 1 & \text{if marked,} \\ 2 & t > N, \\ 3 & t \le N. \end{cases}", 3),
        (r"\underbrace{N - t}_{\text{unseen}}\, p", 1),
    ],
)
def test_notation(latex, expected):
    Equation(latex).holds(VALUES, equals=expected)
    with pytest.raises(MismatchError):
        Equation(latex).holds(VALUES, equals=np.multiply(expected, 1.0001))


def test_rows_carry_on_and_definitions_come_in_any_order():
    equation = Equation(
        r"\begin{aligned} y = {} & F \\[1ex] & \quad + \sum_j k_j \\ & = w(2) - 4 \\"
        r"F &= N - t, \quad k_j = 2 d_j \\ w(s) &= N s^2. \end{aligned}"
    )
    equation.holds(VALUES | {"y": 24})
    assert equation.unnoticed_flips() == []


@pytest.mark.parametrize(
    "latex", ["N = 7 = 8", "N = 7, t = 4", "d_j = j + 1", "N < 7", r"\log(-N) = \log(-N)", "g = 1"]
)
def test_one_false_link_fails(latex):
    with pytest.raises(MismatchError):
        Equation(latex).holds(VALUES)


@pytest.mark.parametrize(
    "latex",
    ["N = 7 +", "N = 7 )", "N = (7", "N = 7 y", r"N = \tilde N", "N = N_0", r"N = 7 \cdots",
     "y = N", "N", r"N \approx 7", r"N = \sum_{\text{old}} Q_k", "N = 7 ="],
)  # fmt: skip
def test_nothing_is_read_in_part(latex):
    with pytest.raises(UnreadableError):
        Equation(latex).holds(VALUES)


def test_a_key_cannot_stand_for_a_formula():
    with pytest.raises(UnreadableError, match="is a formula"):
        Equation("y = a - b").holds({"y": 1, "a - b": 1})


def test_a_check_that_misses_a_sign_fails(monkeypatch):
    monkeypatch.setattr(book, "numbered", lambda chapter: {"1": "y = a + b - c"})

    def blind(equation):
        equation.holds({"y": 1, "a": 3, "b": 0, "c": 2})

    with pytest.raises(AssertionError, match="a  «-»  b"):
        checks("any", "1")(blind)()
    checks("any", "1", immaterial=["a + b"])(blind)()
    with pytest.raises(AssertionError, match="never tries"):
        checks("any", "1")(lambda equation: None)()


@pytest.mark.parametrize("latex", ["y = a b", r"y \le a"])
def test_a_line_with_no_sign_is_spoiled_too(latex):
    equation = Equation(latex)
    equation.holds({"y": 0, "a": 0, "b": 2})
    assert len(equation.unnoticed_flips()) == 1
    equation.fails({"y": 2, "a": 1, "b": -2})
    assert equation.unnoticed_flips() == []


def test_numbered_displays_are_found_in_block_quotes_and_counted():
    assert book.numbered_in("$$a$$\n> $$\n> b > c \\tag{2a}\n> $$") == {"2a": "b > c"}
    with pytest.raises(ValueError, match="used once"):
        book.numbered_in(r"$$a \tag{1}$$ $$b \tag{1}$$")
