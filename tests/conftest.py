import os
import sysconfig
import time

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("support")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _workplace(tmp_path, tmp_path_factory, monkeypatch):
    """Each test has an empty folder and cache, no default database, and our programs on PATH.

    The services are at a closed port of this machine, until a test starts its own.
    """
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.setenv("REFER_SERVICES", "http://127.0.0.1:9")
    for name in [name for name in os.environ if name.lower().endswith(("_proxy", "refer_mailto"))]:
        monkeypatch.delenv(name)
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("REFER", raising=False)
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    monkeypatch.setattr("refer_core.library.lookups.DEFAULT_DATABASES", ())


@pytest.fixture
def waits(monkeypatch):
    """The seconds that the services' client would have slept, which it does not."""
    slept = []

    class Clock:
        time, monotonic = time.time, time.monotonic

        @staticmethod
        def sleep(seconds):
            slept.append(round(seconds, 1))

    monkeypatch.setattr("refer_core.tools.services.client.time", Clock)
    return slept
