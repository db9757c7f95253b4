"""Any Unicode character as ASCII that pdflatex sets with Computer Modern and amssymb alone."""

import unicodedata
from functools import cache

_SYMBOLS = r"""
    ⊢ \vdash   ⊣ \dashv   ⊨ \vDash   ⊩ \Vdash   ⊬ \nvdash   ⊭ \nvDash   ⊤ \top   ⊥ \bot
    ▷ \rhd   ⊳ \rhd   ◁ \lhd   ⊲ \lhd   ▶ \blacktriangleright   ▸ \blacktriangleright
    ▹ \triangleright   ◃ \triangleleft   ⊴ \unlhd   ⊵ \unrhd   △ \vartriangle   ▽ \triangledown
    → \to   ← \leftarrow   ↔ \leftrightarrow   ⇒ \Rightarrow   ⇐ \Leftarrow   ⇔ \Leftrightarrow
    ⟶ \longrightarrow   ⟵ \longleftarrow   ⟹ \Longrightarrow   ⟺ \Longleftrightarrow
    ↦ \mapsto   ⟼ \longmapsto   ⊸ \multimap   ⇝ \rightsquigarrow   ↝ \rightsquigarrow
    ⤳ \rightsquigarrow   ↪ \hookrightarrow   ↣ \rightarrowtail   ↠ \twoheadrightarrow
    ⇀ \rightharpoonup   ⇛ \Rrightarrow   ⇉ \rightrightarrows   ⇢ \dashrightarrow
    ↑ \uparrow   ↓ \downarrow   ⇑ \Uparrow   ⇓ \Downarrow   ↗ \nearrow   ↘ \searrow
    ↾ \upharpoonright   ∀ \forall   ∃ \exists   ∄ \nexists   ¬ \neg   ∧ \wedge   ∨ \vee
    ⋀ \bigwedge   ⋁ \bigvee   ∈ \in   ∉ \notin   ∋ \ni   ∅ \varnothing   ∖ \setminus
    ⊂ \subset   ⊃ \supset   ⊆ \subseteq   ⊇ \supseteq   ∪ \cup   ∩ \cap   ⊎ \uplus
    ⋃ \bigcup   ⋂ \bigcap   ⊔ \sqcup   ⊓ \sqcap   ⨆ \bigsqcup   ⨅ \sqcap
    ⊏ \sqsubset   ⊐ \sqsupset   ⊑ \sqsubseteq   ⊒ \sqsupseteq   ≺ \prec   ≻ \succ
    ⪯ \preceq   ≼ \preccurlyeq   ⪰ \succeq   ≽ \succcurlyeq   ≾ \precsim   ≲ \lesssim
    ≤ \leq   ≥ \geq   ⩽ \leqslant   ⩾ \geqslant   ≪ \ll   ≫ \gg   ⋖ \lessdot   ≠ \neq
    ≡ \equiv   ≈ \approx   ≃ \simeq   ≅ \cong   ∼ \sim   ≜ \triangleq   ≐ \doteq   ≔ {:}{=}
    ∷ {:}{:}   ⊗ \otimes   ⊕ \oplus   ⊖ \ominus   ⊙ \odot   ⊘ \oslash   ⊛ \circledast
    ⊚ \circledcirc   ⊞ \boxplus   ⊟ \boxminus   ⊠ \boxtimes   ⨂ \bigotimes   ⧀ \qccircled{<}
    ⧁ \qccircled{>}   × \times   ÷ \div   ± \pm   ∓ \mp   − -   ∗ \ast   ⋆ \star   ★ \bigstar
    · \cdot   ⋅ \cdot   • \bullet   ∙ \bullet   ● \bullet   ∘ \circ   ◦ \circ   ○ \bigcirc
    □ \square   ☐ \square   ■ \blacksquare   ◇ \Diamond   ⋄ \diamond   ⋈ \bowtie   ⋉ \ltimes
    ⟨ \langle   ⟩ \rangle   ⟦ [\![   ⟧ ]\!]   ⟪ \langle\!\langle   ⟫ \rangle\!\rangle
    ⌊ \lfloor   ⌋ \rfloor   ⌈ \lceil   ⌉ \rceil   ⌜ \ulcorner   ⌝ \urcorner   ⦇ (\!|   ⦈ |\!)
    « \ll   » \gg   ∣ \mid   ‖ \|   ∥ \parallel   … \ldots   ⋯ \cdots   ⋮ \vdots
    ′ {}'   ″ {}''   ‴ {}'''   ° {}^\circ   † \dagger   ‡ \ddagger   § \mathsection
    ∞ \infty   ∂ \partial   ∇ \nabla   ∑ \Sigma   ∏ \Pi   ℓ \ell   ℘ \wp   ♯ \sharp   ♭ \flat
    ‹ \langle   › \rangle   ↕ \updownarrow   ⋊ \rtimes   ᑫ {}^q
    ✓ \checkmark   ✗ \times   ─ -   ⨟ ;   ⨾ ;
    ε \varepsilon   ϵ \epsilon   φ \varphi   ϕ \phi   ϑ \vartheta   ϱ \varrho   ς \varsigma
    ϖ \varpi   λ \lambda   Λ \Lambda   ο o
""".split()  # noqa: SIM905
_MATH = dict(zip(_SYMBOLS[::2], _SYMBOLS[1::2], strict=True))
_MATH |= {
    letter: "\\" + case(unicodedata.name(letter).split()[-1])
    for letters, case in (("αβγδζηθικμνξπρστυχψω", str.lower), ("ΓΔΘΞΠΣΥΦΨΩ", str.title))
    for letter in letters
}
_MATH |= {
    greek: rf"\mathrm{{{latin}}}"
    for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)
}
_TEXT = {"–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "ß": r"\ss", "ø": r"\o"}
_ACCENTS = {
    "\u0300": "grave",
    "\u0301": "acute",
    "\u0302": "hat",
    "\u0303": "tilde",
    "\u0304": "bar",
    "\u0305": "overline",
    "\u0307": "dot",
    "\u0308": "ddot",
    "\u030c": "check",
    "\u0338": "not",
    "\u20d7": "vec",
}
_ALPHABETS = {"SCRIPT": "mathcal", "DOUBLE-STRUCK": "mathbb", "FRAKTUR": "mathfrak"}
_SCRIPTS = {"<sub>": "_", "<super>": "^"}


@cache
def symbol(cluster: str) -> str:
    """A character beyond ASCII, or one with its combining marks. The last resort is `[U+…]`."""
    if cluster in _TEXT:
        return rf"\textrm{{{_TEXT[cluster]}}}"
    if math := _math(cluster):
        return f"${{{math}}}$"
    return "".join(rf"\qcunknown{{{ord(each):04X}}}" for each in cluster)


def _math(cluster: str) -> str:
    if cluster in _MATH:
        return _MATH[cluster]
    if cluster.isascii():
        return cluster if cluster.isalnum() or cluster in "+-=()<>|" else ""
    decomposed = unicodedata.normalize("NFD", cluster)
    stem, mark = decomposed[:-1], decomposed[-1]
    if stem and mark in _ACCENTS and (inner := _math(stem)):
        return rf"\{_ACCENTS[mark]}{{{inner}}}"
    plain = unicodedata.normalize("NFKC", cluster)
    if stem or len(plain) != 1 or plain == cluster or not (inner := _math(plain)):
        return ""
    if script := _SCRIPTS.get(unicodedata.decomposition(cluster).partition(" ")[0]):
        return f"{{}}{script}{{{inner}}}"
    name = unicodedata.name(cluster, "")
    font = next((font for word, font in _ALPHABETS.items() if word in name), None)
    return rf"\{font}{{{inner}}}" if font and plain.isascii() and plain.isupper() else inner
