// A button that asks the kernel for a file and saves it. Voilà serves no files itself.
export default {
  render({ model, el }) {
    let asked = false;
    const button = Object.assign(document.createElement("button"), {
      className: "jupyter-button widget-button",
      textContent: `↓ ${model.get("label")}`,
      onclick() {
        asked = true;
        model.send({});
      },
    });
    button.setAttribute("aria-label", `Download ${model.get("label")}`);
    el.append(button);
    model.on("msg:custom", ({ name }, buffers) => {
      if (!asked) return;
      asked = false;
      const href = URL.createObjectURL(new Blob(buffers));
      Object.assign(document.createElement("a"), { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    });
  },
};
