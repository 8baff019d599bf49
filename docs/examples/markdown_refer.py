"""Citations for markdown-it-py: `[see @key, p. 3; -@other]`, and `@key` in the sentence.

As a program, it turns standard input into HTML: `markdown_refer.py STYLE DATABASE...`
"""

import re
import sys
from html import escape

from markdown_it import MarkdownIt
from markdown_it.token import Token

import refer_core as refer

KEY = r"(?<!\w)(-?)@(\w+(?:[-:./]+\w+)*)"
GROUP = re.compile(rf"\[([^][]*{KEY}[^][]*)]|{KEY}")
TAGS = {"italic": "i", "bold": "b", "superscript": "sup", "subscript": "sub", "monospace": "code"}


def refer_plugin(md, options):
    """One engine serves every document, so the databases are read once."""
    engine = refer.Engine(options)
    md.core.ruler.push("refer", lambda state: cite(state, engine, options.language))


def citation(typed, form):
    prefix, minus, key, suffix = re.split(KEY, typed.strip(), maxsplit=1)
    before, after = (refer.Slot(x, is_loose=True) if x else None for x in (prefix, suffix))
    return refer.Citation(key, form="short" if minus else form, prefix=before, suffix=after)


def with_groups(token):
    """Text as strings and groups of citations. Any other token stays as it is."""
    if token.type != "text":
        return [token]
    pieces, done = [], 0
    for found in GROUP.finditer(token.content):
        typed = re.split(rf";(?=[^;]*{KEY})", found[1])[::3] if found[1] else [found[0]]
        group = refer.Group([citation(x, "normal" if found[1] else "text") for x in typed])
        pieces += [token.content[done : found.start()], group]
        done = found.end()
    return [*pieces, token.content[done:]]


def cite(state, engine, language):
    inlines = [token for token in state.tokens if token.type == "inline"]
    contents = [[x for child in token.children for x in with_groups(child)] for token in inlines]
    groups = [x for content in contents for x in content if isinstance(x, refer.Group)]
    found = engine.resolve([*groups, refer.ListRequest()])
    state.env["refer_diagnostics"] = found.diagnostics
    marks, notes = iter(found.marks.values()), []
    for token, content in zip(inlines, contents, strict=True):
        placed = (
            refer.Placed(x, next(marks)) if isinstance(x, refer.Group) else x for x in content
        )
        token.children = [as_token(x, notes) for x in refer.fit_marks(placed, language)]
    ending = [f'<p id="note-{n}"><sup>{n}</sup> {text}</p>' for n, text in enumerate(notes, 1)]
    for entry in found.lists[len(groups)]:
        text = f"{runs_html(entry.label)} {runs_html(entry.runs)}".strip()
        ending.append(f'<p id="{entry.anchor}">{text}</p>')
    state.tokens += [Token("html_block", "", 0, content=f"{line}\n") for line in ending]


def as_token(piece, notes):
    if isinstance(piece, refer.Placed):
        return Token("html_inline", "", 0, content=parts_html(piece.mark.parts, notes))
    return Token("text", "", 0, content=piece) if isinstance(piece, str) else piece


def parts_html(parts, notes):
    html = ""
    for part in refer.with_formulas(parts):
        if isinstance(part, refer.Note):
            notes.append(parts_html(part.parts, notes))
            html += f'<sup><a href="#note-{len(notes)}">{len(notes)}</a></sup>'
        elif isinstance(part, refer.Label):
            text = runs_html(part.runs)
            html += f'<a href="#{part.target.anchor}">{text}</a>' if part.target else text
        else:
            html += styled(part)
    return html


def runs_html(runs):
    return "".join(map(styled, refer.with_formulas(runs)))


def styled(piece):
    """A run, a formula, a slot, or a citation that found nothing."""
    html = escape(rf"\({piece.tex}\)" if isinstance(piece, refer.Formula) else piece.text)
    for tag in filter(None, map(TAGS.get, getattr(piece, "styles", ["bold"]))):
        html = f"<{tag}>{html}</{tag}>"
    return f'<a href="{escape(piece.url)}">{html}</a>' if getattr(piece, "url", "") else html


if __name__ == "__main__":
    options, env = refer.Options(style=sys.argv[1], databases=sys.argv[2:]), {}
    print(MarkdownIt().use(refer_plugin, options).render(sys.stdin.read(), env), end="")
    for problem in env["refer_diagnostics"]:
        print(*problem.lines("markdown_refer"), sep="\n", file=sys.stderr)
