"""Marks in the copies that Sphinx and MyST keep of titles and captions, for use on other pages."""

from collections.abc import Iterator, Mapping

from docutils import nodes
from sphinx.environment import BuildEnvironment
from sphinx.util.nodes import clean_astext

from refer_core import Note
from sphinx_refer.placeholders import (
    SavedMark,
    SavedPage,
    SavedTitle,
    ancestors,
    is_placeholder,
    placeholders_in,
    saved_state,
)
from sphinx_refer.rendering import render_copy
from sphinx_refer.results import Results

#: The nodes whose text can become that of a link.
_TITLES = nodes.title | nodes.caption | nodes.rubric | nodes.term | nodes.field_name


def read_titles(env: BuildEnvironment, document: nodes.document, page: SavedPage) -> None:
    """Record the labels and slugs of the page being read whose titles hold a mark."""
    marks = placeholders_in(document) if page["outline"] else ()
    titles = {id(x): x for node in marks for x in ancestors(node) if isinstance(x, _TITLES)}
    if not titles:
        return
    by_text = {clean_astext(title): list(_text_and_marks(title)) for title in titles.values()}
    names = env.domaindata["std"]["labels"]
    for name in document.nameids.keys() & names.keys():
        if names[name][0] == env.docname and names[name][2] in by_text:
            page["labels"][name] = by_text[names[name][2]]
    # autosectionlabel makes labels that are no names of the document.
    if "sphinx.ext.autosectionlabel" in env.config.extensions:
        own = ((name, text) for name, (where, _, text) in names.items() if where == env.docname)
        page["labels"] |= {name: by_text[text] for name, text in own if text in by_text}
    by_id = {
        name: x for x in titles.values() if isinstance(x, nodes.title) for name in x.parent["ids"]
    }
    for slug, (_, name, _) in _slugs(env, env.docname).items():
        if name in by_id:
            page["slugs"][slug] = list(_text_and_marks(by_id[name]))
    _copy_into_links(document, by_id)


def _copy_into_links(document: nodes.document, titles: Mapping[str, nodes.title]) -> None:
    """Give a title's marks to each empty link that MyST has given only its plain text."""
    for link in document.findall(nodes.Element):
        is_resolved = isinstance(link, nodes.reference)
        title = titles.get(link.get("refid" if is_resolved else "reflocalid", ""))
        text = link.children[0] if title is not None and link.children else None
        if title is None or not isinstance(text, nodes.inline) or placeholders_in(link):
            continue
        unmarked = "".join(x if isinstance(x, str) else x["space"] for x in _text_and_marks(title))
        if link.astext().strip() in ("", clean_astext(title), unmarked.strip()):
            text[:] = [child.deepcopy() for child in title.children]
            if not is_resolved:
                link["refexplicit"] = True


def _slugs(env: BuildEnvironment, page: str) -> dict[str, tuple[int, str, str]]:
    """MyST's record of a page's headings: the line, the id and the text of each."""
    slugs: dict[str, tuple[int, str, str]] = env.metadata.get(page, {}).get("myst_slugs", {})
    return slugs


def _text_and_marks(node: nodes.Node) -> Iterator[str | SavedMark]:
    if is_placeholder(node) and (state := saved_state(node))["kind"] == "mark":
        yield state
    elif isinstance(node, nodes.Text):
        yield node.astext()
    else:
        for child in node.children:
            yield from _text_and_marks(child)


def update_headings(
    env: BuildEnvironment, pages: Mapping[str, SavedPage], results: Results
) -> list[str]:
    """Bring the copies up to date, and return their text."""
    texts = []
    labels = env.domaindata["std"]["labels"]
    for title in _copied_titles(env, sorted(results.pages)):
        for node in placeholders_in(title):
            if mark := results.mark(saved_state(node)):
                render_copy(node, mark)
                texts.append(node.astext())
    for name in sorted(results.pages):
        for known, titles in (
            (labels, pages[name]["labels"]),
            (_slugs(env, name), pages[name]["slugs"]),
        ):
            for key in sorted(filter(known.__contains__, titles)):
                texts.append(_title_text(titles[key], results))
                known[key] = (known[key][0], known[key][1], texts[-1])
    return texts


def _copied_titles(env: BuildEnvironment, pages: list[str]) -> Iterator[nodes.Element]:
    """The nodes that the environment keeps: titles, contents, and sphinx-exercise's titles."""
    for name in pages:
        yield from (env.tocs[name], env.titles[name], env.longtitles[name])
    exercises = getattr(env, "sphinx_exercise_registry", {})
    for label in sorted(exercises):
        yield from exercises[label]["node"].children[:1]


def _title_text(title: SavedTitle, results: Results) -> str:
    text = ""
    for piece in title:
        if isinstance(piece, str):
            text += piece
        elif mark := results.mark(piece):
            text = mark.fit(text + piece["space"], "", first=True)[0]
            text += "".join(part.text for part in mark.parts if not isinstance(part, Note))
    return text
