// The verdict, the charts and the table.
import { byId, make } from "./dom.js";

const tests = new Map(); // by id: { chart, row, marks }

function place(id) {
  if (!tests.has(id)) {
    const test = { chart: make("div", { className: "card" }), row: make("tr"), marks: [], at: 0 };
    test.chart.dataset.test = test.row.dataset.test = id;
    test.chart.onpointermove = event => pointAt(test, event);
    test.chart.onkeydown = event => step(test, event);
    test.chart.onpointerleave = test.chart.onblur = hideReadout;
    tests.set(id, test);
    byId("charts").append(test.chart);
    byId("rows").append(test.row);
  }
  return tests.get(id);
}

// expect keeps a place for each test, in order.
export function expect(ids) {
  if (ids.join() === [...tests.keys()].join()) return;
  const kept = ids.map(id => [id, place(id)]);
  tests.clear();
  kept.forEach(([id, test]) => tests.set(id, test));
  byId("charts").replaceChildren(...kept.map(([, test]) => test.chart));
  byId("rows").replaceChildren(...kept.map(([, test]) => test.row));
}

export function markStale() {
  for (const { chart, row } of tests.values()) for (const element of [chart, row]) element.classList.add("stale");
  byId("verdict").classList.add("stale");
}

export function inView() {
  const visible = element => {
    const box = element.getBoundingClientRect(), frame = document.querySelector("main").getBoundingClientRect();
    return box.height > 0 && box.bottom > Math.max(frame.top, 0) && box.top < Math.min(frame.bottom, innerHeight);
  };
  return ["chart", "row"].flatMap(part => [...tests].filter(([, test]) => visible(test[part])).map(([id]) => id));
}

export function show(card, stale) {
  const test = place(card.id), look = card.verdict + (stale ? " stale" : "");
  // The server's template has escaped all that is in a chart.
  Object.assign(test.chart, { innerHTML: card.chart, className: "card " + look, tabIndex: 0 });
  Object.assign(test.row, { className: look, title: card.remarks });
  test.row.replaceChildren(...[card.id, ...card.cells, card.verdict].map(text => make("td", {}, text)));
  test.marks = (card.marks ?? []).sort((a, b) => a.x - b.x);
}

export function finish({ pass, text }) {
  Object.assign(byId("verdict"), { textContent: text, className: pass ? "pass" : "fail" });
}

function pointAt(test, event) {
  const svg = test.chart.querySelector("svg[role=img]");
  if (!svg || test.marks.length === 0) return;
  const { x } = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  const distances = test.marks.map(mark => Math.abs(mark.x - x));
  readOut(test, distances.indexOf(Math.min(...distances)));
}

function step(test, event) {
  const by = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
  if (by && test.marks.length > 0) readOut(test, Math.min(Math.max(test.at + by, 0), test.marks.length - 1));
}

const pointer = document.createElementNS("http://www.w3.org/2000/svg", "circle");
pointer.setAttribute("class", "pointer");
pointer.setAttribute("r", 5);

function readOut(test, index) {
  const mark = test.marks[(test.at = index)], readout = byId("readout");
  pointer.setAttribute("cx", mark.x);
  pointer.setAttribute("cy", mark.y);
  test.chart.querySelector("svg[role=img]").append(pointer);
  Object.assign(readout, { textContent: mark.text, hidden: false });
  const at = pointer.getBoundingClientRect();
  readout.style.left = Math.max(Math.min(at.x - readout.offsetWidth / 2, innerWidth - readout.offsetWidth - 8), 8) + "px";
  readout.style.top = at.y - readout.offsetHeight - 8 + "px";
}

function hideReadout() {
  pointer.remove();
  byId("readout").hidden = true;
}
