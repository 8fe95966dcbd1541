"""Scoring transforms against the truth, and against the best classical method."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from ..base.axis import Axis
from ..base.classical import BASELINES, Transform
from ..base.kramers_kronig import Mirror
from ..base.lineshapes import peak
from ..base.maclaurin import maclaurin_sum
from ..base.validation import Array
from ..library.estimator import LeDHT

#: What results call the paper's method.
MATRIX = "LeDHT matrix"
#: The paper's baseline, the padded FFT. `Scores.standing` finds the strongest one instead.
RIVAL = "DHT-Pad"
#: The quantiles of the errors at which methods are compared. The worst tenth begins at 0.9.
MEDIAN = 0.5
WORST_TENTH = 0.9
#: Errors within this factor are a draw. A few hundred spectra cannot tell them apart.
DRAW = 1.25
#: Keeps a ratio finite where a method is exact.
_LEAST_ERROR = 1e-300
#: An uneven axis is resampled to this many times its points, so that its fine end loses nothing.
_OVERSAMPLING = 2
#: White spectra that measure a transform's noise gain. This many give it to a few per cent.
_NOISE_PROBES = 64


def methods(model: LeDHT) -> dict[str, Transform]:
    """Return the model and every baseline, by name, for spectra on an ascending axis.

    >>> from ledht_core import LeDHT
    >>> list(methods(LeDHT(axis=range(64)).fit()))
    ['LeDHT matrix', 'DHT', 'DHT-Pad', 'Haar', 'Maclaurin']
    """
    return {MATRIX: model._learned(), **classical_methods(Axis(model.axis_))}


def classical_methods(axis: Axis, causal_part: str | None = None) -> dict[str, Transform]:
    """Return the classical transforms, each used as well as it can be on this axis.

    On an uneven axis the Maclaurin sum takes the true spacings, and the others work on an even
    copy of the spectrum. If the truth is a causal response, whose "even" or "odd" part is the
    input, they all get its mirror image at negative frequency.

    >>> import numpy as np
    >>> from ledht_core.base.axis import Axis
    >>> x = np.geomspace(100, 300, 400)
    >>> u = (x - 200) / 4
    >>> g = classical_methods(Axis(x))["Maclaurin"](1 / (1 + u**2))
    >>> bool(np.abs(g - u / (1 + u**2)).max() < 0.01)
    True
    """
    transforms = dict(BASELINES)
    if not axis.uniform:
        even = Axis(np.linspace(axis.x[0], axis.x[-1], _OVERSAMPLING * axis.n))
        own = Axis(axis.x)
        transforms = {name: partial(_resampled, t, own, even) for name, t in transforms.items()}
        transforms["Maclaurin"] = partial(_by_rows, maclaurin_sum(axis).apply)
    if causal_part:
        sign = 1 if causal_part == "odd" else -1
        mirror = Mirror(axis.x)
        transforms = {name: partial(_mirrored, t, mirror, sign) for name, t in transforms.items()}
    return transforms


def _resampled(transform: Transform, own: Axis, even: Axis, f: Array) -> Array:
    return even.resample(transform(own.resample(f, even)), own)


def _by_rows(transform: Transform, f: Array) -> Array:
    return transform(np.atleast_2d(f)).reshape(f.shape)


def _mirrored(transform: Transform, mirror: Transform, sign: int, f: Array) -> Array:
    return transform(f) + sign * _by_rows(mirror, f)


def mse(g: Array, truth: Array) -> Array:
    """Return each spectrum's mean squared error.

    >>> import numpy as np
    >>> mse(np.array([[1.0, 3.0]]), np.zeros(2))
    array([5.])
    """
    difference = g - truth
    return np.asarray(np.einsum("...i,...i->...", difference, difference) / g.shape[-1])


def shape_error(g: Array, truth: Array) -> Array:
    """Return var(g − truth)/var(truth), which forgives the constant that no window determines.

    >>> import numpy as np
    >>> float(shape_error(np.array([5.0, 7.0]), np.array([0.0, 2.0])))
    0.0
    """
    return np.asarray(np.var(g - truth, axis=-1) / np.var(truth, axis=-1))


def short(value: float) -> str:
    """Write a positive number in a few characters.

    >>> short(0.123), short(3.14), short(1234.5), short(1.5e9)
    ('0.12', '3.1', '1,234', '1.5e9')
    """
    if value >= 1e5:
        return f"{value:.1e}".replace("e+0", "e").replace("e+", "e")
    if value >= 10:
        return f"{value:,.0f}"
    return f"{value:.1f}" if value >= 1 else f"{value:.2g}"


class Lead(NamedTuple):
    """A classical method, and its error over ours. A gain below 1 is a loss.

    >>> print(Lead("Maclaurin", 0.25))
    4.0× higher than Maclaurin
    """

    rival: str
    gain: float

    @property
    def won(self) -> bool:
        """Whether our error is clearly the lower."""
        return self.gain > DRAW

    @property
    def lost(self) -> bool:
        """Whether our error is clearly the higher."""
        return self.gain < 1 / DRAW

    @property
    def size(self) -> str:
        """How our error compares, such as "3.2× lower"."""
        factor = max(self.gain, 1 / max(self.gain, _LEAST_ERROR))
        written = short(factor) if factor > DRAW else f"{factor:.2f}"
        return f"{written}× {'lower' if self.gain >= 1 else 'higher'}"

    @property
    def outcome(self) -> str:
        """What we do to the rival, such as "beats Maclaurin"."""
        verb = "beats" if self.won else "loses to" if self.lost else "draws with"
        return f"{verb} {self.rival}"

    def __str__(self) -> str:
        return f"{self.size} than {self.rival}"


class Standing(NamedTuple):
    """How a method compares with the best classical one, which is chosen for each statistic.

    >>> print(Standing(Lead("Maclaurin", 0.3), Lead("DHT-Pad", 2.0), wins=0.4).verdict)
    Mixed: the matrix loses to Maclaurin in the median, and beats DHT-Pad in the worst tenth.
    """

    median: Lead
    worst: Lead
    #: The share of spectra on which it beats the rival of the median.
    wins: float

    @property
    def better(self) -> bool:
        """Whether it wins in the median, in the worst tenth, and on most single spectra."""
        return self.median.won and self.worst.won and self.wins > MEDIAN

    @property
    def verdict(self) -> str:
        """The comparison in one sentence."""
        won = self.median.won or self.worst.won
        lost = self.median.lost or self.worst.lost
        if self.better:
            grade = "Better"
        elif won:
            grade = "Mixed" if lost else "Partly better"
        else:
            grade = "Worse" if lost else "No better"
        if self.median.outcome == self.worst.outcome:
            return f"{grade}: the matrix {self.median.outcome} in the median and the worst tenth."
        return (
            f"{grade}: the matrix {self.median.outcome} in the median, "
            f"and {self.worst.outcome} in the worst tenth."
        )

    def __str__(self) -> str:
        return f"Squared error: {self.median} in the median, {self.worst} in the worst tenth."


class Scores(NamedTuple):
    """Each method's error on each spectrum. A `method` that is left out is `ours`.

    >>> import numpy as np
    >>> errors = {"LeDHT matrix": [1, 1, 1], "DHT-Pad": [4, 4, 4], "Maclaurin": [0.5, 0.5, 9]}
    >>> scores = Scores({name: np.array(values) for name, values in errors.items()})
    >>> print(scores.standing())
    Squared error: 2.0× higher than Maclaurin in the median, 4.0× lower than DHT-Pad in the worst
    tenth.
    """

    errors: Mapping[str, Array]

    @property
    def learned(self) -> list[str]:
        """The names of the methods that are not classical."""
        return [name for name in self.errors if name not in BASELINES]

    @property
    def ours(self) -> str:
        """The name of the first of those."""
        return self.learned[0]

    def quantile(self, share: float, method: str | None = None) -> float:
        """Return the error that this share of the spectra stay below."""
        # This is np.quantile, whose overhead would be a quarter of the scoring of a slider's step.
        ranked = np.sort(self.errors[method or self.ours], axis=None)
        return float(np.interp(share * (len(ranked) - 1), np.arange(len(ranked)), ranked))

    def median(self, method: str | None = None) -> float:
        """Return a method's median error."""
        return self.quantile(MEDIAN, method)

    def worst(self, method: str | None = None) -> float:
        """Return the error at which a method's worst tenth begins."""
        return self.quantile(WORST_TENTH, method)

    def best_classical(self, share: float = MEDIAN) -> str:
        """Return the name of the classical method with the least error at a quantile."""
        classical = [name for name in self.errors if name in BASELINES]
        return min(classical, key=lambda name: self.quantile(share, name))

    def lead(self, share: float, method: str | None = None) -> Lead:
        """Compare a method with the best classical one at a quantile."""
        rival = self.best_classical(share)
        own = max(self.quantile(share, method), _LEAST_ERROR)
        return Lead(rival, self.quantile(share, rival) / own)

    def standing(self, method: str | None = None) -> Standing:
        """Compare a method with the best classical one, in the median and in the worst tenth."""
        median = self.lead(MEDIAN, method)
        return Standing(median, self.lead(WORST_TENTH, method), self.wins(method, median.rival))

    def ratios(self, method: str | None = None, rival: str = RIVAL) -> Array:
        """Return the rival's error divided by the method's, for each spectrum."""
        return self.errors[rival] / np.maximum(self.errors[method or self.ours], _LEAST_ERROR)

    def gain(self, method: str | None = None, rival: str = RIVAL) -> float:
        """Return the median of `ratios`."""
        return float(np.median(self.ratios(method, rival)))

    def wins(self, method: str | None = None, rival: str = RIVAL) -> float:
        """Return the share of spectra on which a method beats the rival."""
        return float(np.mean(self.ratios(method, rival) > 1))


