"""The dashboard: which of its three pages is open, and the link that says so."""

from functools import cached_property
from typing import Any

from anywidget import AnyWidget
from traitlets import List, TraitError, Unicode

from ...base.validation import InputError, check_choice
from ...files.recipes import from_query, to_query
from ...matrix.recipe import Recipe
from .controls import box, show
from .frontend import served_query, static
from .pages.data import DataPage
from .pages.data_state import TUNED
from .pages.start import StartPage
from .pages.tune import TABS, TunePage
from .panel import Panel, paragraphs

START, DATA, TUNE = PAGES = "Start", "Use my data", "Tune"
#: The data page, opened on an example.
EXAMPLE = "Your spectrum"


class _Links(AnyWidget):
    """The links between the pages. It also brings their styles."""

    _esm = static("pages.js")
    _css = static("pages.css")
    pages = List(list(PAGES)).tag(sync=True)
    page = Unicode().tag(sync=True)


class Dashboard(Panel):
    """Three pages: Start, Use my data and Tune. Each is built when it is first opened.

    Parameters
    ----------
    tab : str
        The page to open on, or one of Tune's views: "Spectrum", "Errors", "Error map", "Matrix",
        "Compare", "Tuning" or "Own materials".
        "Your spectrum" opens the data page on an example.
    link : str
        A link's query, which sets the controls. Under Voilà the page's own replaces it.

    Examples
    --------
    >>> Dashboard(link="preset=absorption&axis=[1800,900]&unit=cm-1&n=151&tab=Errors").tab
    'Errors'
    """

    def __init__(self, tab: str = START, link: str = "") -> None:
        super().__init__("ledht-dashboard")
        self._home = self._tab = check_choice("tab", tab, (*PAGES, EXAMPLE, *TABS))
        self.links = _Links()
        self._pages = box("ledht-pages-box")
        self._following = False
        self.children = [self.links, self._pages, self.status.add_class("ledht-toast"), self.page]
        self.follow(served_query() or link)
        self.links.observe(self._link_clicked, "page")

    @cached_property
    def start(self) -> StartPage:
        """The Start page."""
        return StartPage(self)

    @cached_property
    def data(self) -> DataPage:
        """The data page."""
        return DataPage(self, lambda: self.tune.design())

    @cached_property
    def tune(self) -> TunePage:
        """The Tune page."""
        return TunePage(self, self._use_recipe)

    @property
    def tab(self) -> str:
        """The name of the open page, or on Tune of the open view."""
        return self.tune.tab if self.links.page == TUNE else self._tab

    def state(self) -> Any:
        """Return what the controls on Tune say."""
        return self.tune.state()

    def show_tab(self, tab: str) -> None:
        """Open a page, or a view on Tune."""
        self._open(tab)
        self.request()

    def _link_clicked(self, change: Any) -> None:
        if not self._following:
            self.show_tab(change.new)

    def _open(self, tab: str) -> None:
        self._tab = check_choice("tab", tab, (*PAGES, EXAMPLE, *TABS))
        following = self._following
        self._following = True
        self.links.page = START if tab == START else DATA if tab in (DATA, EXAMPLE) else TUNE
        self._following = following
        if tab in TABS:
            self.tune.tab = tab
        elif tab == EXAMPLE and not self.data.job:
            self.data.open_example("Methanol, k")

    def request(self, *why: Any, **more: Any) -> None:
        """Update soon, unless a link is being followed, which ends in an update of its own."""
        if not self._following:
            super().request(*why, **more)

    def update(self) -> None:
        """Redraw the open page, and write its link."""
        name = self.links.page
        tab = self.tab
        page: Any = getattr(self, {START: "start", DATA: "data", TUNE: "tune"}[name])
        widget = page.widget
        try:
            self.summary = page.update()
        finally:
            if widget not in self._pages.children:
                self._pages.children += (widget,)
            for other in self._pages.children:
                show(other, other is widget)
        if name == DATA and not (self.data.job and self.data.job.file.example == "Methanol, k"):
            tab = DATA
        named = {} if tab == self._home else {"tab": tab}
        if name == TUNE:
            self.page.query = self.tune.query(**named)
        elif name == DATA and self.data.uses_tune:
            self.page.query = self.tune.query(preset="default", **named)
        else:
            self.page.query = to_query(Recipe(), named)

    def follow(self, link: str) -> None:
        """Take the state that a link's query describes, or else the default with a message."""
        self._following = True
        try:
            self._follow(link)
        except (InputError, TraitError) as error:
            if "tune" in vars(self):
                self.tune.follow({})
            self._follow("" if self.links.page in ("", START) else f"tab={self.links.page}")
            self.status.value = paragraphs(
                "error", [f"This link cannot be used, so the default is shown. {error}"]
            )
        finally:
            self._following = False

    def _follow(self, link: str) -> None:
        given = from_query(link)
        for name in ("token", "theme", "template"):  # These are Jupyter's.
            given.pop(name, None)
        tab = given.pop("tab", None)
        if tab is None:
            tab = TUNE if given and self._home == START else self._home
        if given and tab in (DATA, EXAMPLE):
            self.data.standing = any(not name.startswith("test_") and name != "n" for name in given)
        self._open(tab)
        if given:
            self.tune.follow(given)
        self.update()

    def _use_recipe(self) -> None:
        self.data.standing = not self.data.job
        self.data.change(method=TUNED)
        self.show_tab(DATA)

    def _recover(self, kept: dict[str, Any]) -> None:
        """Have the browser send each file again, and then restore the controls."""
        if not kept["files"]:
            return super()._recover(kept)
        (page, label, name), *others = kept["files"]
        [upload] = [upload for upload, _ in getattr(self, page).uploads() if upload.label == label]
        return upload.again(name, lambda: self._recover(kept | {"files": others}))

    def remember(self) -> dict[str, Any]:
        """Return the state of each page that has been built."""
        built = vars(self)
        state: dict[str, Any] = {"tab": self.tab, "files": []}
        if "start" in built:
            state["start"] = self.start.wanted
        for page in sorted(built.keys() & {"data", "tune"}):
            state[page] = built[page].remember()
            for upload, names in built[page].uploads():
                state["files"] += [[page, upload.label, name] for name in names]
        return state

    def restore(self, state: dict[str, Any]) -> None:
        """Undo `remember`."""
        if "start" in state:
            self.start.wanted = state["start"]
        for name in ("tune", "data"):
            if name in state:
                getattr(self, name).restore(state[name])
        self.show_tab(state["tab"])
