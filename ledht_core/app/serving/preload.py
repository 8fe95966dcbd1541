"""Imported once, by the process from which kernels are forked, to warm it."""

from .warm import warm_up

warm_up()
