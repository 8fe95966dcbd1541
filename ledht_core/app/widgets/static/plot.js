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

// A figure may say in `meta.narrow` what a phone has room for. A trace goes with its hidden axis.
const PHONE = 480;
function narrow(data, layout) {
  const changes = layout.meta?.narrow;
  if (!changes) {
    if (layout.xaxis2?.domain?.[0] > 0) stack(layout);
    return;
  }
  for (const [key, value] of Object.entries(changes)) {
    layout[key] = value?.constructor === Object ? { ...layout[key], ...value } : value;
  }
  for (const trace of data) {
    if (trace.xaxis === "x2" && layout.xaxis2.visible === false) trace.visible = false;
  }
}

// What must be the same in two figures for the curves of one to be moved into the other's places.
const outlineOf = ({ data, layout }) =>
  JSON.stringify([
    data.map(({ type, mode, fill, xaxis, yaxis, visible, opacity }) => [type, mode, fill, xaxis, yaxis, visible, opacity]),
    layout.shapes?.map(({ type, xref, yref }) => [type, xref, yref]),
    Object.keys(layout).map((key) => [key, layout[key]?.type]),
  ]);

function decode(values) {
  if (!values.bdata) return values;
  const text = atob(values.bdata);
  const bytes = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
  return new Float64Array(bytes.buffer);
}

// A curve may leave its panel by this many pixels unnoticed.
const SPILL = 4;
// With more than this share of a curve outside its panel, the old axes show nothing of use.
const MOST_OUTSIDE = 0.5;

// Move the curves and shapes within the axes that are there, in a tenth of plotly's time.
// Return "fits", "spills" if a curve needs other axes, or nothing if plotly must draw the figure.
// This reads plotly's private state, so the caller also falls back on plotly if it throws.
function slide(box, { data, layout }) {
  const axisOf = (id) => box._fullLayout[id.replace(/^./, "$&axis")];
  const movable = ({ type, x, y, error_y }) => type === "scatter" && x && y && !error_y;
  const nodes = box.querySelectorAll(".scatterlayer .trace");
  if (!nodes.length || !data.every(movable)) return;
  const changes = [];
  let outcome = "fits";
  for (const node of nodes) {
    const { index, xaxis, yaxis, fill } = node.__data__[0].trace;
    const across = axisOf(xaxis);
    const up = axisOf(yaxis);
    const x = decode(data[index].x).map((value) => across.c2p(value) ?? NaN);
    const y = decode(data[index].y).map((value) => up.c2p(value, true) ?? NaN);
    if (!x.every(Number.isFinite) || !y.every(Number.isFinite)) return; // A gap splits a curve.
    const bottom = up.type === "log" ? Infinity : up._length + SPILL;
    const outside = y.filter((pixel) => pixel < -SPILL || pixel > bottom).length;
    if (up.autorange && outside > MOST_OUTSIDE * y.length) return;
    if (up.autorange && outside) outcome = "spills";

    const points = Array.from(x, (pixel, k) => `${Math.round(pixel * 10) / 10},${Math.round(y[k] * 10) / 10}`);
    const paths = node.querySelectorAll(".js-line, .js-fill");
    const marks = node.querySelectorAll(".point");
    if (!["none", "toself"].includes(fill) || (marks.length && marks.length !== points.length)) return;
    for (const path of paths) changes.push([path, "d", `M${points.join("L")}`]);
    marks.forEach((mark, k) => changes.push([mark, "transform", `translate(${points[k]})`]));
  }
  const { t: top, h: height } = box._fullLayout._size;
  for (const path of box.querySelectorAll(".shapelayer path[data-index]")) {
    const { x0, x1, xref = "x", yref } = layout.shapes[path.dataset.index];
    if (yref !== "paper" || xref !== "x") continue; // Only those of the plot's full height move.
    const [left, right] = [x0, x1].map((x) => axisOf("x")._offset + axisOf("x").c2p(x));
    changes.push([path, "d", `M${left},${top}v${height}${x0 === x1 ? "" : `H${right}V${top}Z`}`]);
  }
  for (const [node, name, value] of changes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
  return outcome;
}

function trySlide(box, figure) {
  try {
    return slide(box, figure);
  } catch {
    return undefined;
  }
}

// Milliseconds for which the hand must rest before plotly redraws the axes.
const REST = 250;
// During a drag, the least time between two redraws for a curve that has outgrown its axes.
const RESCALE = 600;
// Plots that are out of sight are drawn one at a time, this long apart.
const TURN = 100;
const afterPaint = (action) => requestAnimationFrame(() => setTimeout(action));

export default {
  render({ model, el }) {
    const box = document.createElement("div");
    box.setAttribute("role", "figure");
    el.append(box);
    let drawn = null; // What plotly last drew, and when.
    let slid = false; // Whether the curves have been moved since.
    let due = false;
    let resting = 0;

    // While a slider is in use, the curves follow it, and plotly draws when the hand rests.
    function follow(json, look) {
      const held = el.closest(".ledht")?.querySelector(".noUi-active, .noUi-handle:focus");
      if (!held || drawn?.look !== look) return false;
      const figure = JSON.parse(json);
      const outcome = outlineOf(figure) === drawn.outline && trySlide(box, figure);
      if (!outcome) return false;
      slid = true;
      const overdue = outcome === "spills" && performance.now() - drawn.time > RESCALE;
      if (overdue) afterPaint(() => draw(true));
      else resting = setTimeout(draw, REST, true);
      return true;
    }

    async function draw(properly) {
      const Plotly = await loadPlotly(model);
      due = false;
      clearTimeout(resting);
      const { clientWidth: width, clientHeight: height } = el;
      const json = model.get("json");
      if (!json || !width || !height) return;
      const dark = isDark(el);
      const look = `${width} ${height} ${dark}`;
      if (!slid && drawn?.json === json && drawn.look === look) return;
      if (!properly && follow(json, look)) return;

      const colours = dark ? model.get("dark") : {};
      const recoloured = (key, value) =>
        key.endsWith("color") && typeof value === "string" ? (colours[value] ?? value) : value;
      const { data, layout } = JSON.parse(json, dark ? recoloured : undefined);
      const first = drawn === null;
      // plotly would see no change in a figure that has been slid away and back.
      if (slid) layout.datarevision = performance.now();
      drawn = { json, look, outline: outlineOf(JSON.parse(json)), time: performance.now() };
      slid = false;
      setUp(Plotly, data);
      if (width < PHONE) narrow(data, layout);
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
        afterPaint(() => globalThis.ledhtPlotted?.());
      }
    }

    // Of the figures that arrive within one frame, only the last is drawn. A plot that is out of
    // sight lets the others go first, unless it is the page's first.
    function request() {
      clearTimeout(resting);
      if (due) return;
      due = true;
      const { top, bottom } = el.getBoundingClientRect();
      const inSight = bottom > 0 && top < innerHeight;
      if (inSight || el === document.querySelector(".ledht-plot")) return requestAnimationFrame(() => draw());
      const pause = () => new Promise((resolve) => setTimeout(resolve, TURN));
      const earlier = globalThis.ledhtQueue ?? Promise.resolve(loadPlotly(model));
      globalThis.ledhtQueue = earlier.then(pause).then(() => draw()).catch(reportError);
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
