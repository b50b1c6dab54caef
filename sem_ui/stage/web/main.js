// One stage: its settings, and the loop from a change of settings to the screen.

import { listen } from "./actions.js";
import { Chart } from "./chart.js";
import { arrange, build, sync } from "./controls.js";
import { grouping } from "./groups.js";
import { Address, remembered } from "./link.js";
import { solve } from "./market.js";
import { Player } from "./player.js";
import { Presenter } from "./presenter.js";
import { readOut } from "./readout.js";

class Stage {
  constructor(root, { spec, compact, note }, plotly) {
    Object.assign(this, { root, spec, compact, request: 0, listeners: new AbortController() });
    root.classList.toggle("compact", compact);
    root.classList.add("ready");
    root.querySelector(".note span").textContent = note ?? "";
    root.querySelector(".note").hidden = !note;
    build(root, spec);
    listen(this, this.listeners.signal);
    this.chart = new Chart(root.querySelector(".chart"), plotly);
    this.player = new Player(this);
    this.presenter = new Presenter(this, this.listeners.signal);
    this.address = compact ? null : new Address(spec);
    this.resizes = new ResizeObserver(() => this.refresh());
    this.resizes.observe(this.chart.element);
  }

  /** Streamlit calls this on mounting, and again when the data or the theme change. */
  receive(component) {
    const { settings, sliders, locked } = component.data;
    this.root.classList.toggle("locked", Boolean(locked));
    const given = JSON.stringify([settings, sliders]);
    if (given !== this.given) {
      Object.assign(this, { given, sliders, arranged: null });
      const earlier = this.compact ? null : remembered(this.spec);
      this.player.pause();
      this.adopt(earlier ?? settings);
      if (earlier || location.search) this.address?.keep(this.settings);
    }
    this.component = component;
    this.refresh();
  }

  adopt(settings) {
    const whole = settings.view !== "market" || settings.period >= settings.n;
    this.settings = { ...settings, period: whole ? 0 : settings.period };
  }

  /** Change some settings. However many changes arrive, the stage is drawn once a frame. */
  change(patch, motion = {}) {
    this.adopt({ ...this.settings, ...patch });
    this.address?.keep(this.settings);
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
    const { root, spec, settings } = this;
    this.motion = motion;
    const market = solve(spec, settings);
    if (market.parallel) this.player.pause();
    this.world = { spec, settings, market, grouped: grouping(spec, settings, market) };
    this.chart.show(this.world, motion);
    if (this.arranged !== settings.scenario) {
      const scenario = spec.scenarios[settings.scenario];
      arrange(root, spec, scenario, this.sliders ?? scenario.sliders);
      this.arranged = settings.scenario;
    }
    sync(root, this.world, this.player.playing);
    readOut(root, this.world);
  }

  remove() {
    cancelAnimationFrame(this.request);
    this.presenter.leave();
    this.player.pause();
    this.listeners.abort();
    this.resizes.disconnect();
    this.chart.remove();
  }
}

const stages = new WeakMap();

export function mount(component, plotly) {
  const root = component.parentElement.querySelector(".stage");
  if (!root?.isConnected) return undefined;
  if (!stages.has(root)) stages.set(root, new Stage(root, component.data, plotly));
  const stage = stages.get(root);
  stage.receive(component);
  // Streamlit also cleans up after a call that a newer one overtook while loading; that stage is still in use.
  return () => setTimeout(() => root.isConnected || stage.remove());
}
