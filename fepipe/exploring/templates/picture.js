// The picture. Without WebGL, as on some remote desktops, its lines and dots are drawn flat.
const picture = $("picture");
const hasWebGL = Boolean(document.createElement("canvas").getContext("webgl"));
const XYZ = ["x", "y", "z"], MM = unitSize("mm");
const minus = (a, b) => a.map((each, k) => each - b[k]);
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [1, 2, 0].map(k => a[k] * b[(k + 1) % 3] - a[(k + 1) % 3] * b[k]);
const unit = a => a.map(each => each / Math.hypot(...a));
const named = vector => Object.fromEntries(XYZ.map((axis, k) => [axis, vector[k]]));
const decoded = (text, Kind) => new Kind(Uint8Array.from(atob(text), c => c.charCodeAt(0)).buffer);

const surfaces = view.surfaces.map(each => {
  const points = decoded(each.points, Float32Array), corners = decoded(each.triangles, Uint32Array);
  const third = (all, k, change) => Array.from({ length: all.length / 3 }, (_, n) => change(all[3 * n + k]));
  const [i, j, k] = [0, 1, 2].map(k => third(corners, k, Number));
  return { ...named([0, 1, 2].map(k => third(points, k, at => (at + each.origin[k]) / MM))), i, j, k };
});
const marks = places.flatMap((place, index) =>
  (place.line.length ? place.line : [place.point]).map((point, n) => ({ index, n, point })));

// Plotly draws the ranges in a box about the origin, whose sides are the aspect.
const ranges = XYZ.map((axis, k) => {
  const points = [...marks.map(mark => mark.point), ...view.edges.flat()];
  const all = [points.map(point => point[k] / MM), ...surfaces.map(each => each[axis])].flat();
  return [all.reduce((a, b) => Math.min(a, b)), all.reduce((a, b) => Math.max(a, b))];
});
const widest = Math.max(...ranges.map(([low, high]) => high - low)) || 1;
const squeeze = view.longest && ranges[0][1] > ranges[0][0]
  ? Math.max(1, (ranges[1][1] - ranges[1][0]) / (ranges[0][1] - ranges[0][0]) / view.longest) : 1;
const sides = ranges.map((range, k) => {
  const shrink = k === 1 ? squeeze : 1, margin = 0.03 * widest / squeeze * shrink;
  range[0] -= margin;
  range[1] += margin;
  return (range[1] - range[0]) / shrink;
});
const aspect = sides.map(side => 2 * side / Math.hypot(...sides));
const inBox = point => ranges.map(([low, high], k) => ((point[k] / MM - low) / (high - low) - 0.5) * aspect[k]);

let camera, hovered = null;

function homeCamera() {
  const isFlat = aspect[2] < 0.12 && !view.longest && Math.min(aspect[0], aspect[1]) > 0.12;
  const from = unit(aspect[1] > aspect[0] ? [1, -0.65, 0.8] : [0.55, -1, isFlat ? 1.3 : 0.7]);
  const at = distance => ({ eye: from.map(each => each * distance), centre: [0, 0, 0] });
  const corners = [...Array(8).keys()].map(n => ranges.map((range, k) => MM * range[(n >> k) & 1]));
  const fits = ([x, y]) => Math.abs(x) < 0.44 * picture.clientWidth && Math.abs(y) < 0.46 * picture.clientHeight;
  let distance = 1.3;
  while (distance < 9 && !corners.map(projection(at(distance))).every(fits)) distance *= 1.05;
  return at(distance);
}

// From a point to pixels right of and above the picture's middle, and its depth.
function projection({ eye, centre }) {
  const ahead = unit(minus(centre, eye)), right = unit(cross(ahead, [0, 0, 1])), up = cross(right, ahead);
  const focus = picture.clientHeight / 2 / Math.tan(Math.PI / 8);
  return point => {
    const offset = minus(inBox(point), eye), depth = dot(offset, ahead);
    return depth > 0 ? [focus * dot(offset, right) / depth, focus * dot(offset, up) / depth, depth] : [NaN, NaN, NaN];
  };
}

function trace(points, look) {
  const shown = points.map(hasWebGL ? point => point?.map(each => each / MM) : (p => point => point && p(point))(projection(camera)));
  const { x, y, z } = named([0, 1, 2].map(k => shown.map(point => point ? point[k] : null)));
  return { ...(hasWebGL ? { type: "scatter3d", z } : { type: "scatter" }), x, y, hoverinfo: "skip", ...look };
}

