"""Controls and panels for the notebooks. The mathematics is elsewhere."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from . import lessons
    from .dashboard import Dashboard
    from .paper import Reproduction

__all__ = ["Dashboard", "Reproduction", "lessons"]

# Each is imported when first used, so that a lesson does not wait for the dashboard's imports.
_HOMES = {"Dashboard": ".dashboard", "Reproduction": ".paper"}


def __getattr__(name: str) -> object:
    if name == "lessons":
        return import_module(".lessons", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
