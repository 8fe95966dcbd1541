// "How was it measured?": a button with a drawing for each setup in state/setups.py.
// Each drawing is 96 by 60. data.css colours the sample, the clear optics and the light.
const box = (kind, x, y, width, height) => `<rect class="${kind}" x="${x}" y="${y}" width="${width}" height="${height}"/>`;

// A ray through the points, with an arrowhead at the last.
function ray(points, kind = "light") {
  const [[fromX, fromY], [x, y]] = points.slice(-2);
  const degrees = (Math.atan2(y - fromY, x - fromX) * 180) / Math.PI;
  const head = `<path d="M-5,-3.5L0,0L-5,3.5" transform="translate(${x},${y}) rotate(${degrees})"/>`;
  return `<g class="${kind}"><path d="M${points.join("L")}"/>${head}</g>`;
}

const DRAWINGS = {
  cell: box("clear", 29, 8, 9, 44) + box("sample", 38, 8, 20, 44) + box("clear", 58, 8, 9, 44) + ray([[6, 30], [90, 30]]),
  atr: `<path class="clear" d="M14,22H82L48,56Z"/>` + box("sample", 26, 7, 44, 15) + ray([[16, 54], [48, 22], [80, 54]]),
  film: box("sample", 34, 8, 5, 44) + box("clear", 39, 8, 24, 44) + ray([[6, 30], [90, 30]]),
  plate:
    box("sample", 35, 6, 26, 48) + ray([[35, 23], [10, 30]], "light faint") + ray([[61, 30], [10, 44]], "light faint") +
    ray([[6, 15], [90, 38]]),
  surface: box("sample", 14, 38, 68, 16) + ray([[24, 6], [48, 38], [72, 6]]),
  cars:
    `<circle class="sample" cx="46" cy="30" r="13"/>` + ray([[6, 14], [38, 27]]) + ray([[6, 46], [38, 33]]) +
    ray([[50, 30], [59, 30], [63, 23], [68, 37], [73, 23], [78, 37], [81, 30], [92, 30]]),
};

export default {
  render({ model, el }) {
    const group = document.createElement("div");
    group.setAttribute("role", "group");
    group.setAttribute("aria-label", "How was it measured?");
    for (const [name, title, words] of model.get("setups")) {
      const button = document.createElement("button");
      button.type = "button";
      button.title = words;
      button.dataset.setup = name;
      button.setAttribute("aria-label", title);
      button.innerHTML = `<svg viewBox="0 0 96 60" aria-hidden="true">${DRAWINGS[name]}</svg><b></b><span></span>`;
      button.querySelector("b").textContent = title;
      button.querySelector("span").textContent = words;
      button.onclick = () => model.send({ chosen: name });
      group.append(button);
    }
    function mark() {
      for (const button of group.children) {
        button.hidden = !model.get("offered").includes(button.dataset.setup);
        button.setAttribute("aria-pressed", button.dataset.setup === model.get("chosen"));
      }
    }
    mark();
    model.on("change:offered change:chosen", mark);
    el.append(group);
  },
};
