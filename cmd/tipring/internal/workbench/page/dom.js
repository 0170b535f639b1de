export const byId = id => document.getElementById(id);

// make returns an element. Strings among its children are text, never markup.
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function notify(text) {
  Object.assign(byId("notice"), { textContent: text, hidden: !text });
}

export const socketTo = path => new WebSocket(new URL(path, location.href).href.replace(/^http/, "ws"));
