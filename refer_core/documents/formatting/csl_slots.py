r"""Taking the writer's own text through citeproc.

Plain text goes as it is, so that citeproc finds a locator in it. Each part that is not plain goes
as one private-use character, its stand-in, and is put back afterwards::

    "see ", <emphasis>, " p. 3"    ->    "see \U00100000 p. 3"
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from refer_core.documents.request.items import Slot
from refer_core.documents.request.private_items import TypedSlot
from refer_core.text.runs import Run

_FIRST_STAND_IN, _MOST_STAND_INS = 0x100000, 0xFFFD
_STAND_IN = re.compile("([\U00100000-\U0010fffd])")


class StandIns:
    """The slots of one clause that citeproc does not get to see."""

    def __init__(self) -> None:
        self._slots: list[Slot] = []

    def as_text(self, slot: Slot | None) -> str:
        """The text to give citeproc for a prefix or a suffix."""
        return "".join(map(self._text_for, _pieces_of(slot))) if slot else ""

    def _text_for(self, piece: str | Slot) -> str:
        if isinstance(piece, Slot) and len(self._slots) < _MOST_STAND_INS:
            self._slots.append(piece)
            return chr(_FIRST_STAND_IN + len(self._slots) - 1)
        return _STAND_IN.sub("\ufffd", piece if isinstance(piece, str) else piece.text)

    def restored(self, run: Run) -> Iterator[Run | Slot]:
        """A run of citeproc's, with the slots in place of their stand-ins."""
        for text in filter(None, _STAND_IN.split(run.text)):
            number = ord(text[0]) - _FIRST_STAND_IN
            if 0 <= number < len(self._slots):
                yield replace(self._slots[number], styles=run.styles)
            else:
                yield run._replace(text=text)


def _pieces_of(slot: Slot) -> Sequence[str | Slot]:
    if isinstance(slot, TypedSlot):
        return slot.pieces
    return [slot.text if slot.content is None else slot]
