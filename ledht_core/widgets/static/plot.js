// A plotly figure that is updated in place. Unless the page already has plotly.js, it comes from
// the kernel, once, so that it needs no network and no server extension.
function loadPlotly(model) {
  if (globalThis.Plotly) return globalThis.Plotly;
  return (globalThis.ledhtPlotly ??= new Promise((resolve, reject) => {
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

export default {
  render({ model, el }) {
    const box = document.createElement("div");
    box.setAttribute("role", "figure");
    el.append(box);
    let drawn = null;

    async function draw() {
      const Plotly = await loadPlotly(model);
      const { clientWidth: width, clientHeight: height } = el;
      const json = model.get("json");
      const wanted = `${width} ${height} ${json}`;
      if (!json || !width || !height || wanted === drawn) return;
      const first = drawn === null;
      drawn = wanted;
      const { data, layout } = JSON.parse(json);
      box.setAttribute("aria-label", model.get("label"));
      await Plotly.react(box, data, { ...layout, width, height }, CONFIG);
      if (first) {
        box.on("plotly_click", ({ points: [p] }) =>
          model.send({ kind: "click", x: p.x, y: p.y, panel: p.yaxis._id, index: p.customdata }),
        );
      }
    }

    const observer = new ResizeObserver(draw);
    observer.observe(el);
    model.on("change:json", draw);
    return () => {
      observer.disconnect();
      globalThis.Plotly?.purge(box);
    };
  },
};
