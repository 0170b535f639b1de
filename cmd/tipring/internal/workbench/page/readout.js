// The values under the pointer, or at the point that the arrow keys have reached. They are
// looked up again whenever a chart changes, so that they are never those of an older curve.
import { byId } from "./dom.js";

let target = null; // { x, y } on the screen, or { chart, x } in that chart's pixels

const ring = document.createElementNS("http://www.w3.org/2000/svg", "circle");
ring.setAttribute("class", "pointer");
ring.setAttribute("r", 5);

const plotOf = chart => (chart?.isConnected && chart.marks.length > 0 ? chart.querySelector("svg[role=img]") : null);
const nearest = (marks, x) => marks.reduce((best, mark) => (Math.abs(mark.x - x) < Math.abs(best.x - x) ? mark : best));

export function refresh() {
  const chart = target && (target.chart ?? document.elementFromPoint(target.x, target.y)?.closest(".card")), plot = plotOf(chart), readout = byId("readout");
  if (!plot || chart.classList.contains("stale")) {
    ring.remove();
    readout.textContent = "";
    return;
  }
  const mark = nearest(chart.marks, target.chart ? target.x : new DOMPoint(target.x, target.y).matrixTransform(plot.getScreenCTM().inverse()).x);
  ring.setAttribute("cx", mark.x);
  ring.setAttribute("cy", mark.y);
  plot.append(ring);
  if (readout.textContent !== mark.text) readout.textContent = mark.text;
  const at = ring.getBoundingClientRect();
  readout.style.left = Math.max(Math.min(at.x - readout.offsetWidth / 2, innerWidth - readout.offsetWidth - 8), 8) + "px";
  readout.style.top = at.y - readout.offsetHeight - 8 + "px";
}

function aim(next) {
  target = next;
  refresh();
}

const results = byId("results");
results.onpointermove = ({ clientX, clientY }) => aim({ x: clientX, y: clientY });
results.onpointerleave = () => target?.chart || aim(null);
results.addEventListener("focusout", () => setTimeout(() => target?.chart && target.chart !== document.activeElement && aim(null)));
results.addEventListener("keydown", event => {
  const by = { ArrowRight: 1, ArrowLeft: -1 }[event.key], chart = event.target;
  if (!by || !chart.matches(".card") || !plotOf(chart)) return;
  const places = [...new Set(chart.marks.map(mark => mark.x))];
  const from = target?.chart === chart ? places.indexOf(nearest(chart.marks, target.x).x) : -by;
  aim({ chart, x: places[Math.min(Math.max(from + by, 0), places.length - 1)] });
});
