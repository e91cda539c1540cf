"""Find and start Chromium, or a browser built on it, for the PDF and the tests."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

COMMANDS = ("chromium", "chromium-browser", "google-chrome", "microsoft-edge")
MAC_NAMES = ("Chromium", "Google Chrome", "Microsoft Edge")
WINDOWS_FOLDERS = ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA")
WINDOWS_PROGRAMS = (
    "Chromium/Application/chrome.exe",
    "Google/Chrome/Application/chrome.exe",
    "Microsoft/Edge/Application/msedge.exe",
)
NO_NETWORK = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def installed_places() -> Iterator[Path]:
    """List where the installers for Mac and Windows put a browser, which is not on the path."""
    for name in MAC_NAMES:
        for folder in (Path("/Applications"), Path.home() / "Applications"):
            yield folder / f"{name}.app" / "Contents" / "MacOS" / name
    for program in WINDOWS_PROGRAMS:
        for folder in filter(None, map(os.environ.get, WINDOWS_FOLDERS)):
            yield Path(folder) / program


def find_chromium() -> str | None:
    return next(filter(None, map(shutil.which, [*COMMANDS, *map(str, installed_places())])), None)


@contextmanager
def launch(executable: str) -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=NO_NETWORK)
        yield browser
        browser.close()
