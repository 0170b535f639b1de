// The page's state is a list of settings over the scenario. Each change sends all of it.
import { byId, make, notify, socketTo } from "./dom.js";
import * as controls from "./controls.js";
import * as results from "./results.js";
import * as listening from "./listening.js";

const mostUndos = 200;
let good = []; // the last settings that the server took
let pinned = null;
const undos = [];
let lastGesture = null;
let number = 0;
let asked = null; // the request that has no answer yet
const waiting = []; // the changes held back meanwhile
let shown = 0; // the request whose results are coming
const socket = socketTo("measure");

const keyOf = setting => setting.slice(0, setting.indexOf("="));

// ask keeps one request in flight, so that a fast drag cannot flood the server.
function ask(change) {
  if (asked || socket.readyState !== WebSocket.OPEN) {
    if (change.key && waiting.at(-1)?.key === change.key) waiting.pop();
    if (change.key || change.settings || waiting.length === 0) waiting.push(change);
    return;
  }
  let settings = change.settings ?? good;
  if (change.key) {
    // A table that is turned on or off takes its keys with it.
    const within = other => other === change.key || other.startsWith(change.key + ".") || (change.key === "network" && other.startsWith("far."));
    settings = [...good.filter(setting => !within(keyOf(setting))), `${change.key}=${change.value}`];
  }
  asked = { ...change, settings, number: ++number };
  results.markStale();
  socket.send(JSON.stringify({ number, settings, pinned, in_view: results.inView() }));
}

// set changes a key. The changes of one gesture, such as a drag, are undone together.
function set(key, value, gesture) {
  notify("");
  ask({ key, value, gesture: gesture ?? {} });
}

function accept(state) {
  if (asked.key && asked.gesture !== lastGesture) {
    undos.push(good);
    undos.splice(0, undos.length - mostUndos);
  }
  [good, lastGesture, shown] = [asked.settings, asked.gesture, asked.number];
  document.title = `${state.name} · tipring`;
  Object.assign(byId("name"), { textContent: state.name, title: state.description });
  byId("command").textContent = state.command;
  byId("undo").disabled = undos.length === 0;
  const warnings = (state.warnings ?? []).map(text => make("li", {}, text));
  if (state.file_error) warnings.unshift(make("li", { className: "file" }, `${state.file_error}. The last good scenario is shown.`));
  byId("warnings").replaceChildren(...warnings);
  controls.show(state, new Set(good.map(keyOf)), asked.key, new Set(waiting.map(change => change.key)));
  results.expect(state.tests);
  listening.follow(state.routes, good, pinned);
}

let accepted = null; // the change behind the results that are coming

function refuse(change, { reason, key, file, line }, afterwards) {
  const message = [file && `${file}:${line}`, key, reason].filter(Boolean).join(": ");
  if (change.key) controls.showError(change.key, message);
  else notify(message);
  if (afterwards && change.key) undo(); // the circuit was built, but cannot be measured
  else if (afterwards) results.finish({ pass: false, text: "Not measured" });
  else if (change.key) ask({});
  else if (change.settings.length > 0) waiting.unshift({ settings: change.settings.slice(0, -1) }); // the files have changed under it
}

socket.onopen = () => ask(waiting.shift() ?? {});
socket.onclose = () => {
  results.markStale();
  notify("The workbench has stopped. Run tipring serve again, and open the address that it prints.");
};
socket.onmessage = event => {
  const reply = JSON.parse(event.data);
  if (reply.reloaded) return ask({});
  if (reply.number === asked?.number) {
    if (reply.state) accept(reply.state), (accepted = asked);
    else refuse(asked, reply.refused, false);
    asked = null;
    if (waiting.length > 0) ask(waiting.shift());
  } else if (reply.number === shown) {
    // While a later change is on its way, a curve is worth showing but is already stale.
    if (reply.card) results.show(reply.card, asked !== null);
    else if (asked) return;
    else if (reply.done) results.finish(reply.done);
    else refuse(accepted, reply.refused, true);
  }
};

function undo() {
  if (undos.length > 0) ask({ settings: undos.pop() });
}

async function order(action) {
  const button = byId(action);
  button.setAttribute("aria-busy", "true");
  try {
    const response = await fetch(action, { method: "POST", body: JSON.stringify({ settings: good, series: byId("series").value }) });
    const answer = response.ok ? await response.json() : { message: await response.text() };
    if (answer.setting) set(keyOf(answer.setting), answer.setting.slice(keyOf(answer.setting).length + 1));
    if (answer.file) save(answer.file, action === "report" ? "report.html" : "scenario.toml");
    notify(answer.message ?? "");
  } catch (error) {
    notify(error.message);
  }
  button.removeAttribute("aria-busy");
}

function save(text, name) {
  const link = make("a", { href: URL.createObjectURL(new Blob([text], { type: "application/octet-stream" })), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10000);
}

for (const action of ["balance", "report", "scenario"]) byId(action).onclick = () => order(action);
byId("undo").onclick = () => (controls.clearErrors(), undo());
byId("pin").onclick = () => {
  pinned = pinned ? null : good;
  byId("pin").setAttribute("aria-pressed", pinned !== null);
  ask({});
};
byId("copy").onclick = async () => {
  getSelection().selectAllChildren(byId("command"));
  await navigator.clipboard?.writeText(byId("command").textContent).catch(() => notify("Press Ctrl+C to copy the selected command."));
};
addEventListener("keydown", event => {
  if ((event.ctrlKey || event.metaKey) && event.key === "z" && event.target.type !== "text") {
    event.preventDefault();
    byId("undo").click();
  }
});
controls.start(set);
