import pytest
from support.services import own_services


@pytest.fixture
def services(monkeypatch, waits):  # noqa: ARG001
    with own_services() as server:
        monkeypatch.setenv("REFER_SERVICES", server.address)
        yield server
