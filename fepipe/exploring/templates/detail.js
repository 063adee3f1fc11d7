// The chosen place: its numbers and its charts.
const CURVE_COLOURS = ["#1f5f99", "#d1600f", "#1b8a6b", "#a4508b", "#b08900"];
const scaled = (values, [, unit]) => values.map(each => isNumber(each) ? each / unitSize(unit) : each);

function curveTraces(chart, curve, n) {
  const color = CURVE_COLOURS[n % CURVE_COLOURS.length], x = scaled(curve.x, chart.x), y = scaled(curve.y, chart.y);
  const common = { name: literal(curve.name), x, y, marker: { color, size: 7 }, customdata: curve.places, hovertemplate: "%{x}, %{y:.5~g}<extra></extra>" };
  if (curve.style === "bars") return [{ ...common, type: "bar", marker: { color } }];
  const mode = { points: "markers", joined: "lines+markers" }[curve.style] ?? "lines";
  const drawn = { ...common, mode, line: { color, width: 1.6, simplify: false } };
  if (curve.style !== "metal") return [drawn];
  const floor = Math.min(...y) - 0.06 * (Math.max(...x) - Math.min(...x));
  const metal = { x: [...x, x.at(-1), x[0]], y: [...y, floor, floor], fill: "toself", fillcolor: "#e3e8ed" };
  return [{ ...metal, mode: "none", hoverinfo: "skip", showlegend: false }, drawn];
}

function drawChart(figure, { chart: index, mark }) {
  const chart = view.charts[index], [caption, plot] = figure.children, isNew = !plot.data;
  const traces = chart.curves.flatMap((curve, n) => curveTraces(chart, curve, n));
  if (mark) traces.push({
    x: scaled([mark[0]], chart.x), y: scaled([mark[1]], chart.y), mode: "markers", hoverinfo: "skip", showlegend: false,
    marker: { symbol: "circle-open", size: 13, color: INK, line: { width: 2 } },
  });
  const axis = title => ({ title: { text: heading(...title), standoff: 6 }, gridcolor: "#e8ecf0", zerolinecolor: PALE });
  caption.textContent = chart.title;
  Plotly.react(plot, traces, {
    font: FONT, margin: { l: 58, r: 10, t: chart.curves.length > 1 ? 46 : 8, b: 42, autoexpand: false }, hovermode: "closest",
    showlegend: chart.curves.length > 1, legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    // A finger on a chart scrolls the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    xaxis: axis(chart.x), yaxis: { ...axis(chart.y), ...(chart.to_scale && { scaleanchor: "x" }) },
  }, CONFIG);
  if (isNew) plot.on("plotly_click", ({ points: [at] }) => isNumber(at.customdata) && pick(at.customdata));
}

function neighbour(way) {
  let index = state.place + way;
  while (places[index] && places[index].track !== places[state.place].track) index += way;
  return places[index] ? index : null;
}

function drawDetail() {
  const place = places[state.place], figures = $("charts").children;
  $("name").textContent = place.name;
  $("source").textContent = place.source;
  $("numbers").replaceChildren(...used.filter(n => place.values[n] !== null).map(n => {
    const value = place.values[n], number = element("dd", withUnit(cell(place, n), value, columns[n]));
    const row = element("div", element("dt", columns[n].name), number);
    row.classList.toggle("long", number.textContent.length > 20);
    return row;
  }));
  $("remarks").replaceChildren(...place.remarks.map(text => element("li", text)));
  while (figures.length > place.charts.length) {
    Plotly.purge($("charts").lastChild.lastChild);
    $("charts").lastChild.remove();
  }
  while (figures.length < place.charts.length) $("charts").append(element("figure", element("figcaption"), element("div")));
  place.charts.forEach((shown, n) => drawChart(figures[n], shown));
  for (const [id, way] of [["previous", -1], ["next", 1]]) {
    const index = neighbour(way);
    $(id).setAttribute("aria-disabled", index === null);
    $(id).onclick = () => index !== null && pick(index);
  }
}
