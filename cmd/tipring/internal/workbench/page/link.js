// The connection to the server, which holds the state. Edits reach it in the order that they were made.
import { socketTo } from "./dom.js";

const retryMs = 2000;
let socket;
let asked = null; // the edit that has no answer yet. One at a time keeps a fast drag from flooding the server
const waiting = [];
let number = 0;
let page; // { receive, changed, context }
let whenAnswered = [];

export let cutOff = false;
export const unanswered = () => (asked ? [asked, ...waiting] : waiting);

export function connect(to = page) {
  [page, socket] = [to, socketTo("measure")];
  socket.onopen = () => {
    cutOff = false;
    waiting.unshift({});
    sendNext();
    page.changed();
  };
  socket.onclose = () => {
    [cutOff, asked] = [true, null];
    page.changed();
    setTimeout(connect, retryMs);
  };
  socket.onmessage = ({ data }) => {
    const reply = JSON.parse(data);
    if (reply.state && reply.state.answered === asked?.number) asked = null;
    page.receive(reply);
    sendNext();
    page.changed();
    if (!asked) whenAnswered.splice(0).forEach(resolve => resolve());
  };
}

export function send(edit) {
  const last = waiting.at(-1);
  if (edit.gesture && edit.gesture === last?.gesture) waiting.pop();
  waiting.push(edit);
  sendNext();
  page.changed();
}

function sendNext() {
  if (asked || waiting.length === 0 || socket.readyState !== WebSocket.OPEN) return;
  asked = { ...waiting.shift(), number: ++number };
  socket.send(JSON.stringify({ ...asked, ...page.context() }));
}

// flush sends what waits without waiting, since the page is about to go.
export function flush() {
  for (let left = waiting.length; left > 0; left--) (asked = null), sendNext();
}

export const answered = () => new Promise(resolve => (asked ? whenAnswered.push(resolve) : resolve()));
