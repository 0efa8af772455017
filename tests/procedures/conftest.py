"""Neighbouring tests with equal configurations share a daemon. Each brings its own phones."""

import contextlib

import pytest

pytest.register_assert_rewrite("call", "home", "messages", "reg_event", "stage")

from stage import Stage  # noqa: E402


def pytest_configure(config):
    config.addinivalue_line("markers", "configured(**groups): changes to the configuration of the `stage` fixture")


@pytest.fixture(scope="module")
def running():
    """At most one stage, by its configuration."""
    stages = {}
    yield stages
    for stage in stages.values():
        stage.close()


@pytest.fixture
def stage(request, running, tmp_path):
    """A test must leave no call and no unread message, and must account for every refusal."""
    marker = request.node.get_closest_marker("configured")
    changes = marker.kwargs if marker else {}
    key, failures = repr(changes), request.session.testsfailed
    stage = running.pop(key, None)
    while running:
        running.popitem()[1].close()
    with contextlib.ExitStack() as unless_kept:
        stage = unless_kept.enter_context(contextlib.closing(stage or Stage(tmp_path)))
        if not stage.daemon:
            stage.start(**changes)
        stage.begin_test()
        yield stage
        if request.session.testsfailed == failures:
            stage.end_test()
            running[key] = stage
            unless_kept.pop_all()


@pytest.fixture
def own_stage(tmp_path):
    """One that the test starts, and shares with no other."""
    with contextlib.closing(Stage(tmp_path)) as made:
        yield made


@pytest.fixture(params=["originating", "terminating"])
def role(request):
    return request.param
