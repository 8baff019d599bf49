import pytest
from support.language_client import Client
from support.programs import write

LIBRARY = r"""@string{dek = {Donald Knuth}}
@article{knuth84, author=dek, title={Literate Programming}, journal={Comp. J.}, year=1984}
@book{knuth86, author={Donald Knuth}, title={The {\TeX}book}, year=1986, ids={texbook}}
@inbook{part, title={Glue, after \cite{knuth86}}, crossref = {knuth86}}
@book{Mu:2001, author={M{\"u}ller, J. and Dvo\v{r}\'ak, A.}, title={Stra\ss e *and* <b>
  Literature}, year=2001}
@book{a(1), author={Łukasz Żak}, title={Odd Keys}, year=2005}
"""


@pytest.fixture(autouse=True)
def library():
    write({"refs.bib": LIBRARY, "refer.toml": 'databases = ["refs.bib"]'})
    return LIBRARY


@pytest.fixture
def client():
    with Client("refer-lsp", "--stdio") as started:
        yield started
