"""Training on a lab's own wide spectra, with a leave-one-out score."""

import io

import numpy as np

from ....base.spectra import Spectra
from ....base.units import UNITS, WAVELENGTHS
from ....base.validation import InputError
from ....datasets.labs import LABS, wide_spectra
from ....files.options import Options
from ....files.reading import read_file
from ....library.estimator import LeDHT
from ....matrix.own_materials.examples import window_of
from ....study.scores import left_out
from ...plots.examples import left_out_figure
from ..controls import Field, Form, box, button, choice, entry, row, show, text
from ..frontend import Plot, Upload
from ..panel import Panel, paragraphs
from .parts import Export, model_downloads

_INTRO = (
    "<p>Give a few <b>wide spectra</b> of your own kind of sample (k, ε″ or absorbance), and the "
    "narrow window that your instrument sees. The matrix learns from them what lies outside it. "
    "<b>Gain</b> is the best classical method's squared error over the LeDHT matrix's.</p>"
)
#: The points across the window of a lab that ships with LeDHT.
_EXAMPLE_POINTS = 301


class OwnMaterials:
    """A view for `panel`, which shows its errors. Nothing is trained until `update`."""

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self.files: dict[str, Spectra] = {}
        self._model: LeDHT | None = None
        low, high = next(iter(LABS.values())).window
        self.form = Form(
            self._changed,
            lab=choice("Example", "", {name: name for name in LABS}),
            low=entry("Window from", "", float(low)),
            high=entry("Window to", "", float(high)),
        )
        self.upload = Upload("Add wide spectra", panel.guard, self.add)
        self.upload.adds = True
        self.plot = Plot("Results on examples that were left out")
        self.said = text("ledht-status")
        self._remove = button("Remove my files", lambda: self._changed("lab"))
        self.downloads = model_downloads(panel.guard, lambda: self.model, "Model Report")
        self.export = Export(panel.guard, lambda: self.model)
        files = row(*self.downloads.values(), self.export.widget)
        self._result = box("ledht-view", self.plot, files)
        controls = row(*self.form.fields.values(), self.upload, self._remove)
        self.widget = box(
            "ledht-view", text("ledht-intro", _INTRO), controls, self.said, self._result
        )

    @property
    def model(self) -> LeDHT:
        """The model that is on show."""
        if self._model is None:
            raise InputError("There is no model for these spectra and this window.")
        return self._model

    def add(self, name: str, content: bytes) -> None:
        """Take another file of wide spectra. The first sets the window to its middle third."""
        spectra = read_file(io.BytesIO(content), name, Options())
        if not self.files:
            ends = np.quantile(spectra.axis, [1 / 3, 2 / 3])
            self.form.put(low=float(f"{ends[0]:.4g}"), high=float(f"{ends[1]:.4g}"))
        self.files[name] = spectra
        self.update()

    def _changed(self, name: str, _: Field | None = None) -> None:
        if name == "lab":
            self.files = {}
            low, high = LABS[self.form["lab"]].window
            self.form.put(low=low, high=high)
        self._panel.work(self.update)

    def update(self) -> str:
        """Train and redraw. Return the score in words, or why there is none."""
        lab = self.form["lab"]
        sources = list(self.files.values()) or wide_spectra(lab)
        unit = sources[0].unit
        self._model = None
        origin = (
            f"Your files: {', '.join(self.files)}" if self.files else f"Data: {LABS[lab].credit}"
        )
        note = f"{origin}. The window is in {UNITS.get(unit or '', 'the unit of the first file')}."
        try:
            ends = self.form["low"], self.form["high"]
            window = window_of(sources[0], ends, None if self.files else _EXAMPLE_POINTS)
            self._model = model = LeDHT(examples=sources).fit(window)
        except InputError as error:
            verdict = str(error)
            tone = "error"
        else:
            found = left_out(model)
            verdict = found.verdict
            tone = "note" if found.helped and found.scores.standing().better else "warning"
            shown = UNITS.get("cm-1" if unit in WAVELENGTHS else unit or "", "no unit given")
            x_title = f"Position ({shown})"
            self.plot.show(left_out_figure(np.sort(model.axis_), found, x_title))
        finally:
            show(self._result, self._model is not None)
            show(self._remove, bool(self.files))
            self.form.show("lab", not self.files)
        self.said.value = paragraphs(tone, [verdict]) + paragraphs("note", [note])
        return verdict
