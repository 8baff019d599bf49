"""An engine that is used again sees changed files, and reports only what is wrong this time."""

import os

from support.libraries import entries_of
from support.programs import run, write

from refer_core import Citation, Engine, Group, Options, Records


def ask(engine, *queries, records=()):
    found = engine.resolve([*map(Records, records), *(Group([Citation(x)]) for x in queries)])
    return entries_of(found), [problem.code for problem in found.diagnostics]


def engine_on(files):
    write(files)
    return Engine(Options(databases=list(files)))


def test_an_edit_is_seen_though_it_keeps_the_size_and_the_time():
    engine = engine_on({"a.bib": "@misc{k, title={Old}}"})
    assert ask(engine, "k", "find:old") == (["Old."], [])
    before = os.stat("a.bib")
    write({"a.bib": "@misc{k, title={New}}"})
    os.utime("a.bib", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert ask(engine, "k", "find:new") == (["New."], [])


def test_a_file_that_has_not_changed_is_not_parsed_again():
    engine = engine_on({"a.bib": "@misc{k, title={A}}", "b.bib": "@misc{j, title={B}}"})
    first, second = (engine.resolve([Group([Citation("k")])]).sources["k"].work for _ in range(2))
    assert first is second


def test_a_file_can_go_and_come_back():
    engine = engine_on({"a.ref": "%T One\n"})
    assert ask(engine, "one") == (["One."], [])
    os.remove("a.ref")
    assert ask(engine, "one") == ([], ["unreadable", "missing"])
    write({"a.ref": "%T One more\n"})
    assert ask(engine, "one") == (["One more."], [])


def test_an_edit_to_another_files_strings_is_seen_by_key_and_by_keywords():
    engine = engine_on({"a.bib": "@misc{k, title=t}", "s.bib": "@string{t={Old}}"})
    assert ask(engine, "find:old") == (["Old."], [])
    write({"s.bib": "@string{t={Newer}}"})
    assert ask(engine, "find:newer", "k") == (["Newer."], [])


def test_a_database_that_an_index_covers():
    write({"a": "%T One\n", "b": "%T Two\n"})
    run("indxbib", "-o", "all", "a", "b")
    engine = Engine(Options(databases=["all"]))
    assert ask(engine, "two") == (["Two."], [])
    write({"b": "%T Three\n"})
    assert ask(engine, "three") == (["Three."], ["index"])
    run("indxbib", "-o", "all", "a", "b")
    assert ask(engine, "three") == (["Three."], [])


def test_diagnostics_belong_to_one_resolution():
    engine = engine_on({"a.bib": r"@misc{good, title={Good}} @misc{odd, title={\odd{Odd}}}"})
    assert ask(engine, "odd", "nothing") == (["Odd."], ["latex", "missing"])
    assert ask(engine, "good") == (["Good."], [])
    assert ask(engine, "odd") == (["Odd."], ["latex"])


def test_a_mistake_of_the_whole_file_is_reported_each_time():
    engine = engine_on({"a.json": '[{"id": "k", "title": "Good"}, {"id": oops}]'})
    assert ask(engine, "k") == ask(engine, "k") == (["Good."], ["database"])


def test_a_documents_own_records_belong_to_one_resolution():
    engine = engine_on({"a.ref": "%T Filed\n"})
    assert ask(engine, "k", records=["@misc{k, title={First}}"]) == (["First."], [])
    assert ask(engine, "k", records=["@misc{k, title={Second}}"]) == (["Second."], [])
    assert ask(engine, "k") == ([], ["missing"])
