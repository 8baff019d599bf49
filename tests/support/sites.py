"""Real Sphinx builds."""

import io
import os
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import urlsplit

from docutils import nodes
from sphinx import locale
from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace, patch_docutils

from support.programs import write
from support.works import DATABASE


def page(title, body=""):
    return f"{title}\n{'=' * len(title)}\n\n{body}\n"


def toctree(*names):
    return "\n\n.. toctree::\n\n" + "".join(f"   {name}\n" for name in names) + "\n"


class Site:
    """A project in the folder `source`."""

    def __init__(self, files, *, extensions=(), **settings):
        self.settings = {"extensions": ["sphinx_refer", *extensions], "refer_databases": ["db"]}
        self.edit({"db": DATABASE} | files, **settings)

    def edit(self, files=(), **settings):
        if settings or not Path("source/conf.py").exists():
            self.settings |= settings
            write(
                {"conf.py": "".join(f"{k} = {v!r}\n" for k, v in self.settings.items())}, "source"
            )
        write(dict(files), "source")

    def build(self, builder="html", *, out="out", warns=False, status=0, **options):
        """Build, with `-W` unless it `warns`, and keep each doctree as the writer got it."""
        self.trees, warnings = {}, io.StringIO()
        self.out = Path(out, builder).absolute()
        source = Path("source").absolute()
        with patch_docutils(source), docutils_namespace():
            app = Sphinx(
                source,
                source,
                self.out,
                Path(out, "doctrees").absolute(),
                builder,
                status=None,
                warning=warnings,
                warningiserror=not warns,
                **options,
            )
            app.connect("doctree-resolved", lambda _, tree, name: self.trees.update({name: tree}))
            app.build()
        # Sphinx would carry this site's language over to the next one in the process.
        locale.translators.clear()
        self.warnings = warnings.getvalue().replace(f"{source}{os.sep}", "")
        assert (app.statuscode, bool(self.warnings)) == (status, warns), self.warnings
        return self

    def read(self, name):
        return (self.out / name).read_text("utf-8")

    def marks(self, name="index"):
        return texts(self.trees[name], "refer-mark")

    def entries(self, name="index"):
        return [text.partition(" ↑")[0] for text in texts(self.trees[name], "refer-entry")]

    def paragraphs(self, name="index"):
        found = self.trees[name].findall(nodes.paragraph)
        return [each.astext() for each in found if not each["classes"]]

    def pages(self):
        return {
            str(x.relative_to(self.out)): x.read_text("utf-8") for x in self.out.rglob("*.*html")
        }


def of_class(tree, name):
    return [node for node in tree.findall(nodes.Element) if name in node["classes"]]


def texts(tree, name):
    return [node.astext() for node in of_class(tree, name)]


class Html(HTMLParser):
    """The tags, ids, links and text of a page."""

    def __init__(self, source):
        super().__init__()
        self.tags, self.ids, self.links, self.text = [], [], [], ""
        self.feed(source)

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self.tags.append(tag)
        self.ids += filter(None, [attributes.get("id")])
        self.links += [attributes] if tag == "a" and "href" in attributes else []

    def handle_data(self, data):
        self.text += data


def broken_links(pages):
    """The links among these HTML pages that lead nowhere, and the ids of ours that are repeated."""
    parsed = {name: Html(source) for name, source in pages.items()}
    broken = []
    for name, html in parsed.items():
        broken += [x for x in html.ids if x.startswith(("ref-", "cite-")) and html.ids.count(x) > 1]
        for link in html.links:
            scheme, _, path, _, fragment = urlsplit(link["href"])
            path += "index.html" if path.endswith("/") else ""
            target = os.path.normpath(os.path.join(os.path.dirname(name), path)) if path else name
            if fragment and not scheme and fragment not in parsed[target].ids:
                broken.append(f"{name}: {link['href']}")
    return broken
