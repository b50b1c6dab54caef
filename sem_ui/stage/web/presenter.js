// Presentation mode: the whole screen, and a tour that a clicker steps through. The tour keeps the parameters.

import { CURVES, instrumentsOf } from "./market.js";

const MOVES = { PageDown: 1, ArrowRight: 1, ArrowDown: 1, " ": 1, PageUp: -1, ArrowLeft: -1, ArrowUp: -1 };
const SHORTCUTS = { p: "play", h: "curves", d: "redraw", s: "panel" };
const PERIODS = [1, 2, 3]; // shown one at a time, before the rest are played

function tour(spec) {
  return Object.entries(spec.scenarios).flatMap(([key, scenario]) => {
    const beat = (fields) => ({ scenario: key, view: "market", period: 0, curves: "shown", ...fields });
    const explained = CURVES.some((curve) => instrumentsOf(scenario, curve).length);
    return [
      ...PERIODS.map((period) => beat({ period })),
      beat({}),
      beat({ curves: "hidden" }),
      ...(explained ? [1, 2, 3, 4].map((step) => beat({ view: "iv", step })) : []),
      beat({ view: "rival", turn: 25 }),
      beat({ view: "rival", turn: -25 }),
    ];
  });
}

/** The beat of the tour that is most like the settings, so that the tour goes on from wherever the stage is. */
function position(beats, settings) {
  const now = { ...settings, period: Math.min(settings.period, PERIODS.at(-1)), turn: settings.turn < 0 ? -25 : 25 };
  const weights = { scenario: 8, view: 4, period: 2, step: 2, turn: 2, curves: 1 };
  const distance = (beat) => Object.keys(beat).reduce((sum, k) => sum + (beat[k] === now[k] ? 0 : weights[k]), 0);
  const distances = beats.map(distance);
  return distances.indexOf(Math.min(...distances));
}

export class Presenter {
  constructor(stage, signal) {
    Object.assign(this, { stage, root: stage.root, beats: tour(stage.spec), on: false });
    document.addEventListener("keydown", (event) => this.on && this.press(event), { signal, capture: true });
    document.addEventListener("fullscreenchange", () => document.fullscreenElement || this.leave(), { signal });
  }

  enter() {
    this.on = true;
    this.root.classList.add("presenting");
    this.root.focus();
    // Where full screen is refused, as on an iPhone, the stage still fills the window.
    this.root.requestFullscreen?.().catch(() => {});
  }

  leave() {
    if (!this.on) return;
    this.on = false;
    this.root.classList.remove("presenting");
    const refocus = () => this.root.querySelector('[data-action="present"]').focus();
    if (document.fullscreenElement) document.exitFullscreen().then(refocus, refocus);
    else refocus();
  }

  move(by) {
    const { settings, player } = this.stage;
    const beat = this.beats[position(this.beats, settings) + by];
    if (!beat) return;
    if (by > 0 && settings.period && !beat.period && !player.playing) player.play();
    else this.stage.jump(beat);
  }

  press(event) {
    const { key } = event;
    const target = event.composedPath()[0];
    const needsKey = target.matches("input")
      ? !/^(Page|Escape)/.test(key)
      : key === " " && target.matches("button, summary");
    if (needsKey || event.ctrlKey || event.metaKey || event.altKey) return;
    const scenario = Object.keys(this.stage.spec.scenarios)[Number(key) - 1];
    if (key in MOVES) this.move(MOVES[key]);
    else if (key in SHORTCUTS) this.root.querySelector(`[data-action="${SHORTCUTS[key]}"]`).click();
    else if (scenario) this.stage.jump({ scenario, period: 0 });
    else if (key === "Home") this.stage.jump(this.beats[0]);
    else if (key === "Escape") this.leave();
    else return;
    event.preventDefault();
  }
}
