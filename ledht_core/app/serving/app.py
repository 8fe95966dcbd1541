"""Voilà, as the workbench configures it."""

import logging
import mimetypes
import os
import re
from pathlib import Path
from typing import Any

from tornado.ioloop import PeriodicCallback
from tornado.web import RedirectHandler, StaticFileHandler
from tornado.websocket import WebSocketHandler
from traitlets.config import Config
from voila.app import Voila

from . import kernels
from .files import Compressed, PlotlyScript, PrivateFiles
from .templates import CompiledOnce

DEFAULT_PORT = 8866
PLOTLY_URL = "/ledht/plotly.min.js"
#: On Windows these come from the registry, where other programs often make them "text/plain".
#: A browser then refuses the file.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
#: On Windows an idle server notices Ctrl-C only when something wakes it, this many ms apart.
_WAKING = 500


def _worth_showing(record: logging.LogRecord) -> bool:
    """Keep the address and real warnings.

    Trust concerns stored outputs, which Voilà drops, the ping timeout is Jupyter's default, and a
    stream is closed under its last events when a page is left early.
    """
    message = str(record.msg)
    harmless = re.search("not trusted|websocket_ping_timeout|events for closed stream", message)
    return "running at" in message or (record.levelno >= logging.WARNING and not harmless)


class _Undelayed:
    """Sends each message at once.

    TCP otherwise holds a small message back until the last is acknowledged, which the browser's
    side puts off for up to 40 ms, or 200 on Windows. A slider's step is several small messages.
    """

    def open(self: Any, *arguments: str, **named: str) -> Any:
        self.set_nodelay(True)
        return super().open(*arguments, **named)  # type: ignore[misc]


def _improved(handler: type) -> type:
    """Return the handler that takes the place of one of Voilà's."""
    if issubclass(handler, StaticFileHandler):
        return type(handler.__name__, (Compressed, handler), {})
    if issubclass(handler, WebSocketHandler):
        return type(handler.__name__, (_Undelayed, handler), {})
    return handler


class _Workbench(Voila):
    def init_handlers(self) -> list[Any]:
        home = ("/", RedirectHandler, {"url": "/voila/render/dashboard.ipynb", "permanent": False})
        settings = self.voila_configuration
        folder = {
            "path": self.root_dir,
            "allowed": settings.file_allowlist,
            "denied": settings.file_denylist,
        }
        # The first pattern that matches wins, so ours go before Voilà's.
        ours = [home, (PLOTLY_URL, PlotlyScript), ("/voila/files/(.*)", PrivateFiles, folder)]
        theirs = [
            (pattern, _improved(handler), *options)
            for pattern, handler, *options in super().init_handlers()
        ]
        PeriodicCallback(lambda: None, _WAKING).start()
        return ours + theirs


def run(
    folder: Path,
    ip: str,
    port: int | None,
    processes: Any,
    *,
    transport: str,
    local: bool,
    open_browser: bool,
    edited: bool,
) -> None:
    """Serve until interrupted. `processes` is the context that makes the kernels' processes."""
    for suffix, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    config = Config()
    config.VoilaConfiguration.template = "ledht"
    config.TemplateExporter.extra_loaders = [CompiledOnce()]
    if not edited:  # The shipped notebooks never use these extensions, and the first is 5 MB.
        config.VoilaConfiguration.extension_denylist = ["jupyterlab-plotly", "jupyterlab_pygments"]
    # The browser can then fetch plotly.js while the kernel starts, and keep it between pages.
    config.VoilaConfiguration.resources = {"plotly_url": PLOTLY_URL}
    config.MappingKernelManager.kernel_manager_class = f"{kernels.__name__}.WarmKernelManager"
    # A restarted kernel would have no widgets. The page offers to restore itself instead.
    config.KernelRestarter.restart_limit = 0
    config.KernelRestarter.time_to_dead = 1
    # A closed page stops its own kernel. This catches pages that vanished without a word.
    config.MappingKernelManager.cull_idle_timeout = 600
    config.MappingKernelManager.cull_interval = 60
    config.KernelManager.transport = transport
    app = _Workbench(
        config=config,
        root_dir=str(folder),
        ip=ip,
        port=port or DEFAULT_PORT,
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
    kernels.WarmKernelManager.spare = kernels.Spare(processes)
    kernels.WarmKernelManager.spare.prepare()
    app.start()
