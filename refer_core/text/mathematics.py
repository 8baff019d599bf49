r"""The formulas in styled text, for the front ends that can set mathematics.

A formula comes from a library, and goes into a file that has to build. So it is passed on as TeX
only if it is *portable*: well formed, and made of commands that every renderer knows. `\sqrt{s}` is
portable; `\input{x}` and `x^a^b` are not, and their legible text is printed instead.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, TypeVar

from refer_core.regexes import lazy_regex
from refer_core.text.runs import Run, character_table, in_formula


def _name_set(table: str) -> frozenset[str]:
    return frozenset(table.split())


#: The symbols that are one character to TeX, and so can be raised or lowered with no braces.
SIMPLE_SYMBOLS = character_table(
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
MATH_SYMBOLS = SIMPLE_SYMBOLS | character_table(
    """hbarℏ triangle△ backslash\\
    angle∠ surd√ neq≠ ne≠ cong≅ notin∉ models⊨ uparrow↑ downarrow↓ mapsto↦ longrightarrow⟶
    rightleftharpoons⇌ hookrightarrow↪ sum∑ prod∏ coprod∐ int∫ oint∮ iint∬ bigcup⋃ bigcap⋂ bigoplus⨁
    bigotimes⨂ langle⟨ rangle⟩ lfloor⌊ rfloor⌋ lceil⌈ rceil⌉ vert| Vert‖ cdots⋯ ldots… dots…"""
)
#: Functions whose name is set upright.
FUNCTIONS = _name_set(
    """arccos arcsin arctan arg cos cosh cot deg det dim exp gcd hom inf ker lg lim ln log max min
    Pr sec sin sinh sup tan tanh"""
)
#: Spaces, escaped characters, and switches of size.
OTHER_COMMANDS = _name_set(r", ; : ! quad qquad { } | % # & _ $ displaystyle textstyle") | {" "}
#: Commands that set their argument in another alphabet.
ALPHABETS = _name_set("mathrm mathbf mathit mathsf mathtt mathcal mathbb mathfrak")
#: The old switches of font, and the command that does the same for each.
OLD_SWITCHES = {"rm": "mathrm", "bf": "mathbf", "it": "mathit", "cal": "mathcal"}
#: The commands with an argument that can be raised or lowered with no braces, as in `x_\mathrm{e}`.
SCRIPT_COMMANDS = _name_set("mathrm mathbf mathit mathsf mathtt text textrm textit textbf texttt")
#: Commands whose argument is words, and no mathematics.
TEXT_COMMANDS = _name_set("text textrm textit textbf texttt mbox")
#: How many arguments each of the other commands takes.
ARGUMENT_COUNTS = {
    **dict.fromkeys(_name_set("boldsymbol operatorname sqrt overline underline"), 1),
    **dict.fromkeys(_name_set("bar hat widehat tilde widetilde vec dot ddot acute grave check"), 1),
    **dict.fromkeys(_name_set("breve overrightarrow"), 1),
    **dict.fromkeys(_name_set("frac tfrac dfrac binom stackrel overset underset"), 2),
}
_BRACKETS = _name_set(r") ] \} \rangle \rfloor \rceil .")
_BARS = _name_set(r"| \| \vert \Vert .")
#: What may follow `\left`, and for each, what may then follow `\right`.
DELIMITERS = {
    **dict.fromkeys(_name_set(r"( [ \{"), _BRACKETS),
    **dict.fromkeys(_BARS | _name_set(r"\langle \lfloor \lceil"), _BRACKETS | _BARS),
}

_COMMANDS = {character: name for name, character in reversed(MATH_SYMBOLS.items())}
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


#: How deeply the groups of a portable formula may nest.
MAX_DEPTH = 20

_Part = TypeVar("_Part")
_TOKEN = lazy_regex(r"\\[A-Za-z]+|\\?.", re.DOTALL)
#: A switch of font, and the rest of its group.
_OLD_SWITCH = lazy_regex(r"\\(rm|bf|it|cal)(?![A-Za-z])([^{}]{1,200}+)(?=}|\Z)")
_PLAIN_CHARACTER = lazy_regex(r"[A-Za-z0-9 !()*+,\-./:;<=>?@\[\]|~]")
_WORDS = lazy_regex(r"[A-Za-z0-9 !()*+,\-./:;=?@\[\]'À-ÖØ-öø-ÿ–—]*")
_KNOWN_COMMANDS = {
    *MATH_SYMBOLS, *FUNCTIONS, *ARGUMENT_COUNTS, "left", "right",
}  # fmt: skip
#: CSL has no tag for mathematics, so the readers of YAML and of `references` use pandoc's.
MATH_TAG = '<span class="math inline">'


class Formula(NamedTuple):
    """Mathematics that a host can set."""

    tex: str
    styles: tuple[str, ...] = ()  #: Those of the text round it.
    url: str = ""


def with_formulas(parts: Iterable[_Part]) -> Iterator[_Part | Run | Formula]:
    """Runs, with a `Formula` in place of the legible text of each formula that any host can set.

    The other parts of a mark may be among them, and pass through.
    """
    for typed, group in groupby(parts, lambda part: part.tex if isinstance(part, Run) else ""):
        if not typed:
            yield from group
            continue
        legible = [part for part in group if isinstance(part, Run)]
        if tex := portable_tex(typed):
            yield Formula(tex, _outer_styles(legible), legible[0].url)
        else:
            yield from in_formula(legible, "")


def _outer_styles(legible: Sequence[Run]) -> tuple[str, ...]:
    """The fonts that the whole of a formula has. Its scripts are in its TeX already."""
    return tuple(x for x in ("italic", "bold") if all(x in run.styles for run in legible))


def portable_tex(tex: str) -> str | None:
    """`tex` in a spelling that every renderer can set, or None if there is none."""
    tex = _with_portable_spelling(tex)
    try:
        _FormulaChecker(tex).check()
    except _NotPortableError:
        return None
    return tex


def lacks_argument(tex: str) -> bool:
    r"""Whether a command that we know has no argument that TeX could take, as in `\sqrt\sum`."""
    try:
        _FormulaChecker(_with_portable_spelling(tex)).check()
    except _NotPortableError as error:
        return isinstance(error, _NoArgumentError)
    return False


def _with_portable_spelling(tex: str) -> str:
    tex = re.sub(r"\\ensuremath(?![A-Za-z]) *", "", tex).strip()
    tex = _OLD_SWITCH.sub(_as_alphabet, tex)
    return tex if tex.isascii() else re.sub("[^\0-\x7f]", _character_to_tex, tex).strip()


def _as_alphabet(switch: re.Match[str]) -> str:
    r"""`\rm e` as `\mathrm{e}`, since pandoc and some classes of LaTeX know only that."""
    return rf"\{OLD_SWITCHES[switch[1]]}{{{switch[2].strip()}}}"


def _character_to_tex(character: re.Match[str]) -> str:
    tex = tex_for(character[0])
    return f"{tex} " if tex else character[0]


class _NotPortableError(Exception):
    """Some renderer would fail on the formula."""


class _NoArgumentError(_NotPortableError):
    """The same, since a command lacks an argument."""


class _FormulaChecker:
    """Reads a formula as TeX would, and raises an error at the first thing that may fail."""

    def __init__(self, tex: str) -> None:
        #: The tokens still to be read, last first.
        self._tokens = [token for token in reversed(_TOKEN.findall(tex)) if token != " "]
        self._alphabets = 0  #: How many commands such as `\mathrm` we are inside.

    def check(self) -> None:
        self._read_sequence(until="", depth=0)

    def _next_token(self) -> str:
        return self._tokens.pop() if self._tokens else ""

    def _read_sequence(self, until: str, depth: int) -> None:
        """Read up to the token `until`. Each item may have one superscript and one subscript."""
        _require(depth <= MAX_DEPTH)
        scripts: set[str] = set()
        while (token := self._next_token()) != until:
            if token in ("^", "_"):
                _require(token not in scripts)
                scripts.add(token)
                self._read_script(depth)
            elif token == "'":
                _require("^" not in scripts and "'" not in scripts)
                self._read_primes(scripts)
            else:
                scripts = set()
                self._read_item(token, depth)

    def _read_primes(self, scripts: set[str]) -> None:
        """Read primes. They are a superscript, which only one straight after them can join."""
        while self._tokens[-1:] == ["'"]:
            self._next_token()
        scripts.add("'" if self._tokens[-1:] == ["^"] else "^")

    def _read_script(self, depth: int) -> None:
        token = self._next_token()
        name = token.removeprefix("\\")
        takes_group = name in SCRIPT_COMMANDS
        is_one_character = name == token != "~" or name in SIMPLE_SYMBOLS
        _require(takes_group or is_one_character)
        self._read_item(token, depth + 1)

    def _read_item(self, token: str, depth: int) -> None:
        _require(depth <= MAX_DEPTH)
        if token == "{":
            self._read_sequence(until="}", depth=depth + 1)
        elif token.startswith("\\"):
            self._read_command(token[1:], depth)
        else:
            _require(bool(_PLAIN_CHARACTER.fullmatch(token)))

    def _read_command(self, name: str, depth: int) -> None:
        if name == "left":
            closers = DELIMITERS.get(self._next_token(), ())
            self._read_sequence(until=r"\right", depth=depth + 1)
            _require(self._next_token() in closers)
        elif name in TEXT_COMMANDS:
            self._read_words()
        elif name in ALPHABETS:
            self._read_argument_in_alphabet(depth)
        elif name in ARGUMENT_COUNTS:
            if name == "sqrt" and self._tokens[-1:] == ["["]:
                self._next_token()
                self._read_sequence(until="]", depth=depth + 1)
            for _ in range(ARGUMENT_COUNTS[name]):
                self._read_argument(depth)
        else:
            tables = MATH_SYMBOLS, FUNCTIONS, OTHER_COMMANDS
            _require(any(name in table for table in tables))
            _require(not (self._alphabets and "α" <= MATH_SYMBOLS.get(name, "") <= "ϵ"))

    def _read_argument(self, depth: int) -> None:
        """Read an argument: a group or one token, and so no command that has arguments."""
        _require(self._tokens[-2:] != ["}", "{"])  # Typst refuses an empty one.
        token = self._next_token()
        is_command = token.startswith("\\") and token[1:] not in SIMPLE_SYMBOLS
        if token in ("", "}", "^", "_") or (is_command and token[1:] in _KNOWN_COMMANDS):
            raise _NoArgumentError
        _require(not is_command)
        self._read_item(token, depth + 1)

    def _read_argument_in_alphabet(self, depth: int) -> None:
        r"""Read the argument of a command such as `\mathrm`."""
        # XeLaTeX takes these alphabets from the text's font, which has no small Greek letters.
        self._alphabets += 1
        self._read_argument(depth)
        self._alphabets -= 1

    def _read_words(self) -> None:
        _require(self._next_token() == "{")
        while (token := self._next_token()) != "}":
            _require(bool(token and _WORDS.fullmatch(token)))


def _require(condition: bool) -> None:
    if not condition:
        raise _NotPortableError


def math_markup(tex: str) -> str:
    """The tag that `read_markup` reads as the formula `tex`. It holds no mark of Markdown's."""
    escaped = re.sub(r"[^A-Za-z0-9 ]", lambda found: f"&#{ord(found[0])};", tex)
    return f"{MATH_TAG}{escaped}</span>"
