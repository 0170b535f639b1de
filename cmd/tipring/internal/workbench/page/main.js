// The page shows the server's state, and sends it edits. draw alone decides whether there is a verdict.
import { byId, list, make } from "./dom.js";
import * as link from "./link.js";
import * as controls from "./controls.js";
import * as results from "./results.js";
import * as listening from "./listening.js";

let state = null; // the last that the server sent
let done = null; // its outcome, once all is measured
let search = ""; // how far tuning has come
let trouble = ""; // of a download; it lasts until the next edit

function edit(change) {
  controls.commitTyped();
  trouble = "";
  results.markStale();
  link.send(change);
}

function receive(reply) {
  const behind = link.unanswered().length > 0;
  if (reply.state) {
    [state, done] = [reply.state, null];
    document.title = `${state.name} · tipring`;
    Object.assign(byId("name"), { textContent: state.name, title: state.description });
    byId("description").textContent = state.description;
    byId("command").textContent = state.command;
    controls.show(state, new Set(link.unanswered().map(change => change.key)));
    results.expect(state);
    listening.follow(state);
  }
  if (reply.search) search = reply.search.text;
  // While a later edit is on its way, a curve is worth showing but is already stale.
  if (reply.card) results.show(reply.card, behind);
  if (reply.done && !behind) results.finish(reply.done.vitals), (done = reply.done);
}

function problems() {
  if (link.cutOff) return [{ text: "The workbench has stopped, or cannot be reached. Run the same tipring serve again, and open the address that it prints: your changes are kept." }];
  return [...(state?.problems ?? []), ...(done?.problem ? [{ text: done.problem }] : [])];
}

function draw() {
  const found = problems(), live = state && !link.cutOff, whole = live && !state.broken;
  const [className, textContent] = found.length > 0 ? ["none", "No verdict"]
    : !done || link.unanswered().length > 0 ? ["", "Measuring…"]
    : [done.pass ? "pass" : "fail", done.verdict];
  if (byId("verdict").textContent !== textContent) Object.assign(byId("verdict"), { className, textContent });
  if (link.cutOff) results.markStale(), (done = null), (search = "");
  byId("search").hidden = !search;
  byId("search").querySelector("span").textContent = search;
  byId("findings").hidden = !whole;
  const button = (text, change) => make("button", { onclick: () => edit(change) }, text);
  list("problems", found, ({ text, key }) => [make("span", {}, text), key ? button("Discard", { do: "discard", key }) : ""]);
  const notes = live ? [trouble, ...(state.notes ?? [])].filter(Boolean) : [];
  list("notes", notes.map((text, i) => ({ text, proposed: state.proposed && i === notes.length - 1 })),
    ({ text, proposed }) => [make("span", {}, text), ...(proposed ? [button("Keep", { do: "keep" }), button("Undo", { do: "undo" })] : [])]);
  list("warnings", whole ? [...(state.warnings ?? []), ...(done?.warnings ?? [])] : []);
  const enabled = {
    undo: live && state.can_undo, redo: live && state.can_redo, reset: live && state.can_reset, pin: whole, balance: whole,
    tune: live && found.length === 0 && !search, report: live && found.length === 0, scenario: live, netlist: whole, controls: live, listening: live,
  };
  for (const [id, on] of Object.entries(enabled)) byId(id).disabled = !on;
  byId("pin").ariaPressed = Boolean(state?.pinned);
  byId("balance").hidden = !state?.can_balance;
  byId("tune").hidden = byId("netlist").hidden = !state?.netlist;
}

async function download(id, name) {
  const button = byId(id);
  button.ariaBusy = true;
  controls.commitTyped();
  await link.answered();
  try {
    const response = await fetch(id, { method: "POST" });
    if (!response.ok) throw new Error(await response.text());
    const save = make("a", { href: URL.createObjectURL(await response.blob()), download: name });
    save.click();
    setTimeout(() => URL.revokeObjectURL(save.href), 10000);
    trouble = "";
  } catch (error) {
    trouble = `No ${id} was saved: ${error instanceof TypeError ? "the workbench cannot be reached" : error.message}`;
  }
  button.ariaBusy = null;
  draw();
}

for (const action of ["undo", "redo", "reset", "balance", "tune", "stop"]) byId(action).onclick = () => edit({ do: action });
byId("pin").onclick = () => edit({ do: state.pinned ? "unpin" : "pin" });
byId("report").onclick = () => download("report", "report.html");
byId("scenario").onclick = () => download("scenario", "scenario.toml");
byId("netlist").onclick = () => download("netlist", state.netlist);
byId("copy").onclick = () => {
  getSelection().selectAllChildren(byId("command"));
  navigator.clipboard?.writeText(byId("command").textContent).catch(() => ((trouble = "Press Ctrl+C to copy the selected command."), draw()));
};
addEventListener("keydown", event => {
  const action = (event.ctrlKey || event.metaKey) && { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
  if (!action || !state || link.cutOff) return;
  event.preventDefault();
  if (action === "redo" || !controls.dropTyped()) edit({ do: action });
});
addEventListener("beforeunload", () => (controls.commitTyped(), link.flush()));

controls.start(edit);
link.connect({ receive, changed: draw, context: () => ({ series: byId("series").value, in_view: results.inView() }) });
