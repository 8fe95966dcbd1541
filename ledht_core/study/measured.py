"""A released address of `ledht_core.datasets.measured.material`."""

from ..datasets.measured import material

__all__ = ["material"]
