// Fetch and run the scripts that the next page needs, while the visitor is only looking at this one.

const QUIET = 400; // milliseconds without a touch or a key
const REHEARSALS = 2; // a browser optimises only the code that it has run more than once
let started = false;
let fetching = null;

/** Running a large script holds up the page, so it waits for a moment when no hand is on the controls. */
function quiet() {
  return new Promise((resolve) => {
    const watching = new AbortController();
    let timer = 0;
    const wait = (event) => {
      clearTimeout(timer);
      if (event?.buttons) return;
      timer = setTimeout(() => resolve(watching.abort()), QUIET);
    };
    for (const type of ["pointerdown", "pointerup", "pointercancel", "keydown", "input"]) {
      window.addEventListener(type, wait, { signal: watching.signal, capture: true });
    }
    wait();
  });
}

const addressOf = (path) => new URL(path, document.baseURI).href;
const fetched = (path) =>
  new Promise((done) => {
    const link = { rel: "modulepreload", href: addressOf(path), fetchPriority: "low", onload: done, onerror: done };
    document.head.append(Object.assign(document.createElement("link"), link));
  });

/** Only the download, which can begin while the browser is still busy starting Streamlit. */
export function fetchAhead(paths) {
  if (paths.length && !navigator.connection?.saveData) fetching ??= Promise.all(paths.map(fetched));
  return fetching;
}

/** plotly's first charts take several times as long as any other, so some like Estimate's are drawn out of sight. */
async function rehearse(plotly) {
  const scrap = Object.assign(document.createElement("div"), { ariaHidden: true, inert: true });
  scrap.style.cssText = "position: fixed; left: -9999px; width: 500px";
  const axis = { title: { text: "a" }, automargin: true, tickfont: { size: 13 } };
  const layout = { grid: { rows: 2, columns: 2, pattern: "independent" }, shapes: [{ type: "line" }], height: 400 };
  const traces = ["", 2, 3, 4].flatMap((panel) => {
    layout[`xaxis${panel}`] = { ...axis, nticks: 4 };
    layout[`yaxis${panel}`] = { ...axis, tickvals: [0, 1], ticktext: ["a", "b"], range: [2, -1] };
    const trace = { x: [1, 2], y: [0, 1], xaxis: `x${panel}`, yaxis: `y${panel}`, hovertemplate: "a" };
    return [trace, { ...trace, mode: "markers", marker: { symbol: "square" }, error_x: { array: [1, 1] } }];
  });
  layout.annotations = [{ text: "<b>a</b>", showarrow: false, xref: "x domain", yref: "y domain" }];
  layout.template = { layout: { font: { size: 14 } }, data: { scatter: [{}] } };
  document.body.append(scrap);
  await plotly.react(scrap, traces, layout, { displaylogo: false, modeBarButtons: [["toImage"]] });
  plotly.purge(scrap);
  scrap.remove();
}

export async function loadAhead(paths) {
  if (started || !paths.length || !fetchAhead(paths)) return;
  started = true;
  await fetching;
  await quiet();
  await Promise.allSettled(paths.map((path) => import(addressOf(path))));
  for (let round = 0; round < REHEARSALS; round += 1) {
    await quiet();
    if (window.Plotly && !document.querySelector(".js-plotly-plot")) await rehearse(window.Plotly);
  }
  performance.mark("sem-lab-loaded-ahead");
}
