// Sends what a person did, and shows the HTML that comes back. Nothing is decided here.
"use strict";
const byId = (id) => document.getElementById(id);
const workbench = byId("workbench");
// The sheet that is being edited lives here until it is saved.
const held = workbench ? JSON.parse(workbench.dataset.held) : null;
const ASK_EVERY_MS = 400;

function tell(message) {
  const notice = byId("notice");
  (document.querySelector("dialog[open]") || document.body).append(notice);
  notice.firstChild.textContent = message || "";
  notice.hidden = !message;
}

async function ask(address, body, method = body ? "POST" : "GET") {
  const isJson = method === "POST";
  const options = { method, body: isJson ? JSON.stringify(body) : body, headers: isJson ? { "Content-Type": "application/json" } : {} };
  let response, answer;
  try {
    response = await fetch(address, options);
    answer = await response.json();
  } catch {
    throw new Error(document.body.dataset.offline);
  }
  if (!response.ok) throw new Error(answer.message);
  return answer;
}

// One thing at a time and in order, since each step begins from the text that the last one left.
let queue = Promise.resolve(), pending = 0;
function inTurn(work) {
  pending += 1;
  document.body.classList.add("busy");
  queue = queue.then(work).catch((error) => tell(error.message)).then(() => {
    pending -= 1;
    document.body.classList.toggle("busy", pending > 0);
  });
}

// Changes the page in place, so that the focus, the scrolling and half-typed text stay.
const typed = new WeakSet();
function morph(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  const value = fresh.value, isControl = old.matches("input, select, textarea");
  for (const { name } of [...old.attributes]) if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  morphChildren(old, fresh);
  if (old.type === "checkbox") old.checked = fresh.checked;
  else if (isControl && !typed.has(old) && pending < 2 && old.value !== value) old.value = value;
}

const identity = (node) => [node.nodeName, node.id, node.dataset?.mend, node.dataset?.exclude].join();

function morphChildren(old, fresh) {
  const ids = new Set([...fresh.children].map((child) => child.id));
  for (const child of [...old.children]) if (child.id && !ids.has(child.id)) old.removeChild(child);
  let next = old.firstChild;
  for (const child of [...fresh.childNodes]) {
    while (child.id && next && next.id !== child.id && byId(child.id)?.parentNode === old) {
      const passed = next;
      next = next.nextSibling;
      old.removeChild(passed);
    }
    if (next && identity(next) === identity(child)) {
      morph(next, child);
      next = next.nextSibling;
    } else old.insertBefore(child, next);
  }
  while (next) {
    const left = next;
    next = next.nextSibling;
    old.removeChild(left);
  }
}

function show(place, html) {
  const template = document.createElement("template"), hadFocus = place.contains(document.activeElement);
  template.innerHTML = html;
  morphChildren(place, template.content);
  if (hadFocus && document.activeElement === document.body) byId("answer")?.focus();
}

async function step(more) {
  const answer = await ask("step", { ...held, ...more });
  if (answer.preview) {
    if (!window.open(answer.preview)) location.assign(answer.preview);
  } else if ("defaults" in answer) {
    byId("bench").querySelector("pre").textContent = answer.defaults;
    byId("bench").showModal();
  } else {
    Object.assign(held, answer.held);
    tell(answer.notice);
    show(workbench, answer.html);
    if (answer.run) await follow(answer.run);
  }
}

const edit = (edit) => inTurn(() => step({ edit }));
const view = (changes) => inTurn(() => (Object.assign(held, changes), step()));
// A save that is refused for a changed sheet is followed by a look at it, which offers the ways out.
const then = (then, more) => inTurn(() => step({ then, ...more }).catch((error) => step().finally(() => tell(error.message))));

async function follow(run) {
  byId("outcomes").replaceChildren();
  byId("progress").showModal();
  for (;;) {
    const answer = await ask(`progress?run=${run}`);
    show(byId("outcomes"), answer.html);
    if (answer.done) return;
    await new Promise((resume) => setTimeout(resume, ASK_EVERY_MS));
  }
}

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

function goTo(field) {
  for (let group = field; (group = group.parentElement.closest("details")); ) group.open = true;
  field.scrollIntoView({ block: "center" });
  field.focus();
}

function openDialog(id, values) {
  const form = byId(id).querySelector("form");
  form.reset();
  for (const [name, value] of Object.entries(values)) if (value) form.elements[name].value = value;
  byId(id).showModal();
}

