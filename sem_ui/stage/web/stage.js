// One stage: its settings, and the loop from a change of settings to the screen. What it shows comes from its
// `kind`, which is the simulated market or the visitor's own.

import { listen } from "./actions.js";
import { Chart } from "./chart.js";
import { sync } from "./controls.js";
import layouts from "./layouts.css.js";
import { OWN } from "./own/kind.js";
import ownStyle from "./own/own.css.js";
import panel from "./panel.css.js";
import { Player } from "./player.js";
import { Presenter } from "./presenter.js";
import { SIMULATED } from "./simulated/kind.js";
import style from "./stage.css.js";
import markup from "./stage.html.js";

const CUE = 900; // milliseconds to see new settings, before they are played
const KINDS = { simulated: SIMULATED, own: OWN };

function assemble(host, { kind, spec, compact, alone }) {
  const shadow = host.attachShadow({ mode: "open" });
  shadow.innerHTML = `<style>${style}${panel}${ownStyle}${layouts}</style>${markup}${KINDS[kind].parts}`;
  const root = shadow.querySelector(".stage");
  for (const part of shadow.querySelectorAll("[data-into]"))
    root.querySelector(part.dataset.into).prepend(part.content);
  for (const [name, on] of Object.entries({ [kind]: true, compact, alone })) root.classList.toggle(name, Boolean(on));
  for (const [name, colour] of Object.entries(spec.colours)) root.style.setProperty(`--${name}`, colour);
  return root;
}

export class Stage {
  constructor(data) {
    const host = document.createElement("div");
    Object.assign(this, { host, data, root: assemble(host, data), kind: KINDS[data.kind], request: 0 });
    this.connection = new Promise((resolve) => Object.assign(this, { connected: resolve }));
    this.listeners = new AbortController();
    this.kind.build(this.root, data.spec);
    listen(this, this.listeners.signal);
    this.chart = new Chart(this.root.querySelector(".chart"), this.kind, () => this.draw({}));
    this.player = new Player(this);
    this.presenter = new Presenter(this);
    this.resizes = new ResizeObserver(() => this.refresh());
    this.resizes.observe(this.chart.element);
    // The room asks which market is on show.
    const answer = ({ detail }) =>
      host.isConnected && Object.assign(detail, { kind: this.data.kind, settings: this.settings });
    document.addEventListener("sem-lab-market", answer, { signal: this.listeners.signal });
  }

  get spec() {
    return this.data.spec;
  }

  /** Take data from Python. What the visitor has done stays, until Python's settings change. */
  receive(data) {
    const cued = data.playing && !(this.given && this.data.playing);
    const unlocked = this.data.locked && !data.locked;
    this.data = data;
    this.root.classList.toggle("locked", Boolean(data.locked));
    // On a phone, what a lesson now asks the reader to drag would be below the screen.
    if (unlocked) requestAnimationFrame(() => this.root.querySelector(".bar").scrollIntoView({ block: "nearest" }));
    const given = JSON.stringify([data.settings, data.sliders, data.revision, data.refusals]);
    if (given === this.given && !cued) return this.refresh();
    const first = !this.given;
    this.given = given;
    this.player.pause();
    this.say(data.note);
    this.adopt(this.kind.start(this));
    this.chart.measure();
    if (data.playing && this.settings.view === "market") this.player.play(CUE);
    return this.draw(first ? {} : { duration: 350 });
  }

  moveTo(parent) {
    const focused = this.host.shadowRoot.activeElement;
    parent.append(this.host);
    focused?.focus();
  }

  connect(sender) {
    this.sender = sender;
    this.connected();
  }

  /** Ask Python to do something. A stage that opened early waits for the connection. */
  async send(action, detail = {}) {
    await this.connection;
    this.sender({ action, ...detail });
  }

  say(note) {
    this.root.querySelector(".note span").textContent = note ?? "";
    this.root.querySelector(".note").hidden = !note;
  }

  adopt(settings) {
    const whole = settings.view !== "market" || settings.period >= settings.n;
    this.settings = { ...settings, period: whole ? 0 : settings.period };
  }

  /** Change some settings. However many changes arrive, the stage is drawn once a frame. */
  change(patch, motion = {}) {
    this.adopt({ ...this.settings, ...patch });
    this.kind.keep(this, motion);
    cancelAnimationFrame(this.request);
    this.request = requestAnimationFrame(() => this.draw(motion));
  }

  /** Stop playing and travel to other settings. */
  jump(patch, duration = 700) {
    this.player.pause();
    this.change(patch, { duration });
  }

  refresh() {
    this.chart.measure();
    this.draw(this.chart.moving ? this.motion : {});
  }

  draw(motion) {
    this.motion = motion;
    this.world = this.kind.world(this.spec, this.settings);
    this.chart.show(this.world, motion);
    this.kind.sync(this);
    sync(this);
  }

  remove() {
    cancelAnimationFrame(this.request);
    this.presenter.remove();
    this.player.pause();
    this.listeners.abort();
    this.resizes.disconnect();
    this.chart.stop();
    this.chart.painter.remove();
    this.host.remove();
  }
}
