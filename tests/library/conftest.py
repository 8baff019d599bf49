import time

import pytest
from support.services import own_services

from refer_core.tools.services import client


@pytest.fixture
def waits(monkeypatch):
    """The seconds that the client would have slept, which it does not."""
    slept = []

    class Clock:
        time, monotonic = time.time, time.monotonic

        @staticmethod
        def sleep(seconds):
            slept.append(round(seconds, 1))

    monkeypatch.setattr(client, "time", Clock)
    return slept


@pytest.fixture
def services(monkeypatch, waits):  # noqa: ARG001
    with own_services() as server:
        monkeypatch.setenv("REFER_SERVICES", server.address)
        yield server
