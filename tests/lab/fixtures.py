"""Fixtures for a conftest.py to import."""

import contextlib

import pytest

from lab.network import Lab


@pytest.fixture
def lab(tmp_path):
    """An unwired lab. Closing it checks that pcscfd stops cleanly."""
    with contextlib.closing(Lab(tmp_path)) as made:
        yield made
