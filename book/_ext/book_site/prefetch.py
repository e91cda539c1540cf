"""Run the stale notebooks side by side into the cache, since Sphinx reads one page at a time.

A notebook that fails is not cached. Sphinx then runs it itself, and reports it in the usual way.
"""

from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

import nbformat
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn, JupyterCacheAbstract
from jupyter_cache.executors.utils import single_nb_execution
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

from book_site.cells import as_built
from book_site.execution import CORES
from warm_kernels import WarmKernelManager

MOST_KERNELS = 4
logger = logging.getLogger(__name__)


def is_stale(path: Path, cache: JupyterCacheAbstract) -> bool:
    try:
        cache.match_cache_notebook(as_built(path))
    except KeyError:
        return True
    return False


def forget(path: Path, cache: JupyterCacheAbstract) -> None:
    """Drop a notebook's earlier runs, which would otherwise pile up."""
    for record in cache.list_cache_records():
        if record.uri == str(path):
            cache.remove_cache(record.pk)


def longest_first(paths: list[Path], slowest: list[str]) -> list[Path]:
    """Put the notebooks known to be slow first, so that none is left to run alone at the end."""

    def rank(path: Path) -> tuple[int, int]:
        name = f"{path.parent.name}/{path.stem}"
        return slowest.index(name) if name in slowest else len(slowest), -path.stat().st_size

    return sorted(paths, key=rank)


def execute(path: Path, timeout: int) -> tuple[nbformat.NotebookNode, float]:
    result = single_nb_execution(
        as_built(path),
        str(path.parent),
        timeout,
        allow_errors=False,
        kernel_manager_class=WarmKernelManager,
    )
    if result.err is not None:
        raise result.err
    return result.nb, result.time


def prefetch(app: Sphinx, env: BuildEnvironment, docnames: list[str]) -> None:
    config = app.config
    if config.nb_execution_mode != "cache":
        return
    cache = get_cache(config.nb_execution_cache_path)
    stale = [
        path
        for path in (Path(env.doc2path(name)) for name in docnames)
        if path.suffix == ".ipynb"
        and not any(path.match(pattern) for pattern in config.nb_execution_excludepatterns)
        and is_stale(path, cache)
    ]
    # Each thread only waits for its kernel, and a spare one fills the pauses between notebooks.
    # The cache's database is written from this thread alone.
    pool = ThreadPoolExecutor(min(CORES + 1, MOST_KERNELS))
    try:
        runs = {
            pool.submit(execute, path, config.nb_execution_timeout): path
            for path in longest_first(stale, config.slowest_notebooks)
        }
        for run in as_completed(runs):
            name = env.path2doc(runs[run])
            if error := run.exception():
                logger.info(f"{name}: {type(error).__name__}; it will run again when it is read")
                continue
            notebook, seconds = run.result()
            bundle = CacheBundleIn(notebook, str(runs[run]), data={"execution_seconds": seconds})
            forget(runs[run], cache)
            cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
            logger.info(f"{name}: ran in {seconds:.0f} s")
    finally:
        pool.shutdown(cancel_futures=True)


def connect(app: Sphinx) -> None:
    app.add_config_value("slowest_notebooks", [], "")
    app.connect("env-before-read-docs", prefetch, priority=600)
