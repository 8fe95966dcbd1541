"""The LeDHT network on instrument windows, for docs/materials.md: materials.py [SECTION...]

The section `elsewhere` needs the packages that other_collections.py names.
"""

import sys
import warnings
from functools import cache
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from common import main, row, table

from ledht_core import DataWarning, kramers_kronig, optical_constants
from ledht_core.base.classical import dht
from ledht_core.base.kramers_kronig import Inside
from ledht_core.datasets.families import family, is_unseen
from ledht_core.datasets.measured import cut_band, material
from ledht_core.study.instrument_windows import SETS, instrument_windows, measurements, window

warnings.simplefilter("ignore", DataWarning)
#: 200–2500 nm, and a wide FTIR range in cm⁻¹.
WIDE = [(4000, 50_000), (400, 7000)]
#: A window is a loss below this gain, and an index is high above this.
LOSS = 0.5
HIGH_INDEX = 2.5


class Score(NamedTuple):
    gain: float
    #: The share of points within 2σ, and the median σ over the root-mean-square error.
    covered: float
    width: float
    warned: bool


@cache
def held_out():
    """Return each set's windows from the held-out families, as (family, constants)."""
    source = [found for found in measurements() if is_unseen(found.substance)]
    sets = {
        name: [(family(w.substance), w.constants) for w in instrument_windows(name, source)]
        for name in SETS
    }
    wide = [(family(t.substance), window(t.constants, *span)) for span in WIDE for t in source]
    sets["Wide"] = [(name, part) for name, part in wide if part]
    return sets | {"Cut band": [("alcohols", part) for part in cut_band()]}


@cache
def zero_outside(*x):
    return Inside(np.array(x))


def gain(estimate, part):
    return np.var(dht(part.k, 1) + part.n) / np.var(estimate - part.n)


def score(part, anchored=False):
    """Score the default. An anchor is the true n, three quarters of the way along the window."""
    at = 3 * len(part.x) // 4
    found = optical_constants(part.k, part.x, anchors={part.x[at]: part.n[at]} if anchored else {})
    error = found.n - part.n
    if not anchored:
        error -= error.mean()
    return Score(
        gain(found.n, part),
        np.mean(abs(error) <= 2 * found.n_std),
        np.median(found.n_std) / np.sqrt(np.mean(error**2)),
        any(finding.level == "warning" for finding in found.findings),
    )


def by_set(title, sets):
    """Print the tables for {name: [(family, constants)]}, and return each family's scores."""
    columns = ("Zero outside", "Causal fit", "Network", "Tenth percentile", "Wins")
    table(title, "Set", "Windows", *columns, "Within 2σ", "σ over error", "Warned")
    families = {}
    for name, found in sets.items():
        parts = [part for _, part in found]
        zero = [gain(zero_outside(*part.x)(part.k[None])[0], part) for part in parts]
        causal = [gain(kramers_kronig(part.k, part.x, method="causal"), part) for part in parts]
        scores = [score(part) for part in parts]
        gains, covered, width, warned = np.transpose(scores)
        figures = (*np.median([zero, causal, gains], axis=1), np.quantile(gains, 0.1))
        row(
            name,
            len(parts),
            *(f"{figure:.3g}" for figure in figures),
            f"{np.mean(gains > 1):.0%}",
            f"{covered.mean():.0%}",
            f"{np.median(width):.2f}",
            f"{warned.mean():.0%}",
        )
        for (group, _), one in zip(found, scores, strict=True):
            families.setdefault(group, []).append(one)
    return families


def by_family(families):
    columns = ("Median gain", "Least gain", "Losses", "Of those, silent", "Within 2σ")
    table("By family", "Family", "Windows", *columns)
    everything = [one for scores in families.values() for one in scores]
    for name, scores in [*sorted(families.items()), ("All", everything)]:
        gains, covered, _, warned = np.transpose(scores)
        losses = np.sum(gains < LOSS), np.sum((gains < LOSS) & (warned == 0))
        figures = f"{np.median(gains):.3g}", f"{gains.min():.2g}"
        row(name, len(scores), *figures, *losses, f"{covered.mean():.0%}")


def high_index(sets):
    parts = [part for found in sets.values() for _, part in found if part.n.min() > HIGH_INDEX]
    columns = ("Median gain", "Tenth percentile", "Within 2σ")
    table(f"Where n is above {HIGH_INDEX} throughout", "", "Windows", *columns)
    for label, anchored in (("No anchor", False), ("One anchor", True)):
        gains, covered, *_ = np.transpose([score(part, anchored) for part in parts])
        figures = (f"{figure:.3g}" for figure in np.quantile(gains, [0.5, 0.1]))
        row(label, len(parts), *figures, f"{covered.mean():.0%}")


