// What a panel needs of the page: labels for screen readers, and the address bar.
let ids = 0;
const idOf = (element) => (element.id ||= `ledht-${ids++}`);

// ipywidgets leaves a slider's handle and readout unnamed, and ties no control to its help.
function label(root) {
  for (const field of root.querySelectorAll(".ledht-field")) {
    const name = field.querySelector(".widget-label")?.textContent.trim();
    const help = field.querySelector(".ledht-help");
    const handles = field.querySelectorAll("[role=slider]");
    if (!name) continue;
    handles.forEach((handle, k) => {
      const end = handles.length > 1 ? [", lowest", ", highest"][k] : "";
      handle.setAttribute("aria-label", name + end);
      const shown = field.querySelector(".widget-readout")?.textContent;
      if (shown) handle.setAttribute("aria-valuetext", shown);
    });
    for (const readout of field.querySelectorAll(".widget-readout[contenteditable=true]")) {
      readout.setAttribute("role", "textbox");
      readout.setAttribute("aria-label", `${name}, typed`);
    }
    for (const control of help ? field.querySelectorAll("[role=slider], input, select") : []) {
      control.setAttribute("aria-describedby", idOf(help));
    }
  }
  // A formula or table that scrolls sideways on a phone must be reachable from the keyboard.
  for (const wide of root.querySelectorAll(".ledht-prose :is(mjx-container[display], pre), .ledht-table")) {
    if (wide.scrollWidth > wide.clientWidth) wide.tabIndex = 0;
  }
  for (const status of root.querySelectorAll(".ledht-status")) status.setAttribute("role", "status");
}

export default {
  render({ model }) {
    if (!globalThis.ledhtLabeller) {
      let due = false;
      function soon() {
        if (due) return;
        due = true;
        setTimeout(() => {
          due = false;
          label(document);
        }, 100);
      }
      globalThis.ledhtLabeller = new MutationObserver(soon);
      globalThis.ledhtLabeller.observe(document.body, { childList: true, subtree: true });
      document.fonts.addEventListener("loadingdone", soon); // A formula's font changes its width.
      soon();
    }
    function showLink() {
      const query = model.get("query");
      if (query !== null && document.body.dataset.voila) {
        history.replaceState(null, "", location.pathname + (query && `?${query}`));
      }
    }
    // A drag would rewrite the address in every frame, which is slow, and which browsers limit.
    let timer;
    model.on("change:query", () => {
      clearTimeout(timer);
      timer = setTimeout(showLink, 200);
    });
    model.set("shown", true);
    model.save_changes();
    showLink(); // This also takes any token out of an address that may be shared.

    // A served page holds on to each panel's state, and hands it to the next kernel: ledht.js.
    const key = `panel ${model.get("number")}`;
    model.on("change:kept", () => globalThis.ledhtSession?.keep(key, model.get("kept")));
    globalThis.ledhtSession?.recall(key).then((kept) => kept && model.send({ kept }));
  },
};
