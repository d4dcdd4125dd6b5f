// Picking a point of the front. Names are only ever set as text, never as HTML.
"use strict";
(() => {
  const { names, buffers, designs, first } = JSON.parse(document.getElementById("designs").textContent);
  const panel = document.getElementById("picked");
  const slider = panel.querySelector("input");
  const plot = document.querySelector("#front .plot");
  const points = [...plot.querySelectorAll("[data-key]")];
  // In pixels: about a fingertip.
  const REACH = 48;

  function add(parent, tag, text = "", className = "") {
    const child = parent.appendChild(document.createElement(tag));
    child.textContent = text;
    child.className = className;
    return child;
  }

  function ring(className) {
    const circle = plot.appendChild(document.createElementNS(plot.namespaceURI, "circle"));
    circle.setAttribute("class", className);
    circle.setAttribute("r", 11);
    return circle;
  }

  function moveTo(circle, point) {
    circle.setAttribute("cx", point.getAttribute("x"));
    circle.setAttribute("cy", point.getAttribute("y"));
  }

  const tip = add(plot.parentElement, "div", "", "tip");
  const [hovered, chosen] = [ring("hovered"), ring("selected")];
  const rows = names.map((name) => {
    const row = add(panel.querySelector("tbody"), "tr");
    add(row, "th", name);
    return { size: add(row, "td"), bar: add(add(add(row, "td", "", "size"), "div"), "i") };
  });

  function pick(key) {
    const design = designs[key];
    if (!design) return;
    slider.value = key;
    slider.setAttribute("aria-valuetext", design.tip);
    moveTo(chosen, points.find((each) => +each.dataset.key === key));
    panel.querySelector("h3").textContent = design.title;
    panel.querySelector(".deadlock").hidden = !design.canDeadlock;
    const facts = panel.querySelector("dl");
    facts.replaceChildren();
    for (const [term, value] of design.facts) {
      add(facts, "dt", term);
      add(facts, "dd", value);
    }
    // Only buffers get bars: they stand first, and share a unit.
    const largest = Math.max(1, ...design.levels.slice(0, buffers));
    design.levels.forEach((level, at) => {
      rows[at].size.textContent = level.toLocaleString("en");
      rows[at].bar.style.width = `${at < buffers ? (100 * level) / largest : 0}%`;
    });
  }

  // The large markers are drawn last, and win over the small ones that they cover.
  function nearest(event) {
    const box = plot.getBoundingClientRect();
    let best = null;
    let least = REACH;
    for (const point of points) {
      const x = box.left + (box.width * parseFloat(point.getAttribute("x"))) / 100;
      const y = box.top + (box.height * parseFloat(point.getAttribute("y"))) / 100;
      const radius = point.querySelector(".edged") ? 5 : 0;
      const distance = Math.hypot(x - event.clientX, y - event.clientY) - radius;
      if (distance <= least) [best, least] = [point, distance];
    }
    return best;
  }

  function hover(point) {
    tip.hidden = !point;
    hovered.style.display = point ? "" : "none";
    plot.style.cursor = point ? "pointer" : "";
    if (!point) return;
    moveTo(hovered, point);
    tip.textContent = designs[point.dataset.key].tip;
    const [frame, mark] = [plot.parentElement, hovered].map((each) => each.getBoundingClientRect());
    const left = mark.left + mark.width / 2 - frame.left - tip.offsetWidth / 2;
    tip.style.left = `${Math.max(0, Math.min(left, frame.width - tip.offsetWidth))}px`;
    tip.style.top = `${mark.top - frame.top - tip.offsetHeight - 4}px`;
  }

  const frame = plot.parentElement;
  frame.addEventListener("pointermove", (event) => {
    if (event.pointerType !== "touch") hover(nearest(event));
  });
  frame.addEventListener("pointerleave", () => hover(null));
  frame.addEventListener("click", (event) => {
    const point = nearest(event);
    if (point) pick(+point.dataset.key);
  });
  plot.tabIndex = 0;
  plot.addEventListener("keydown", (event) => {
    const now = +slider.value;
    const keys = { ArrowLeft: now - 1, ArrowRight: now + 1, Home: 0, End: designs.length - 1 };
    if (!(event.key in keys)) return;
    event.preventDefault();
    pick(keys[event.key]);
  });
  slider.addEventListener("input", () => pick(+slider.value));
  for (const button of panel.querySelectorAll("button")) {
    button.addEventListener("click", () => pick(+slider.value + +button.dataset.step));
  }

  hover(null);
  pick(first);
  panel.hidden = false;
})();
