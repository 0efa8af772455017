import contextlib

import pytest

from lab.fixtures import lab  # noqa: F401
from lab.network import Lab


@pytest.fixture(scope="module")
def node(tmp_path_factory):
    """A running lab with two shards, which the tests of one file share."""
    with contextlib.closing(Lab(tmp_path_factory.mktemp("node"))) as made:
        yield made.wire().start(node={"shards": 2})
