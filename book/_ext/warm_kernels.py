"""Start kernels as copies of one process that has already imported the big libraries.

Those imports take longer than most chapters do. crlib is not among them, so each kernel finds it
afresh. Only Linux can copy such a process safely; elsewhere kernels start in the usual way.
"""

import gc
import multiprocessing
import os
import sys
from pathlib import Path
from typing import Any

import zmq
from jupyter_client import AsyncKernelClient, AsyncKernelManager
from jupyter_client.channels import AsyncZMQSocketChannel
from jupyter_client.provisioning import LocalProvisioner
from traitlets import Type

LIBRARIES = [
    "ipykernel.kernelapp",
    "ipykernel.debugger",
    "joblib",
    "matplotlib.pyplot",
    "matplotlib.backends.backend_agg",
    "pandas",
    "scipy.stats",
    "sympy",
]


def run_kernel(connection_file: str, folder: str, environment: dict[str, str]) -> None:
    """Make this copy into what `python -m ipykernel` would be, in that folder and environment."""
    import matplotlib
    from ipykernel.kernelapp import IPKernelApp

    gc.freeze()  # The libraries are no garbage, and searching them would copy their memory.
    os.setsid()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.path[:0] = filter(None, environment.get("PYTHONPATH", "").split(os.pathsep))
    matplotlib.rcParams["backend"] = "module://matplotlib_inline.backend_inline"
    options = ["-f", connection_file, "--HistoryManager.enabled=False"]
    IPKernelApp.launch_instance(options, parent_handle=os.getppid())


class Copy:
    """A kernel's process, with as much of `subprocess.Popen` as its provisioner uses."""

    stdin = stdout = stderr = None

    def __init__(self, *arguments: object) -> None:
        os.environ["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"  # Or the debugger prints advice.
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(LIBRARIES)
        self._process = context.Process(target=run_kernel, args=arguments)
        self._process.start()
        self.pid = self._process.pid

    def poll(self) -> int | None:
        return self._process.exitcode

    def wait(self) -> int | None:
        self._process.join()
        return self.poll()

    def send_signal(self, number: int) -> None:
        os.kill(self.pid, number)


class WarmProvisioner(LocalProvisioner):
    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> Any:
        self.cwd = kwargs.get("cwd") or Path.cwd()
        self.process = Copy(self.parent.connection_file, str(self.cwd), dict(kwargs["env"]))
        self.pid = self.pgid = self.process.pid
        return self.connection_info


class ShellChannel(AsyncZMQSocketChannel):
    """A channel that can send while it waits for a reply, as nbclient does for `interact`.

    A send can use up ZeroMQ's one signal that the reply has come, and the notebook then hangs.
    """

    def send(self, msg: dict[str, Any]) -> None:
        super().send(msg)
        if self.socket is not None:
            self.socket.get(zmq.EVENTS)  # Wakes whoever waits, if there is anything to read.


class Client(AsyncKernelClient):
    shell_channel_class = Type(ShellChannel)


class WarmKernelManager(AsyncKernelManager):
    """For nbclient's `kernel_manager_class`."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(client_factory=Client, **settings)
        if sys.platform == "linux":
            self.provisioner = WarmProvisioner(parent=self, kernel_spec=self.kernel_spec)
