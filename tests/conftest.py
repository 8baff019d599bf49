import os
import sysconfig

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
def _workplace(tmp_path, monkeypatch):
    """Each test has an empty folder, no default database, and our programs first on PATH."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("REFER", raising=False)
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    monkeypatch.setattr("refer_core.search.library.DEFAULT_DATABASES", ())
