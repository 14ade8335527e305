"""Fixtures of the end-to-end tests. See harness.py for their use."""

import contextlib

import pytest

from harness import EXECUTABLE, Program


def program_in(folder):
    assert EXECUTABLE.is_file(), f"{EXECUTABLE} is missing: build it, or set DIRACSEA"
    return contextlib.closing(Program(folder))


@pytest.fixture
def program(tmp_path):
    """Runs diracsea in the test's tmp_path, and ends whatever the test left running."""
    with program_in(tmp_path) as result:
        yield result


@pytest.fixture(scope="module")
def module_program(tmp_path_factory):
    """The same, for runs that the tests of one file share."""
    with program_in(tmp_path_factory.mktemp("shared")) as result:
        yield result
