"""A released address of `ledht_core.datasets.families.is_unseen`."""

from ..datasets.families import is_unseen

__all__ = ["is_unseen"]
