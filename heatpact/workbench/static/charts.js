// Zoomable charts, with Plotly.
import { h } from "./dom.js";

export const COLOURS = { site: "#D55E00", utility: "#0072B2", total: "#777777" };
// From the same palette for colour-blind readers, and from Paul Tol's, without the parties' own two.
const OTHERS = ["#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#332288", "#999933", "#882255", "#44AA99", "#777777"];

// Plotly takes some tags in a name for markup.
export const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
export const axis = (title, more = {}) => ({ title: { text: plain(title) }, automargin: true, gridcolor: "#e8ebee", ...more });

// It takes a second to load, which pages without a chart should not wait for.
let loading = null;
export function plotlyLoaded() {
  return (loading ??= new Promise((resolve, reject) => {
    const onerror = () => {
      loading = null;
      reject(new Error("The charts could not be loaded. Open the page again."));
    };
    document.head.append(h("script", { src: "/plotly.js", onload: resolve, onerror }));
  }));
}

// A legend of many rows, as on paper or a phone, would take its room from the panels.
const ROOM_FOR_LEGEND = 50; // pixels that a chart's height allows for
function makeRoomForLegend(element, planned) {
  const legend = element.querySelector(".legend .scrollbox")?.getBBox().height ?? 0;
  const height = planned + Math.max(0, Math.round(legend) - ROOM_FOR_LEGEND);
  if (element.style.height === `${height}px`) return;
  element.style.height = `${height}px`;
  // Given a height, Plotly fixes the width too, which suits only paper.
  Plotly.relayout(element, element.layout.width ? { height } : { autosize: true });
}

export function chart(traces, layout, onclick) {
  const element = h("div.chart", { style: layout.height && `height: ${layout.height}px` });
  const whole = {
    margin: { t: 30, r: 10, b: 40, l: 50 },
    font: { family: "system-ui, sans-serif", color: "#1d2733" },
    legend: { orientation: "h", y: 1, yanchor: "bottom", x: 0, traceorder: "normal" },
    colorway: OTHERS,
    ...layout,
  };
  const buttons = [["zoom2d", "pan2d", "resetScale2d", "toImage"]];
  const settings = { displaylogo: false, responsive: true, modeBarButtons: buttons, toImageButtonOptions: { scale: 2, filename: "chart" } };
  new ResizeObserver(async (_, observer) => {
    if (!element.offsetWidth) return;
    observer.disconnect();
    await plotlyLoaded();
    if (!element.isConnected) return;
    Plotly.newPlot(element, traces, whole, settings);
    if (onclick) element.on("plotly_click", (event) => onclick(event.points[0]));
    if (!layout.height) return;
    makeRoomForLegend(element, layout.height);
    element.on("plotly_afterplot", () => makeRoomForLegend(element, layout.height));
  }).observe(element);
  return element;
}

// Paper is narrower than the screen, and a chart would be cut off.
const ON_PAPER = 680; // pixels
function setWidths(width) {
  for (const drawn of document.querySelectorAll(".chart.js-plotly-plot")) Plotly.relayout(drawn, { width, autosize: width === null });
}
addEventListener("beforeprint", () => setWidths(ON_PAPER));
addEventListener("afterprint", () => setWidths(null));

// A chart that the server has described: the same one that the report and the plots show.
export const described = (figure) => figure && chart(figure.data, figure.layout);
