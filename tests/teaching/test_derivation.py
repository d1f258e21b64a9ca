"""Derivations from the syllabus: each passes as written, and fails with one slip put in."""

import pytest

from teachkit.core.errors import DataError
from teachkit.teaching.derivation import Derivation, Step

# name: (lines, options, slips). A line that starts with "let" is given, with "thm" a theorem.
CASES = {
    "normal equations": (
        [
            r"let S(b) = (y - Xb)'(y - Xb)",
            r"= y'y - 2b'X'y + b'X'Xb",
            r"\frac{\partial S(b)}{\partial b} = -2X'y + 2X'Xb",
            r"\frac{\partial^2 S(b)}{\partial b\,\partial b'} = 2X'X",
            r"let -2X'y + 2X'X\hat\beta = 0",
            r"X'X\hat\beta = X'y",
            r"\hat\beta = (X'X)^{-1}X'y",
        ],
        {"matrices": {"X": "n x k", "y": "n", r"b, \beta": "k"}},
        [("- 2b'", "- b'"), ("+ 2X'Xb", "+ X'Xb"), ("(X'X)^{-1}X'y", "(X'X)X'y"), ("= 2X'X", "= 2XX'")],
    ),
    "variance of b": (
        [
            r"let y = X\beta + u, \qquad b = (X'X)^{-1}X'y",
            r"b - \beta = (X'X)^{-1}X'u",
            r"\operatorname{Var}(b \mid X) = (X'X)^{-1}X' E[uu' \mid X] X(X'X)^{-1}",
            r"= (X'X)^{-1}X'(\sigma^2 I)X(X'X)^{-1}",
            r"= \sigma^2 (X'X)^{-1}",
        ],
        {"matrices": {"X": "n x k", "u": "n", r"\beta": "k"}, "noise": {"u": r"\sigma^2"}},
        [(r"= \sigma^2 (X", r"= \sigma (X"), (r"E[uu' \mid X]", "uu'")],
    ),
    "slope": (
        [
            r"let \bar x = \frac1n \sum_{i=1}^n x_i",
            r"\sum_{i=1}^n (x_i - \bar x)^2 = \sum_{i=1}^n x_i^2 - n\bar{x}^2",
        ],
        {},
        [(r"n\bar{x}", r"(n-1)\bar{x}")],
    ),
    "AR(1) as MA": (
        [
            r"let y_t = \phi y_{t-1} + \varepsilon_t",
            r"= \phi(\phi y_{t-2} + \varepsilon_{t-1}) + \varepsilon_t",
            r"= \phi^k y_{t-k} + \sum_{j=0}^{k-1} \phi^j \varepsilon_{t-j}",
            r"= \sum_{j=0}^\infty \phi^j \varepsilon_{t-j}",
        ],
        {},
        [("{k-1}", "{k}"), (r"{j=0}^\infty", r"{j=1}^\infty")],
    ),
    "ARMA(1,1)": (
        [
            r"let y_t = \phi y_{t-1} + \varepsilon_t + \theta\varepsilon_{t-1}",
            r"let \gamma_k = E[y_t y_{t-k}]",
            r"E[\varepsilon_{t-1} y_t] = (\phi + \theta)\sigma^2",
            r"\gamma_1 = \phi\gamma_0 + \theta\sigma^2",
            r"\gamma_0 = \frac{1 + 2\phi\theta + \theta^2}{1 - \phi^2}\sigma^2",
            r"\gamma_k = \phi\gamma_{k-1}",
        ],
        {"noise": {r"\varepsilon": r"\sigma^2"}},
        [(r"1 + 2\phi", r"1 - 2\phi")],
    ),
    "ADF": (
        [
            r"let y_t = \sum_{j=1}^p \phi_j y_{t-j} + \varepsilon_t",
            r"let \rho = \sum_{j=1}^p \phi_j, \qquad \gamma_j = -\sum_{i=j+1}^p \phi_i",
            r"\Delta y_t = (\rho - 1) y_{t-1} + \sum_{j=1}^{p-1} \gamma_j \Delta y_{t-j} \\ + \varepsilon_t",
        ],
        {},
        [("i=j+1", "i=j"), (r"\\ + \varepsilon_t", "")],
    ),
    "leave one out": (
        [
            r"let b = (X'X)^{-1}X'y, \qquad e_i = y_i - x_i'b, \qquad h_i = x_i'(X'X)^{-1}x_i",
            r"let b_{(i)} = (X'X - x_i x_i')^{-1}(X'y - x_i y_i)",
            r"= b - \frac{(X'X)^{-1} x_i e_i}{1 - h_i}",
        ],
        {"matrices": {"X": "n x k", "y": "n", "y_i": "1", "x": "k"}},
        [("1 - h_i", "1 + h_i")],
    ),
    "attenuation": (
        [
            r"let x = x^* + v, \qquad y = \beta x^* + u",
            r"thm \operatorname{plim} b = \frac{\operatorname{Cov}(x, y)}{\operatorname{Var}(x)}",
            r"= \beta \frac{\sigma_*^2}{\sigma_*^2 + \sigma_v^2}",
            r"\operatorname{plim} b - \beta = -\beta\sigma_v^2 / (\sigma_*^2 + \sigma_v^2)",
        ],
        {"noise": {"x^*": r"\sigma_*^2", "v": r"\sigma_v^2", "u": r"\sigma_u^2"}},
        [(r"+ \sigma_v^2}", r"+ \sigma_u^2}"), (r"= -\beta", r"= \beta")],
    ),
    "VECM": (
        [
            r"let y_t = A_1 y_{t-1} + A_2 y_{t-2} + u_t",
            r"\Delta y_t = -(I - A_1 - A_2) y_{t-1} - A_2 \Delta y_{t-1} + u_t",
            r"\begin{pmatrix} y_t \\ y_{t-1} \end{pmatrix} = \begin{pmatrix} A_1 & A_2 \\ I & 0 \end{pmatrix}"
            r"\begin{pmatrix} y_{t-1} \\ y_{t-2} \end{pmatrix} + \begin{pmatrix} u_t \\ 0 \end{pmatrix}",
        ],
        {"matrices": {"A": "k x k", "y, u": "k"}},
        [(r"- A_2 \Delta", r"- A_2' \Delta"), ("I & 0", "0 & I")],
    ),
    "vec": (
        [
            r"let \Gamma_0 = A\Gamma_0 A' + \Sigma",
            r"\operatorname{vec}\Gamma_0 = (I - A \otimes A)^{-1} \operatorname{vec}\Sigma",
        ],
        {"matrices": {r"A, \Gamma": "k x k", r"\Sigma": "k x k positive"}},
        [(r"\otimes A)", r"\otimes A')")],
    ),
    "completing the square": (
        [
            r"let V = (V_0^{-1} + X'X/\sigma^2)^{-1}, \qquad m = V X'y/\sigma^2",
            r"let (y - X\beta)'(y - X\beta)/\sigma^2 + \beta' V_0^{-1}\beta",
            r"= (\beta - m)'V^{-1}(\beta - m) + y'y/\sigma^2 - m'V^{-1}m",
        ],
        {"matrices": {"X": "n x k", "y": "n", r"\beta": "k", "V": "k x k positive"}},
        [("- m'V", "+ m'V")],
    ),
    "likelihood": (
        [
            r"let \ell = -\frac n2 \log(2\pi\sigma^2) - \frac{\text{SSR}}{2\sigma^2}",
            r"\frac{\partial\ell}{\partial\sigma^2} = -\frac{n}{2\sigma^2} + \frac{\text{SSR}}{2\sigma^4}",
            r"\frac{\partial^2\ell}{\partial(\sigma^2)^2} =\frac{n}{2\sigma^4}-\frac{\text{SSR}}{\sigma^6}",
            r"let \frac{\partial\ell}{\partial\sigma^2} = 0",
            r"\sigma^2 = \text{SSR}/n",
        ],
        {},
        [("/n", "/(n-1)"), (r"{\sigma^6}", r"{2\sigma^6}")],
    ),
    "unit-root limit": (
        [
            r"let y_t = y_{t-1} + \varepsilon_t, \qquad y_0 = 0",
            r"\sum_{t=1}^T y_{t-1}\varepsilon_t = \tfrac12 y_T^2 - \tfrac12\sum_{t=1}^T \varepsilon_t^2",
            r"thm T(\hat\rho - 1) \xrightarrow{d} \frac{\tfrac12 W(1)^2 - \tfrac12}{\int_0^1 W(r)^2\,dr}",
            r"= \frac{W(1)^2 - 1}{2\int_0^1 W(r)^2\,dr}",
        ],
        {"symbols": ["W(1)", r"\int_0^1 W(r)^2\,dr"]},
        [(r"{2\int", r"{\int"), ("y_T", "y_{T-1}")],
    ),
    "supply and demand": (
        [r"let q = \beta p + u, \qquad q = \gamma p + v", r"p = \frac{v - u}{\beta - \gamma}"],
        {},
        [("v - u", "u - v")],
    ),
    "first-order condition": (
        [
            r"let S(a, b) = \sum_{i=1}^n (y_i - a - bx_i)^2",
            r"\frac{\partial S}{\partial b} = -2\sum_{i=1}^n x_i(y_i - a - bx_i)",
        ],
        {},
        [("= -2", "= 2")],
    ),
    "quasi-demeaning": (
        [
            r"let \Omega = \sigma_u^2 I + \sigma_a^2 \iota\iota', \qquad P = \iota\iota'/T",
            r"let \theta = 1 - \sqrt{\frac{\sigma_u^2}{\sigma_u^2 + T\sigma_a^2}}",
            r"\sigma_u\Omega^{-1/2} = I - \theta P",
        ],
        {"matrices": {r"\iota": "T ones"}},
        [(r"T\sigma_a", r"\sigma_a")],
    ),
    "GARCH as ARMA": (
        [
            r"let h_t = \omega + \alpha u_{t-1}^2 + \beta h_{t-1}, \qquad v_t = u_t^2 - h_t",
            r"u_t^2 = \omega + (\alpha + \beta) u_{t-1}^2 + v_t - \beta v_{t-1}",
        ],
        {},
        [(r"- \beta v", r"+ \beta v")],
    ),
}


