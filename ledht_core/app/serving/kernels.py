"""Kernels that start at once, in processes that have already imported and trained.

On Linux each is forked from one such process, and shares its memory. Elsewhere forking is not
safe, so each process warms itself. Either way one is kept ready. It is no kernel until a page
asks for one, so the culling of idle kernels cannot take it from under that page.
"""

import asyncio
import json
import multiprocessing
import sys
from typing import Any, ClassVar

from jupyter_client.provisioning.local_provisioner import LocalProvisioner
from jupyter_server.services.kernels.kernelmanager import ServerKernelManager

from .process import START, become_kernel

_LAUNCHER = [sys.executable, "-m", "ipykernel_launcher"]


class _Process:
    """A warm process that waits for its orders. It answers as a `subprocess.Popen` would."""

    stdin = stdout = stderr = None

    def __init__(self) -> None:
        context: Any = multiprocessing.get_context(START)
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


class _Provisioner(LocalProvisioner):
    spare: ClassVar[_Process | None] = None

    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        if cmd[:3] != _LAUNCHER:  # An edited notebook may ask for any kernel.
            return await super().launch_kernel(cmd, **options)
        spare, _Provisioner.spare = self.spare, None
        process: Any = spare if spare and spare.poll() is None else _Process()
        process.orders.send_bytes(json.dumps([cmd[3:], options["env"], options["cwd"]]).encode())
        self.process, self.pid, self.pgid = process, process.pid, process.pid
        asyncio.get_running_loop().call_later(0.05, prepare)  # The page's words go out first.
        return self.connection_info


class WarmKernelManager(ServerKernelManager):
    """Starts its kernel in the spare process."""

    async def _async_pre_start_kernel(self, **options: Any) -> Any:
        self.provisioner = self.provisioner or _Provisioner(
            kernel_id=options.get("kernel_id"), kernel_spec=self.kernel_spec, parent=self
        )
        return await super()._async_pre_start_kernel(**options)

    async def _async_interrupt_kernel(self) -> None:
        """Do nothing. Jupyter interrupts a kernel before it stops it, which prints a traceback."""

    async def shutdown_kernel(self, now: bool = True, restart: bool = False) -> None:  # type: ignore[override]
        """Stop it at once. Its page has gone, and it holds nothing to save."""
        await self._async_shutdown_kernel(now=True, restart=restart)


def prepare() -> None:
    """Have a spare process. With forking, the first call waits until their parent is warm."""
    _Provisioner.spare = _Provisioner.spare or _Process()
