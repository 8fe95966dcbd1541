// A plotly figure that is updated in place. Unless the page can fetch plotly.js, it comes from
// the kernel, once, so that it needs no network and no server extension.
function loadPlotly(model) {
  if (globalThis.Plotly) return globalThis.Plotly;
  return (globalThis.ledhtPlotly ??= globalThis.ledhtFetchPlotly?.() ?? new Promise((resolve, reject) => {
    model.on("msg:custom", async (message, buffers) => {
      if (message.kind !== "plotly") return;
      const stream = new Blob(buffers).stream().pipeThrough(new DecompressionStream("gzip"));
      const source = await new Response(stream).text();
      // Hiding `define` keeps the bundle from registering with a page's AMD loader instead.
      const script = new Blob(["(function (define) {", source, "\n}).call(globalThis)"]);
      document.head.append(
        Object.assign(document.createElement("script"), {
          src: URL.createObjectURL(script.slice(0, script.size, "text/javascript")),
          onload: () => resolve(globalThis.Plotly),
          onerror: reject,
        }),
      );
    });
    model.send({ kind: "plotly" });
  }));
}

const CONFIG = {
  displaylogo: false,
  typesetMath: false,
  modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d", "sendDataToCloud", "sendChartToCloud"],
};

// The kinds of trace wait in a list, commonest first: see lazy_plotly in plots/base.py.
function setUp(Plotly, traces) {
  const known = (Plotly.ledhtKnown ??= new Set(["scatter"]));
  while (Plotly.ledhtWaiting?.length && traces.some(({ type = "scatter" }) => !known.has(type))) {
    const module = Plotly.ledhtWaiting.shift()();
    Plotly.register(module);
    known.add(module.name);
  }
}

const isDark = (el) => getComputedStyle(el).getPropertyValue("--ledht-scheme").trim() === "dark";

// Two panels side by side are unreadable on a phone, so there they go one above the other.
function stack(layout) {
  const { xaxis, yaxis, xaxis2, yaxis2, annotations } = layout;
  [xaxis.domain, xaxis2.domain] = [[0, 1], [0, 1]];
  [yaxis.domain, yaxis2.domain] = [[0.62, 1], [0, 0.38]];
  for (const note of annotations ?? []) {
    if (note.xref === "paper") Object.assign(note, { x: 0.5, y: note.x < 0.5 ? 1 : 0.38 });
  }
  for (const shape of layout.shapes ?? []) {
    if (shape.yref === "paper") shape.yref = `${shape.xref.replace("x", "y")} domain`;
  }
}

// What is left of a figure without the positions of its curves and shapes.
const frameOf = (json) => json.replace(/"(bdata|shape|x0|x1)": ("[^"]*"|[-+.\de]+)/g, "");
function decode({ bdata }) {
  const text = atob(bdata);
  return new Float64Array(new Uint8Array(text.length).map((_, k) => text.charCodeAt(k)).buffer);
}

// Move the curves and shapes within the axes that are there, in a tenth of plotly's time.
// Return false if a curve needs other axes.
function slide(box, { data, layout }) {
  const axisOf = (id) => box._fullLayout[id.replace(/^./, "$&axis")];
  if (data.some(({ type, x }) => type !== "scatter" || !x.bdata)) return false;
  for (const node of box.querySelectorAll(".scatterlayer .trace")) {
    const { index, xaxis, yaxis } = node.__data__[0].trace;
    const [across, up] = [axisOf(xaxis), axisOf(yaxis)];
    const x = decode(data[index].x).map((value) => across.c2p(value));
    const y = decode(data[index].y).map((value) => up.c2p(value, true));
    const bottom = up.type === "log" ? Infinity : up._length + 4;
    if (up.autorange && y.some((pixel) => pixel < -4 || pixel > bottom)) return false;
    const points = Array.from(x, (pixel, k) => `${pixel},${y[k]}`);
    for (const path of node.querySelectorAll(".js-line, .js-fill")) path.setAttribute("d", `M${points.join("L")}`);
    node.querySelectorAll(".point").forEach((mark, k) => mark.setAttribute("transform", `translate(${points[k]})`));
  }
  const { t: top, h: height } = box._fullLayout._size;
  for (const path of box.querySelectorAll(".shapelayer path[data-index]")) {
    const { x0, x1 } = layout.shapes[path.dataset.index];
    const [left, right] = [x0, x1].map((x) => axisOf("x")._offset + axisOf("x").c2p(x));
    path.setAttribute("d", `M${left},${top}v${height}${x0 === x1 ? "" : `H${right}V${top}Z`}`);
  }
  return true;
}

export default {
  render({ model, el }) {
    const box = document.createElement("div");
    box.setAttribute("role", "figure");
    el.append(box);
    let [drawn, due, resting] = [null, false, 0];

    async function draw(properly) {
      const Plotly = await loadPlotly(model);
      due = false;
      const { clientWidth: width, clientHeight: height } = el;
      const [json, colours] = [model.get("json"), isDark(el) ? model.get("dark") : {}];
      const wanted = `${width} ${height} ${isDark(el)} ${json}`;
      if (!json || !width || !height || wanted === drawn) return;
      const first = drawn === null;
      // While a slider is in use, plotly draws only when the hand rests.
      const held = !first && !properly && el.closest(".ledht")?.querySelector(".noUi-active, .noUi-handle:focus");
      if (held && frameOf(wanted) === frameOf(drawn) && slide(box, JSON.parse(json))) {
        drawn = frameOf(wanted);
        resting = setTimeout(draw, 250, true);
        return;
      }
      drawn = wanted;
      const { data, layout } = JSON.parse(json, (key, value) =>
        key.endsWith("color") && typeof value === "string" ? (colours[value] ?? value) : value,
      );
      setUp(Plotly, data);
      if (width < 480 && layout.xaxis2?.domain?.[0] > 0) stack(layout);
      // Under a finger, a drag scrolls the page and does not zoom the plot.
      const touch = matchMedia("(pointer: coarse)").matches;
      box.setAttribute("aria-label", model.get("label"));
      await Plotly.react(
        box,
        data,
        { ...layout, ...(touch && { dragmode: false }), width, height },
        { ...CONFIG, ...(touch && { displayModeBar: false }) },
      );
      if (first) {
        box.on("plotly_click", ({ points: [p] }) =>
          model.send({ kind: "click", x: p.x, y: p.y, panel: p.yaxis._id, index: p.customdata }),
        );
      }
    }
    // Of the figures that arrive within one frame, only the last is drawn. A plot that is out of
    // sight lets the others go first.
    function request() {
      clearTimeout(resting);
      if (due) return;
      due = true;
      const { top, bottom } = el.getBoundingClientRect();
      if (bottom > 0 && top < innerHeight) requestAnimationFrame(() => draw());
      else setTimeout(draw, 100);
    }

    const observers = [new ResizeObserver(request), new MutationObserver(request)];
    observers[0].observe(el);
    observers[1].observe(document.documentElement, { attributeFilter: ["class"] });
    observers[1].observe(document.body, { attributeFilter: ["data-jp-theme-light"] });
    model.on("change:json", request);
    return () => {
      clearTimeout(resting);
      for (const observer of observers) observer.disconnect();
      globalThis.Plotly?.purge(box);
    };
  },
};
