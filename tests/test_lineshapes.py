import numpy as np
import pytest
from scipy.integrate import quad

from ledht_core.base.lineshapes import LINESHAPES, fwhm, peak


def principal_value(f, x, lineshape):
    """(1/π) P∫ f(t)/(x − t) dt, folded about x so that the pole cancels."""

    def folded(s):
        return (f(x - s) - f(x + s)) / s

    if lineshape != "sinc":
        return quad(folded, 0, np.inf, epsabs=1e-11, limit=500)[0] / np.pi
    # The tail oscillates and falls as 1/s², so the cut at L costs about 1/L. Extrapolate it away.
    pieces = [quad(folded, 2 * np.pi * k, 2 * np.pi * (k + 1))[0] for k in range(400)]
    return (2 * sum(pieces) - sum(pieces[:200])) / np.pi


@pytest.mark.parametrize("part", ["even", "odd"])
@pytest.mark.parametrize("lineshape", LINESHAPES)
def test_pair_matches_principal_value_quadrature(lineshape, part):
    def pair(t):
        return peak(lineshape, part, np.array([t]), 0.3, 1.0, voigt_ratio=0.7)

    for x in (-2.5, 0.3, 1.1):
        expected = principal_value(lambda t: pair(t)[0][0], x, lineshape)
        assert pair(x)[1][0] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("lineshape", LINESHAPES)
def test_height_is_one_and_fwhm_is_at_half_of_it(lineshape):
    x = np.array([0, 3 * fwhm(lineshape, 0.7) / 2])
    assert peak(lineshape, "even", x, 0, 3, 0.7)[0] == pytest.approx([1, 0.5], abs=2e-4)
