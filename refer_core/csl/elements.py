"""The XML of a style or a locale, as a tree of elements that know their lines."""

from __future__ import annotations

from collections.abc import Iterator
from xml.parsers import expat

from refer_core.diagnostics import CslError, InputError, Place
from refer_core.sources import files

#: How deeply the elements of a file may nest.
MAX_NESTING = 100


class Element:
    """One element. Its name and those of its attributes have no namespace."""

    __slots__ = ("attributes", "children", "line", "name", "text")

    def __init__(self, name: str, attributes: dict[str, str], line: int = 0) -> None:
        self.name = name
        self.attributes = attributes
        self.line = line
        self.children: list[Element] = []
        self.text = ""

    def get(self, attribute: str, default: str = "") -> str:
        """The value of an attribute."""
        return self.attributes.get(attribute, default)

    def is_set(self, attribute: str) -> bool:
        """Whether an attribute is "true"."""
        return self.attributes.get(attribute) == "true"

    def find(self, name: str) -> Element | None:
        """Its first child of that name."""
        return next((child for child in self.children if child.name == name), None)

    def find_all(self, name: str) -> list[Element]:
        """Its children of that name."""
        return [child for child in self.children if child.name == name]

    def descendants(self) -> Iterator[Element]:
        """Every element inside it, in no set order."""
        waiting = list(self.children)
        while waiting:
            element = waiting.pop()
            waiting += element.children
            yield element


def whole_number(text: str, default: int = 0) -> int:
    """The number in an attribute, or `default` if it holds something else."""
    text = text.strip()
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else default


def fault(path: str, line: int, message: str) -> CslError:
    """The error for a fault on a line of a style."""
    return CslError(message, Place(path, line))


def read_xml(path: str) -> Element:
    """The root element of a file."""
    try:
        data = files.read(path)
    except InputError as error:
        raise CslError(str(error)) from error
    return parse_xml(data, path)


def parse_xml(data: bytes, path: str) -> Element:
    """The root element of `data`, which came from the file `path`."""
    open_elements = [Element("", {})]
    parser = expat.ParserCreate()

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(open_elements) > MAX_NESTING:
            refuse(f"its elements are nested more than {MAX_NESTING} deep")
        if "xml:lang" in attributes:
            attributes["lang"] = attributes.pop("xml:lang")
        element = Element(name.rpartition(":")[2], attributes, parser.CurrentLineNumber)
        open_elements[-1].children.append(element)
        open_elements.append(element)

    def add_text(text: str) -> None:
        open_elements[-1].text += text

    def refuse(reason: str) -> None:
        raise fault(path, parser.CurrentLineNumber, f"the style is refused: {reason}")

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_elements.pop()
    parser.CharacterDataHandler = add_text
    parser.EntityDeclHandler = lambda *_: refuse("it defines entities, which CSL does not allow")
    try:
        parser.Parse(data, True)
    except (expat.ExpatError, ValueError, LookupError) as error:
        reason = expat.ErrorString(error.code) if isinstance(error, expat.ExpatError) else error
        message = f"the style is not well-formed XML: {reason}"
        raise fault(path, parser.CurrentLineNumber, message) from error
    return open_elements[0].children[0]
