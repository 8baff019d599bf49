"""What LaTeX's commands print, and writing styled text as LaTeX."""

import re
from collections.abc import Iterable
from functools import cache
from itertools import groupby

from refer_core.library.imported import meanings, preferred_names
from refer_core.text.mathematics import FUNCTIONS, MATH_SYMBOLS
from refer_core.text.runs import Run, character_table
from refer_core.works.work import PROTECTED

ACCENTS = character_table(
    "'\u0301 `\u0300 ^\u0302 \"\u0308 ~\u0303 =\u0304 .\u0307 u\u0306 v\u030c H\u030b c\u0327 "
    "d\u0323 b\u0331 k\u0328 r\u030a t\u0361 bar\u0304 overline\u0304 hat\u0302 widehat\u0302 "
    "tilde\u0303 widetilde\u0303 dot\u0307 ddot\u0308 vec\u20d7 acute\u0301 grave\u0300 "
    "check\u030c breve\u0306 overrightarrow\u20d7"
)
#: Commands that style their argument. We write the first for each style.
STYLED = meanings("""
    italic: emph, textit, textsl, mkbibemph, mkbibitalic, mathit, booktitle
    bold: textbf, mkbibbold, mathbf, boldsymbol, bm
    monospace: texttt, mathtt
    small-caps: textsc
    superscript: textsuperscript, mkbibsuperscript
    subscript: textsubscript
    nocase: NoCaseChange
""")
#: Commands that style the rest of their group.
SWITCHES = meanings("""
    italic: em, it, itshape, sl, slshape
    bold: bf, bfseries
    monospace: tt, ttfamily
    small-caps: sc, scshape
""")
#: Commands that put text before their arguments, and after each.
WRAPPERS = {
    **dict.fromkeys(("enquote", "mkbibquote", "textquote"), ("“", "”")),
    "mkbibparens": ("(", ")"),
    "mkbibbrackets": ("[", "]"),
    **dict.fromkeys(("frac", "tfrac", "dfrac"), ("(", ")/(", ")")),
    "binom": ("C(", ", ", ")"),
    "sqrt": ("√(", ")"),
    **dict.fromkeys(("SI", "qty"), ("", "\xa0", "")),
}
#: Commands whose first argument is not printed.
HIDE_ARGUMENT = frozenset(
    """href noopsort textcolor color colorbox foreignlanguage selectlanguage hspace vspace label
    index phantom hphantom vphantom textlang special hyphenation begin end raisebox
    """.split()  # noqa: SIM905 - a table of words
)
#: Commands whose argument is an address, in which no character is special.
ADDRESSES = ("url", "path", "doi", "nolinkurl")
CITES = frozenset(("cite", "citet", "citep", "textcite", "parencite", "autocite", "citealt"))

_SILENT = """- / ! @ relax protect rm sf left right mbox hbox ensuremath text textrm textsf textup
    textnormal textmd mathrm mathsf mathcal mathbb mathfrak mathscr operatorname upshape normalfont
    rmfamily sffamily small footnotesize large Large tiny uppercase MakeUppercase MakeLowercase
    underline xspace nobreak allowbreak unskip autocap displaystyle textstyle num si unit cal
    stackrel overset underset smash rlap llap vbox ooalign crcr noindent leavevmode strut null
    ignorespaces negthinspace nolinebreak scriptsize normalsize scriptstyle boldmath mathrel mathbin
    mathop mathord bgroup egroup begingroup endgroup smc SMC"""
#: Commands that print their own names. So does any that has `TeX` in it.
_LOGOS = """AMS Bib CSS CSTUG CTAN DVD DVI GNU HTML Java La LyX NTG NTS PDF SGML TUG TikZ UNIX VAX
    WEB WYSIWYG XML Xe Xy"""
