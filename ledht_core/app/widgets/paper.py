"""The panels of the notebook that reproduces the paper."""

from collections.abc import Callable, Iterator, Sequence
from html import escape

from IPython.display import display

from ...base.validation import check_choice
from ...study.paper import Experiment, Measurement, X, experiments, timings
from ...study.scores import mse
from ..course.outcome import Outcome
from ..plots import paper as plots
from ..plots.base import MATRIX, Figure
from ..plots.scores import distributions, one_spectrum
from .controls import row, slider, text
from .explorer import Explorer
from .frontend import Plot, is_served
from .panel import Panel, Progress


def _table_row(tag: str, cells: Sequence[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"


class _Pending(Panel):
    """A panel that `fill` completes once its experiment is done."""

    def __init__(self, fill: Callable[["_Pending"], None]) -> None:
        super().__init__("ledht-lesson")
        self._fill = fill
        self.children = [text("ledht-caption", "Waiting for the experiment…"), self.page]

    def update(self) -> None:
        self._fill(self)

    def draw(self, summary: str, *figures: Figure) -> None:
        self.summary = summary
        self.plots = [Plot(summary) for _ in figures]
        for plot, figure in zip(self.plots, figures, strict=True):
            plot.show(figure)
        self.children = [*self.plots, text("ledht-caption", escape(summary)), self.page]


class Reproduction:
    """Runs the paper's experiments, and makes a panel for each result.

    Examples
    --------
    A panel draws itself in a notebook, and elsewhere gives its numbers.

    >>> Reproduction().example("Fig. 2")
    DHT error: 0.1; DHT-Pad error: 0.048; LeDHT matrix error: 9e-05
    """

    def __init__(self) -> None:
        self.experiments = experiments()
        self._measurement = Measurement()
        self._all: list[Experiment | Measurement] = [*self.experiments.values(), self._measurement]
        self._done: set[str] = set()
        self._waiting: list[tuple[set[str], _Pending]] = []

    def run(self) -> None:
        """Run every experiment under a progress bar."""
        panel = Panel("ledht-lesson")
        progress = Progress(panel)
        total = sum(e.steps for e in self._all)
        spectra = sum(e.count for e in self.experiments.values())
        panel.summary = f"{len(self._all)} experiments, {spectra:,} test spectra"
        panel.children = [
            row(text("ledht-caption", panel.summary), progress.bar),
            panel.status,
            panel.page,
        ]
        display(panel)
        if is_served():
            # Voilà shows nothing until every cell has run, so the work waits for the page.
            panel.page.observe(lambda _: progress.start(self._steps(), total), "shown")
        else:
            progress.start(self._steps(), total)
            progress.finish()

    def _steps(self) -> Iterator[None]:
        for experiment in self._all:
            yield from experiment.run()
            self._done.add(experiment.name)
            self._fill()

    def _fill(self) -> None:
        for needs, panel in list(self._waiting):
            if needs <= self._done:
                self._waiting.remove((needs, panel))
                panel.update()

    def _after(self, names: set[str], fill: Callable[[_Pending], None]) -> Panel:
        panel = _Pending(fill)
        self._waiting.append((names, panel))
        self._fill()
        return panel

    def example(self, name: str) -> Explorer:
        """Return one peak of an experiment, with a slider for its centre."""
        experiment = self.experiments[name]

        def compute(centre: float) -> Outcome:
            """Show the example peak, each method's transform of it, and their residuals."""
            f, g = experiment.example(centre)
            results = {method: t(f) for method, t in experiment.transforms.items()}
            errors = {
                f"{method} error": float(mse(result, g)) for method, result in results.items()
            }
            return Outcome(one_spectrum(X, f, g, results), errors)

        return Explorer(
            compute, centre=slider("Centre", "The paper shows 0 and 160.", 160, -200, 200, 10)
        )

    def errors(self, name: str) -> Panel:
        """Return an experiment's errors over its whole test set."""
        e = self.experiments[name]

        def fill(panel: _Pending) -> None:
            maps = [plots.trapezoid(e.centres, e.widths, e.scores)] if e.errors else []
            wins = f"about {e.scores.wins():.0%} of {e.count:,} spectra"
            summary = f"{name}: the {MATRIX} beats DHT-Pad on {wins}."
            panel.draw(summary, *maps, distributions(e.scores))

        return self._after({name}, fill)

    def measurement(self, quantity: str = "phase") -> Panel:
        """Return Fig. 4: the "phase" or the "raman" spectrum of glycerol, from every window."""
        labels = {"phase": "Phase (rad)", "raman": "Raman-like"}
        label = labels[check_choice("quantity", quantity, labels)]
        e = self._measurement

        def fill(panel: _Pending) -> None:
            values = {name: e.values(name, quantity)[:, -1] for name in e.results}
            listed = (f"{name} {v.mean():.2f} ± {v.std(ddof=1):.2f}" for name, v in values.items())
            panel.draw(
                f"{label} at 3400 cm⁻¹, over {e.steps} windows: {', '.join(listed)}.",
                plots.every_window(e, quantity, label),
                plots.spreads(e, quantity, label),
            )

        return self._after({e.name}, fill)

    def timing(self) -> Panel:
        """Return the three methods' speed on this machine."""

        def fill(panel: _Pending) -> None:
            times = timings(self.experiments["Fig. 2"])
            panel.draw(", ".join(f"{k} {v:.1f} µs" for k, v in times.items()), plots.timing(times))

        return self._after({e.name for e in self._all}, fill)

    def table(self) -> Panel:
        """Return the published figures beside ours."""

        def fill(panel: _Pending) -> None:
            rows = [
                (experiment.name, quantity, theirs, ours, "yes" if matches else "no")
                for experiment in self._all
                for quantity, theirs, ours, matches in experiment.comparison()
            ]
            head = ("Figure", "Quantity", "Published", "Reproduced", "Matched")
            body = _table_row("th", head) + "".join(_table_row("td", cells) for cells in rows)
            panel.children = [text("ledht-table", f"<table>{body}</table>"), panel.page]
            panel.summary = "\n".join(
                f"{n}, {q}: published {p}, matched {m}" for n, q, p, _, m in rows
            )

        return self._after({e.name for e in self._all}, fill)