def derive(lines, **options):
    kinds = {"let ": {"given": True}, "thm ": {"theorem": "a limit theorem"}}
    steps = [
        Step(line[4:] if line[:4] in kinds else line, "Why.", **kinds.get(line[:4], {})) for line in lines
    ]
    return Derivation("Title", *steps, **options)


@pytest.mark.parametrize("name", CASES)
def test_right_steps_pass_and_each_slip_is_caught(name):
    lines, options, slips = CASES[name]
    assert derive(lines, **options).checks[-1].startswith("checked")
    for right, wrong in slips:
        with pytest.raises(DataError, match=r"Step \d.*(does not follow|equated with)"):
            derive([line.replace(right, wrong) for line in lines], **options)


def test_scalar_algebra_is_proved_by_sympy():
    lines = [r"let f = (a + b)^2", r"= a^2 + 2ab + b^2", r"\frac{\partial f}{\partial a} = 2(a + b)"]
    assert derive(lines).checks == ("given", "checked by SymPy", "checked by SymPy")


@pytest.mark.parametrize(
    ("lines", "options", "cause"),
    [
        (["AB = BA"], {"matrices": {"A, B": "k x k"}}, "does not follow"),
        (["E[y^2] = E[y]^2"], {}, "does not follow"),
        ([r"u^2 = \sigma^2"], {"noise": {"u": r"\sigma^2"}}, "does not follow"),
        (["let a + 1 = a", "b = 2"], {}, "no numbers were found"),
        (["let 2a = 3a", "ab = a"], {}, "force a to be zero"),
        (["= a"], {}, "continues a line"),
        (["a + b"], {}, "no equation"),
        ([r"a \le b"], {}, "needs theorem="),
        ([r"a = 1 + \cdots"], {}, "write the terms"),
        (["a = (b"], {}, "expected"),
        ([r"a = b, \qquad a = a"], {}, "does not follow"),
        (["X = X"], {"matrices": {"X": "wide"}}, "write a shape"),
    ],
)
def test_what_cannot_be_checked_is_refused(lines, options, cause):
    with pytest.raises(DataError, match=cause):
        derive(lines, **options)


def test_a_theorem_is_not_shown_as_checked_and_text_stays_text():
    page = Derivation("<b>x", Step(r"a < b", "<script>", theorem="Jensen's inequality"))._repr_html_()
    assert "not checked" in page and "✓" not in page
    assert "<script>" not in page and "<b>x" not in page and "a &lt; b" in page
