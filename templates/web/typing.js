// Readings from the keyboard or the clipboard, and the diameters of tests that are joined.
"use strict";
const grid = byId("typing"), KEPT = `typed ${byId("new")?.dataset.kind}`, FIRST_ROWS = 11;
const texts = () => [...grid.rows].map((row) => [...row.cells].map((cell) => cell.firstChild.value));

// The cell at a place, to which the grid grows if need be.
function cellAt(row, column) {
  while (grid.rows.length <= row) grid.insertRow();
  const width = Math.max(column + 1, grid.rows[0].cells.length);
  for (const line of grid.rows) while (line.cells.length < width) line.insertCell().append(Object.assign(document.createElement("input"), { autocomplete: "off" }));
  return grid.rows[row].cells[column].firstChild;
}

function fillFrom(top, left, rows) {
  rows.forEach((cells, row) => cells.forEach((text, column) => (cellAt(top + row, left + column).value = text)));
}

const placeOf = (input) => [input.closest("tr").rowIndex, input.parentNode.cellIndex];

if (grid) {
  cellAt(FIRST_ROWS, 0);
  fillFrom(0, 0, JSON.parse(sessionStorage[KEPT] || "[]"));
  grid.addEventListener("input", () => (sessionStorage[KEPT] = JSON.stringify(texts())));
  grid.addEventListener("focusin", ({ target }) => {
    const [row, column] = placeOf(target);
    target.ariaLabel = `${grid.dataset.label} ${row + 1}, ${cellAt(0, column).value}`;
  });
  grid.addEventListener("keydown", (event) => {
    const [row, column] = placeOf(event.target), down = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!down || event.isComposing) return;
    event.preventDefault();
    cellAt(Math.max(row + down, 0), column).focus();
  });
  grid.addEventListener("paste", (event) => {
    const rows = event.clipboardData.getData("text").replace(/[\r\n]+$/, "").split(/\r?\n/).map((line) => line.split("\t"));
    if (rows.length === 1 && rows[0].length === 1) return;
    event.preventDefault();
    // A block that brings its own headers takes the place of ours.
    const hasHeaders = rows[0].some((text) => text.trim()) && !rows[0].some((text) => /^\s*[-+]?[\d.,]+\s*$/.test(text));
    const [top, left] = placeOf(event.target);
    fillFrom(hasHeaders ? 0 : Math.max(top, 1), left, rows);
    sessionStorage[KEPT] = JSON.stringify(texts());
  });
}

SUBMITS.typed = (values) =>
  inTurn(async () => {
    const { file } = await ask("typed", { ...values, rows: texts() });
    sessionStorage.removeItem(KEPT);
    go("test", { file, kind: byId("new").dataset.kind });
  });

SUBMITS.join = (values) =>
  inTurn(async () => {
    const diameters = Object.fromEntries(all("[data-diameter]").map((input) => [input.dataset.diameter, input.value]));
    go("test", { file: (await ask("join", { ...values, diameters })).file, kind: "trim" });
  });
