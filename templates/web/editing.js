// A test's settings, or the laboratory's, as they are being edited. Their text lives here until it is saved.
"use strict";
const workbench = byId("workbench"), held = JSON.parse(workbench.dataset.held);
const KEPT = `unsaved ${held.file || ""}`;
let untouched = held.text;
const isUnsaved = () => byId("actions").dataset.saved === "false" && held.text !== untouched;

async function step(more) {
  const answer = await ask(workbench.dataset.route, { ...held, ...more });
  Object.assign(held, answer.held);
  if (answer.preview) {
    if (!window.open(answer.preview)) location.assign(answer.preview);
  } else if (answer.dialog) announce(answer);
  else if (answer.run) {
    await follow(answer.run);
    await step();
  } else {
    tell(answer.notice);
    show(workbench, answer.html);
    if (byId("actions").dataset.saved === "true") untouched = held.text;
    if (answer.focus) goTo(answer.focus);
  }
}

const edit = (edit) => inTurn(() => step({ edit }));
const view = (changes) => inTurn(() => (Object.assign(held, changes), step()));
// A save that is refused for a changed sheet is followed by a look at it, which offers the ways out.
const then = (then, more) => inTurn(() => step({ then, ...more }).catch((error) => step().finally(() => tell(error.message))));

async function pointAt([line, column]) {
  if (!byId(`cell.${line}.0`)) {
    held.first_line = Math.max(line - 5, 1);
    await step();
  }
  const cell = byId(`cell.${line}.${column}`) || byId(`cell.${line}.0`), scroller = byId("scroller");
  if (!cell) return;
  cell.tabIndex = -1;
  cell.focus({ preventScroll: true });
  scroller.scrollIntoView({ block: "nearest" });
  scroller.scrollTo(cell.offsetLeft - scroller.clientWidth / 2, cell.offsetTop - scroller.clientHeight * 0.6);
}

// Where the key is a table's, its first field.
function goTo(id) {
  const field = byId(id) || document.querySelector(`[id^="${CSS.escape(id)}."][data-key]`) || byId("text");
  for (let group = field; (group = group.parentElement.closest("details")); ) group.open = true;
  field.scrollIntoView({ block: "center" });
  field.focus();
}

Object.assign(CLICKS, {
  edit: (data) => edit(JSON.parse(data.edit)),
  then: (data) => then(data.then),
  kind: (data) => inTurn(() => step({ next_kind: data.kind }).then(() => byId("answer").scrollTo(0, 0))),
  page: (data) => view({ first_line: Number(data.page) }),
  cell: (data) => inTurn(() => pointAt(JSON.parse(data.cell))),
  field: (data) => goTo(data.field),
  exclude: (data) => openDialog("exclude", { line: data.exclude, run: byId("parts")?.dataset.worksheet }),
  reload: () => {
    untouched = held.text;
    location.reload();
  },
});

SUBMITS.model = (values, form) => (form.reset(), inTurn(() => step(values)));
SUBMITS.other = (values, { dataset: data }) => {
  const picked = Object.keys(values).filter((name) => name.startsWith("unit:"));
  const units = Object.fromEntries(picked.map((name) => [name.slice("unit:".length), values[name]]));
  if (data.mend) edit({ act: "mend", mend: JSON.parse(data.mend), values, units });
  else if (data.append) edit({ act: "append", key: JSON.parse(data.append), values });
  else then(data.then, values);
};

document.addEventListener("keydown", (event) => {
  if (event.target.matches(".pick") && [" ", "Enter"].includes(event.key)) {
    event.preventDefault();
    CLICKS.exclude(event.target.dataset);
  }
});

// A closed list changes with each arrow key or letter, and a quantity that is passed over would be taken from its
// column. So a choice by keyboard counts only at Enter, or on leaving the list.
let browsed = null, undecided = null;
function decide() {
  if (undecided) commit(undecided);
  browsed = undecided = null;
}
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && undecided) event.preventDefault(), decide();
  else browsed = event.target.matches("select[data-column]") ? event.target : null;
});
document.addEventListener("keyup", (event) => event.key === "Enter" && decide());
document.addEventListener("pointerdown", () => (browsed = null));
document.addEventListener("focusout", decide);
document.addEventListener("change", ({ target }) => {
  undecided = target === browsed ? target : null;
  if (!undecided) commit(target);
});

async function attach(key, file) {
  const answer = await put("upload", file, { purpose: workbench.dataset.purpose });
  const up = "../".repeat((held.file || "").split("/").length - 1);
  await step({ edit: { act: "set", key, value: up + answer.file } });
}

// The key of a unit, and what a column was, are read in turn: the step before may change them.
function commit(target) {
  if (target.form) return;
  if (target.matches(".picker")) {
    // The unit applies to the number on show, also to an inherited one. Without a number, it waits for one.
    const number = byId(target.id.slice("unit-of.".length));
    if (!number.value.trim() && number.matches(".inherits")) number.value = number.placeholder;
    return number.value.trim() && commit(number);
  }
  const data = target.dataset, value = target.value, picker = byId(`unit-of.${target.id}`), unit = picker?.value;
  typed.delete(target);
  typed.delete(picker);
  if (data.key || target.matches(".unit")) inTurn(() => step(data.key && { edit: { act: "set", key: JSON.parse(data.key), value, unit } }));
  else if (data.column) inTurn(() => step({ edit: { ...JSON.parse(data.column), value } }));
  else if (data.table) edit({ act: "table", key: JSON.parse(data.table), value: target.checked ? "on" : "" });
  else if (data.attach && target.files.length) {
    const [file] = target.files;
    inTurn(() => attach(JSON.parse(data.attach), file));
  } else if (target.id === "text") view({ text: value });
  else if (target.id === "part") view({ part: value });
}

// What is not saved outlives a reload, with whatever was being typed at that moment.
window.addEventListener("pagehide", () => {
  const field = document.activeElement, typing = typed.has(field) && field.id && !field.form ? [field.id, field.value, byId(`unit-of.${field.id}`)?.value] : null;
  if (isUnsaved() || typing) sessionStorage[KEPT] = JSON.stringify({ held, typing });
  else sessionStorage.removeItem(KEPT);
});
// Within these pages nothing is lost, so only closing the tab or leaving them is queried.
document.addEventListener("click", (event) => (isLeaving = Boolean(event.target.closest("header a"))));
window.addEventListener("beforeunload", (event) => isUnsaved() && !isLeaving && event.preventDefault());

if (address.searchParams.has("kind")) {
  untouched = null; // the choice of the job is itself unsaved work
  address.searchParams.delete("kind");
  history.replaceState(null, "", address);
}
const kept = JSON.parse(sessionStorage[KEPT] || "null");
if (kept) {
  view(kept.held);
  inTurn(() => {
    const [id, value, unit] = kept.typing || [], field = byId(id);
    if (!field) return;
    field.value = value;
    if (unit) byId(`unit-of.${id}`).value = unit;
    commit(field);
  });
}
