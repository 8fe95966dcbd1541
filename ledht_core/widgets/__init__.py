"""The panels that notebooks show. They are built in `ledht_core.app`."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..app.widgets.dashboard import Dashboard
    from ..app.widgets.paper import Reproduction
    from . import lessons

__all__ = ["Dashboard", "Reproduction", "lessons"]

# Each is imported when first used, so that a lesson does not wait for the dashboard's imports.
_HOMES = {"Dashboard": "..app.widgets.dashboard", "Reproduction": "..app.widgets.paper"}


def __getattr__(name: str) -> object:
    if name == "lessons":
        return import_module(".lessons", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
