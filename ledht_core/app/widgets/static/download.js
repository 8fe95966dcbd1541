// A button that asks the kernel for a file, a piece at a time, and saves it. Voilà serves no files
// itself.
export default {
  render({ model, el }) {
    const label = `↓ ${model.get("label")}`;
    let file = null; // What has arrived, while this button is downloading.
    const button = Object.assign(document.createElement("button"), {
      className: "jupyter-button widget-button",
      textContent: label,
      onclick() {
        if (file) return;
        file = new Blob();
        button.setAttribute("aria-busy", "true");
        model.send({});
      },
    });
    button.setAttribute("aria-label", `Download ${model.get("label")}`);
    el.append(button);

    function finish() {
      file = null;
      button.textContent = label;
      button.removeAttribute("aria-busy");
    }
    model.on("msg:custom", ({ name, last, failed }, buffers) => {
      if (!file) return;
      if (failed) return finish();
      file = new Blob([file, ...buffers]);
      if (!last) {
        button.textContent = `${label}… ${Math.round(file.size / 2 ** 20)} MB`;
        return model.send({ more: true });
      }
      const href = URL.createObjectURL(file);
      Object.assign(document.createElement("a"), { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
      finish();
    });
  },
};
