"""What bands in the ultraviolet add to n at an anchor far above the window.

They make n at the sodium line higher than in the infrared, by 0.005–0.035, and leave no trace in
an infrared k. One Sellmeier term describes that: (n² − 1)/2n × share × (ν/ν_D)². For most
materials the share is unknown and widens the error bars. Among organic liquids it follows n.
"""

import numpy as np

from ...base.anchors import Anchors
from ...base.noise import estimate_noise
from ...base.validation import Array

SODIUM = 16_969.0
#: The share's standard deviation for any material, and for an organic liquid.
_UNKNOWN, _ORGANIC = 0.04, 0.012
#: n at the sodium line, and the share: low for saturated liquids and high for aromatic ones.
_LIQUIDS = (1.40, 1.55), (0.032, 0.070)
NOTE = (
    "The spectrum looks like an organic material's, so n is lowered by the dispersion that such "
    "liquids have between the anchor and the infrared. An anchor in the infrared avoids that guess."
)


def allow_for(
    anchors: Anchors, x: Array, in_wavenumbers: float, k: Array, squared: bool
) -> tuple[Anchors, Array | float, bool]:
    """Return anchors less that term, the term on the axis `x`, and whether any is subtracted."""
    assert anchors.beyond is not None
    at, x, values = anchors.beyond * in_wavenumbers, x * in_wavenumbers, anchors.values[0]
    far = (at > x[-1]) & np.isfinite(at)
    shape = np.where(far, at / SODIUM, 0).clip(0, 3) ** 2
    strength = (
        np.abs(values - 1) if squared else np.abs(values**2 - 1) / (2 * np.abs(values) + 1e-9)
    )
    liquid = not squared and far.any() and bool(((values > 1.25) & (values < 1.7))[far].all())
    organic = _is_organic(x, k)[:, None] & liquid & (at[far] < 2 * SODIUM).all()
    share = organic * np.interp(values[far].mean() if far.any() else 0, *_LIQUIDS)
    doubt = (
        np.where(organic, _ORGANIC, _UNKNOWN) * strength * (shape - (x[-1] / SODIUM) ** 2).clip(0)
    )
    size = share * (strength[far].mean() if far.any() else 0)
    moved = anchors._replace(values=values - size * shape, std=np.hypot(anchors.std, doubt))
    return moved, size * (x / SODIUM) ** 2, bool(organic.any())


def _is_organic(x: Array, k: Array) -> Array:
    """Whether each row has a C–H stretch, and the many bands of a molecule below it."""
    stretch, fingerprint = (x > 2820) & (x < 3130), (x > 650) & (x < 1800)
    if stretch.sum() < 5 or fingerprint.sum() < 50 or x[-1] > 10_000:
        return np.zeros(len(k), bool)
    height, part = k.max(axis=1), k[:, fingerprint]
    step = 1 + int(fingerprint.sum()) // 300
    part = part[:, ::step]
    rise = part[:, 3:-3] - np.maximum(part[:, :-6], part[:, 6:])
    tops = (part[:, 3:-3] > part[:, 2:-4]) & (part[:, 3:-3] >= part[:, 4:-2])
    bands = np.sum(
        tops & (rise > np.maximum(1e-3 * height, 4 * estimate_noise(k))[:, None]), axis=1
    )
    return (np.ptp(k[:, stretch], axis=1) > 3e-3 * height) & (bands >= 4) & (height < 1.5)
