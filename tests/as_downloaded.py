"""Have nbval run each notebook as a reader of the website gets it: pytest -p tests.as_downloaded

Each notebook is fetched from the built site into an empty folder. The first runs where there are
the book's other packages but no crlib, so its set-up cell installs the site's wheel. The rest use
that copy, in kernels that start faster.
"""

import json
import os
import re
import site
import sysconfig
import venv
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from jupyter_client import KernelManager
from nbval.kernel import CURRENT_ENV_KERNEL_NAME, RunningKernel
from nbval.plugin import IPyNbFile

from links import page_address
from pages import BOOK, RUN_PAGE
from tests.serving import fetch, offered, served, site_folder
from warm_kernels import WarmKernelManager

KERNEL = "reader"
FROM_THE_WHEEL = "import crlib\nassert crlib.__file__.startswith({!r}), crlib.__file__"


class WarmManager(KernelManager):
    """nbval needs a manager that blocks."""

    def __init__(self, **settings):
        super().__init__(**settings)
        self.provisioner = WarmKernelManager(**settings).provisioner
        if self.provisioner:
            self.provisioner.parent = self


class Reader:
    """Somebody with a browser and a Python. Each process of the test run has its own."""

    def __init__(self, cleanup):
        self.home = Path(cleanup.enter_context(TemporaryDirectory(prefix="reader-"))).resolve()
        self.site = cleanup.enter_context(served(site_folder()))
        self.paths = sysconfig.get_paths("venv", vars={"base": self.home / "env"})

    @cached_property
    def wheel(self):
        return offered(page_address(RUN_PAGE, self.site), ".whl")

    def download(self, page):
        name = page.relative_to(BOOK)
        path = self.home / name.with_suffix("") / page.name
        path.parent.mkdir(parents=True, exist_ok=True)
        # Parsing each page is slow, so test_built_files.py checks that its link leads here.
        notebook = json.loads(fetch(f"{self.site}/_sources/book/{name.as_posix()}"))
        set_up = notebook["cells"][1]
        # A site that was built with its public address must still be tested on this machine.
        set_up["source"] = re.sub(
            r"(?<=pip install --quiet )http\S+", lambda _: self.wheel, "".join(set_up["source"])
        )
        last = {"id": "origin", "metadata": {}, "source": FROM_THE_WHEEL.format(str(self.home))}
        notebook["cells"].append(set_up | last)
        path.write_text(json.dumps(notebook), encoding="utf-8")
        return path

    @cached_property
    def jupyter_path(self):
        """A folder that names a kernel in a new environment."""
        venv.create(self.home / "env", symlinks=os.name != "nt")
        # Python does not follow the .pth files of these folders, and so misses the editable crlib.
        Path(self.paths["purelib"], "book.pth").write_text("\n".join(site.getsitepackages()))
        python = str(Path(self.paths["scripts"], "python"))
        kernel = {
            "argv": [python, "-m", "ipykernel_launcher", "-f", "{connection_file}"],
            "env": {"PYTHONPATH": "", "PIP_NO_INDEX": "1", "no_proxy": "127.0.0.1"},
            "display_name": KERNEL,
            "language": "python",
        }
        folder = self.home / "jupyter" / "kernels" / KERNEL
        folder.mkdir(parents=True)
        (folder / "kernel.json").write_text(json.dumps(kernel))
        return folder.parents[1]

    def start_kernel(self, folder):
        with pytest.MonkeyPatch.context() as patch:
            if Path(self.paths["purelib"], "crlib").exists():
                patch.setenv("PYTHONPATH", self.paths["purelib"])
                patch.setattr("nbval.kernel.KernelManager", WarmManager)
                return RunningKernel(CURRENT_ENV_KERNEL_NAME, cwd=str(folder))
            (folder / self.wheel.rpartition("/")[2]).write_bytes(fetch(self.wheel))
            patch.setenv("JUPYTER_PATH", str(self.jupyter_path))
            return RunningKernel(KERNEL, cwd=str(folder))


READER = pytest.StashKey[Reader]()


class Download(IPyNbFile):
    def collect(self):
        source = self.path
        self.copy = self.path = self.config.stash[READER].download(source)
        try:
            cells = list(super().collect())
        finally:
            self.path = source
        for cell in cells:
            cell.path = source
        return cells

    def setup(self):
        self.kernel = self.config.stash[READER].start_kernel(self.copy.parent)


def pytest_configure(config):
    if not (site_folder() / "index.html").exists():
        raise pytest.UsageError(f"There is no built site in {site_folder()}: run `make book`.")
    cleanup = ExitStack()
    config.add_cleanup(cleanup.close)
    config.stash[READER] = Reader(cleanup)


@pytest.hookimpl(wrapper=True)
def pytest_collect_file(file_path, parent):
    found = yield
    return [
        Download.from_parent(parent, path=file_path) if isinstance(node, IPyNbFile) else node
        for node in found
    ]
