"""Serving files: the application's own to anyone, and the notebooks' folder only to the class."""

import gzip
import re
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from jupyter_server.base.handlers import JupyterHandler
from tornado.web import HTTPError, RequestHandler, StaticFileHandler, authenticated

from ..plots.plotly_js import lazy_plotly
from .scripts import quicker

#: gzip's level. Higher ones take twice the time to save a fiftieth of the size.
_LEVEL = 5
#: Seconds for which a browser keeps a file whose address does not name its version.
_BRIEFLY = 600


class PrivateFiles(JupyterHandler, StaticFileHandler):
    """Pictures and the like. Unlike Voilà's handler, it asks for the token and checks the host."""

    # Jupyter's error page needs settings that Voilà lacks.
    write_error = StaticFileHandler.write_error  # type: ignore[assignment]

    def initialize(self, path: str, allowed: list[str], denied: list[str]) -> None:  # type: ignore[override]
        """Serve the files in `path` that match a pattern of `allowed`, and none of `denied`."""
        StaticFileHandler.initialize(self, path)
        self._allowed = allowed
        self._denied = denied

    @authenticated
    async def get(self, path: str, include_body: bool = True) -> None:  # type: ignore[override]
        """Send a file. A HEAD request comes here too."""

        def matches(patterns: list[str]) -> bool:
            return any(re.fullmatch(pattern, path, re.IGNORECASE) for pattern in patterns)

        if matches(self._denied) or not matches(self._allowed):
            raise HTTPError(403, "Files of this kind are not served")
        self.set_header("Cache-Control", "private, no-cache")
        await StaticFileHandler.get(self, path, include_body)


@cache
def _gzipped_plotly() -> bytes:
    return gzip.compress(lazy_plotly(), _LEVEL)


class PlotlyScript(RequestHandler):
    """Sends plotly.js."""

    def get(self) -> None:
        """Send it, compressed if the browser can take that."""
        self.set_header("Content-Type", "text/javascript; charset=utf-8")
        self.set_header("Cache-Control", f"max-age={_BRIEFLY}")
        self.set_header("Vary", "Accept-Encoding")
        if "gzip" in self.request.headers.get("Accept-Encoding", ""):
            self.set_header("Content-Encoding", "gzip")
            self.write(_gzipped_plotly())
        else:
            self.write(lazy_plotly())


@lru_cache(maxsize=256)
def _gzipped(path: Path, _modified: object) -> bytes:
    return gzip.compress(quicker(path), _LEVEL)


class Compressed(StaticFileHandler):
    """Sends scripts and styles at a quarter of their size. Each is compressed once."""

    def _packed(self) -> bytes | None:
        headers = self.request.headers
        path = Path(self.absolute_path or "")
        wanted = "gzip" in headers.get("Accept-Encoding", "") and "Range" not in headers
        return _gzipped(path, self.modified) if wanted and path.suffix in (".js", ".css") else None

    def get_content(self, *arguments: Any) -> Any:  # type: ignore[override]
        """Return the body."""
        return self._packed() or StaticFileHandler.get_content(*arguments)

    def get_content_size(self) -> int:
        """Return the length of the body."""
        return len(packed) if (packed := self._packed()) else super().get_content_size()

    def compute_etag(self) -> str:
        """Name this version of the file."""
        return f'W/"{self.modified:%Y%m%d%H%M%S}-{super().get_content_size()}"'

    def set_extra_headers(self, path: str) -> None:
        """Let the browser keep the file: for good if its address names its version."""
        lasting = "v" in self.request.arguments
        self.set_header("Cache-Control", f"max-age={self.CACHE_MAX_AGE if lasting else _BRIEFLY}")
        self.set_header("Vary", "Accept-Encoding")
        if self._packed():
            self.set_header("Content-Encoding", "gzip")
