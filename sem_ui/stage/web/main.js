// Where a stage lives: in a Streamlit component, in the page before Streamlit has started, or alone in a file.

import { Stage } from "./stage.js";

const THEMES = { '"Light"': "light", '"Dark"': "dark" };
let opening = null;

function shownIn(parent, data) {
  const stage = new Stage(data);
  parent.append(stage.host);
  stage.receive(data);
  return stage;
}

export const standAlone = (data) => shownIn(document.body, data);

/** Draw at once, in a layer over the page. The component takes this stage over when it arrives. */
export function openEarly(data) {
  const layer = document.querySelector("#sem-lab-opening");
  layer.style.colorScheme = THEMES[localStorage.getItem(`stActiveTheme-${location.pathname}-v2`)] ?? "";
  opening = shownIn(layer, data);
}

function takeOver({ parentElement, data }) {
  const early = opening;
  const fits = early && data.kind === early.data.kind && !data.compact;
  opening = null;
  if (fits) early.moveTo(parentElement);
  else early?.remove();
  document.querySelector("#sem-lab-opening")?.remove();
  return fits ? early : shownIn(parentElement, data);
}

/** Streamlit calls this on mounting, and again whenever the data change. */
export function mount(component) {
  const { parentElement, data } = component;
  if (!parentElement.isConnected) return undefined;
  parentElement.querySelector("p")?.remove();
  if (parentElement.stage?.data.spec.cast !== data.spec.cast) parentElement.stage?.remove();
  if (!parentElement.stage?.host.isConnected) parentElement.stage = takeOver(component);
  const { stage } = parentElement;
  stage.receive(data);
  stage.connect((message) => component.setTriggerValue("send", message));
  // Streamlit also cleans up after a call that a newer one overtook while loading; that stage is still in use.
  return () => setTimeout(() => stage.host.isConnected || stage.remove());
}