def score(
    transforms: Mapping[str, Transform],
    f: Array,
    truth: Array,
    measure: Callable[[Array, Array], Array] = mse,
) -> Scores:
    """Apply each transform to the spectra, and measure its errors.

    >>> from ledht_core import LeDHT
    >>> from ledht_core.datasets.synthetic import TestSet
    >>> f, g = TestSet(part="even", width=(3, 10)).draw(range(151))
    >>> score(methods(LeDHT(axis=range(151)).fit()), f, g).best_classical()
    'Maclaurin'
    """
    return Scores({name: measure(transform(f), truth) for name, transform in transforms.items()})


class LeftOut(NamedTuple):
    """Each method's transform of each example's window, less its mean, and their scores."""

    names: tuple[str, ...]
    truth: Array
    results: dict[str, Array]
    scores: Scores
    #: Whether the examples clearly improved on the recipe alone.
    helped: bool

    @property
    def verdict(self) -> str:
        """The comparison in words."""
        standing = self.scores.standing()
        count = len(self.names)
        said = (
            f"On examples left out of training, the squared error is {standing.median} in the "
            f"median, and {standing.worst} in the worst tenth. The matrix beats "
            f"{standing.median.rival} on {round(standing.wins * count)} of {count}."
        )
        return said if self.helped else f"{said} The examples did not help."


