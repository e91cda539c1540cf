"""The built site, and a server for it."""

from contextlib import ExitStack

import pytest

from tests.serving import served, site_folder, unavailable


@pytest.fixture(scope="session")
def site():
    folder = site_folder()
    if not (folder / "index.html").exists():
        unavailable(f"there is no built site in {folder}: run `make book`")
    return folder


@pytest.fixture(scope="module")
def serve():
    """A function that serves a folder on the loopback interface and returns its address."""
    with ExitStack() as servers:
        yield lambda folder: servers.enter_context(served(folder))