SYMBOLS: dict[str, str] = {
    **dict.fromkeys(_SILENT.split(), ""),
    **dict.fromkeys((" ", "\n", "\\", ",", ";", ":", "space", "addspace", "newline"), " "),
    **dict.fromkeys(("quad", "qquad", "enspace", "enskip", "thinspace", "hfil", "hfill"), " "),
    **dict.fromkeys(("par", "item", "break", "linebreak", "cr", "smallskip", "medskip"), " "),
    **{name: name for name in (*"&%$#_{}", *FUNCTIONS)},
    **{name: name for name in _LOGOS.split()},
    "tubissue": "TUGboat ",
    # BibLaTeX's punctuation.
    **dict.fromkeys(("bibrangedash", "bibdatedash"), "–"),
    **dict.fromkeys(("addnbspace", "addabbrvspace", "addthinspace"), "\xa0"),
    **dict.fromkeys(("isdot", "nopp", "pno", "ppno"), ""),
    "adddotspace": ". ",
    "addsemicolon": ";",
    "bibrangessep": ", ",
    "psq": " f.",
    "psqq": " ff.",
    # What the bibliographies of TeX Live take from files that their preambles only name.
    **meanings("""
        METAFONT: MF, METAFONT, slMF
        METAPOST: MP
        PostScript: PS, POSTSCRIPT
        TUGboat: TUB
        TUG: tug
        LaTeX2e: LaTeXe
        (La)TeX: AllTeX
        AMS-TeX: AmSTeX, AMSTeX, AMSTEX
        AMS-LaTeX: AmSLaTeX, AMSLaTeX
        AMS: AmS
        TeX Live: TeXLive
        Mac OS X: MacOSX
        Omega: OMEGA
        e-TeX: eTeX
        Hàn Thế Thành: Thanh
        Computer Modern: CMR
        (Abstract): Abstract
    """),
    **character_table(
        r"""textbackslash\ textasciitilde~ textasciicircum^ textless< textgreater> textbar|
        textunderscore_ textquotesingle' textasciigrave` textquotedbl" textbraceleft{
        textbraceright} hyphen- hyp- slash/ addcomma, adddot. addperiod. addcolon: S§ P¶ dag†
        ddag‡ pounds£ copyright© textcopyright© textregistered® texttrademark™ textdegree° degree°
        ldots… dots… textellipsis… textendash– textemdash— textquoteleft‘ textquoteright’
        textquotedblleft“ textquotedblright” textasteriskcentered* oø OØ lł LŁ ssß aeæ AEÆ oeœ OEŒ
        emdash— Dash— endash– dash– less< greater> lbrace{ rbrace} lq‘ rq’
        aaå AAÅ iı jȷ djđ DJĐ cdot⋅ times× pm± sim∼ leq≤ geq≥ infty∞ to→ ellℓ prime' mid| |‖"""
    ),
}
#: The journals that the Astrophysics Data System writes as macros.
JOURNALS = meanings("""
    The Astronomical Journal: aj
    Acta Astronomica: actaa
    Annual Review of Astronomy and Astrophysics: araa
    The Astrophysical Journal: apj
    The Astrophysical Journal Letters: apjl, apjlett
    The Astrophysical Journal Supplement Series: apjs, apjsupp
    Applied Optics: ao, applopt
    Astrophysics and Space Science: apss
    Astronomy and Astrophysics: aap, astap
    Astronomy and Astrophysics Review: aapr
    Astronomy and Astrophysics Supplement Series: aaps
    Astronomicheskii Zhurnal: azh
    Bulletin of the American Astronomical Society: baas
    Bulletin of the Astronomical Institutes of the Netherlands: bain
    Chinese Astronomy and Astrophysics: caa
    Chinese Journal of Astronomy and Astrophysics: cjaa
    Icarus: icarus
    Journal of Cosmology and Astroparticle Physics: jcap
    Journal of the Royal Astronomical Society of Canada: jrasc
    Memoirs of the Royal Astronomical Society: memras
    Memorie della Società Astronomica Italiana: memsai
    Monthly Notices of the Royal Astronomical Society: mnras
    New Astronomy: na
    New Astronomy Reviews: nar
    Physical Review A: pra
    Physical Review B: prb
    Physical Review C: prc
    Physical Review D: prd
    Physical Review E: pre
    Physical Review Letters: prl
    Publications of the Astronomical Society of Australia: pasa
    Publications of the Astronomical Society of the Pacific: pasp
    Publications of the Astronomical Society of Japan: pasj
    The Planetary Science Journal: psj
    Revista Mexicana de Astronomía y Astrofísica: rmxaa
    Quarterly Journal of the Royal Astronomical Society: qjras
    Sky and Telescope: skytel
    Solar Physics: solphys
    Soviet Astronomy: sovast
    Space Science Reviews: ssr
    Zeitschrift für Astrophysik: zap
    Nature: nat
    IAU Circulars: iaucirc
    Astrophysics Letters: aplett
    Fundamentals of Cosmic Physics: fcp
    Geochimica et Cosmochimica Acta: gca
    Geophysical Research Letters: grl
    Journal of Chemical Physics: jcp
    Journal of Geophysical Research: jgr
    Journal of Quantitative Spectroscopy and Radiative Transfer: jqsrt
    Nuclear Physics A: nphysa
    Physics Reports: physrep
    Physica Scripta: physscr
    Planetary and Space Science: planss
    Proceedings of the SPIE: procspie
""")


def is_built_in(name: str) -> bool:
    """Whether one of our tables has the command."""
    tables = (ACCENTS, STYLED, SWITCHES, WRAPPERS, HIDE_ARGUMENT, ADDRESSES, CITES, SYMBOLS)
    return "TeX" in name or any(name in table for table in tables)


@cache
def symbol(name: str) -> str | None:
    """What a command with no argument prints, or None if we do not know."""
    for table in (SYMBOLS, JOURNALS, MATH_SYMBOLS):
        if name in table:
            return table[name]
    if "TeX" in name:
        return name
    from pylatexenc.latex2text import get_default_latex_context_db

    spec = get_default_latex_context_db().get_macro_spec(name)
    text = spec.simplify_repl if spec else None
    # Its other texts are templates, or stand-ins such as `<ref>`.
    is_symbol = isinstance(text, str) and "%" not in text and 0 < len(text) <= 3
    return str(text) if is_symbol else None


_WRITTEN = str.maketrans(
    {
        **{each: "\\" + each for each in "&%$#_"},
        **{
            each: f"\\{name}{{}}"
            for name, each in SYMBOLS.items()
            if name.startswith("text") and each in tuple("\\~^{}")
        },
        "\xa0": "~",
    }
)


_STYLE_COMMANDS = preferred_names(STYLED)


def write_latex(runs: Iterable[Run]) -> str:
    """LaTeX that prints `runs`."""
    parts: list[str] = []
    for tex, group in groupby(runs, lambda run: run.tex):
        parts += [f"${tex}$"] if tex else map(_run_to_latex, group)
    return "".join(parts)


def _run_to_latex(run: Run) -> str:
    text = re.sub(r"([-`'])(?=\1)", r"\1{}", run.text.translate(_WRITTEN))
    # BibTeX takes a brace with a command after it for a letter, so the plain braces go inside.
    for style in sorted(run.styles, key=lambda style: style != PROTECTED):
        command = "" if style == PROTECTED else "\\" + _STYLE_COMMANDS[style]
        text = f"{command}{{{text}}}"
    return text
