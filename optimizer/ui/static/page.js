// The server holds all state and draws all HTML. This sends it what the user does, and patches
// the regions that it sends back.
"use strict";

const POLL_MS = 120;
const REACH_PX = 48; // How near a click must be to pick a point of the front.

const $ = (selector) => document.querySelector(selector);
let version = +document.body.dataset.version;
let poll = null;
let sending = false;
const queue = [];

// Requests go one at a time, so they take effect in order. One with a `topic` replaces the one
// before it on that topic if that is still waiting: of fast typing, only the last text counts.
function send(path, body, { topic, then } = {}) {
  if (topic && queue.at(-1)?.topic === topic) queue.pop();
  queue.push({ path, body, topic, then });
  drain();
}

async function drain() {
  if (sending) return;
  sending = true;
  clearTimeout(poll);
  let busy = false;
  try {
    while (queue.length) busy = await exchange(queue.shift());
  } finally {
    sending = false;
    document.body.classList.remove("reading");
  }
  if (busy) poll = setTimeout(refresh, POLL_MS);
}

const refresh = () => send("do/nothing", {}, { topic: "poll" });

// Returns whether to ask again soon.
async function exchange({ path, body, topic, then }) {
  const isFile = body instanceof File;
  const response = await fetch(path, {
    method: "POST",
    headers: { "Page-Version": version },
    body: isFile ? body : JSON.stringify(body),
  }).catch(() => null);
  const ended = response ? response.status === 403 : !isFile;
  $("#lost").hidden = !ended;
  if (!response?.ok) {
    queue.length = 0;
    const unread = `${body.name} could not be read. It must be a file that no program has locked.`;
    $("#refusal").textContent = ended ? "" : ((await response?.text()) ?? unread);
    return !ended && topic !== "poll";
  }
  if (topic !== "poll") $("#refusal").textContent = "";
  const answer = await response.json();
  version = answer.version;
  const answers = $("#answer-card")?.dataset.count;
  for (const [id, html] of Object.entries(answer.regions)) {
    const fresh = document.createElement("template");
    fresh.innerHTML = html;
    patchChildren(document.getElementById(id), fresh.content, Boolean(topic));
  }
  decorate();
  if (topic === "poll" && $("#answer-card") && $("#answer-card").dataset.count !== answers) {
    $("#answer-card").scrollIntoView({ block: "nearest", behavior: "smooth" });
  }
  then?.();
  return answer.busy;
}

// Patching, rather than replacing, keeps the focus, the scroll positions and what is unfolded.
function patchChildren(old, fresh, typing) {
  const nodes = [...fresh.childNodes];
  nodes.forEach((node, at) => {
    const there = old.childNodes[at];
    if (!there) old.append(node);
    else if (there.nodeName !== node.nodeName || there.id !== node.id) there.replaceWith(node);
    else if (node.nodeType === Node.ELEMENT_NODE) patch(there, node, typing);
    else if (there.nodeValue !== node.nodeValue) there.nodeValue = node.nodeValue;
  });
  while (old.childNodes.length > nodes.length) old.lastChild.remove();
}

