"""The commands of TeX's mathematics that LaTeX, pandoc, Typst and MathJax can all set."""

from __future__ import annotations


def _pairs(table: str) -> dict[str, str]:
    """Each word is a name followed by its one character."""
    return {word[:-1]: word[-1] for word in table.split()}


def _names(table: str) -> frozenset[str]:
    return frozenset(table.split())


#: The symbols that are one character to TeX, and so can be raised or lowered with no braces.
SIMPLE_SYMBOLS = _pairs(
    """alphaα betaβ gammaγ deltaδ epsilonϵ varepsilonε zetaζ etaη thetaθ varthetaϑ iotaι kappaκ
    varkappaϰ lambdaλ muμ nuν xiξ piπ varpiϖ rhoρ varrhoϱ sigmaσ varsigmaς tauτ upsilonυ phiϕ
    varphiφ chiχ psiψ omegaω GammaΓ DeltaΔ ThetaΘ LambdaΛ XiΞ PiΠ SigmaΣ UpsilonΥ PhiΦ PsiΨ OmegaΩ
    ellℓ wp℘ Reℜ Imℑ alephℵ partial∂ nabla∇ infty∞ emptyset∅ varnothing∅ forall∀ exists∃ neg¬ lnot¬
    top⊤ perp⊥ bot⊥ square□ prime′ flat♭ natural♮ sharp♯ clubsuit♣ diamondsuit♢ heartsuit♡
    spadesuit♠ pm± mp∓ times× div÷ cdot⋅ ast∗ star⋆ circ∘ bullet∙ cap∩ cup∪ wedge∧ land∧ vee∨ lor∨
    oplus⊕ ominus⊖ otimes⊗ odot⊙ dagger† ddagger‡ diamond⋄ rtimes⋊ ltimes⋉ leq≤ le≤ geq≥
    ge≥ ll≪ gg≫ lesssim≲ gtrsim≳ leqslant⩽ geqslant⩾ sim∼ simeq≃ approx≈ equiv≡ propto∝ prec≺ succ≻
    preceq⪯ succeq⪰ subset⊂ supset⊃ subseteq⊆ supseteq⊇ in∈ ni∋ parallel∥ mid∣ vdash⊢ dashv⊣
    rightarrow→ to→ leftarrow← gets← leftrightarrow↔ Rightarrow⇒ Leftarrow⇐ Leftrightarrow⇔"""
)
#: The character of each command that takes no argument. The first for a character is the usual one.
SYMBOLS = SIMPLE_SYMBOLS | _pairs(
    """hbarℏ triangle△ backslash\\
    angle∠ surd√ neq≠ ne≠ cong≅ notin∉ models⊨ uparrow↑ downarrow↓ mapsto↦ longrightarrow⟶
    rightleftharpoons⇌ hookrightarrow↪ sum∑ prod∏ coprod∐ int∫ oint∮ iint∬ bigcup⋃ bigcap⋂ bigoplus⨁
    bigotimes⨂ langle⟨ rangle⟩ lfloor⌊ rfloor⌋ lceil⌈ rceil⌉ vert| Vert‖ cdots⋯ ldots… dots…"""
)
#: Functions whose name is set upright.
FUNCTIONS = _names(
    """arccos arcsin arctan arg cos cosh cot deg det dim exp gcd hom inf ker lg lim ln log max min
    Pr sec sin sinh sup tan tanh"""
)
#: Spaces, escaped characters, and switches of size.
OTHER_COMMANDS = _names(r", ; : ! quad qquad { } | % # & _ $ displaystyle textstyle") | {" "}
#: Commands that set their argument in another alphabet.
ALPHABETS = _names("mathrm mathbf mathit mathsf mathtt mathcal mathbb mathfrak")
#: The old switches of font, and the command that does the same for each.
OLD_SWITCHES = {"rm": "mathrm", "bf": "mathbf", "it": "mathit", "cal": "mathcal"}
#: The commands with an argument that can be raised or lowered with no braces, as in `x_\mathrm{e}`.
SCRIPT_COMMANDS = _names("mathrm mathbf mathit mathsf mathtt text textrm textit textbf texttt")
#: Commands whose argument is words, and no mathematics.
TEXT_COMMANDS = _names("text textrm textit textbf texttt mbox")
#: How many arguments each of the other commands takes.
ARGUMENT_COUNTS = {
    **dict.fromkeys(_names("boldsymbol operatorname sqrt overline underline"), 1),
    **dict.fromkeys(_names("bar hat widehat tilde widetilde vec dot ddot acute grave check"), 1),
    **dict.fromkeys(_names("breve overrightarrow"), 1),
    **dict.fromkeys(_names("frac tfrac dfrac binom stackrel overset underset"), 2),
}
_BRACKETS = _names(r") ] \} \rangle \rfloor \rceil .")
_BARS = _names(r"| \| \vert \Vert .")
#: What may follow `\left`, and for each, what may then follow `\right`.
DELIMITERS = {
    **dict.fromkeys(_names(r"( [ \{"), _BRACKETS),
    **dict.fromkeys(_BARS | _names(r"\langle \lfloor \lceil"), _BRACKETS | _BARS),
}

_COMMANDS = {character: name for name, character in reversed(SYMBOLS.items())}
#: Characters that TeX writes with a Latin letter, or with the command of a look-alike.
_LOOK_ALIKES = {
    **{
        greek: rf"\mathrm{{{latin}}}"
        for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)
    },
    "ο": "o", "−": "-", "∆": r"\Delta", "ϒ": r"\Upsilon", "\u2126": r"\Omega", "µ": r"\mu",
    "·": r"\cdot", "∕": "/", "∖": r"\backslash", "∶": ":", "☉": r"\odot", "≦": r"\leq",
    "≧": r"\geq", "★": r"\star", "◦": r"\circ", "○": r"\circ", "●": r"\bullet",
    "\u2329": r"\langle", "\u232a": r"\rangle", "\u3008": r"\langle", "\u3009": r"\rangle",
    "′": r"{}^{\prime}", "″": r"{}^{\prime\prime}", "‴": r"{}^{\prime\prime\prime}",
    "°": r"{}^{\circ}", "˚": r"{}^{\circ}",
}  # fmt: skip


def tex_for(character: str) -> str | None:
    r"""The mathematics that sets a character, such as `\psi` for `ψ`; or None if we know none."""
    if character in _LOOK_ALIKES:
        return _LOOK_ALIKES[character]
    return "\\" + _COMMANDS[character] if character in _COMMANDS else None
