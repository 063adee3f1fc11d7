// The view, and its numbers as text and as colours. Users' text is only ever set as text.
const $ = id => document.getElementById(id);
const view = JSON.parse($("data").textContent);
const { places, columns } = view;
const INK = "#1c2733", GREY = "#66727f", PALE = "#d9dfe5";
const FONT = { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK };
// Without its toolbar, plotly has no button that leaves the page.
const CONFIG = { displayModeBar: false, responsive: true, showTips: false };
const RAMP = [[49, 84, 170], [38, 160, 190], [110, 190, 90], [240, 190, 40], [228, 105, 30], [175, 20, 35]];

const isNumber = value => typeof value === "number";
const used = [...columns.keys()].filter(n => places.some(place => place.values[n] !== null));
const state = { place: view.order[0], colour: used.find(n => columns[n].colours) };

function element(tag, text = "", ...children) {
  const made = document.createElement(tag);
  made.append(text, ...children);
  return made;
}

const unitName = unit => view.units[unit]?.[0] ?? unit;
const unitSize = unit => view.units[unit]?.[1] ?? 1;
const heading = (name, unit) => unit ? `${name} (${unitName(unit)})` : name;
// Plotly reads tags in its labels.
const literal = text => text.replace(/[&<>]/g, mark => `&#${mark.charCodeAt(0)};`);

function digits(value, { unit, form }) {
  if (!isNumber(value)) {
    const between = form === "range" ? " to " : ", ";
    return value?.map?.(each => digits(each, { unit, form })).join(between) ?? value ?? "";
  }
  if (form === "utilisation") return (Math.ceil(1000 * value - 1e-7) / 1000).toFixed(3);
  // What is left below a ten-thousandth of a mm, a degree or a MPa is noise.
  let shown = (["mm", "°", "MPa"].includes(unit) && Math.abs(value) < 1 ? Number(value.toFixed(4)) : value) / unitSize(unit);
  if (form === "life" && shown > 0) {
    const step = 10 ** (Math.floor(Math.log10(shown)) - 2);
    shown = Math.floor(shown / step + 1e-9) * step;
  }
  shown = Number(shown.toPrecision(form === "number" ? 5 : 3));
  return shown && (Math.abs(shown) >= 1e6 || Math.abs(shown) < 1e-4) ? shown.toExponential() : `${shown}`;
}

const cell = (place, n) => (place.bounds.includes(n) ? "≥ " : "") + digits(place.values[n], columns[n]);

function withUnit(text, value, { unit }) {
  return typeof value === "string" || !unit ? text : text + (unit === "°" ? "" : " ") + unitName(unit);
}

// The scale of the colouring column: how bad a value is from 0 to 1, and the values at its ends.
function colourScale() {
  const column = columns[state.colour] ?? {};
  const isLife = column.form === "life", isUtilisation = column.form === "utilisation";
  const size = value => isLife ? -Math.log(Math.max(value, 1e-9)) : Math.abs(value);
  const values = places.map(place => place.values[state.colour]).filter(isNumber);
  values.sort((a, b) => size(a) - size(b));
  let ends = values.length ? [values[0], values.at(-1)].map(Math.abs) : [0, 0];
  if (isUtilisation) ends = [0, Math.max(1, ends[1])];
  const [low, high] = ends.map(size);
  const share = value => {
    if (value === null || value === undefined) return null;
    if (!isNumber(value)) return isLife ? 0 : 1;
    return high - low > 1e-9 * Math.abs(high) ? Math.min(1, (size(value) - low) / (high - low)) : 0.5;
  };
  return { ends, share, colour: value => rampColour(share(value)), isSigned: values.some(each => each < 0) };
}

function rampColour(share) {
  if (share === null) return "rgb(110,110,110)";
  const at = Math.max(0, share) * (RAMP.length - 1), n = Math.min(Math.floor(at), RAMP.length - 2);
  return `rgb(${RAMP[n].map((from, k) => Math.round(from + (at - n) * (RAMP[n + 1][k] - from)))})`;
}
