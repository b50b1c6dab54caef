// Runs through the periods: slowly at first, so that the room sees one crossing at a time, then faster.

import { calm } from "./chart.js";

export class Player {
  constructor(stage) {
    Object.assign(this, { stage, playing: false, timer: 0 });
  }

  play(delay = 0) {
    this.playing = true;
    if (delay) this.timer = setTimeout(() => this.advance(), delay);
    else this.advance();
  }

  pause() {
    this.playing = false;
    clearTimeout(this.timer);
  }

  advance() {
    const { period } = this.stage.settings;
    const pace = calm() ? 800 : Math.max(1100 * 0.82 ** period, 90);
    const stride = Math.floor(period * (calm() ? 0.4 : 0.05));
    this.stage.change({ period: period + 1 + stride }, { duration: 0.7 * pace });
    if (this.stage.settings.period) this.timer = setTimeout(() => this.advance(), pace);
    else this.finish();
  }

  finish() {
    this.pause();
    this.stage.change({}, { duration: 600 });
  }
}
