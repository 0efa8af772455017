import contextlib
import subprocess
from pathlib import Path

import pytest

from guest import Guest
from guest_host import start_relay
from lab.fixtures import lab  # noqa: F401


@pytest.fixture(scope="session", autouse=True)
def guest_files():
    """Fetched before any test, because the first lab takes this process off the host's network for good."""
    return Path(subprocess.check_output(Path(__file__).with_name("prepare-guest"), text=True).strip())


@pytest.fixture(scope="session")
def guest(guest_files, tmp_path_factory):
    """Booted once. Every test's folder is writable in it, under the same path."""
    channel = tmp_path_factory.mktemp("guest")
    with contextlib.closing(Guest(guest_files, tmp_path_factory.getbasetemp(), channel)) as booted:
        booted.boot()
        yield booted


@pytest.fixture(scope="session")
def relay(guest):
    start_relay(guest)
