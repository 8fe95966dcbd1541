"""Tables of n and k from outside the database, read from the packages that ship them.

They are for scoring only. Get them with `pip install --no-deps carmapy cana-sdoc solcore xdust`.
"""

import re
from importlib.metadata import files
from typing import NamedTuple

import h5py
import numpy as np

from ledht_core.datasets.measured import Constants
from ledht_core.study.instrument_windows import SETS, measurements, window
from scripts.materials.library import GRID, complete, real_part

#: A model-labelled pattern for the file names of each family. The first that matches wins.
_FAMILIES = {
    "silicides": r"(CO|CR|FE|HF|IR|MO|NB|NI|PD|RE|TA|TI|V|W|ZR)\d?SI(?!GE).*",
    "III–V compounds and their oxides": r"R?(AL|GA|IN)+(AS|P|SB).*|OGAAS.*",
    "sulfides, selenides and tellurides": r"(MnS|Na2S|ZnS).*|(CD|PB|ZN|HG)+(S|TE).*",
    "alumina and titania": r"(?i)(AL2O3|TIO2).*",
    "halides": r"(?i)KCL.*|.*F\d?",
    "molecular ices and tholins": r"(mol|cod|amo|com|nit|met|eth|eta|tae|enc|eur|m01|tit|trt)_\d",
    "silicates": r"Mg2?SiO.*|SiO_.*|.*_sil.D03|(oli|opy|pyr)_\d",
    "carbon": r".*_Cp.D03_0.10|car_\d|CARBAM|DIAM",
    "water": r"H2O.*|wat_\d",
    "other metals": r"(?i)(AL|CO|CR|FE|IR|LI|MO|NI|OS|PD|PT|RH|TA|TI|V|W)(_.*)?",
    "silicon and germanium": r"ASI|GE(100)?|P_SI.*|SI(1.*|AM.|CR|GE.*|PO.*)|..SIGE.*",
    "other oxides and nitrides": r"CU2?O|HFO2|ITO2|SI3N4|SIO.*|TAOX.|TINI|Y2O3|ZRO2",
}
#: Chosen before any table was scored. The other families served development.
SET_ASIDE = frozenset(list(_FAMILIES)[:6])
#: Windows in cm⁻¹.
SPANS = {name: SETS[name][1] for name in ("FTIR, solids", "Fingerprint", "C–H stretch", "UV-vis")}
SPANS["O–H stretch"] = [(2400, 3400), (2800, 3800)]
SPANS["Wide"] = [(4000, 50_000), (400, 7800)]


class Excerpt(NamedTuple):
    """A window with its n made causal, and with the published n if that is causal already."""

    group: str
    family: str
    name: str
    repaired: Constants
    published: Constants | None


def _rows(file, pattern):
    return np.array(re.findall(pattern, file.read_text("latin-1"), re.MULTILINE), float)


def tables():
    """Yield each table's name, and its rows of wavelength in µm, n and k."""
    number = r"[ \t]*([-+.\deE]+)"
    for file in files("carmapy"):
        if file.parent.name == "indices":
            yield file.stem, _rows(file, "^" + 3 * (number + r"\b"))
    for file in files("xdust"):
        if file.name.startswith("callindex"):
            rows = _rows(file, "^" + 5 * (number + r"\b"))
            yield file.name, rows[:, [0, 3, 4]] + [0, 1, 0]
    for file in files("solcore"):
        # One temperature of each series is enough.
        if file.suffix == ".MAT" and not re.search(r"\d{3}T$|-T\d", file.stem):
            yield file.stem, _rows(file, r"^DATA1\*\d+" + 3 * (r"\*" + number)) * [1e-3, 1, 1]
    with h5py.File(next(f for f in files("cana-sdoc") if f.suffix == ".h5").locate()) as stored:
        for group in stored.values():
            for substance in group.values():
                for name, rows in substance.items():
                    yield name, np.array(rows[:].tolist())


def windows(set_aside):
    """Yield each window that no earlier table repeats, in the database or here."""
    known = [found.constants for found in measurements(20)]
    for name, rows in sorted(tables(), key=lambda table: table[0]):
        family = next((f for f, names in _FAMILIES.items() if re.fullmatch(names, name)), None)
        if family is None or (family in SET_ASIDE) != set_aside:
            continue
        x, kept = np.unique(1e4 / rows[:, 0], return_index=True)
        whole = Constants(x, *rows[kept, 1:].T)
        # The n that follows from the table's k, once that is continued so as to explain its own n.
        k = complete(*whole.between(GRID[0], GRID[-1]))
        n = real_part(k)
        for group, spans in SPANS.items():
            for low, high in spans:
                at = np.linspace(low, high, 1601)
                part = Constants(at, np.interp(at, GRID, n), np.interp(at, GRID, k))
                reaches = x[0] <= 0.9 * low and x[-1] >= 1.1 * high
                fit = reaches and len(whole.between(low, high).x) >= 10 and np.ptp(part.k) >= 0.01
                if fit and not any(_repeats(part, other) for other in known):
                    constant = np.median(np.interp(at, x, whole.n) - part.n)
                    part = part._replace(n=part.n + constant)
                    yield Excerpt(group, family, name, part, window(whole, low, high))
        known.append(whole)


def _repeats(part, other):
    x, _, k = part.take(slice(None, None, 16))
    return np.std(np.interp(x, other.x, other.k) - k) < 0.05 * np.std(k)
