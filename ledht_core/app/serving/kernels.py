"""Kernels that start at once, in processes that have already imported and trained.

On Linux each is forked from one such process, and shares its memory. Elsewhere each process warms
itself. Either way one is kept ready. It is no kernel until a page asks for one, so the culling of
idle kernels cannot take it from under that page.

This uses only jupyter_client's provisioner interface. If no warm process can be had, a kernel
starts in the ordinary way, which takes a few seconds.
"""

import asyncio
import json
import logging
import signal
import sys
from contextlib import suppress
from pathlib import Path
from queue import Empty
from typing import Any, ClassVar

import zmq
from jupyter_client.asynchronous.client import AsyncKernelClient
from jupyter_client.provisioning.local_provisioner import LocalProvisioner
from jupyter_server.services.kernels.kernelmanager import ServerKernelManager
from traitlets import Type

from .process import become_kernel

_log = logging.getLogger(__name__)
#: Seconds from handing out a process to making the next, in which the page's words go out.
_PAUSE = 0.05
#: Milliseconds between attempts to reach a kernel that is starting. ZeroMQ's default is 100.
_RECONNECT = 10


class _Process:
    """A warm process that waits for its orders. It answers as a `subprocess.Popen` would."""

    stdin = stdout = stderr = None

    def __init__(self, context: Any) -> None:
        theirs, self.orders = context.Pipe(duplex=False)
        self._process = context.Process(target=become_kernel, args=[theirs], daemon=True)
        self._process.start()
        theirs.close()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._process, name)

    def poll(self) -> int | None:
        return self._process.exitcode

    wait = poll

    def send_signal(self, _: int) -> None:
        self._process.kill()


class Spare:
    """Keeps one warm process ready."""

    def __init__(self, context: Any) -> None:
        self._context = context
        self._process: _Process | None = None
        self._given_up = False

    def prepare(self) -> None:
        """Have a process. With forking, the first call waits until their parent is warm."""
        if self._given_up or (self._process and self._process.poll() is None):
            return
        try:
            self._process = _Process(self._context)
        except (OSError, EOFError) as error:
            _log.warning("Pages will be slow to start: no kernel can be kept ready (%s).", error)
            self._process = None
            # The process to fork from has died, and would again. Lack of memory may pass.
            self._given_up = isinstance(error, EOFError | ConnectionError)

    def take(self) -> _Process | None:
        """Hand the process over, and soon make another."""
        self.prepare()
        process = self._process
        self._process = None
        asyncio.get_running_loop().call_later(_PAUSE, self.prepare)
        return process


def ipykernel_arguments(command: list[str]) -> list[str] | None:
    """Return what a command passes to ipykernel, if it runs that in this environment's Python.

    conda's command names Python by another of its names, and gives it an option.
    """
    if "ipykernel_launcher" not in command:
        return None
    theirs = Path(command[0])
    ours = Path(sys.executable)
    # Every virtual environment links to the same Python, so the folder must match too.
    if not (theirs.is_file() and theirs.samefile(ours) and theirs.parent.samefile(ours.parent)):
        return None
    return command[command.index("ipykernel_launcher") + 1 :]


class _Provisioner(LocalProvisioner):
    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        arguments = ipykernel_arguments(cmd)  # An edited notebook may ask for any kernel.
        process: Any = None if arguments is None else WarmKernelManager.spare.take()
        if process is None:
            return await super().launch_kernel(cmd, **options)
        orders = [arguments, options["env"], str(options["cwd"])]
        process.orders.send_bytes(json.dumps(orders).encode())
        self.process = process
        self.pid = self.pgid = process.pid
        return self.connection_info

    async def send_signal(self, signum: int) -> None:
        # Jupyter interrupts a kernel before it stops it, which would print a traceback.
        if signum != signal.SIGINT:
            await super().send_signal(signum)


class _PromptClient(AsyncKernelClient):
    """Runs a page's cells as soon as its kernel answers."""

    def start_channels(self, *channels: bool, **named: bool) -> None:
        self.context.setsockopt(zmq.RECONNECT_IVL, _RECONNECT)
        super().start_channels(*channels, **named)

    async def wait_for_ready(self, timeout: float | None = None) -> None:  # type: ignore[override]
        """Wait until both channels work. Jupyter's own then waits for 0.2 s of silence as well."""
        async with asyncio.timeout(timeout):
            while await self.is_alive():
                self.kernel_info()
                with suppress(Empty):
                    await self.get_shell_msg(timeout=1)
                    await self.get_iopub_msg(timeout=2 * _RECONNECT / 1000)
                    return
        raise RuntimeError("The kernel stopped as it started")


class WarmKernelManager(ServerKernelManager):
    """Starts its kernel in the spare process."""

    spare: ClassVar[Spare]
    client_factory = Type(_PromptClient)  # type: ignore[assignment]

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        """Start it with our provisioner."""
        self.provisioner = self.provisioner or _Provisioner(
            kernel_id=options.get("kernel_id"), kernel_spec=self.kernel_spec, parent=self
        )
        await super().start_kernel(**options)

    async def shutdown_kernel(self, now: bool = True, restart: bool = False) -> None:  # type: ignore[override]
        """Stop it at once. Its page has gone, and it holds nothing to save."""
        await super().shutdown_kernel(now=True, restart=restart)
