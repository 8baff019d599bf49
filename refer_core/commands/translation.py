"""Changing the language of the words that are settings, such as the "and" between authors."""

from __future__ import annotations

from refer_core.commands.expressions import Expression
from refer_core.commands.settings import Settings
from refer_core.languages.terms import ENGLISH, Terms, terms_for


def in_language(settings: Settings, tag: str) -> Settings:
    """`settings` under the language `tag`. Words that the writer chose stay as they are."""
    return _translated(settings, terms_for(settings.language), terms_for(tag))._replace(
        language=tag
    )


def from_english(settings: Settings) -> Settings:
    """`settings` with the English words of a bundled style in the language that is in force."""
    return _translated(settings, ENGLISH, terms_for(settings.language))


def _translated(settings: Settings, old: Terms, new: Terms) -> Settings:
    """`settings` with the terms of `new` wherever it has those of `old`."""
    if old is new:
        return settings
    if settings.join_authors == old.joiners:
        settings = settings._replace(join_authors=new.joiners)
    if settings.et_al and settings.et_al[0].rstrip(".") == old.et_al.rstrip("."):
        settings = settings._replace(et_al=(new.et_al, *settings.et_al[1:]))
    words = {old.no_date: new.no_date, old.anonymous: new.anonymous}
    return settings._replace(
        label=_with_words(settings.label, words),
        short_label=settings.short_label and _with_words(settings.short_label, words),
        date_as_label=settings.date_as_label and _with_words(settings.date_as_label, words),
    )


def _with_words(node: Expression, words: dict[str, str]) -> Expression:
    if node.operator == "text":
        return node._replace(text=words.get(node.text, node.text))
    return node._replace(operands=tuple(_with_words(each, words) for each in node.operands))
