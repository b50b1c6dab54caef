// Streamlit runs this file from a blob, where relative imports fail. It fetches the rest from the app's routes.

const served = (path) => new URL(`sem-lab/${path}`, document.baseURI).href;

function loadPlotly() {
  window.semLabPlotly ??= new Promise((resolve, reject) => {
    // Streamlit's own charts bring another copy, which may claim the global name at any time.
    const onload = () => resolve(window.Plotly);
    document.head.append(
      Object.assign(document.createElement("script"), { src: served("plotly.min.js"), onload, onerror: reject }),
    );
  });
  return window.semLabPlotly;
}

export default async function (component) {
  const { parentElement } = component;
  parentElement.latestCall = component;
  const loading = Promise.all([import(served("stage/main.js")), loadPlotly()]);
  const [main, plotly] = await loading.catch(() => {
    window.semLabPlotly = null;
    return [];
  });
  if (main) return main.mount(parentElement.latestCall, plotly);
  parentElement.querySelector(".loading").textContent =
    "The market could not be loaded. Check that SEM Lab is still running, then reload this page.";
  return undefined;
}
