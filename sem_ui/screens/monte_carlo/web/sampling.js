// One sample, then many. The engine computed every estimate and sentence; this script only chooses and draws.

import { Dial } from "../../../widgets/web/dial.js";
import { Painter, roomForTools } from "../../../widgets/web/painter.js";
import { overlay, PAPER } from "../../../widgets/web/picture.js";
import { clamp } from "./marks.js";
import { Piles } from "./piles.js";
import { Scatter } from "./scatter.js";

const ALL = Infinity; // in place of a beat, once every sample is in
const TRAIL = 15; // earlier samples whose lines linger
const SINGLY = 2; // beats that a clicker steps through
const HINT = "Each estimate drops onto its pile. One sample may be a fluke, so see where they land over many.";
const LEAVING = 20_000; // milliseconds that a busy server may need to open another page
const RUNNING = '[data-testid="stApp"]:not([data-test-script-state="notRunning"])';
const calm = () => matchMedia("(prefers-reduced-motion: reduce)").matches;
const presenting = () => document.documentElement.classList.contains("sem-presenting");
const duration = (beat) => Math.max(130, 1700 * 0.75 ** beat);

class Sampling {
  constructor(root) {
    Object.assign(this, { root, dials: [], stills: {}, beat: ALL, progress: 1, playing: false });
    this.canvas = root.querySelector(".picture");
    this.painter = new Painter(this.canvas, "monte-carlo", () => this.draw());
    this.listeners = new AbortController();
    root.querySelector(".buttons").onclick = (event) => this.act(event.target.dataset.action);
    const present = (event) => this.act(this.forKey(event.detail.action)) && event.preventDefault();
    document.addEventListener("sem-lab-present", present, { signal: this.listeners.signal });
    // A message that crosses a move to another page names this one, and would undo the move.
    const leaving = ({ type, target }) => {
      if (type === "popstate" || target.closest?.("a[href]")) this.quietUntil = performance.now() + LEAVING;
    };
    for (const type of ["click", "popstate"])
      addEventListener(type, leaving, { signal: this.listeners.signal, capture: true });
    this.resizes = new ResizeObserver(() => requestAnimationFrame(() => this.draw()));
    this.resizes.observe(root);
    addEventListener("resize", () => this.draw(), { signal: this.listeners.signal });
  }

  /** Streamlit calls this on mounting, and again whenever the data change. */
  receive({ data, setTriggerValue }) {
    const before = this.data;
    Object.assign(this, { data, setTriggerValue });
    const fresh = data.study !== before?.study;
    if (fresh || JSON.stringify(data.dials) !== JSON.stringify(before.dials)) this.placeDials();
    this.stills = { ...(data.version === before?.version && this.stills), ...data.stills };
    if (fresh) this.replay = false;
    if (String(data.axis.ends) !== String(before?.axis.ends)) this.painter.zooms = [];
    const singly = data.oneFirst || presenting();
    if (fresh) this.go(singly ? 0 : ALL, singly);
    else this.draw();
    this.report();
  }

  placeDials() {
    const { dials, at } = this.data;
    const parent = this.root.querySelector(".dials");
    parent.replaceChildren();
    const onRest = () => {
      this.rest = this.at;
      this.report(true);
    };
    this.dials = dials.map((spec, index) => {
      const dial = new Dial(parent, { onMove: () => this.go(ALL), onRest });
      dial.set(spec, at.split(",")[index]);
      return dial;
    });
    this.rest = at;
  }

  /** Say where the sliders rest, and ask for more pictures or the reel. It is said until nothing is left to answer. */
  report(now = false) {
    clearTimeout(this.reminder);
    const { data, rest, replay } = this;
    if (!this.root.isConnected || (data.more === null && data.at === rest && (data.replaying || !replay))) return;
    const busy = document.querySelector(RUNNING) || performance.now() < this.quietUntil;
    if (now || !busy) this.setTriggerValue("rest", { study: data.study, at: rest, replay });
    this.reminder = setTimeout(() => this.report(), now || !busy ? 3000 : 50);
  }

  get at() {
    return this.dials.map((dial) => dial.index).join();
  }

  get reel() {
    return this.data.at === this.at ? this.data.reel : null;
  }

  /** A clicker shows a few samples singly, and then plays the rest. */
  forKey(action) {
    if (action === "redraw") return this.beat === ALL ? "home" : "next";
    const singly = this.data.oneFirst && this.beat < SINGLY && !this.playing;
    if (action !== "next" || this.beat === ALL || singly) return action;
    return this.playing ? "end" : "play";
  }

  /** Returns whether the action meant anything here. */
  act(action) {
    const done = this.beat === ALL;
    if (action === "play" && this.playing) this.go(this.beat);
    else if (action === "play") this.go(done ? 0 : this.beat + 1, true, true);
    else if (action === "next" && !done) this.go(this.beat + 1, true);
    else if (action === "back" && this.beat) this.go(done ? 0 : this.beat - 1);
    else if (action === "home") this.go(0, true);
    else if (action === "end") this.go(ALL);
    else return false;
    return true;
  }

  /** Show a beat of the reel. If `moving`, its lines appear and its estimates drop; if `playing`, the next follows. */
  go(beat, moving = false, playing = false) {
    cancelAnimationFrame(this.request);
    this.beat = beat >= (this.reel?.samples.length ?? ALL) ? ALL : beat;
    this.playing = playing && this.beat !== ALL;
    if (this.beat !== ALL && !this.replay && !this.data.replaying) {
      this.replay = true;
      this.report(true);
    }
    const start = performance.now();
    const advance = () => {
      const time = moving && this.beat !== ALL ? (performance.now() - start) / duration(beat) : 1;
      this.progress = calm() ? 1 : Math.min(time, 1);
      this.draw();
      if (time < 1 || (this.playing && !this.reel)) this.request = requestAnimationFrame(advance);
      else if (this.playing) this.go(beat + 1, true, true);
    };
    advance();
  }

