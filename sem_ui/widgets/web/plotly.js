// @ts-check
// The page's one copy of plotly.

/** @type {{Plotly?: any}} */
const page = /** @type {object} */ (globalThis);

/** A file that stands alone has it already. Otherwise see hosting/routes.py. @param {string} [app] The app's address. */
export async function loadPlotly(app = document.baseURI) {
  if (!page.Plotly) await import(new URL("sem-lab/plotly.js", app).href);
  if (!page.Plotly) throw new Error("plotly did not load.");
  return page.Plotly;
}
