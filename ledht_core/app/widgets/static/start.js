// The Start page. The edge follows the hand at once, and the kernel's curves follow the edge.
export default {
  render({ model, el }) {
    el.innerHTML = model.get("html");
    const find = (selector) => el.querySelector(selector);
    const [stage, slider] = [find(".ledht-stage"), find("input[type=range]")];
    const radios = [...el.querySelectorAll("input[type=radio]")];
    const group = `ledht-case-${Math.random()}`;
    let held = false;

    function place() {
      const share = (slider.value - slider.min) / (slider.max - slider.min);
      stage.style.setProperty("--edge", share);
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
      find(".ledht-scene").innerHTML = scene;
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
