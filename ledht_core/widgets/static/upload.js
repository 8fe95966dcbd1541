// A button and drop target. A file goes in pieces, each sent when the last has arrived, because
// the websocket closes without a word on a message of more than 10 MB.
const PIECE = 2 * 2 ** 20;

export default {
  render({ model, el }) {
    const input = Object.assign(document.createElement("input"), { type: "file", hidden: true });
    const button = Object.assign(document.createElement("button"), {
      className: "jupyter-button widget-button ledht-drop",
      textContent: model.get("label"),
      onclick: () => input.click(),
    });
    input.setAttribute("aria-label", model.get("label"));
    el.append(button, input);
    let file = null;

    async function send(start) {
      const { name, size } = file;
      const piece = size > model.get("limit") ? [] : [await file.slice(start, start + PIECE).arrayBuffer()];
      button.textContent = `Reading… ${Math.round((100 * start) / (size || 1))}%`;
      model.send({ name, size, start }, undefined, piece);
    }
    function take(chosen) {
      if (!chosen || file) return;
      file = chosen;
      send(0).catch(finish);
    }
    function finish() {
      file = null;
      input.value = "";
      button.textContent = model.get("label");
    }

    model.on("msg:custom", ({ next }) => (file && next ? send(next).catch(finish) : finish()));
    input.onchange = () => take(input.files[0]);
    el.ondragover = (event) => event.preventDefault();
    el.ondrop = (event) => {
      event.preventDefault();
      take(event.dataTransfer.files[0]);
    };
  },
};
