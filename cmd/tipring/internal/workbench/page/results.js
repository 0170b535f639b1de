// The tests that fail, the charts and the tables.
import { arrange, byId, make } from "./dom.js";
import { goTo } from "./controls.js";
import * as readout from "./readout.js";

const tests = new Map(); // by id: { card, fresh, chart, row, finding }
let expected = { tests: [], opening: [] };
let order = []; // of the charts, by id
let deferred = false; // a new order waits until the reader is back at the top

function place(id) {
  if (!tests.has(id)) {
    const test = { chart: make("div", { className: "card", tabIndex: -1, role: "group" }), row: make("tr"), finding: make("li") };
    test.chart.dataset.test = test.row.dataset.test = id;
    tests.set(id, test);
  }
  return tests.get(id);
}

export function expect(state) {
  expected = { tests: state.tests, opening: state.opening ?? [] };
  if (order.length === 0) order = state.tests;
  markStale();
}

export function markStale() {
  for (const test of tests.values()) setFresh(test, false);
  for (const id of ["swings", "vitals"]) byId(id).classList.add("stale");
  readout.refresh();
}

function setFresh(test, fresh) {
  test.fresh = fresh;
  for (const element of [test.chart, test.row, test.finding]) element.classList.toggle("stale", !fresh);
}

export function inView() {
  const frame = byId("results").getBoundingClientRect();
  const visible = element => {
    const box = element.checkVisibility() && element.getBoundingClientRect();
    return box && box.bottom > Math.max(frame.top, 0) && box.top < Math.min(frame.bottom, innerHeight);
  };
  return ["chart", "row"].flatMap(part => order.filter(id => tests.has(id) && visible(tests.get(id)[part])));
}

export function show(card, stale) {
  const test = place(card.id), { chart, row, finding } = test, look = card.verdict.replace(" ", "-");
  const moves = !test.card || test.card.place !== card.place || card.miss || test.card.miss;
  test.card = card;
  // The server's template has escaped all that is in a chart.
  Object.assign(chart, { innerHTML: card.chart, className: "card " + look, ariaLabel: card.name, marks: card.marks ?? [] });
  if (card.lines) chart.append(make("h3", {}, card.name), ...card.lines.map(line => make("p", {}, line)));
  if (card.moves) chart.append(make("p", { className: "moves" }, "To gain margin, for 1 % of each:", ...card.moves.map(({ key, text }) => make("button", { tabIndex: chart === document.activeElement ? 0 : -1, onclick: () => goTo(key) }, text))));
  const name = () => (chart.firstChild ? make("a", { href: "#" + card.id, onclick: event => (event.preventDefault(), reveal(chart)) }, card.name) : make("span", {}, card.name));
  Object.assign(row, { className: look, title: card.remarks });
  row.replaceChildren(...[[card.verdict], [name(), make("small", {}, card.id)], ...card.cells.map(text => [text])].map(parts => make("td", {}, ...parts)));
  row.querySelector("a")?.setAttribute("tabindex", -1); // the arrow keys reach every chart
  finding.replaceChildren(name(), " ", make("span", {}, card.miss ?? ""));
  setFresh(test, !stale);
  if (moves) layOut();
  readout.refresh();
}

// finish drops what this state does not have, and brings its answer to the top.
export function finish({ summary, table, notes }) {
  const line = (tag, cells) => make("tr", {}, ...cells.map(text => make(tag, {}, text)));
  const swings = table ? [make("table", {}, line("th", table[0]), ...table.slice(1).map(cells => line("td", cells)))] : [];
  byId("swings").replaceChildren(...swings, ...(notes ?? []).map(text => make("p", { className: "key" }, text)));
  byId("vitals").lastChild.textContent = summary;
  byId("vitals").hidden = !summary;
  for (const id of ["swings", "vitals"]) byId(id).classList.remove("stale");
  for (const [id, test] of tests) if (!test.fresh) tests.delete(id);
  reorder();
}

// Charts do not move under a reader who has scrolled to one.
const atTop = () => byId("results").scrollTop < 40;

function reorder() {
  deferred = !atTop();
  if (!deferred) {
    const rank = ({ id, miss, miss_db, moved_db }) => (miss ? [0, -miss_db] : expected.opening.includes(id) ? [1, 0] : [2, -moved_db]);
    const ranks = new Map([...tests].map(([id, { card }]) => [id, [...rank(card), expected.tests.indexOf(id)]]));
    order = [...ranks.keys()].sort((a, b) => ranks.get(a).map((x, i) => x - ranks.get(b)[i]).find(by => by !== 0) ?? 0);
  }
  layOut();
  readout.refresh();
}

function layOut() {
  order = [...new Set([...order, ...tests.keys()])];
  const all = order.filter(id => tests.has(id)).map(id => tests.get(id));
  for (const [prefix, place] of [["", "limited"], ["circuit-", "circuit"], ["more-", "unlimited"]]) {
    const own = all.filter(test => test.card.place === place), drawn = own.filter(test => test.chart.firstChild);
    arrange(byId(prefix + "charts"), own.map(test => test.chart));
    arrange(byId(prefix + "rows"), own.map(test => test.row));
    for (const test of own) test.chart.tabIndex = test === drawn[0] && place !== "circuit" ? 0 : -1;
  }
  byId("circuit").hidden = byId("circuit-rows").children.length + byId("swings").children.length === 0;
  const folded = byId("more-rows").children.length;
  byId("unlimited").hidden = byId("to-unlimited").hidden = folded === 0;
  byId("unlimited").firstChild.textContent = `Tests with no limit (${folded})`;
  arrange(byId("findings"), all.filter(test => test.card.miss).sort((a, b) => b.card.miss_db - a.card.miss_db).map(test => test.finding));
}

function reveal(chart) {
  chart.scrollIntoView({ block: "nearest" });
  chart.focus({ preventScroll: true });
}

// The footer leads to what lies far down, so that Tab need not pass through it and scroll the answer away.
for (const id of ["charts", "table", "unlimited"]) {
  byId("to-" + id).onclick = () => {
    if (id === "unlimited") byId(id).open = true;
    byId(id).scrollIntoView();
  };
}
byId("vitals").firstChild.onclick = event => {
  event.preventDefault();
  byId("circuit").scrollIntoView();
  document.querySelector("#circuit-charts .card:not(:empty)")?.focus({ preventScroll: true });
};
byId("results").onscroll = () => (deferred && atTop() ? reorder() : readout.refresh());
// Tab passes through the buttons of the chart that has the focus, and of no other.
byId("results").addEventListener("focusin", ({ target }) => {
  for (const button of document.querySelectorAll(".moves button")) button.tabIndex = button.closest(".card").contains(target) ? 0 : -1;
});
byId("results").addEventListener("keydown", event => {
  const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!by || !event.target.matches(".card")) return;
  const drawn = [...event.target.parentNode.children].filter(chart => chart.firstChild), next = drawn[drawn.indexOf(event.target) + by];
  if (next) event.preventDefault(), reveal(next);
});
