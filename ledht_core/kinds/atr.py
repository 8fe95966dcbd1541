"""n and k from attenuated total reflection."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..base.anchors import Anchor
from ..base.spectra import Output
from ..base.stack import Stack
from ..base.transform import Transform
from ..base.validation import Array, InputError, Missing, check_choice, check_number, spread
from ..methods.optics.relation import Relation
from ..methods.sample import forms
from ..methods.sample.atr import Atr
from ..methods.sample.causality import Causality
from ..methods.sample.materials import CRYSTALS, material
from ..methods.screen.expectations import EXPECTED
from ..methods.screen.screen import Screen
from . import modelled
from .kind import Block, Computed
from .modelled import angle_option, angle_std_option, polarisation_option
from .optics import FromK
from .options import option

#: Nearly every accessory has this angle.
_USUAL_ANGLE = 45
_MOST_BOUNCES = 100
#: With no anchor, n is taken as this. Most liquids and polymers lie within twice its deviation.
_USUAL_N = Anchor(1.45, 0.08)
#: Or as this share of the highest n that the crystal reflects totally, if that is less.
_BELOW_CRITICAL = 0.95
#: The form is decided from this many spectra, at each of as many places in a stack.
_FEW = 4


def _few_rows(stack: Stack) -> Array:
    count = math.prod(stack.shape)
    starts = _FEW * spread(math.ceil(count / _FEW), _FEW)
    return np.vstack([stack.rows(slice(start, start + _FEW)) for start in starts], dtype=float)


@dataclass(eq=False, kw_only=True)
class FromAtr(FromK):
    """n and k of a thick sample that covers an ATR crystal."""

    name = "atr"
    title = "n and k from ATR"
    given = "ATR"
    quantity = "atr"
    refuses = ("k", "n", "permittivity", "real-permittivity", "absorption-coefficient", "mixed")
    # An ATR spectrum is often saved under one of these.
    accepts = ("absorbance", "transmittance", "reflectance")

    crystal: str | float | None = option(
        "material", "Crystal", "The ATR crystal, by name or index.", choices=CRYSTALS, required=True
    )
    angle: float | None = angle_option()
    bounces: float | None = option(
        "number", "Bounces", "How often the light meets the sample. Left out, it is 1."
    )
    form: str | None = option(
        "choice",
        "Values",
        "What the ATR values are. Absorbance is −log10 R, and %T is R. Left out, values that rest "
        "near 1 or 100 are R, and others absorbance.",
        choices=forms.FORMS,
    )
    polarisation: str = polarisation_option()
    angle_std: float | None = angle_std_option()

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.form is not None:
            check_choice("form", self.form, forms.FORMS)
        if self.crystal is None:
            raise Missing(
                "crystal", f"ATR needs the crystal: its index, or one of {', '.join(CRYSTALS)}."
            )
        crystal = modelled.index_of(self, "crystal", material("crystal", self.crystal, CRYSTALS))
        if self.angle is None:
            self.note("assumed-angle", f"The angle is taken as {_USUAL_ANGLE}°.")
        angle = _USUAL_ANGLE if self.angle is None else self.angle
        beam = modelled.beam_for(self, angle, self.polarisation, crystal)
        bounces = check_number(
            "bounces", 1 if self.bounces is None else self.bounces, 1, _MOST_BOUNCES
        )
        angle_std = modelled.number("angle_std", self.angle_std, modelled.ANGLE_STD, 20)
        self._atr = Atr(beam, bounces, angle_std)
        self._form = forms.Form(self.form or "absorbance")

        critical = float(np.min(beam.along))
        if not self.anchors:
            self._assume_anchor(min(_USUAL_N.value, _BELOW_CRITICAL * critical))
        assert self.relation.anchors is not None
        self._clear_n = check_number("An anchor's n", self.relation.anchors.values.min(), 1e-3)
        if not 1 <= max(self._clear_n, 1) < critical:
            raise InputError(
                f"At {beam.angle:g}° this crystal reflects totally only from an n below "
                f"{critical:.3f}, and the sample's is {max(self._clear_n, 1):.3f}. Check the "
                "crystal, the angle (in degrees) and the anchor."
            )

    def note_no_anchor(self) -> None:
        """Say nothing yet: an anchor is assumed."""

    def _assume_anchor(self, n: float) -> None:
        assumed = {float(self.axis.x[-1]): Anchor(n, _USUAL_N.std)}
        self.relation = Relation(self.axis, self.in_wavenumbers, assumed)
        self.warn(
            "assumed-index",
            f"With no anchor, n is taken as {n:.2f} ± {_USUAL_N.std} at the window's highest "
            "frequency, and k depends on that too. Give an anchor: a known n, such as the one at "
            "589 nm (16969 cm⁻¹).",
        )

    def screen(self) -> Screen:
        """Return the screen for absorbance, or for R."""
        screen = super().screen()
        return replace(screen, expected=EXPECTED["transmittance"]) if self.form == "R" else screen

    def study(self, stack: Stack) -> None:
        """Decide the form of the values."""
        self._form = forms.recognise(_few_rows(stack), self.form, self.value_unit == "%")
        if self.form is None or self._form.full != 1:
            self.note("assumed-form", f"The values are taken as {self._form}.")

    def signal(self, rows: Array) -> Array:
        """Return the apparent k, on the sorted axis."""
        return self._atr.first_k(self._form.absorbance(self.axis.sort(rows)), self._clear_n)

    def own_outputs(self, std: bool) -> tuple[Output, ...]:
        """Return n and k, and their standard deviations."""
        return modelled.n_and_k(std)

    def solve(self, block: Block, transform: Transform) -> Computed:
        """Invert the model of the sample."""
        self.refuse_unsuitable(transform)
        bars = modelled.wants_bars(block, transform)
        rows = self.axis.sort(np.asarray(block.rows, float))
        good = np.asarray(np.isfinite(rows).all(axis=1))
        absorbance = self._form.absorbance(rows if good.all() else rows[good])
        causality = Causality(self.relation, transform)
        return modelled.computed(block, good, lambda: self._atr.solve(absorbance, causality, bars))

    def predict(self, index: Array, thickness: Array | None = None) -> Array:
        """Return the ATR spectrum, in the form in which it was given."""
        return self._form.values(self._atr.absorbance(index))