const broken = lines => lines.flatMap(line => [...line, null]);

function placeTraces() {
  const scale = colourScale(), isFirst = state.colour === columns.findIndex(each => each.colours);
  const colourAt = (place, n) => scale.colour(
    isFirst && place.line_values.length ? place.line_values[n] : place.values[state.colour]);
  const label = place => literal(place.name) + (state.colour === undefined ? ""
    : `<br>${literal(columns[state.colour].name)}: ${literal(cell(place, state.colour)) || "none"}`);
  const lines = places.filter(place => place.line.length > 1), labels = places.map(label);
  const lineColours = lines.flatMap(place => [...place.line.keys(), place.line.length - 1].map(n => colourAt(place, n)));
  const sizeAt = place => place.line.length > 1 ? 3.5 : (places.length > 400 ? 4 : 7) + 5 * (scale.share(place.values[state.colour]) ?? 0);
  return [
    trace(broken(lines.map(place => place.line)), { mode: "lines", line: { color: hasWebGL ? lineColours : GREY, width: hasWebGL ? 7 : 1 } }),
    trace(marks.map(mark => mark.point), {
      mode: "markers", hoverinfo: "text", text: marks.map(mark => labels[mark.index]),
      hoverlabel: { bgcolor: "#fff", font: FONT },
      marker: {
        color: marks.map(({ index, n }) => colourAt(places[index], n)), opacity: 1, line: { width: 0 },
        size: marks.map(mark => sizeAt(places[mark.index]) * 1.4),
      },
    }),
  ];
}

// The chosen place's label is in front of the surface, so that it shows wherever the place is.
function pointer() {
  const { point, name } = places[state.place], [x, y] = projection(camera)(point);
  const text = literal(name.length > 36 ? `${name.slice(0, 35)}…` : name);
  const at = hasWebGL ? named(point.map(each => each / MM)) : { x, y };
  return [{ ...at, text, ax: 0, ay: -42, arrowhead: 2, arrowwidth: 1.5, arrowcolor: INK, bgcolor: "#fff", bordercolor: INK }];
}

const plotlyCamera = () => ({ eye: named(camera.eye), center: named(camera.centre), up: named([0, 0, 1]) });

function drawPicture() {
  const layout = { margin: { l: 0, r: 0, t: 0, b: 0 }, showlegend: false, font: FONT, hovermode: "closest" };
  const edges = trace(broken(view.edges), { mode: "lines", line: { color: GREY, width: hasWebGL ? 1.5 : 0.5 } });
  const bodies = (hasWebGL ? surfaces : []).map(each => ({
    type: "mesh3d", ...each, color: "#cfd6dd", opacity: $("through").checked ? 0.35 : 1, hoverinfo: "skip",
    // Light alone hardly shows a low bead, so a scan is also paler where it is higher.
    ...(view.longest && { intensity: each.z, colorscale: [[0, "#7f8b98"], [1, "#eef2f5"]], showscale: false }),
    flatshading: !view.longest, lightposition: { x: 3e4, y: -1e4, z: 1e5 },
    lighting: { ambient: 0.6, diffuse: 0.55, specular: 0.05, facenormalsepsilon: 0, vertexnormalsepsilon: 0 },
  }));
  if (hasWebGL) {
    layout.scene = { aspectmode: "manual", aspectratio: named(aspect), camera: plotlyCamera(), dragmode: "turntable", annotations: pointer() };
    XYZ.forEach((axis, k) => layout.scene[`${axis}axis`] = {
      range: ranges[k], title: { text: aspect[k] < 0.3 ? "" : heading(view.axes[k], "mm"), font: { size: 11, color: GREY } },
      nticks: Math.ceil(2 + 4 * aspect[k]), showticklabels: aspect[k] >= 0.3, tickfont: { size: 10, color: GREY },
      showspikes: false, zeroline: false, gridcolor: "#e8ecf0",
    });
  } else {
    const axis = size => ({ range: [-size / 2, size / 2], visible: false, fixedrange: true });
    Object.assign(layout, { xaxis: axis(picture.clientWidth), yaxis: axis(picture.clientHeight), annotations: pointer() });
  }
  return Plotly.react(picture, [...bodies, edges, ...placeTraces()], layout, CONFIG);
}

