"""The pages on the procedures name only what exists."""

import re

from lab.daemon import ROOT


def text_of(pattern):
    return "".join(path.read_text() for path in ROOT.glob(pattern))


def test_every_test_that_the_conformance_page_names_exists():
    """The page leaves out the requirement ids at the end of a C++ test's name."""
    known = set(re.findall(r"def (test_\w+)", text_of("tests/*/test_*.py")))
    known |= {".".join(name) for name in re.findall(r"TEST\w*\((\w+),\s*([^\W_]+)", text_of("tests/control/**/*.cpp"))}
    named = set(re.findall(r"`(test_\w+|[A-Z]\w+\.\w+)`", text_of("docs/conformance.md")))
    assert named and named - known == set()


def test_every_key_that_the_pages_name_exists():
    known = set(re.findall(r'"(\w+\.\w+)"', text_of("daemon/config/*keys.cpp")))
    named = set(re.findall(r"`([a-z_]+\.\w+)`", text_of("docs/core.md") + text_of("docs/conformance.md")))
    assert named and named - known == set()
