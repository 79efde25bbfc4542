// Brings each static chart to life as it nears the window. Without this script it stays a picture.
"use strict";

const NARROW_PX = 520;

function fitted(spec, width) {
  const copy = structuredClone(spec);
  if (copy.autosize?.type !== "fit-x") return copy;
  copy.width = width;
  if (width < NARROW_PX) {
    for (const legend of copy.legends ?? []) Object.assign(legend, { columns: 1, labelLimit: 200 });
    for (const axis of copy.axes ?? []) {
      const isBand = copy.scales.find((scale) => scale.name === axis.scale)?.type === "band";
      if (axis.orient === "left") axis.labelLimit = 120;
      else if (isBand) Object.assign(axis, { labelAngle: -45, labelAlign: "right", labelOverlap: "greedy" });
    }
  }
  return copy;
}

function specOf(chart) {
  return (chart.spec ??= JSON.parse(chart.nextElementSibling.textContent));
}

// For the explorers: passes every row of a chart's data through `change`.
function replaceRows(chart, change) {
  for (const table of specOf(chart).data) {
    if (!table.values) continue;
    table.values = table.values.map(change);
    chart.view?.data(table.name, structuredClone(table.values));
  }
  chart.view?.resize().runAsync();
}

async function draw(chart) {
  const holder = document.createElement("div");
  chart.drawnWidth = chart.clientWidth;
  await document.fonts.load('12px "Source Sans Pro"');
  const options = { mode: "vega", renderer: "svg", actions: false };
  const { view } = await vegaEmbed(holder, fitted(specOf(chart), chart.drawnWidth), options);
  holder.style.display = "block";
  holder.setAttribute("aria-hidden", "true"); // the chart speaks through its label
  chart.view?.finalize();
  chart.view = view;
  chart.replaceChildren(holder);
  chart.classList.add("live");
}

const resized = new ResizeObserver((entries) => {
  for (const { target } of entries) if (target.clientWidth !== target.drawnWidth) draw(target);
});
const neared = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries) {
      if (!isIntersecting) continue;
      neared.unobserve(target);
      resized.observe(target);
    }
  },
  { rootMargin: "600px" },
);
document.querySelectorAll(".chart").forEach((chart) => neared.observe(chart));
