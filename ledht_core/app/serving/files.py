"""Serving files: the application's own to anyone, and the notebooks' folder only to the class."""

import gzip
import re
from functools import lru_cache
from pathlib import Path
from typing import Any

from jupyter_server.base.handlers import JupyterHandler
from tornado.web import StaticFileHandler, authenticated
from voila.static_file_handler import AllowListFileHandler

from ..plots.base import PLOTLY, lazy_plotly


class PrivateFiles(JupyterHandler, AllowListFileHandler):
    """Voilà's handler of pictures and the like, behind the token and the check of the host."""

    # Jupyter's error page needs settings that Voilà lacks.
    write_error = StaticFileHandler.write_error  # type: ignore[assignment]

    @authenticated
    async def get(self, path: str, include_body: bool = True) -> None:
        """Send a file. A HEAD request comes here too."""
        self.set_header("Cache-Control", "private, no-cache")
        await AllowListFileHandler.get(self, path, include_body)


def _whole_voila(main: Path) -> bytes:
    """Return Voilà's script behind the 50 or so pieces that it would fetch one by one.

    The first line lets Chromium compile it all on another thread, as it arrives.
    """
    source = main.read_bytes()
    numbers = sorted(set(re.findall(r"\.e\((\d+)\)", source.decode())))
    pieces = [main.with_name(f"{number}.{main.name}") for number in numbers]
    fetched = [piece.read_bytes() for piece in pieces if piece.exists()]
    return b"\n".join([b"//# allFunctionsCalledOnLoad", *fetched, source])


@lru_cache(maxsize=256)
def _gzipped(path: Path, _modified: object) -> bytes:
    if path.name == "voila.js":
        return gzip.compress(_whole_voila(path), 5)
    return gzip.compress(lazy_plotly() if path == PLOTLY else path.read_bytes(), 5)


class Compressed(StaticFileHandler):
    """Sends scripts and styles at a quarter of their size. Each is compressed once."""

    def _packed(self) -> bytes | None:
        headers, path = self.request.headers, Path(self.absolute_path or "")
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
        self.set_header("Cache-Control", f"max-age={self.CACHE_MAX_AGE if lasting else 600}")
        self.set_header("Vary", "Accept-Encoding")
        if self._packed():
            self.set_header("Content-Encoding", "gzip")
