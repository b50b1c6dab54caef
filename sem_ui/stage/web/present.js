// The lecture's commands, on a page of Streamlit widgets. ../present.py says which widget each one works.

import { lecture } from "./lecture.js";

const OPTIONS = '[role="tab"], [role="radio"], [data-variant="segmented_control"], [data-variant="pills"]';
const CHOSEN = '[aria-selected="true"], [aria-checked="true"], [aria-pressed="true"]';
const RUNNING = '[data-testid="stApp"]:not([data-test-script-state="notRunning"])';
const SLACK = 0.08; // of the window: less than this below its edge is not worth a step

const page = document.documentElement;
const main = () => document.querySelector('[data-testid="stMain"]');

/** A bound widget's key gains a suffix when the widget is replaced. */
const keyed = (key) => `:is(.st-key-${key}, [class*="st-key-${key}--"])`;
const within = (keys, selector) =>
  keys
    .flatMap((key) => [...document.querySelectorAll(`${keyed(key)} :is(${selector})`)])
    .filter((element) => element.offsetParent);

/** A rule that hides these containers, and the wrapper or the column that holds nothing else. */
function hiding(when, keys) {
  if (!keys.length) return "";
  const any = `:is(${keys.map(keyed).join(", ")})`;
  const column = `[data-testid="stColumn"]:has(${any}):not(:has(> * > * > :not(${any})))`;
  return `${when} :is(${any}, [data-testid="stLayoutWrapper"]:has(> ${any}), ${column}) { display: none }`;
}

/** Press the first of these buttons that is on the page. */
function press(keys) {
  const [button] = within(keys, 'button:enabled, input[type="checkbox"]:enabled');
  button?.click();
  return Boolean(button);
}

/** The tabs or pills in these containers, without any that lie inside a tab. */
function optionsIn(keys) {
  const all = within(keys, OPTIONS);
  return all.filter((option) => option.closest('[role="tabpanel"]') === all[0].closest('[role="tabpanel"]'));
}

/** Pick the option that `to` names, given the position of the chosen one. */
function step(keys, to) {
  const options = optionsIn(keys);
  const option = options[to(options.findIndex((each) => each.matches(CHOSEN)))];
  if (!option) return false;
  option.click();
  option.scrollIntoView({ block: "nearest", inline: "center" });
  main().scrollTo(0, 0);
  return true;
}

/** Bring the rest of a long page into view. The controls are no part of the lecture. */
function scroll(by) {
  if (page.classList.contains("sem-with-panel")) return false;
  const { scrollTop, scrollHeight, clientHeight } = main();
  if ((by > 0 ? scrollHeight - clientHeight - scrollTop : scrollTop) < SLACK * clientHeight) return false;
  main().scrollBy(0, by * 0.8 * clientHeight);
  return true;
}

class PagePresenter {
  constructor(bar) {
    Object.assign(this, { bar, slide: 0 });
    bar.addEventListener("click", ({ target }) => target.dataset.action && lecture.obey(target.dataset));
    document.addEventListener("sem-lab-lecture", () => bar.isConnected && this.update());
  }

  receive({ data: { widgets, note, pages }, setStateValue }) {
    const path = pages.find(({ shown }) => shown)?.path;
    const arrived = path !== this.path;
    Object.assign(this, { widgets, path, setStateValue });
    this.bar.querySelector(".present-note").textContent = note;
    this.bar.querySelector('[data-action="panel"]').hidden = !widgets.panel.length;
    this.bar.classList.toggle("unoffered", !widgets.steps.length);
    lecture.widgets = this;
    lecture.list(pages);
    if (arrived) this.start();
    if (arrived && lecture.running) this.update();
  }

  start() {
    page.classList.remove("sem-with-panel");
    this.show(0);
  }

  /** Python draws its charts lower during a lecture, since they are then magnified. */
  update() {
    if (this.told !== lecture.running) this.setStateValue("presenting", lecture.running);
    this.told = lecture.running;
    this.start();
  }

  focus() {
    (lecture.running ? this.bar : this.bar.querySelector('[data-action="enter"]')).focus();
  }

  show(slide) {
    const { slides, panel } = this.widgets;
    this.slide = slide;
    // Where the page lacks this slide, the next one that it has takes its place.
    const later = slides
      .slice(slide)
      .map((key, i) => hiding(`.sem-presenting:has(${keyed(key)})`, slides.slice(slide + i + 1)));
    const rules = [
      hiding(".sem-presenting", slides.slice(0, slide)),
      ...later,
      hiding(".sem-presenting:not(.sem-with-panel)", panel),
    ];
    this.bar.querySelector("style").textContent = rules.join("");
    main()?.scrollTo(0, 0);
  }

  /** Show the nearest slide in that direction that the page has, if there is one. */
  slideBy(by) {
    const { slides } = this.widgets;
    const present = [...slides.keys()].filter((slide) => document.querySelector(keyed(slides[slide])));
    const next = present[present.findIndex((slide) => slide >= this.slide) + by];
    if (next !== undefined) this.show(next);
    return next !== undefined;
  }

  /** A page that is still arriving has not run out of steps. */
  turn(by) {
    if (!document.querySelector(RUNNING) || optionsIn(this.widgets.steps).length) lecture.turn(by);
  }

  /** A component that draws for itself may take a command first, by cancelling the event. */
  obey({ action, index }) {
    const { widgets } = this;
    if (!document.dispatchEvent(new CustomEvent("sem-lab-present", { detail: { action, index }, cancelable: true }))) {
      return undefined;
    }
    const along = (by) => step(widgets.steps, (at) => at + by);
    const moves = {
      next: () => scroll(1) || press(widgets.next) || this.slideBy(1) || along(1) || this.turn(1),
      back: () => scroll(-1) || press(widgets.back) || along(-1) || this.slideBy(-1) || this.turn(-1),
      home: () => {
        step(widgets.steps, () => 0);
        this.show(0);
      },
      choose: () => {
        const options = optionsIn(widgets.choices);
        (options.length ? options : within(widgets.choices, "button"))[index]?.click();
      },
      panel: () => {
        if (page.classList.toggle("sem-with-panel"))
          document.querySelector(keyed(widgets.panel[0]))?.scrollIntoView({ block: "center" });
        else main().scrollTo(0, 0);
      },
    };
    return moves[action] ? moves[action]() : press(widgets[action]);
  }
}

export function mount(component) {
  const bar = component.parentElement.querySelector(".present-bar");
  bar.presenter ??= new PagePresenter(bar);
  bar.presenter.receive(component);
}
