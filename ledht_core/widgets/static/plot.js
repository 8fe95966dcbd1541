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

export default {
  render({ model, el }) {
    const box = document.createElement("div");
    box.setAttribute("role", "figure");
    el.append(box);
    let [drawn, due] = [null, false];

    async function draw() {
      const Plotly = await loadPlotly(model);
      due = false;
      const { clientWidth: width, clientHeight: height } = el;
      const [json, colours] = [model.get("json"), isDark(el) ? model.get("dark") : {}];
      const wanted = `${width} ${height} ${isDark(el)} ${json}`;
      if (!json || !width || !height || wanted === drawn) return;
      const first = drawn === null;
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
      if (due) return;
      due = true;
      const { top, bottom } = el.getBoundingClientRect();
      if (bottom > 0 && top < innerHeight) requestAnimationFrame(draw);
      else setTimeout(draw, 100);
    }

    const observers = [new ResizeObserver(request), new MutationObserver(request)];
    observers[0].observe(el);
    observers[1].observe(document.documentElement, { attributeFilter: ["class"] });
    observers[1].observe(document.body, { attributeFilter: ["data-jp-theme-light"] });
    model.on("change:json", request);
    return () => {
      for (const observer of observers) observer.disconnect();
      globalThis.Plotly?.purge(box);
    };
  },
};