function updatePicture() {
  if (!picture.data) return;
  if (!hasWebGL) return drawPicture();
  return Plotly.relayout(picture, { "scene.camera": plotlyCamera(), "scene.annotations": pointer() });
}

function turn(round, up, zoom, centre = camera.centre) {
  const [x, y, z] = minus(camera.eye, camera.centre), far = Math.hypot(x, y, z) * zoom;
  const bearing = Math.atan2(y, x) + round;
  const rise = Math.max(-1.55, Math.min(1.55, Math.atan2(z, Math.hypot(x, y)) + up));
  const way = [Math.cos(rise) * Math.cos(bearing), Math.cos(rise) * Math.sin(bearing), Math.sin(rise)];
  camera = { centre, eye: centre.map((each, k) => each + far * way[k]) };
  updatePicture();
}

function drawScale() {
  const column = columns[state.colour], { ends, isSigned } = colourScale(), [low, bar, high] = $("scale").children;
  $("scale").hidden = !column;
  if (!column) return;
  [low.textContent, high.textContent] = ends.map(end => (isSigned ? "± " : "") + withUnit(digits(end, column), end, column));
  bar.style.background = `linear-gradient(to right, ${RAMP.map(each => `rgb(${each})`)})`;
}

// Plotly misses a quick click in 3D, and any beside a dot, so the nearest dot is found here.
function placeAt(event) {
  const box = picture.getBoundingClientRect(), project = projection(camera);
  const x = event.clientX - box.left - box.width / 2, y = box.top + box.height / 2 - event.clientY;
  let nearest = null, least = 30;
  for (const mark of marks) {
    const at = project(mark.point), gap = Math.hypot(at[0] - x, at[1] - y);
    if (mark === hovered && gap < 15) return mark.index;
    if (gap < least) [nearest, least] = [mark.index, gap];
  }
  return nearest;
}

async function startPicture() {
  $("caption").textContent = [
    view.caption, squeeze > 1.05 && `Its length is drawn at 1:${Number(squeeze.toPrecision(2))}.`,
    "Dark grey has no value. Drag or use the arrow keys to turn it, and click to pick a place.",
    !hasWebGL && "This browser has no WebGL, so surfaces are left out.",
  ].filter(Boolean).join(" ");
  // Many of a structure's toes face away from any one view.
  $("through").checked = places.some(place => place.line.length);
  camera = homeCamera();
  drawScale();
  await new Promise(resolve => setTimeout(resolve));  // the list and the numbers come first
  await drawPicture();
  const follow = change => {
    const moved = change["scene.camera"];
    if (moved?.eye) camera = { eye: XYZ.map(k => moved.eye[k]), centre: XYZ.map(k => moved.center[k]) };
  };
  picture.on("plotly_relayout", follow);
  picture.on("plotly_relayouting", follow);
  picture.on("plotly_hover", ({ points: [at] }) => hovered = at.data.text ? marks[at.pointNumber] : null);
  picture.on("plotly_unhover", () => hovered = null);
  let pressed = null;
  picture.addEventListener("pointerdown", event => pressed = event, true);
  addEventListener("pointerup", event => {
    if (!pressed) return;
    const right = event.clientX - pressed.clientX, down = event.clientY - pressed.clientY;
    pressed = null;
    if (Math.hypot(right, down) > 5) return hasWebGL || turn(-right / 150, down / 150, 1);
    const index = placeAt(event);
    if (index !== null) setTimeout(pick, 0, index);
  }, true);
  const step = Math.PI / 12;
  const moves = {
    ArrowLeft: [step, 0, 1], ArrowRight: [-step, 0, 1], ArrowUp: [0, -step, 1], ArrowDown: [0, step, 1],
    "+": [0, 0, 0.75], "=": [0, 0, 0.75], "-": [0, 0, 4 / 3],
  };
  picture.onkeydown = event => {
    if (!moves[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    turn(...moves[event.key]);
  };
  $("nearer").onclick = () => turn(...moves["+"]);
  $("further").onclick = () => turn(...moves["-"]);
  $("centre").onclick = () => turn(0, 0, 0.7 / Math.hypot(...minus(camera.eye, camera.centre)), inBox(places[state.place].point));
  $("reset").onclick = () => { camera = homeCamera(); updatePicture(); };
  $("through").onchange = drawPicture;
  if (!hasWebGL) addEventListener("resize", drawPicture);
}