def gains():
    by_family(by_set("Gain over the padded FFT, on the held-out families", held_out()))


def spoiled():
    cases = {"1% noise": (0.01, 0), "3% noise": (0.03, 0), "+1% baseline": (0, 0.01)}
    cases["−1% baseline"] = (0, -0.01)
    table("Median gain with simulated faults, as shares of the peak", "Set", *cases)
    rng = np.random.default_rng(0)

    def faulty_gain(part, noise, baseline):
        k = part.k + part.k.max() * rng.normal(baseline, noise, len(part.k))
        return gain(kramers_kronig(k, part.x), part._replace(k=k))

    for name, found in held_out().items():
        each = [[faulty_gain(part, *case) for case in cases.values()] for _, part in found]
        row(name, *(f"{median:.3g}" for median in np.median(each, axis=0)))


def elsewhere():
    if not find_spec("carmapy"):
        return
    sys.path.append(str(Path(__file__).parents[1]))
    from other_collections import SPANS, windows  # noqa: PLC0415 (it needs `scripts`)

    found = list(windows(set_aside=True))
    sets = {name: [(w.family, w.repaired) for w in found if w.group == name] for name in SPANS}
    by_family(by_set("Gain over the padded FFT, in other collections", sets))
    high_index(sets)
    found.sort(key=lambda w: w.group)
    published = [(w.family, w.published) for w in found if w.published]
    by_set("The same, against the published n where that is causal", {"All": published})


def smoothness():
    """Move one thing a little at a time, on the tables that cover 200–2500 nm."""
    whole = [
        found.constants
        for found in measurements(100)
        if found.constants.x[0] < 3900 and found.constants.x[-1] > 51_000
    ]
    moves = {
        "Long edge, 2400–2480 nm, by 10 nm": [(end, 200, 300) for end in range(2400, 2481, 10)],
        "Short edge, 200–208 nm, by 1 nm": [(2480, end, 300) for end in range(200, 209)],
        "26–34 points over 400–1000 nm, by one": [(1000, 400, count) for count in range(26, 35)],
    }
    title = f"Steps of the result in % of the spread of n, on {len(whole)} tables"
    table(title, "What moves", "Median", "95th percentile", "Median at the worst place")
    for name, windows in moves.items():
        results = []
        for ends_and_count in windows:
            x = 1e7 / np.linspace(*ends_and_count)
            n = np.array([np.interp(x, part.x, part.n) for part in whole])
            k = np.array([np.interp(x, part.x, part.k) for part in whole])
            # The true n is taken off, so that only the method's own change is left.
            results.append(
                (x, (kramers_kronig(k, x, keep_spikes=True) - n) / n.std(axis=1)[:, None])
            )
        steps = [
            [np.std(np.interp(x, before, old) - new) for old, new in zip(olds, news, strict=True)]
            for (before, olds), (x, news) in pairwise(results)
        ]
        figures = (*np.quantile(steps, [0.5, 0.95]), np.median(steps, axis=1).max())
        row(name, *(f"{100 * figure:.2g}" for figure in figures))


def picture():
    import matplotlib.pyplot as plt  # noqa: PLC0415 (only the picture needs it)

    whole = material("ethanol", 8).between(2400, 3800)
    x, n, k = whole.between(2400, 3400)
    result = optical_constants(k, x, anchors={x[0]: n[0]})
    assumed, padded = result.beyond, -dht(k, 1)
    above = assumed.axis > x[-1]
    figure, (top, bottom) = plt.subplots(2, sharex=True, figsize=(7, 5), layout="constrained")
    top.plot(whole.x, whole.k, "k", label="Measured")
    top.plot(assumed.axis[above], assumed.values[0, above], "C0", label="Predicted")
    top.fill_between(assumed.axis[above], assumed.low[0, above], assumed.high[0, above], alpha=0.2)
    top.axvline(x[-1], color="grey", linestyle=":", label="End of the window")
    bottom.plot(x, n, "k", label="Measured")
    bottom.plot(x, result.n, "C0--", label="LeDHT network")
    bottom.plot(x, padded - padded[0] + n[0], "C1", label="Padded FFT")
    top.set(ylabel="k")
    bottom.set(xlim=(2400, 3800), xlabel="Wavenumber (cm⁻¹)", ylabel="n")
    top.legend(), bottom.legend()
    figure.savefig(Path(__file__).parents[1] / "docs/images/materials.png", dpi=100)


if __name__ == "__main__":
    main(gains, spoiled, elsewhere, smoothness, picture)
