// The list of places, a page of it at a time, and the picking of one.
const PAGE = 100, body = document.querySelector("tbody"), head = document.querySelector("thead tr");
const listed = used.filter(n => columns[n].listed), NAME = -1;
const byName = new Intl.Collator("en", { numeric: true }).compare;
const list = { rows: view.order, first: 0, column: null, way: 1 };

function compare(a, b) {
  const [p, q] = [a, b].map(n => list.column === NAME ? places[n].name : places[n].values[list.column]);
  if (p === null || q === null) return (p === null) - (q === null);
  if (isNumber(p) && isNumber(q)) return list.way * (p - q);
  // Among numbers, words such as "unbounded" and "no failure" stand for infinity.
  return list.way * (isNumber(q) - isNumber(p) || byName(p, q));
}

function arrange(column = list.column, way = list.way) {
  Object.assign(list, { column, way, first: 0 });
  const sought = $("find").value.trim().toLowerCase();
  const has = ({ name, remarks }) => [name, ...remarks].some(text => text.toLowerCase().includes(sought));
  list.rows = view.order.filter(n => has(places[n]));
  if (column !== null) list.rows.sort(compare);
  [NAME, ...listed].forEach((n, k) =>
    head.children[k].setAttribute("aria-sort", n !== column ? "none" : way > 0 ? "ascending" : "descending"));
  drawRows();
  $("rows").scrollTop = 0;
}

function drawRows() {
  const shown = list.rows.slice(list.first, list.first + PAGE), scale = colourScale();
  body.replaceChildren(...shown.map(index => {
    const place = places[index], swatch = element("i");
    swatch.style.background = scale.colour(place.values[state.colour]);
    const row = element("tr", element("td", swatch, place.name), ...listed.map(n => element("td", cell(place, n))));
    row.dataset.place = index;
    return row;
  }));
  const last = list.first + shown.length;
  $("count").textContent = shown.length ? `${list.first + 1} to ${last} of ${list.rows.length}` : "No place matches.";
  $("earlier").setAttribute("aria-disabled", list.first === 0);
  $("later").setAttribute("aria-disabled", last >= list.rows.length);
  markRow();
}

// One row takes the Tab key: the chosen one, or else the first.
function markRow() {
  const rows = [...body.rows], chosen = rows.find(row => Number(row.dataset.place) === state.place);
  for (const row of rows) {
    row.setAttribute("aria-selected", row === chosen);
    row.tabIndex = row === (chosen ?? rows[0]) ? 0 : -1;
  }
  return chosen;
}

function showPage(first) {
  if (first < 0 || first >= list.rows.length || first === list.first) return;
  list.first = first;
  drawRows();
  $("rows").scrollTop = 0;
}

function pick(index) {
  state.place = index;
  const at = list.rows.indexOf(index);
  showPage(at - at % PAGE - (at < 0));
  const row = markRow(), box = $("rows");
  // The list scrolls to its row, and the page stays where it is.
  if (row) {
    const top = row.offsetTop - head.offsetHeight, bottom = row.offsetTop + row.offsetHeight - box.clientHeight;
    box.scrollTop = Math.max(bottom, Math.min(box.scrollTop, top));
  }
  drawDetail();
  updatePicture();
  return row;
}

for (const n of [NAME, ...listed]) {
  const button = element("button", n === NAME ? "Place" : heading(columns[n].name, columns[n].unit));
  const worstFirst = columns[n]?.colours && columns[n].form !== "life" ? -1 : 1;
  button.onclick = () => arrange(n, list.column === n ? -list.way : worstFirst);
  head.append(element("th", button));
}
body.onclick = event => {
  const row = event.target.closest("tr");
  if (!row) return;
  pick(Number(row.dataset.place));
  // On a narrow screen the place's numbers are above the list.
  if ($("detail").offsetLeft === $("list").offsetLeft) $("detail").scrollIntoView();
};
body.onkeydown = event => {
  const step = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10, End: Infinity, Home: -Infinity, Enter: 0, " ": 0 }[event.key];
  if (step === undefined) return;
  event.preventDefault();
  const at = list.rows.indexOf(Number(event.target.dataset.place)) + step;
  pick(list.rows[Math.max(0, Math.min(list.rows.length - 1, at))]).focus();
};
$("find").oninput = () => arrange();
$("worst").onclick = () => arrange(null);
$("earlier").onclick = () => showPage(list.first - PAGE);
$("later").onclick = () => showPage(list.first + PAGE);
$("colour").append(...used.filter(n => columns[n].colours).map(n => new Option(columns[n].name, n)));
$("colour").onchange = () => {
  state.colour = Number($("colour").value);
  drawScale();
  drawPicture();
  drawRows();
};

arrange();
drawDetail();
startPicture().then(() => document.body.dataset.ready = "true");
