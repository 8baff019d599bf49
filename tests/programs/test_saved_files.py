"""Files as people save and type them give what clean ones give."""

import os
import unicodedata

import pytest
from support.programs import lacking, run, spawn, write

FILES = {
    "doc": '.R1\ninclude "ça va"\n.R2\nÉté\n.[\nmüller\n.]\n.[\ndams\n.]\n',
    "ça va": 'database "mes réfs"\nlabel "A.n+2 \'é\'"\n',
    "mes réfs": "%A Di Müller\n%T “Été”\n\n%T Dams\n",
}
EXPECTED = (
    ".lf 1 doc\n.lf 4 doc\nÉté\\*([.Müé, é\\*(.]\n.ds [F Müé\n.]-\n.ds [A Di Müller\n.ds [T “Été”\n"
    ".nr [T 0\n.nr [A 0\n.][ 0 other\n.ds [F é\n.]-\n.ds [T Dams\n.nr [T 0\n.][ 0 other\n"
)
FORMS = {
    **{
        name: lambda text, name=name: text.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-32")
    },
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no final newline": lambda text: text.rstrip("\n"),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", FILES)
def test_any_file(name, form):
    write(FILES | {name: FORMS[form](FILES[name])})
    assert run("refer", "--encoding=utf-8", "doc") == (0, EXPECTED.encode(), "")


@pytest.mark.parametrize(
    "change",
    [
        lambda text: unicodedata.normalize("NFD", text),
        lambda text: text.replace("\n\n", "\n \t\n"),
        lambda text: text.replace("\n\n", "\n\xa0 \n"),
        lambda text: text.replace("%T ", "%T\xa0"),
        lambda text: "Dams, by Müller and others\n\n" + text,
    ],
)
def test_a_database(change):
    write(FILES | {"mes réfs": change(FILES["mes réfs"])})
    assert run("refer", "doc") == (0, EXPECTED.encode(), "")


@pytest.mark.parametrize("indent", range(3))
def test_every_accent_of_a_long_database_is_composed(indent):
    title = "x" * indent + "ệ" * 1500
    records = f"%T {title}\n%K first\n\n%T {title}\n%K second\n"
    write({"refs": unicodedata.normalize("NFD", records), "doc": ".[\nfirst\n.]\n.[\nsecond\n.]\n"})
    result = run("refer", "--encoding=utf-8", "-p", "refs", "doc")
    assert result.text.count(f".ds [T {title}\n") == 2


def test_decomposed_file_names_and_keywords():
    write(FILES | {name: unicodedata.normalize("NFD", FILES[name]) for name in ("doc", "ça va")})
    result = run("refer", "doc")
    assert (unicodedata.normalize("NFC", result.text), result.errors) == (EXPECTED, "")


@pytest.mark.parametrize("locale", ["C", "POSIX", "C.UTF-8", "tr_TR.ISO-8859-9"])
def test_any_locale(locale):
    if locale.startswith("tr_") and "tr_TR.iso88599" not in spawn("locale", "-a").text.split():
        lacking(f"the locale {locale}")
    write(FILES)
    environment = os.environ | {"LC_ALL": locale, "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert spawn("refer", "doc", env=environment) == (0, EXPECTED.encode(), "")


def test_a_document_in_latin_1():
    write(FILES | {"doc": "É\n.[\nmüller\n.]\n".encode("latin-1")})
    assert b".ds [A Di M\xfcller" in run("refer", "-p", "mes réfs", "doc").output


@pytest.mark.parametrize("name", ["doc", "mes réfs"])
@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf16_with_no_mark_is_named_as_the_cause(name, encoding):
    write(FILES | {name: FILES[name].encode(encoding)})
    result = run("refer", "doc")
    assert (result.status, "UTF-16 with no byte-order mark" in result.errors) == (1, True)


def test_a_file_with_no_record_is_named_as_the_cause():
    write({"db": "author,title\nBell,Waves\n"})
    assert run("refer", "-p", "db").errors.startswith("refer:db:1: this file holds no record")
