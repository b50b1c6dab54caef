// The stage in a lecture: the whole screen, and a tour that a clicker steps through. The tour keeps the parameters.

import { lecture } from "./lecture.js";

const PERIODS = [1, 2, 3]; // shown one at a time, before the rest are played
const SHARED = ["play", "curves", "redraw"];
const WEIGHTS = { scenario: 8, view: 4, period: 2, step: 2, turn: 2, trace: 1, method: 1, curves: 1 };

/** The start of a tour of one market. */
export const periodBeats = (beat) => [...PERIODS.map((period) => beat({ period })), beat({})];

/** The beat of the tour that is most like the settings, so that the tour goes on from wherever the stage is. */
function position(beats, settings) {
  const now = { ...settings, period: Math.min(settings.period, PERIODS.at(-1)), turn: settings.turn < 0 ? -25 : 25 };
  const distance = (beat) => Object.keys(beat).reduce((sum, k) => sum + (beat[k] === now[k] ? 0 : WEIGHTS[k]), 0);
  const distances = beats.map(distance);
  return distances.indexOf(Math.min(...distances));
}

export class Presenter {
  constructor(stage) {
    Object.assign(this, { stage, root: stage.root });
    // A stage inside another page's presentation takes the keys that it has a button for.
    const offered = (event) => {
      const { action } = event.detail;
      const button = SHARED.includes(action) && this.root.querySelector(`[data-action="${action}"]`);
      if (!button?.offsetParent) return;
      event.preventDefault();
      button.click();
    };
    document.addEventListener("sem-lab-present", offered, { signal: stage.listeners.signal });
    if (!stage.data.compact) lecture.stage = this;
    document.addEventListener("sem-lab-lecture", () => this.update(), { signal: stage.listeners.signal });
    this.update();
  }

  get beats() {
    return this.stage.kind.tour(this.stage.spec);
  }

  update() {
    this.root.classList.toggle("on-slide", lecture.running && lecture.stage !== this);
    for (const each of [this.root, this.stage.host]) {
      each.classList.toggle("presenting", lecture.running && lecture.stage === this);
    }
  }

  focus() {
    (lecture.running ? this.root : this.root.querySelector('[data-action="present"]')).focus();
  }

  remove() {
    if (lecture.stage === this) lecture.stage = null;
  }

  move(by) {
    const { settings, player } = this.stage;
    const beat = this.beats[position(this.beats, settings) + by];
    if (!beat) lecture.turn(by);
    else if (by > 0 && settings.period && !beat.period && !player.playing) player.play();
    else this.stage.jump(beat);
  }

  obey({ action, index }) {
    if (action === "home") this.stage.jump(this.beats[0]);
    else if (action === "choose") this.root.querySelectorAll(".strip button")[index]?.click();
    else this.root.querySelector(`[data-action="${action}"]`)?.click();
  }
}
