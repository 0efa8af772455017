import contextlib

import pytest

from lab.fixtures import lab  # noqa: F401
from servers import Backend
from site_of_pair import Site


@pytest.fixture
def backend(lab):  # noqa: F811
    """The management network, with no server running yet."""
    return Backend(lab.namespace(), lab.folder)


@pytest.fixture
def site(tmp_path, backend):
    """Two wired machines, on which nothing runs yet."""
    with contextlib.closing(Site(tmp_path / "site", backend)) as made:
        yield made


@pytest.fixture
def pair(site, backend):
    """The active node and its standby, in step, on one Redis server."""
    backend.start_server()
    return site.start_pair()
