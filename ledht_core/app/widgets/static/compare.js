// Tune's table of pins. On a served page the pins also live in the tab's own storage, which
// outlasts a reload or a lost kernel, and which no other tab or user sees.
const KEY = `ledht-tune ${location.pathname}`;
const withoutFiles = (key, value) => (key === "file" ? undefined : value);

function store(kept) {
  for (const replacer of [undefined, withoutFiles]) {
    try {
      return sessionStorage.setItem(KEY, JSON.stringify(kept, replacer));
    } catch {
      // The storage is full. A model's recipe is small, and stands for its file.
    }
  }
}

export default {
  // This runs even while the table is out of sight.
  initialize({ model }) {
    if (!document.body.dataset.voila) return;
    model.on("change:kept", () => store(model.get("kept")));
    const kept = JSON.parse(sessionStorage.getItem(KEY)) ?? {};
    if (Object.keys(kept).length) model.send({ kept });
  },

  render({ model, el }) {
    const show = () => (el.innerHTML = model.get("html"));
    el.onclick = ({ target }) => target.dataset.action && model.send({ ...target.dataset });
    model.on("change:html", show);
    show();
  },
};
