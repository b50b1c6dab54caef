// The keys of Present mode, which are the same on every page.

const COMMANDS = {
  PageDown: "next",
  ArrowRight: "next",
  ArrowDown: "next",
  " ": "next",
  PageUp: "back",
  ArrowLeft: "back",
  ArrowUp: "back",
  Home: "home",
  Escape: "leave",
  p: "play",
  h: "curves",
  d: "redraw",
  s: "panel",
};
const TYPED_IN = 'input:not([type="radio"], [type="checkbox"]), select, textarea, [role="slider"], [role="option"]';

/** What a key asks for, unless the focused control needs it. A clicker's keys work wherever the focus is. */
function commandOf(event) {
  const { key } = event;
  const target = event.composedPath()[0];
  const needed = target.matches(TYPED_IN)
    ? !/^(Page|Escape)/.test(key)
    : key === " " && target.matches("button, summary, input");
  if (needed || event.ctrlKey || event.metaKey || event.altKey) return null;
  if (/^[1-9]$/.test(key)) return { action: "choose", index: key - 1 };
  const action = COMMANDS[key] ?? COMMANDS[key.toLowerCase()];
  if (event.shiftKey && ["next", "back"].includes(action)) return { action: `${action}-page` };
  return action ? { action } : null;
}

/** Pass commands to `obey` until `signal` aborts. Leaving full screen is a command too. */
export function takeKeys(obey, signal) {
  const press = (event) => {
    const command = commandOf(event);
    if (!command) return;
    event.preventDefault();
    event.stopPropagation();
    obey(command);
  };
  document.addEventListener("keydown", press, { signal, capture: true });
  document.addEventListener("fullscreenchange", () => document.fullscreenElement || obey({ action: "leave" }), {
    signal,
  });
}
