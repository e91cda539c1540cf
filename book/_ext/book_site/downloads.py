"""Make the wheel, the course zip and the runnable notebooks while Sphinx writes the pages."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.errors import ExtensionError
from sphinx.util import logging

from book_site.run_links import RUN_PAGE

logger = logging.getLogger(__name__)


def is_cached(env: BuildEnvironment, name: str) -> bool:
    run = env.nb_metadata.get(name, {}).get("exec_data")
    return bool(run and run["succeeded"] and run["method"] == "cache")


def start(app: Sphinx, env: BuildEnvironment) -> None:
    if app.builder.format != "html" or RUN_PAGE not in env.found_docs:
        return
    notebooks = [name for name in env.found_docs if str(env.doc2path(name)).endswith(".ipynb")]
    if not all(is_cached(env, name) for name in notebooks):
        logger.info("No downloads are made, because some notebooks are not in the cache.")
        return
    staging, config = TemporaryDirectory(), app.config
    script = Path(app.srcdir) / "book" / "_tools" / "handouts.py"
    options = [f"--cache={config.nb_execution_cache_path}", f"--site={config.site_url}"]
    if config.repository_url:
        options.append(f"--archive={config.repository_url}/archive/{config.repository_branch}.zip")
    # The script must find this extension, and the same crlib, to find the notebooks in the cache.
    variables = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    process = subprocess.Popen([sys.executable, script, staging.name, *options], env=variables)

    def finish(app: Sphinx, error: Exception | None) -> None:
        with staging:
            failed = process.wait()
            if error:
                return
            if failed:
                raise ExtensionError(f"{script.name} failed. Its message is above.")
            # This comes last, because Sphinx puts each bare source where its download belongs.
            for folder in Path(staging.name).iterdir():
                shutil.copytree(folder, Path(app.outdir) / folder.name, dirs_exist_ok=True)

    app.connect("build-finished", finish)


def connect(app: Sphinx) -> None:
    app.connect("env-updated", start)
