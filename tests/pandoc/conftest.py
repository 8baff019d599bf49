import pytest
from support.pandocs import CURRENT, Pandoc, system_pandoc


@pytest.fixture(params=["current", "system"])
def pandoc(request):
    return Pandoc(CURRENT if request.param == "current" else system_pandoc())


@pytest.fixture
def current():
    return Pandoc(CURRENT)
