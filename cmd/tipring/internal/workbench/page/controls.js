// The drawing of the signal path, and the controls of the chosen block.
import { arrange, byId, make, view } from "./dom.js";
import { newSlider } from "./slider.js";

const blocks = new Map([...document.querySelectorAll(".block")].map(block => [block.id.replace("block-", ""), block]));
let chosen = null;
let state = null;
let ahead = new Set(); // the keys whose controls are newer than the state
let send;
let rows = new Map(); // by key
let groups = new Map(); // by heading
let typed = null; // the row whose text has been changed, and not yet sent

export function start(onEdit) {
  send = onEdit;
  for (const [name, block] of blocks) {
    block.onclick = () => choose(name);
    block.onkeydown = event => {
      const shown = [...blocks.values()].filter(other => !other.hidden);
      const next = shown.at((shown.indexOf(block) + ({ ArrowRight: 1, ArrowLeft: -1 }[event.key] ?? 0)) % shown.length);
      if (next !== block) next.focus(), next.click();
    };
  }
  byId("series").value = view.series ?? byId("series").value;
  byId("series").onchange = () => ((view.series = byId("series").value), draw());
}

function choose(name) {
  commitTyped();
  [chosen, view.block, rows, groups] = [name, name, new Map(), new Map()];
  for (const [other, block] of blocks) Object.assign(block, { ariaSelected: other === name, tabIndex: other === name ? 0 : -1 });
  byId("panel").scrollTop = 0;
  draw();
}

export function show(next, aheadKeys) {
  const first = !state;
  [state, ahead] = [next, aheadKeys];
  for (const [name, block] of blocks) {
    const own = state.controls.filter(c => c.block === name);
    block.hidden = own.length === 0;
    block.classList.toggle("absent", own.length === 1 && own[0].value === "false");
    block.classList.toggle("changed", own.some(c => c.changed || c.error));
  }
  blocks.get("hybrid").lastChild.textContent = state.netlist ? "Schematic" : "Hybrid";
  // What Undo or the server has changed comes into view, and after a reload so does what was last used.
  const touched = state.controls.find(c => c.key === ((first && view.key) || state.touched));
  const block = [first && view.block, touched?.block, chosen, state.block].find(name => name && !blocks.get(name).hidden);
  block === chosen ? draw() : choose(block);
  scrollTo(rows.get(touched?.key));
}

function scrollTo(row) {
  row?.element.closest("details")?.toggleAttribute("open", true);
  row?.element.scrollIntoView({ block: "nearest" });
}

// goTo gives a key's slider the focus.
export function goTo(key) {
  const control = state.controls.find(c => c.key === key);
  if (!control) return;
  if (control.block !== chosen) choose(control.block);
  scrollTo(rows.get(key));
  rows.get(key).element.querySelector("[type=range]")?.focus();
}

// commitTyped sends text that was typed without Enter, so that it comes before the next edit.
export function commitTyped() {
  const row = typed;
  typed = null;
  if (row) edit(row.key, { do: "set", value: row.field.value });
}

// dropTyped takes back such text, if there is any.
export function dropTyped() {
  const had = typed !== null;
  if (had) (typed = null), draw();
  return had;
}

function edit(key, change) {
  view.key = key;
  send({ key, ...change });
}

function draw() {
  byId("block-name").textContent = blocks.get(chosen).textContent;
  const wanted = state.controls.filter(c => c.block === chosen), top = [];
  rows = new Map(wanted.map(c => [c.key, rows.get(c.key) ?? newRow(c)]));
  for (const [heading, members] of Map.groupBy(wanted, c => c.group)) {
    const elements = members.map(c => rows.get(c.key).element);
    if (heading && !groups.has(heading)) groups.set(heading, make("details", { open: !members[0].folded }, make("summary", {}, heading)));
    if (heading) arrange(groups.get(heading), [groups.get(heading).firstChild, ...elements]);
    top.push(...(heading ? [groups.get(heading)] : elements));
  }
  arrange(byId("controls"), top);
  for (const control of wanted) {
    const row = rows.get(control.key);
    if (!row.filled || !ahead.has(control.key)) update(row, control);
  }
}

function newRow({ key, name, doc, choices, part }) {
  const isFlag = choices?.join() === "false,true";
  const field = isFlag ? make("input", { type: "checkbox" })
    : choices ? make("select", {}, ...choices.map(choice => make("option", {}, choice)))
    : make("input", { type: "text", spellcheck: false, autocomplete: "off" });
  const error = make("p", { className: "error", id: "error-" + key });
  const discard = make("button", { className: "discard", title: "Back to the file's value", ariaLabel: `Discard the change to ${name}`, onclick: () => edit(key, { do: "discard" }) }, "↺");
  const tick = make("input", { type: "checkbox", id: "tick-" + key, title: "Let Tune change it", ariaLabel: `Let Tune change ${name}` });
  tick.onchange = () => edit(key, { do: "tick", value: String(tick.checked) });
  const label = make("div", { className: "label" }, part ? tick : "", make("label", { htmlFor: "key-" + key, title: key }, name), discard);
  const row = { key, name, field, error, discard, tick, sliders: [], element: make("div", { className: "control" }, label, field, error, doc ? make("small", {}, doc) : "") };
  field.id = "key-" + key;
  field.setAttribute("aria-errormessage", error.id);
  if (choices) field.onchange = () => edit(key, { do: "set", value: String(isFlag ? field.checked : field.value) });
  else {
    field.oninput = () => ((typed = row), field.scrollIntoView({ block: "nearest" }));
    field.onblur = commitTyped;
    field.onkeydown = event => void { Enter: commitTyped, Escape: dropTyped }[event.key]?.();
  }
  return row;
}

function update(row, control) {
  const wanted = control.sliders ?? [], { field } = row;
  row.filled = true;
  row.element.classList.toggle("changed", Boolean(control.changed));
  row.element.classList.toggle("wide", wanted.some(s => s.unit) || (!control.choices && control.value.length > 14));
  row.tick.checked = Boolean(state.ticked?.includes(row.key));
  row.discard.hidden = !control.changed && !control.error;
  row.error.textContent = control.error ?? "";
  field.ariaInvalid = control.error ? "true" : null;
  if (field.type === "checkbox") field.checked = control.value === "true";
  else if (typed !== row && field.value !== control.value) {
    if (control.choices && ![...field.options].some(option => option.text === control.value)) field.append(make("option", {}, control.value));
    field.value = control.value;
  }
  while (row.sliders.length > wanted.length) row.sliders.pop().element.remove();
  wanted.forEach((spec, index) => {
    if (!row.sliders[index]) {
      row.sliders[index] = newSlider(`slider-${row.key}-${index}`, row.name, (slide, gesture) => edit(row.key, { do: "slide", slide: { index, ...slide }, gesture }));
      row.error.before(row.sliders[index].element);
    }
    row.sliders[index].place(spec, state.series[byId("series").value]);
  });
}
