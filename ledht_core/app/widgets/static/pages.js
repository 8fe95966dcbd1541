// Links between the dashboard's pages, which open in place and so keep the kernel and its state.
export default {
  render({ model, el }) {
    // The served dashboard has these links in its own bar.
    const served = document.querySelector(".ledht-nav a[data-page]")?.pathname === location.pathname;
    const root = () => (served ? document : el.closest(".ledht-dashboard"));
    if (!served) {
      const links = model.get("pages").map((page) => `<a href="#" data-page="${page}">${page}</a>`);
      el.innerHTML = `<nav class="ledht-pages" aria-label="Dashboard">${links.join("")}</nav>`;
    }
    function mark() {
      for (const link of (served ? document : el).querySelectorAll("nav a[data-page]")) {
        if (link.dataset.page === model.get("page")) link.setAttribute("aria-current", "page");
        else link.removeAttribute("aria-current");
      }
    }
    function open(event) {
      const link = event.target.closest?.("a[data-page]");
      if (!link || !root()?.contains(link) || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      event.stopPropagation();
      model.set("page", link.dataset.page);
      model.save_changes();
      if (!served) return;
      scrollTo(0, 0);
      // The link that had the focus may be about to vanish.
      document.querySelector(`.ledht-nav a[data-page="${link.dataset.page}"]`).focus();
    }
    // A file may be dropped anywhere on the data page, and not only on its button.
    function drop(event) {
      const page = event.target.closest?.(".ledht-data");
      if (!page || !root()?.contains(page) || event.defaultPrevented) return;
      page.querySelector(".ledht-file")[`on${event.type}`](event);
    }
    const stop = new AbortController();
    document.addEventListener("click", open, { capture: true, signal: stop.signal });
    for (const type of ["dragover", "drop"]) {
      document.addEventListener(type, drop, { signal: stop.signal });
    }
    model.on("change:page", mark);
    mark();
    return () => stop.abort();
  },
};