def left_out(model: LeDHT) -> LeftOut:
    """Score a model's examples, each left out of training, beside every classical method.

    >>> import numpy as np
    >>> from ledht_core import LeDHT
    >>> from ledht_core.datasets.labs import wide_spectra
    >>> films = wide_spectra("Silicon oxide films")
    >>> model = LeDHT(axis=np.linspace(850, 1150, 61), examples=films).fit()
    >>> left_out(model).scores.standing().median.won
    True
    """
    learned = model._learned()
    assert learned.materials is not None, "The model learned from no examples."
    known = learned.materials.left_out
    examples = learned.materials.examples
    f = np.array([np.interp(learned.axis.x, example.x, example.values) for example in examples])
    results = {MATRIX: known.learned}
    for name, transform in classical_methods(learned.axis).items():
        g = transform(f)
        results[name] = g - g.mean(axis=1, keepdims=True)
    errors = {name: shape_error(g, known.truth) for name, g in results.items()}
    return LeftOut(known.names, known.truth, results, Scores(errors), known.helped)


def error_map(
    transform: Transform,
    x: Array,
    lineshape: str,
    part: str,
    widths: Array,
    centres: Array,
    noise: float = 0.0,
) -> Array:
    """Return the expected error on a peak of height 1, by width (rows) and centre (columns).

    >>> import numpy as np
    >>> from ledht_core.base.classical import maclaurin
    >>> x, widths, centres = np.arange(101.0), np.array([5.0]), np.array([50.0, 100.0])
    >>> error_map(maclaurin, x, "gaussian", "even", widths, centres).round(3)
    array([[0.   , 0.0...]])
    """
    rows = []
    for width in widths:
        f, g = peak(lineshape, part, x, centres, width)
        rows.append(mse(transform(f), g))
    # The transform is linear, so white noise adds the same to every peak's error.
    white = np.random.default_rng(0).normal(0, noise, (_NOISE_PROBES, len(x)))
    return np.array(rows) + np.mean(transform(white) ** 2)
