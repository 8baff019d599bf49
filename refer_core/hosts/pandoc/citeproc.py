"""What the filter needs in order to stand in for `--citeproc`, or to hand over to it."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import chain
from typing import Any

from refer_core.documents.items import Group, Item
from refer_core.documents.resolver import Engine
from refer_core.documents.results import Resolution
from refer_core.hosts.pandoc.settings import PandocSettings
from refer_core.hosts.setup import find_csl_style
from refer_core.text.runs import text_of
from refer_core.works.sharing import without_private_texts
from refer_core.works.work import Work


def with_keys_only(group: Group) -> Group:
    """`group`, in which a citation that could be a key is never taken for keywords."""
    citations = [
        each._replace(search="never") if each.search == "if-asked" else each
        for each in group.citations
    ]
    return group._replace(citations=citations)


def empty_style() -> str:
    """A value for `csl` under which citeproc prints nothing of its own, and is quick about it."""
    from binascii import b2a_base64

    xml = (
        b'<style xmlns="http://purl.org/net/xbiblio/csl" version="1.0" class="in-text">'
        b"<citation><layout/></citation></style>"
    )
    return "data:application/xml;base64," + b2a_base64(xml, newline=False).decode()


def unknown_to_citeproc(resolution: Resolution, settings: PandocSettings) -> dict[str, Work]:
    """By key: the works that citeproc would not find in the files that are left to it."""
    real_path = cache(os.path.realpath)  # Most works are from one file.
    paths = {real_path(os.path.join(x, y)) for x in settings.options.folders for y in settings.left}
    return {
        key: source.work
        for key, source in resolution.sources.items()
        if key != source.work.source_fields.get("id", source.work.key)
        or real_path(source.file) not in paths
    }


def shared_works(resolution: Resolution, *, shows_lists: bool) -> dict[str, Work]:
    """By key: each work, without the private texts that its marks and entries do not show."""
    printed: defaultdict[str, list[str]] = defaultdict(list)
    for mark in resolution.marks.values():
        text = "".join(part.text for part in mark.parts)
        for key in mark.keys:
            printed[key].append(text)
    for entry in chain(*resolution.lists.values(), *resolution.appended.values()):
        if shows_lists:
            printed[entry.key] += map(text_of, (entry.label, entry.runs, entry.annotation))
    sources = resolution.sources.items()
    return {key: without_private_texts(x.work, "\n".join(printed[key])) for key, x in sources}


def references_for(works: Mapping[str, Work], language: str) -> list[dict[str, Any]]:
    """Some works, which are by key, as items of pandoc's `references`."""
    from refer_core.hosts.pandoc.references import pandoc_reference

    return [pandoc_reference(work, key, language) for key, work in works.items()]


def as_citeproc_prints(
    keys: Iterable[str],
    resolution: Resolution,
    items: Sequence[Item],
    settings: PandocSettings,
    engine: Engine,
) -> dict[str, Work]:
    """Some works of `resolution`, with only the private texts that citeproc's style will show."""
    name = settings.named_csl or os.path.join(settings.data_folder, "default.csl")
    folders = [*settings.options.folders, os.path.join(settings.data_folder, "csl")]
    style = find_csl_style(name, folders)[0] or "chicago-author-date"
    styled = Engine(settings.options._replace(style=style))
    styled.library = engine.library
    printed = styled.resolve(items)
    shared = shared_works(printed, shows_lists=settings.lists)
    by_identity = {source.identity: shared[key] for key, source in printed.sources.items()}
    return {key: by_identity[resolution.sources[key].identity] for key in keys}