async function upload(files) {
  const stored = [], notices = [];
  for (const file of files) {
    try {
      const answer = await ask(`upload?${new URLSearchParams({ name: file.name })}`, file, "PUT");
      if (!/\.toml$/i.test(answer.file)) stored.push(answer.file);
      notices.push(answer.notice);
    } catch (error) {
      notices.push(error.message);
    }
  }
  sessionStorage.notice = notices.filter(Boolean).join("\n");
  location.assign(stored.length === 1 ? `test?${new URLSearchParams({ file: stored[0] })}` : "./");
}

const isUnsaved = () => byId("actions")?.dataset.saved === "false";
let isLeaving = false;

const CLICKS = {
  edit: (data) => edit(JSON.parse(data.edit)),
  then: (data) => then(data.then),
  page: (data) => view({ first_line: Number(data.page) }),
  cell: (data) => inTurn(() => pointAt(JSON.parse(data.cell))),
  field: (data) => goTo(byId(data.field)),
  exclude: (data) => openDialog("exclude", { line: data.exclude, run: byId("parts")?.dataset.worksheet }),
  open: (data) => openDialog(data.open, { record: data.record }),
  close: (_, button) => button.closest("dialog").close(),
  dismiss: () => tell(""),
  reload: () => ((isLeaving = true), location.reload()),
};

document.addEventListener("click", (event) => {
  const target = event.target.closest("button, .pick");
  const name = target && Object.keys(CLICKS).find((name) => name in target.dataset);
  if (name) CLICKS[name](target.dataset, target);
});

document.addEventListener("keydown", (event) => {
  if (event.target.matches(".pick") && [" ", "Enter"].includes(event.key)) {
    event.preventDefault();
    CLICKS.exclude(event.target.dataset);
  }
});

document.addEventListener("input", (event) => typed.add(event.target));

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

// The key of a unit, and what a column was, are read in turn: the step before may change them.
function commit(target) {
  const data = target.dataset, value = target.value;
  if (!target.form) typed.delete(target);
  if (data.key || target.matches(".unit")) inTurn(() => step(data.key && { edit: { act: "set", key: JSON.parse(data.key), value } }));
  else if (data.column) inTurn(() => step({ edit: { ...JSON.parse(data.column), value } }));
  else if (data.table) edit({ act: "table", key: JSON.parse(data.table), value: target.checked ? "on" : "" });
  else if (target.id === "text") view({ text: value });
  else if (target.id === "part") view({ part: value });
  else if (target.id === "files") inTurn(() => upload([...target.files]));
  else if (target.name === "files") target.form.querySelector("button").disabled = !target.form.querySelector(":checked");
}

document.addEventListener("submit", (event) => {
  const form = event.target, data = form.dataset, entries = new FormData(form, event.submitter);
  const values = Object.fromEntries(entries);
  if (form.matches("[role=search]")) return;
  event.preventDefault();
  for (const control of form.elements) typed.delete(control);
  if (data.post) return inTurn(() => ask(data.post, values).then(() => location.reload()));
  form.closest("dialog")?.close();
  if (data.mend) edit({ act: "mend", mend: JSON.parse(data.mend), values });
  else if (data.append) edit({ act: "append", key: JSON.parse(data.append), values });
  else if (data.then) then(data.then, values);
  else inTurn(async () => follow((await ask("issue", { files: entries.getAll("files") })).run));
});

if (byId("drop")) {
  document.addEventListener("dragover", (event) => (event.preventDefault(), byId("drop").classList.add("over")));
  document.addEventListener("dragleave", () => byId("drop").classList.remove("over"));
  document.addEventListener("drop", (event) => {
    const files = [...event.dataTransfer.files];
    event.preventDefault();
    inTurn(() => upload(files));
  });
  byId("progress").addEventListener("close", () => location.reload());
}

const other = new URLSearchParams(location.search);
other.set("language", byId("language").lang);
byId("language").search = other;
if (held) {
  // What is not saved yet goes along to the other language.
  byId("language").addEventListener("click", (event) => {
    event.preventDefault();
    inTurn(() => {
      if (isUnsaved()) sessionStorage.held = JSON.stringify(held);
      isLeaving = true;
      location.assign(byId("language").href);
    });
  });
  const carried = JSON.parse(sessionStorage.held || "null");
  sessionStorage.removeItem("held");
  if (carried?.file === held.file) view(carried);
}
window.addEventListener("beforeunload", (event) => isUnsaved() && !isLeaving && event.preventDefault());
tell(sessionStorage.notice);
sessionStorage.notice = "";
