"""Mathematical symbols, each with the LaTeX that sets it."""

import unicodedata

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
MATH = dict(zip(_SYMBOLS[::2], _SYMBOLS[1::2], strict=True))
MATH |= {
    letter: "\\" + case(unicodedata.name(letter).split()[-1])
    for letters, case in (("αβγδζηθικμνξπρστυχψω", str.lower), ("ΓΔΘΞΠΣΥΦΨΩ", str.title))
    for letter in letters
}
MATH |= {
    greek: rf"\mathrm{{{latin}}}"
    for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)
}
