"""The former place of the Maclaurin sum on a smooth curve."""

from ...base.maclaurin import maclaurin_sum, smooth_curve

__all__ = ["maclaurin_sum", "smooth_curve"]
