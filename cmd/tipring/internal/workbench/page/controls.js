// The drawing of the signal path, and the controls of the chosen block.
import { byId, make } from "./dom.js";

const blocks = [...document.querySelectorAll(".block")];
let chosen = "hybrid";
let state = null;
let changed = new Set();
let ahead = new Set(); // the keys whose controls are newer than the state
let set;
let rows = new Map(); // by key

export function start(onChange) {
  set = onChange;
  blocks.forEach((block, i) => {
    block.onclick = () => choose(block.dataset.block);
    block.onkeydown = event => {
      const next = blocks.at((i + ({ ArrowRight: 1, ArrowLeft: -1 }[event.key] ?? 0)) % blocks.length);
      if (next !== block) next.focus(), choose(next.dataset.block);
    };
  });
  byId("series").onchange = () => choose(chosen);
  choose(chosen);
}

function choose(name) {
  chosen = name;
  for (const block of blocks) {
    block.setAttribute("aria-selected", block.dataset.block === name);
    block.tabIndex = block.dataset.block === name ? 0 : -1;
  }
  rows = new Map();
  byId("controls").replaceChildren();
  if (state) draw();
}

export function show(next, changedKeys, justSet, waitingKeys) {
  [state, changed, ahead] = [next, changedKeys, waitingKeys];
  if (justSet) clearErrors();
  const has = prefix => state.controls.some(c => c.key.startsWith(prefix + "."));
  for (const name of ["far", "network", "canceller"]) byId("block-" + name).classList.toggle("absent", !has(name));
  const hybrid = byId("block-hybrid");
  hybrid.ariaLabel = hybrid.querySelector("text").textContent = state.schematic ? "Schematic" : "Hybrid";
  draw();
}

export function showError(key, message) {
  const row = rows.get(key);
  if (!row) return;
  row.error.textContent = message;
  row.field.setAttribute("aria-invalid", "true");
}

export function clearErrors() {
  for (const row of rows.values()) {
    row.error.textContent = "";
    row.field.removeAttribute("aria-invalid");
  }
}

// draw keeps the rows that stay, so that a drag or the focus is not lost.
function draw() {
  const panel = byId("controls");
  byId("block-name").textContent = byId("block-" + chosen).ariaLabel;
  const wanted = state.controls.filter(c => c.block === chosen);
  rows = new Map(wanted.map(c => [c.key, rows.get(c.key) ?? newRow(c)]));
  const elements = [...rows.values()].map(row => row.element);
  for (const child of [...panel.children]) if (!elements.includes(child)) child.remove();
  elements.forEach((element, i) => panel.children[i] === element || panel.insertBefore(element, panel.children[i] ?? null));
  for (const control of wanted) {
    const row = rows.get(control.key);
    if (row.shown === undefined || !ahead.has(control.key)) update(row, control);
  }
  if (wanted.length === 0) panel.append(make("p", {}, "There is no far end. Turn on the network to make this a call."));
}

function newRow(control) {
  const { key, choices } = control;
  const isFlag = choices?.join() === "false,true";
  const field = isFlag ? make("input", { type: "checkbox" })
    : choices ? make("select", {}, ...choices.map(choice => make("option", {}, choice)))
    : make("input", { type: "text", spellcheck: false, autocomplete: "off" });
  field.id = "key-" + key;
  field.onchange = () => set(key, isFlag ? field.checked : field.value);
  const name = key.replace(/^port\.part\.|^(port|loop|telephone|noise|canceller|network|test|far)\./, "").replaceAll("_", " ").replaceAll(".", " › ");
  const error = make("p", { className: "error", id: "error-" + key, role: "alert" });
  field.setAttribute("aria-errormessage", error.id);
  const element = make("div", { className: "control" }, make("label", { htmlFor: field.id, title: key }, name), field, error);
  if (control.doc) element.append(make("small", {}, control.doc));
  return { element, field, error, name, sliders: [] };
}

function update(row, control) {
  const wanted = control.sliders ?? [];
  row.element.classList.toggle("changed", changed.has(control.key));
  row.element.classList.toggle("wide", wanted.some(s => s.label) || (!control.choices && control.value.length > 14));
  if (row.field.type === "checkbox") row.field.checked = control.value === "true";
  else if (!row.error.textContent && !(document.activeElement === row.field && row.field.value !== row.shown && row.shown === control.value)) {
    if (control.choices && !control.choices.includes(control.value)) row.field.append(make("option", {}, control.value));
    row.field.value = control.value;
  }
  row.shown = control.value;
  while (row.sliders.length > wanted.length) row.sliders.pop().element.remove();
  wanted.forEach((spec, i) => {
    if (!row.sliders[i]) row.error.before((row.sliders[i] = newSlider(control.key, i)).element);
    place(row.sliders[i], spec, row.name);
  });
}

function newSlider(key, index) {
  const slider = { input: make("input", { type: "range", min: 0, id: `slider-${key}-${index}` }), text: make("span"), steps: [], gesture: null };
  slider.element = make("div", { className: "slider" }, slider.input, slider.text);
  slider.input.oninput = () => {
    const { spec } = slider, number = slider.steps[slider.input.value];
    slider.gesture ??= {};
    slider.sent = number;
    label(slider, number);
    set(key, spec.before + (spec.spice ? spice(number) : number) + spec.after, slider.gesture);
  };
  slider.input.onchange = () => (slider.gesture = null);
  slider.input.onblur = () => (slider.sent = undefined);
  return slider;
}

function label(slider, number) {
  const { spec } = slider;
  slider.text.textContent = spec.label ? `${number} ${spec.label}` : "";
  slider.input.ariaValueText = spec.spice ? spice(number) : `${number} ${spec.label}`;
}

// place leaves alone a slider that is being moved. Others get their steps about the value.
function place(slider, spec, name) {
  const moving = slider.gesture && slider.sent !== undefined;
  if (moving) return;
  const sameScale = slider.spec?.label === spec.label && slider.steps.includes(spec.number);
  slider.spec = spec;
  if (!sameScale) slider.steps = stepsOf(spec);
  Object.assign(slider.input, { max: slider.steps.length - 1, ariaLabel: `${name} ${spec.label}`.trim() });
  slider.input.value = slider.steps.indexOf(spec.number);
  label(slider, spec.number);
}

const rounded = x => Number(x.toPrecision(10));

function stepsOf({ number, step, least, most }) {
  const steps = new Set([number]);
  if (step > 0) {
    for (let n = Math.ceil(least / step - 1e-9); n * step <= most + 1e-9; n++) steps.add(rounded(n * step) + 0);
  } else {
    const decade = Math.floor(Math.log10(number));
    for (const power of [decade - 1, decade, decade + 1]) {
      for (const value of state.series[byId("series").value].map(mantissa => rounded(mantissa * 10 ** power))) {
        if (value >= number / 10 && value <= number * 10 && (least === most || (value >= least && value <= most))) steps.add(value);
      }
    }
  }
  return [...steps].sort((a, b) => a - b);
}

function spice(number) {
  const suffixes = ["f", "p", "n", "u", "m", "", "k", "Meg", "G"];
  const group = Math.min(Math.max(Math.floor(Math.log10(number) / 3 + 1e-9), -5), 3);
  return rounded(number / 1000 ** group) + suffixes[group + 5];
}
