import contextlib

import pytest

from guest import Guest
from guest_host import start_relay
from lab.fixtures import lab as host_lab  # noqa: F401


@pytest.fixture(scope="session")
def guest(tmp_path_factory):
    """Booted once. Every test's folder is writable in it, under the same path."""
    with contextlib.closing(Guest(tmp_path_factory.getbasetemp(), tmp_path_factory.mktemp("guest"))) as booted:
        booted.boot()
        yield booted


@pytest.fixture(scope="session")
def relay(guest):
    start_relay(guest)


@pytest.fixture
def lab(guest, host_lab):  # noqa: F811
    """The guest comes first, because its kernel is fetched before this process leaves the host's network."""
    return host_lab
