"""The HTML of a list, laid out by real Chromium in four themes, on a desktop and on a phone."""

import pytest
from support.browser import result_in_chromium
from support.builds import tool
from support.libraries import LIBRARY
from support.programs import write
from support.sites import Site, page, toctree

WIDTHS = (1300, 360)
URL = "https://example.org/" + "a1b2c3d4" * 25
WORKS = f"""{LIBRARY}
@online{{long, author={{Featherstonehaughingtonshire-Cholmondeley, Al}}, title={{Long}}, year=2020,
  url={{{URL}}}, note={{{"x" * 150}}}}}"""
LISTS = {
    "numbers": "style numeric",
    "names": 'style numeric; label "(A.n|Q|E.n)+99"',
    "hanging": "style author-year",
    "notes": "style footnote",
}

#: Opens each page in a frame of each width, and reports where the things in it stand.
PROBE = """<body><pre id="result"></pre><script>
function measure(frame) {
  const page = frame.contentDocument, all = (selector) => [...page.querySelectorAll(selector)];
  const column = page.querySelector("section").getBoundingClientRect();
  const rights = all(".refer-entry, .refer-mark, .footnote").flatMap((element) => {
    const range = page.createRange();
    range.selectNodeContents(element);
    return [...range.getClientRects()].map((box) => box.right);
  });
  return {
    name: frame.name,
    beyondColumn: Math.max(...rights) - column.right,
    beyondWindow: column.right - frame.width,
    indents: all(".refer-labelled .refer-text").map(
      (text) => (text.getBoundingClientRect().left - column.left) / column.width),
  };
}
onload = () => {
  result.textContent = JSON.stringify([...document.querySelectorAll("iframe")].map(measure));
};
</script>"""


@pytest.mark.slow
@pytest.mark.parametrize("theme", ["alabaster", "furo", "sphinx_book_theme", "pydata_sphinx_theme"])
def test_nothing_leaves_its_column_and_one_long_label_costs_the_others_nothing(theme):
    tool("chromium")
    cited = "x :refer:`ash; pond; long; cole; eng`"
    files = {
        f"{name}.rst": page(name, f".. refer-commands::\n\n   {commands}\n\n{cited}")
        for name, commands in LISTS.items()
    }
    Site(files | {"db": WORKS, "index.rst": page("Top", toctree(*LISTS))}, html_theme=theme).build()
    frames = [
        f'<iframe name="{name} {width}" src="out/html/{name}.html" width={width} height=3000>'
        "</iframe>"
        for name in LISTS
        for width in WIDTHS
    ]
    write({"probe.html": PROBE + "".join(frames)})
    pages = {each["name"]: each for each in result_in_chromium("probe.html")}
    assert len(pages) == len(frames)
    overflows = {name: max(x["beyondColumn"], x["beyondWindow"]) for name, x in pages.items()}
    assert {name: pixels for name, pixels in overflows.items() if pixels > 1} == {}
    assert len(set(pages["names 1300"]["indents"])) == 1
    assert pages["names 1300"]["indents"][0] < 0.2
    assert pages["names 360"]["indents"][0] < 0.31
