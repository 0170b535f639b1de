export const byId = id => document.getElementById(id);

// make returns an element. Strings among its children are text, never markup.
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// arrange makes these the children, and moves as few as it can, so that a drag or the focus is not lost.
export function arrange(parent, children) {
  const focused = document.activeElement;
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove();
  children.forEach((child, i) => parent.children[i] === child || parent.insertBefore(child, parent.children[i] ?? null));
  if (focused !== document.activeElement) focused.focus({ preventScroll: true });
}

// list fills a list anew only if its items differ, or a screen reader would say them again.
export function list(id, items, draw = text => [text]) {
  const element = byId(id), drawnFrom = JSON.stringify(items);
  if (element.drawnFrom !== drawnFrom) element.replaceChildren(...items.map(item => make("li", {}, ...draw(item))));
  element.drawnFrom = drawnFrom;
}

// view is what this tab looks at, as against what it has changed. It outlasts a reload.
export const view = new Proxy({}, {
  get: (_, name) => JSON.parse(sessionStorage.getItem(name)),
  set: (_, name, value) => (sessionStorage.setItem(name, JSON.stringify(value)), true),
});

export const socketTo = path => new WebSocket(new URL(path, location.href).href.replace(/^http/, "ws"));
