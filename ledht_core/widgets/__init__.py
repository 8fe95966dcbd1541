"""Controls and panels for the notebooks. The mathematics is elsewhere."""

from . import lessons
from .dashboard import Dashboard
from .paper import Reproduction

__all__ = ["Dashboard", "Reproduction", "lessons"]
