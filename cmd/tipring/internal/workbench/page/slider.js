// A slider of one number, in equal steps or in those of an E series.
import { make } from "./dom.js";

export function newSlider(id, name, onMove) {
  const input = make("input", { type: "range", min: 0, id }), text = make("span");
  let spec, steps = [], scale;
  let gesture = null; // names the moves of one drag
  const label = number => {
    text.textContent = spec.unit && `${number} ${spec.unit}`;
    input.ariaValueText = `${number} ${spec.unit}`;
  };
  input.oninput = () => {
    const number = steps[input.value];
    label(number);
    onMove({ unit: spec.unit, number }, (gesture ??= String(Math.random())));
  };
  input.onchange = input.onblur = input.onpointerup = () => (gesture = null);

  // place leaves alone a slider that is being dragged, and keeps its steps while the value is one of them.
  function place(next, decade) {
    if (gesture) return;
    const nextScale = [next.unit, next.leakage, next.step || decade.length].join();
    if (nextScale !== scale || !steps.includes(next.number)) steps = stepsOf(next, decade);
    [spec, scale] = [next, nextScale];
    Object.assign(input, { max: steps.length - 1, ariaLabel: `${name} ${spec.unit}`.trim() });
    input.value = steps.indexOf(spec.number);
    label(spec.number);
  }
  return { element: make("div", { className: "slider" }, input, text), place };
}

const rounded = x => Number(x.toPrecision(10)) + 0;

function stepsOf({ number, step, least, most, leakage }, decade) {
  let steps = [];
  if (step > 0) for (let n = Math.ceil(least / step - 1e-9); n * step <= most + 1e-9; n++) steps.push(n * step);
  else if (leakage) steps = preferred(1 - most, 1 - least, decade).map(leak => 1 - leak);
  else steps = preferred(least, most, decade);
  return [...new Set([number, ...steps.map(rounded)])].sort((a, b) => a - b);
}

// preferred returns the values of a series in a range. From 0, it spans five decades.
function preferred(least, most, decade) {
  const from = least || most / 1e5, values = least === 0 ? [0] : [];
  for (let power = Math.floor(Math.log10(from)); power <= Math.log10(most) + 1e-9; power++) {
    values.push(...decade.map(mantissa => rounded(mantissa * 10 ** power)).filter(value => value >= rounded(from) && value <= rounded(most)));
  }
  return values;
}
