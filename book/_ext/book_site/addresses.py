"""Settle where the site and its repository are, if that is known."""

import os
import re

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

# Each setting, with what it must look like.
SETTINGS = {
    "site_url": (r"(https?://[\w.:/~%+-]+)?", "an address that starts with https:// or http://"),
    "repository_url": (r"(https://github\.com(/[\w.-]+){2})?", "https://github.com/OWNER/NAME"),
    "repository_branch": (r"[\w./+-]+", "the name of a branch"),
}


def settle(app: Sphinx, config: Config) -> None:
    """Let a variable such as BOOK_SITE_URL take the place of a setting, and check each."""
    for name, (pattern, wanted) in SETTINGS.items():
        variable = f"BOOK_{name.upper()}"
        value = str(os.environ.get(variable) or config[name] or "").rstrip("/").removesuffix(".git")
        if not re.fullmatch(pattern, value):
            raise ConfigError(f"{name} (or {variable}) is {value!r}. It should be {wanted}.")
        config[name] = value


def connect(app: Sphinx) -> None:
    for name in SETTINGS:
        app.add_config_value(name, "", "html")
    app.connect("config-inited", settle)
