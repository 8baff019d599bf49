"""`refer-db from-word`."""

import json
import os
import subprocess
from functools import partial
from typing import Any

from refer_core.diagnostics import InputError, printable, quoted
from refer_core.hosts.pandoc.tree import read_tree, write_tree
from refer_core.hosts.pandoc.zotero import uri_for
from refer_core.library.formats.csl.item_reader import found_item
from refer_core.library.keys import RecordKeys, records_with_key
from refer_core.programs.db.command import Command
from refer_core.text.words import loosely
from refer_core.tools.editing.adding import Outcome, plan_adding
from refer_core.tools.editing.editor import Editor
from refer_core.tools.editing.library_file import Change, edit_library
from refer_core.tools.projects.neighbours import LibraryProject
from refer_core.tools.word.docx import PLACEHOLDER, Docx, read_docx
from refer_core.tools.word.markdown import CitationRestorer
from refer_core.works.work import Work

#: An item of a field: a work as Zotero has it, and how it is cited.
_Item = dict[str, Any]


def from_word(command: Command) -> int:
    """Add the new works of a docx to a library, and print its text with the library's keys."""
    console, (library, name) = command.console, command.operands
    target = "" if command.has("--dry-run") else command.value("-o")
    target = "" if target == "-" else target
    if (data := console.read(name)) is None:
        return 1
    try:
        docx = read_docx(data)
        if not any(field.items for field in docx.fields):
            raise InputError(
                "it has no citations that are Zotero's fields; "
                "make the file that you send with refer-word-fields: true"
            )
        tree = _run_pandoc(docx.with_placeholders, "-fdocx", "-tjson")
    except InputError as error:
        console.say(f"refer-db: {printable(name)}: {error}\n")
        return 1
    plan = partial(_plan_return, docx=docx, tree=tree, command=command, target=target)
    try:
        show_diff = console.say if command.has("--dry-run") else None
        markdown, outcomes = edit_library(library, command.encoding, plan, show_diff)
    except InputError as error:
        return command.refuse(library, error)
    for remark in _remarks(docx, outcomes):
        console.say(f"refer-db: {printable(name)}: {remark}\n")
    if not target:
        console.write(markdown)
    elif not console.save(target, markdown):
        return 1
    return int(bool(docx.unread) or not all(outcome.key for outcome in outcomes))


def _run_pandoc(data: bytes, *options: str) -> bytes:
    try:
        done = subprocess.run(["pandoc", *options], input=data, capture_output=True, check=False)
    except OSError as error:
        raise InputError("reading it takes pandoc, which is not on PATH; install that") from error
    if done.returncode:
        raise InputError(f"pandoc says: {printable(done.stderr.decode(errors='replace').strip())}")
    return done.stdout


def _plan_return(
    editor: Editor, docx: Docx, tree: bytes, command: Command, target: str
) -> tuple[Change, tuple[bytes, list[Outcome]]]:
    """The change that adds the new works; the Markdown; and what became of each unknown work."""
    # A field that pandoc has left out, as in a text that was deleted, adds nothing.
    shown = PLACEHOLDER.findall(tree.decode())
    items = {_identity_of(x): x for number in shown for x in docx.fields[int(number)].items}
    works = {identity: _work_of(item) for identity, item in items.items()}
    table = RecordKeys(editor.database)
    keys = {x: _known_key(items[x], work, table) for x, work in works.items()}
    unknown = [identity for identity, key in keys.items() if not key]
    change, outcomes = Change([], []), list[Outcome]()
    if unknown:
        in_use = LibraryProject(command.operands[0]).keys_in_use([])
        change, outcomes = plan_adding(editor, [works[x] for x in unknown], in_use, are_cited=False)
    keys |= {identity: outcome.key for identity, outcome in zip(unknown, outcomes, strict=True)}

    restored = read_tree(tree)
    CitationRestorer(docx.fields, docx.preferences, lambda x: keys[_identity_of(x)]).restore(
        restored
    )
    markdown = _run_pandoc(write_tree(restored), "-fjson", "-tmarkdown", "-s", "--wrap=none")
    _require_free(target, markdown, command)
    return change, (markdown, outcomes)


def _uris_of(item: _Item) -> list[str]:
    return list(map(str, item["uris"])) if isinstance(item.get("uris"), list) else []


def _identity_of(item: _Item) -> str:
    """What is the same in each citation of one work."""
    return "".join(_uris_of(item)[:1]) or json.dumps(item["itemData"], sort_keys=True)


def _work_of(item: _Item) -> Work:
    """An item's work. Zotero's `id` means nothing outside the document, and so is no key."""
    data = {name: value for name, value in item["itemData"].items() if name != "id"}
    return found_item(data, 0, 0).convert()


def _known_key(item: _Item, work: Work, table: RecordKeys) -> str:
    """The work's own key, if that is the same work's in the library. A co-author's may not be."""
    for record in records_with_key(work.key, [table])[:1] if work.key else ():
        titles = {" ".join(loosely(x.plain("title")).split()) for x in (work, record.work)}
        years = {str(x.dates.get("issued", ""))[:4] for x in (work, record.work)}
        if uri_for(work.key) in _uris_of(item) or (len(titles) == len(years) == 1 and all(titles)):
            return work.key
    return ""


def _require_free(target: str, markdown: bytes, command: Command) -> None:
    """Refuse to write over an input, or over what may be the writer's own source."""
    if not (target and os.path.isfile(target)):
        return
    if any(os.path.exists(x) and os.path.samefile(target, x) for x in command.operands):
        raise InputError(f"{quoted(target)} is an input; give -o another name")
    with open(target, "rb") as file:
        if file.read() not in (b"", markdown) and not command.has("--force"):
            raise InputError(f"{quoted(target)} exists; give -o another name, or add --force")


def _remarks(docx: Docx, outcomes: list[Outcome]) -> list[str]:
    """What to tell the writer: the works that were added, and all that the Markdown lacks."""
    remarks = [
        "; ".join(
            filter(None, (f"added {quoted(key)}" if key else "a citation stays text", remark))
        )
        for key, remark, is_new in outcomes
        if is_new or not key
    ]
    remarks += [f"{quoted(x)} stays text, since its field holds no work" for x in docx.unread]
    if docx.has_pictures:
        remarks.append("its pictures are not copied; pandoc --extract-media=. gets them")
    return remarks + ["its comments are left out; read them in Word"] * docx.has_comments