  /** The panels side by side, or on a phone one above the other. */
  layOut() {
    const { data, root } = this;
    const [width, em] = [root.clientWidth, parseFloat(getComputedStyle(root).fontSize)];
    const rows = (4.1 + (presenting() ? 3 : 3.6) * data.methods.length) * em;
    const stacked = data.scatter && width < 40 * em;
    const split = data.scatter ? (stacked ? 12.5 * em : 0.42 * width) : 0;
    const around = presenting() ? 13.3 : 23;
    const spare = innerHeight / (root.currentCSSZoom ?? 1) - around * em;
    const height = stacked
      ? split + Math.max(rows, 13 * em)
      : Math.max(rows, clamp(spare, (presenting() ? 14 : 17) * em, 40 * em));
    const whole = { left: 0, right: width, top: 0, bottom: height };
    const [{ zooms }, gap] = [this.painter, stacked ? 0 : em];
    this.canvas.style.height = `${height + roomForTools(width, em)}px`;
    return {
      width,
      height,
      em,
      piles: new Piles(data, { ...whole, [stacked ? "top" : "left"]: split + gap }, em, zooms[0]),
      scatter: data.scatter && new Scatter(data, { ...whole, [stacked ? "bottom" : "right"]: split }, em, zooms[1]),
    };
  }

  /** The piles of the first `count` samples. */
  tally(still, count) {
    return Object.fromEntries(
      Object.entries(still.piles).map(([method, { counts }]) => {
        const partial = counts.map(() => 0);
        for (const bin of this.reel?.bins[method].slice(0, count) ?? []) if (bin >= 0) partial[bin] += 1;
        return [method, { counts: partial }];
      }),
    );
  }

  /** Each estimate on its way from the end of its line to the top of its pile. */
  falling({ scatter, piles, em }, sample, shown) {
    const t = clamp((this.progress - 0.4) / 0.6, 0, 1);
    return this.data.methods.flatMap(({ key, colour }, index) => {
      const at = sample.estimates[key]?.at;
      if (at === undefined || !shown[key]) return [];
      const to = piles.landing(index, shown[key].counts, at);
      const from = scatter ? scatter.pixel(scatter.ends(at)[1]) : [to[0], 0];
      const [cx, cy] = [from[0] + (to[0] - from[0]) * t * (2 - t), from[1] + (to[1] - from[1]) * t ** 3];
      const items = [{ x: cx, y: cy - 16 * em * t * (1 - t) * 0.6 }];
      const style = { colour, size: 0.9 * em, outline: PAPER, width: 0.12 * em };
      return { uid: `falling-${key}`, kind: "dots", items, style, opacity: Number(this.progress >= 0.3) };
    });
  }

  draw() {
    const { root, beat, progress } = this;
    const still = this.stills[this.at];
    root.classList.toggle("presenting", presenting());
    root.classList.toggle("waiting", !still);
    root.classList.toggle("computing", this.data.more !== null);
    this.showButtons();
    if (!still || !root.clientWidth) return;
    const samples = beat === ALL ? [] : (this.reel?.samples.slice(0, beat + 1) ?? []);
    const sample = samples.at(-1) ?? still.sample;
    const whole = beat === ALL || !still.piles;
    // In a lecture the experiment's question stands here, and gives way to its answer.
    this.say(whole ? still : { headline: sample.headline, remark: presenting() ? this.data.lesson : HINT });
    const layout = this.layOut();
    this.canvas.style.visibility = still.piles ? "" : "hidden";
    if (!still.piles) return;
    const shown = whole ? still.piles : this.tally(still, sample.count - (progress < 1));
    const opacity = beat < 4 ? clamp((progress - 0.1) / 0.2, 0, 1) : 1;
    const { width, height, em, scatter, piles } = layout;
    const parts = [piles.draw(shown, still.truth)];
    if (scatter) parts.push(scatter.draw(sample, still.truth, samples.slice(-TRAIL - 1, -1), opacity));
    const over = [...parts.flatMap((part) => part.over), ...(progress < 1 ? this.falling(layout, sample, shown) : [])];
    this.painter.paint({
      width,
      height,
      em,
      panels: [...parts.map((part) => part.panel), overlay(width, height, over)],
    });
  }

  say({ headline, remark = "" }) {
    const { root, data } = this;
    const texts = { headline, remark, units: data.scatter?.note ?? "" };
    for (const [kind, text] of Object.entries(texts)) root.querySelector(`.${kind}`).textContent = text;
    this.painter.describe(headline, `${data.axis.title}, by estimator. ${headline}`);
    // The caption never shrinks during a drag, which would move the slider from under the pointer.
    const caption = root.querySelector(".caption");
    caption.style.minHeight = this.dials.some((dial) => dial.held) ? `${caption.offsetHeight}px` : "";
  }

  showButtons() {
    const done = this.beat === ALL;
    const button = (action) => this.root.querySelector(`[data-action="${action}"]`);
    button("play").textContent = this.playing ? "Pause" : done ? "Replay" : "Play";
    for (const action of ["next", "end", "home"]) button(action).hidden = done !== (action === "home");
  }

  remove() {
    cancelAnimationFrame(this.request);
    clearTimeout(this.reminder);
    this.listeners.abort();
    this.resizes.disconnect();
    this.painter.remove();
  }
}

export function mount(component) {
  const root = component.parentElement.querySelector(".sampling");
  root.sampling ??= new Sampling(root);
  root.sampling.receive(component);
  return () => setTimeout(() => root.isConnected || root.sampling.remove());
}
