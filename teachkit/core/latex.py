"""Between plain text and LaTeX, in both directions."""

import re

_GREEK = (
    "alpha α beta β gamma γ delta δ varepsilon ε epsilon ε zeta ζ eta η theta θ kappa κ lambda λ mu μ nu ν "
    "xi ξ pi π rho ρ sigma σ tau τ phi φ varphi φ chi χ psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ "
    "Pi Π Sigma Σ Phi Φ Psi Ψ Omega Ω"
)
_SIGNS = (
    "sum Σ prod Π times × cdot · le ≤ leq ≤ ge ≥ geq ≥ ne ≠ neq ≠ approx ≈ sim ~ pm ± infty ∞ to → ell ℓ "
    "dots … ldots … cdots … otimes ⊗ partial ∂ int ∫ lfloor ⌊ rfloor ⌋ mid | Rightarrow ⇒ odot ⊙ in ∈"
)
_SYMBOLS = dict(re.findall(r"(\w+) (\S)", f"{_GREEK} {_SIGNS}"))
_ACCENTS = {"hat": "\u0302", "widehat": "\u0302", "bar": "\u0304", "tilde": "\u0303", "ddot": "\u0308"}
_SUBSCRIPTS = dict(zip("₀₁₂₃₄₅₆₇₈₉₊₋ₜᵢⱼₖₚ", "0123456789+-tijkp", strict=True))
_SUPERSCRIPTS = dict(zip("⁰¹²³⁴⁻", "01234-", strict=True))
_ESCAPES = {
    **{symbol: rf"$\{name}$" for name, symbol in reversed(_SYMBOLS.items())},
    **{symbol: f"$_{{{plain}}}$" for symbol, plain in _SUBSCRIPTS.items()},
    **{symbol: f"$^{{{plain}}}$" for symbol, plain in _SUPERSCRIPTS.items()},
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"${character}$" for character in "<>|"},
    **{character: f"{{{character}}}" for character in "[]*"},  # after \\ they would be read as options
    **dict.fromkeys(_ACCENTS.values(), ""),
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "−": "$-$",
    "′": "$'$",
    "√": r"$\surd$",
    "\n": " ",
}


def escape(text: str) -> str:
    r"""Text that LaTeX prints as it stands.

    >>> print(escape("a_b & 5%"))
    a\_b \& 5\%
    """
    return "".join(_ESCAPES.get(character, character) for character in text)


def to_text(formula: str) -> str:
    r"""A formula for a terminal.

    >>> to_text(r"t = \frac{b_j - \beta_j}{\sqrt{s^2}}")
    't = (b_j - β_j)/(√(s^2))'
    """
    text = re.sub(r"\\(left|right|bigg?[lr]?)\b|\\(begin|end)\{(aligned|gathered)\}|&|\\!", "", formula)
    text = re.sub(r"\\begin\{[pb]matrix\}(.*?)\\end\{[pb]matrix\}", _matrix, text, flags=re.S)
    text = re.sub(r"\\([A-Za-z]+)", lambda m: _SYMBOLS.get(m[1], m[0]), text.replace("\\\\", "\n"))
    text = re.sub(rf"\\({'|'.join(_ACCENTS)}) ?\{{?(\w)(?:(?<=\{{\w)\}})?", _accent, text)
    text = text.replace(r"\{", "(").replace(r"\}", ")")
    while (simpler := _unwrap(text)) != text:
        text = simpler
    text = re.sub(r"\\(qquad|quad|[,;: ])", " ", text)
    return re.sub(r" +", " ", re.sub(r"[\\{}]", "", text)).strip()


def _matrix(match: re.Match[str]) -> str:
    return "[" + match[1].strip().replace("\\\\", ";") + "]"


def _accent(match: re.Match[str]) -> str:
    marked = match[2] + _ACCENTS[match[1]]
    return "{" + marked if match[0].count("{") > match[0].count("}") else marked


def _unwrap(text: str) -> str:
    """Rewrite the commands whose arguments hold no more braces."""
    inner = r"\{([^{}]*)\}"
    text = re.sub(rf"\\(?:text\w*|math\w+|operatorname|boldsymbol){inner}", r"\1", text)
    text = re.sub(rf"\\[dt]?frac{inner}{inner}", lambda m: f"{_grouped(m[1])}/{_grouped(m[2])}", text)
    text = re.sub(rf"\\sqrt{inner}", lambda m: f"√{_grouped(m[1])}", text)
    return re.sub(rf"([_^]){inner}", lambda m: m[1] + _grouped(m[2]), text)


def _grouped(text: str) -> str:
    return text if re.fullmatch(r"[\w.]+", text) else f"({text})"
