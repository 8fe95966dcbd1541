// A button and drop target. A file goes in pieces, each sent when the last has arrived, because
// the websocket closes without a word on a message of more than 10 MB.
const PIECE = 2 * 2 ** 20;

export default () => {
  let take;
  let show = () => {};
  return {
    // The sending needs no button, since a file may be asked for again before one is shown.
    initialize({ model }) {
      const key = `file ${model.get("label")}`;
      let [file, held] = [null, []];

      function finish() {
        file = null;
        show(model.get("label"));
      }
      async function send(start) {
        const { name, size } = file;
        show(`Reading… ${Math.round((100 * start) / (size || 1))}%`);
        try {
          const piece = size > model.get("limit") ? [] : [await file.slice(start, start + PIECE).arrayBuffer()];
          model.send({ name, size, start }, undefined, piece);
        } catch {
          finish();
          model.send({ name });
        }
      }
      take = (chosen) => {
        if (!chosen || file) return;
        file = chosen;
        send(0);
      };
      model.on("msg:custom", ({ next, taken }) => {
        if (file && next) return send(next);
        if (file && taken) {
          held = [...held.filter(({ name }) => model.get("adds") && name !== file.name), file];
          globalThis.ledhtSession?.keep(key, held);
        }
        finish();
      });
      async function again() {
        const name = model.get("wanted");
        if (!name) return;
        take((await globalThis.ledhtSession?.recall(key))?.find((kept) => kept.name === name));
        if (!file) model.send({ name });
      }
      model.on("change:wanted", again);
      again();
    },

    render({ model, el }) {
      const input = Object.assign(document.createElement("input"), { type: "file", hidden: true });
      const button = Object.assign(document.createElement("button"), {
        className: "jupyter-button widget-button ledht-drop",
        textContent: model.get("label"),
        onclick: () => input.click(),
      });
      input.setAttribute("aria-label", model.get("label"));
      el.append(button, input);
      show = (text) => (button.textContent = text);
      input.onchange = () => {
        take(input.files[0]);
        input.value = "";
      };
      el.ondragover = (event) => event.preventDefault();
      el.ondrop = (event) => {
        event.preventDefault();
        take(event.dataTransfer.files[0]);
      };
    },
  };
};
