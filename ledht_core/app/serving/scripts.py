"""Voilà's scripts and its extensions', rearranged so that a page starts sooner.

This relies on how they happen to be bundled. Whatever is not as expected is sent as it is, and the
browser then fetches and runs it in the usual, slower way.
"""

import re
from pathlib import Path

#: The extensions that every page needs whole.
_NEEDED = ("anywidget", "jupyterlab-manager")
#: The start of JupyterLab's `MathJaxTypesetter.typeset`.
_TYPESET = rb"async typeset\(\w+\)\{"


def quicker(path: Path) -> bytes:
    """Return the content of a script or style sheet, as it should be served."""
    source = path.read_bytes()
    if path.name == "voila.js":
        whole = _joined([*_voilas_pieces(path, source), path])
        # The page decides when formulas are set: see ledht.js.
        return re.sub(_TYPESET, rb"\g<0>await window.ledhtBeforeFormulas?.();", whole)
    if path.name.startswith("remoteEntry.") and path.parents[1].name in _NEEDED:
        return _joined([*_extensions_pieces(path, source), path])
    return source


def _joined(paths: list[Path]) -> bytes:
    """Put a script behind its pieces. It finds them there, and does not fetch them one by one."""
    return b"\n;".join(path.read_bytes() for path in paths)


def _voilas_pieces(main: Path, source: bytes) -> list[Path]:
    """Return the 50 or so pieces that Voilà needs in order to start."""
    numbers = sorted(set(re.findall(rb"\.e\((\d+)\)", source)))
    pieces = [main.with_name(f"{number.decode()}.{main.name}") for number in numbers]
    return [piece for piece in pieces if piece.exists()]


def _extensions_pieces(entry: Path, source: bytes) -> list[Path]:
    """Return the files NUMBER.HASH.js that the entry names. An upgrade may have left others."""
    pieces = sorted(entry.parent.glob("[0-9]*.*.js"))
    return [piece for piece in pieces if piece.name.split(".")[1].encode() in source]