function patch(old, fresh, typing) {
  if (typing && old.isEqualNode(fresh)) return;
  const [value, checked] = [fresh.value, fresh.checked];
  for (const { name } of [...old.attributes]) {
    if (name !== "open" && !fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (name !== "open" && old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  patchChildren(old, fresh, typing);
  if (!old.matches("input:not([type=file]), select")) return;
  const ahead = (typing && old === document.activeElement) || queue.some((each) => each.topic === old.id);
  if (ahead) return;
  if (old.type === "radio") old.checked = checked;
  else if (old.value !== value) old.value = value;
}

// What the report's own pictures lack: a mark on the chosen station and on the picked design.
function decorate() {
  document.title = $("#title").dataset.title;
  const station = $("#stations tr.chosen")?.dataset.station;
  for (const each of document.querySelectorAll("#drawing [data-station]")) {
    each.classList.toggle("current", each.dataset.station === station);
  }
  const key = $("#design")?.getAttribute("value");
  const point = [...document.querySelectorAll(`#front [data-key="${key}"]`)].at(-1);
  $("#front circle.selected")?.remove();
  if (!point) return;
  const ring = document.createElementNS(point.namespaceURI, "circle");
  const attributes = { class: "selected", r: 11, cx: point.getAttribute("x"), cy: point.getAttribute("y") };
  for (const [name, value] of Object.entries(attributes)) ring.setAttribute(name, value);
  $("#front .plot").append(ring);
}

function open(files) {
  if (!files.length) return;
  document.body.classList.add("reading");
  for (const file of files) send(`upload?name=${encodeURIComponent(file.name)}`, file);
  send("do/open", { names: files.map((file) => file.name) });
}

// An element names its action in data-do, and gives its arguments in data-with.
function act(element, more = {}, options = {}) {
  if ("slow" in element.dataset) document.body.classList.add("reading");
  const then = () => element.dataset.focus && $(element.dataset.focus)?.focus();
  const given = JSON.parse(element.dataset.with ?? "{}");
  send(`do/${element.dataset.do}`, { ...given, ...more }, { then, ...options });
}

// By one in the last digit shown, so that 52 becomes 53 and 0.75 becomes 0.76.
function step(input, by) {
  const found = (input.value || input.placeholder).match(/^(\d+(?:\.(\d+))?)([^\d]*)$/);
  if (!found) return;
  const decimals = Math.min(found[2]?.length ?? 0, 3);
  input.value = Math.max(+found[1] + by / 10 ** decimals, 0).toFixed(decimals) + found[3];
  input.dispatchEvent(new Event("input", { bubbles: true }));
}

function nearestPoint(event) {
  const box = $("#front .plot").getBoundingClientRect();
  let [best, least] = [null, REACH_PX];
  for (const point of document.querySelectorAll("#front [data-key]")) {
    const x = box.left + (box.width * parseFloat(point.getAttribute("x"))) / 100;
    const y = box.top + (box.height * parseFloat(point.getAttribute("y"))) / 100;
    const distance = Math.hypot(x - event.clientX, y - event.clientY);
    if (distance <= least) [best, least] = [point, distance];
  }
  return best;
}

function reveal(station) {
  const [frame, box] = [$("#drawing .frame-of-line"), $(`#drawing [data-station="${station}"]`)];
  if (!frame || !box) return;
  const [outer, inner] = [frame.getBoundingClientRect(), box.getBoundingClientRect()];
  if (inner.top < outer.top || inner.bottom > outer.bottom) {
    frame.scrollTop += inner.top - outer.top - (outer.height - inner.height) / 2;
  }
}

document.addEventListener("click", (event) => {
  const on = (selector) => event.target.closest(selector);
  if (on("button[data-step]")) {
    step(on(".field").querySelector("input"), +on("button").dataset.step);
  } else if (on("button[data-choose]")) {
    $("#files").click();
  } else if (on("button[data-copy]")) {
    getSelection().selectAllChildren($("#command"));
    navigator.clipboard?.writeText($("#command").textContent).catch(() => {});
  } else if (on("button[data-do]")) {
    on("[popover]")?.hidePopover();
    act(on("button"));
  } else if (on("#drawing [data-station]")) {
    const station = +on("[data-station]").dataset.station;
    send("do/select", { station }, { then: () => $("#stations tr.chosen input")?.focus() });
  } else if (on("#front .frame") && nearestPoint(event)) {
    send("do/pick", { value: nearestPoint(event).dataset.key });
  }
  const row = on("#stations tbody tr[data-station]");
  if (row) select(row);
});

function select(row) {
  if (row.matches(".chosen")) return;
  send("do/select", { station: +row.dataset.station }, { topic: "select" });
  reveal(row.dataset.station);
}

document.addEventListener("focusin", ({ target }) => {
  const row = target.closest("#stations tbody tr[data-station]");
  if (row) select(row);
});

document.addEventListener("input", ({ target }) => {
  if (target.matches("input[data-do]")) act(target, { value: target.value }, { topic: target.id });
});

document.addEventListener("change", ({ target }) => {
  if (target.id === "files") {
    open([...target.files]);
    target.value = "";
  } else if (target.matches("select[data-do]")) {
    act(target, { value: target.value });
  }
});

document.addEventListener("submit", (event) => {
  event.preventDefault();
  act(event.target);
});

document.addEventListener("keydown", (event) => {
  const { target, key } = event;
  const vertical = { ArrowUp: 1, ArrowDown: -1 }[key];
  const horizontal = { ArrowRight: 1, ArrowLeft: -1 }[key];
  if (vertical && target.matches(".field input")) {
    step(target, vertical * (event.shiftKey ? 10 : 1));
  } else if (key === "Enter" && target.matches("#stations td input")) {
    const row = target.closest("tr")[event.shiftKey ? "previousElementSibling" : "nextElementSibling"];
    row?.cells[target.closest("td").cellIndex]?.querySelector("input")?.select();
  } else if (horizontal && target.matches("[role=tab]")) {
    const tabs = [...document.querySelectorAll("[role=tab]:enabled")];
    const next = tabs.at((tabs.indexOf(target) + horizontal) % tabs.length);
    next.focus();
    next.click();
  } else if (key === "z" && (event.ctrlKey || event.metaKey) && !target.matches("form input")) {
    send("do/undo", {});
  } else {
    return;
  }
  event.preventDefault();
});

// Left to itself, a browser would leave the page to show a dropped file.
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    if (type === "drop") open([...event.dataTransfer.files]);
  });
}

// Another tab may have changed things meanwhile.
window.addEventListener("focus", refresh);
decorate();
refresh();
