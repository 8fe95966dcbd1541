"""Voilà, as the workbench configures it."""

import logging
import os
import re
from pathlib import Path
from typing import Any

from tornado.web import RedirectHandler, StaticFileHandler
from traitlets.config import Config
from voila.app import Voila
from voila.static_file_handler import AllowListFileHandler

from ..plots.base import PLOTLY
from . import kernels
from .files import Compressed, PrivateFiles


def _worth_showing(record: logging.LogRecord) -> bool:
    """Keep the address and real warnings.

    Trust concerns stored outputs, which Voilà drops, the ping timeout is Jupyter's default, and a
    stream is closed under its last events when a page is left early.
    """
    message = str(record.msg)
    harmless = re.search("not trusted|websocket_ping_timeout|events for closed stream", message)
    return "running at" in message or (record.levelno >= logging.WARNING and not harmless)


def _improved(handler: type) -> type:
    """Return the handler that takes the place of one of Voilà's."""
    if handler is AllowListFileHandler:
        return PrivateFiles
    if issubclass(handler, StaticFileHandler):
        return type(handler.__name__, (Compressed, handler), {})
    return handler


class _Workbench(Voila):
    def init_handlers(self) -> list[Any]:
        home = ("/", RedirectHandler, {"url": "/voila/render/dashboard.ipynb", "permanent": False})
        plotly = (f"/ledht/({PLOTLY.name})", StaticFileHandler, {"path": str(PLOTLY.parent)})
        return [
            (pattern, _improved(handler), *options)
            for pattern, handler, *options in [home, plotly, *super().init_handlers()]
        ]


def run(
    folder: Path, ip: str, port: int | None, *, local: bool, open_browser: bool, edited: bool
) -> None:
    """Serve until interrupted."""
    config = Config()
    config.VoilaConfiguration.template = "ledht"
    if not edited:  # The shipped notebooks never use these extensions, and the first is 5 MB.
        config.VoilaConfiguration.extension_denylist = ["jupyterlab-plotly", "jupyterlab_pygments"]
    # The browser can then fetch plotly.js while the kernel starts, and keep it between pages.
    config.VoilaConfiguration.resources = {"plotly_url": f"/ledht/{PLOTLY.name}"}
    config.MappingKernelManager.kernel_manager_class = f"{kernels.__name__}.WarmKernelManager"
    # A restarted kernel would have no widgets. The page offers to restore itself instead.
    config.KernelRestarter.restart_limit = 0
    config.KernelRestarter.time_to_dead = 1
    # A closed page stops its own kernel. This catches pages that vanished without a word.
    config.MappingKernelManager.cull_idle_timeout = 600
    config.MappingKernelManager.cull_interval = 60
    if os.name == "posix":
        config.KernelManager.transport = "ipc"  # Sockets in a private folder, not open ports.
    app = _Workbench(
        config=config,
        root_dir=str(folder),
        ip=ip,
        port=port or 8866,
        port_retries=0 if port else 50,
        open_browser=open_browser,
        token=os.environ.get("LEDHT_TOKEN") or None,
        auto_token=not local,
        # Checking the Host header keeps other sites from reaching a local server by DNS rebinding.
        tornado_settings={
            "allow_remote_access": not local,
            "local_hostnames": ["localhost"],
        },
    )
    app.log_format = "%(message)s"
    app.initialize([])
    app.log.addFilter(_worth_showing)
    logging.getLogger("tornado.general").addFilter(_worth_showing)
    kernels.prepare()
    app.start()
