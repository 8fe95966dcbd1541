// The Start page. The kernel computes the curves for one edge after another, as fast as it can.
// Between its answers the browser carries the last ones along with the hand, so that a drag is smooth
// on a slow kernel or network. The numbers, and the curves at rest, are always the kernel's own.
const SIDE = 1000; // Of a graph's box: see plots/scene.py.

function pointsOf(path) {
  const numbers = path.getAttribute("d").slice(1).split(" ").map(Number);
  return Array.from({ length: numbers.length / 2 }, (_, k) => numbers.slice(2 * k, 2 * k + 2));
}
const redraw = (path, points) => path.setAttribute("d", `M${points.flat().join(" ")}`);

// Read a scene, and return a function that redraws it with its edge at another share of its width.
function carrier(scene) {
  const [wholeK, wholeN] = [...scene.querySelectorAll("path.ledht-unseen")].map(pointsOf);
  const path = (name) => scene.querySelector(`path.ledht-${name}`);
  const read = (names) => names.map(path).filter(Boolean).map((each) => [each, pointsOf(each)]);
  const results = read(["rival", "matrix", "ours"]);
  const guesses = read(["band", "guess"]);
  const computed = pointsOf(path("truth")).length;

  return (share) => {
    const count = wholeK.findLastIndex(([x]) => x <= share * SIDE) + 1;
    const k = wholeK.slice(0, count);
    const n = wholeN.slice(0, count);
    redraw(path("input"), k);
    redraw(path("area"), [[k[0][0], SIDE], ...k, [k.at(-1)[0], SIDE]]);
    redraw(path("truth"), n);
    // Each method keeps its last error, stretched over the new window.
    for (const [curve, points] of results) {
      redraw(curve, n.map(([x, y], index) => {
        const source = Math.round((index * (computed - 1)) / (count - 1));
        return [x, y + points[source][1] - wholeN[source][1]];
      }));
    }
    // The guess stays joined to the last measured point.
    const across = k.at(-1)[0] - wholeK[computed - 1][0];
    const down = k.at(-1)[1] - wholeK[computed - 1][1];
    for (const [curve, points] of guesses) redraw(curve, points.map(([x, y]) => [x + across, y + down]));
  };
}

export default {
  render({ model, el }) {
    el.innerHTML = model.get("html");
    const find = (selector) => el.querySelector(selector);
    const [stage, slider] = [find(".ledht-stage"), find("input[type=range]")];
    const radios = [...el.querySelectorAll("input[type=radio]")];
    const group = `ledht-case-${Math.random()}`;
    let held = false;
    let carry = null;

    function show(scene) {
      find(".ledht-scene").innerHTML = scene;
      carry = null;
    }
    function place() {
      const share = (slider.value - slider.min) / (slider.max - slider.min);
      stage.style.setProperty("--edge", share);
      const { scene, edge } = model.get("drawing");
      if (!scene) return;
      if (slider.valueAsNumber !== edge) (carry ??= carrier(find(".ledht-scene")))(share);
      else if (carry) show(scene);
    }
    function ask(wanted) {
      model.set("wanted", wanted);
      model.save_changes();
    }
    function move(to) {
      const { name, edges } = model.get("drawing");
      slider.value = Math.min(Math.max(to, edges[0]), edges[1]);
      stage.classList.add("ledht-moved");
      place();
      if (name === model.get("wanted").name) ask({ name, edge: slider.valueAsNumber });
    }
    function draw() {
      const { name, edge, low, high, remark, scene, score, verdict } = model.get("drawing");
      if (!scene) return;
      show(scene);
      find(".ledht-score").innerHTML = score;
      find(".ledht-remark").textContent = remark;
      Object.assign(slider, { min: low, max: high });
      slider.setAttribute("aria-valuetext", `${edge} per centimetre. ${verdict}`);
      // A late frame must not pull the edge back from under the hand.
      const wanted = model.get("wanted");
      if (name !== wanted.name) return;
      slider.value = wanted.edge ?? edge;
      for (const radio of radios) radio.checked = radio.value === name;
      place();
    }

    // The slider serves the keyboard and screen readers. A pointer may take hold anywhere.
    function follow({ clientX }) {
      const { left, width } = stage.getBoundingClientRect();
      move(+slider.min + ((clientX - left) / width) * (slider.max - slider.min));
    }
    stage.onpointerdown = (event) => {
      if (event.button) return;
      held = true;
      stage.setPointerCapture(event.pointerId);
      if (event.pointerType !== "touch") follow(event); // A finger may only be scrolling.
    };
    stage.onpointermove = (event) => held && follow(event);
    stage.onpointerup = (event) => held && (follow(event), (held = false));
    stage.onpointercancel = () => (held = false);
    slider.oninput = () => move(slider.valueAsNumber);
    for (const radio of radios) {
      radio.name = group;
      radio.onchange = () => ask({ name: radio.value });
    }
    model.on("change:drawing", draw);
    draw();
  },
};
