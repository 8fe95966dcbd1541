"""The lessons' panels. Each function is one cell of a notebook."""

from ..app.widgets import lessons as _lessons
from ..app.widgets.lessons import *  # noqa: F403

__all__ = _lessons.__all__
