// What every page needs: asking the server, and showing the HTML that comes back. Nothing is decided here.
"use strict";
const byId = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];

function tell(message) {
  const notice = byId("notice");
  (document.querySelector("dialog[open]") || document.body).append(notice);
  notice.firstChild.textContent = message || "";
  notice.hidden = !message;
}

async function ask(address, body, method = body ? "POST" : "GET") {
  const isJson = method === "POST";
  const options = { method, body: isJson ? JSON.stringify(body) : body, headers: { "Content-Language": document.documentElement.lang } };
  if (isJson) options.headers["Content-Type"] = "application/json";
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

// A dialog that says what will happen, before it does.
function announce(answer) {
  const dialog = byId(answer.dialog);
  dialog.querySelector(".told").innerHTML = answer.html;
  dialog.showModal();
  dialog.querySelector("[name=reason], .main")?.focus();
  tell(answer.notice);
}

function openDialog(id, values) {
  const form = byId(id).querySelector("form");
  form.reset();
  for (const [name, value] of Object.entries({ by: localStorage.by, ...values })) if (value && form.elements[name]) form.elements[name].value = value;
  byId(id).showModal();
}

async function follow(run) {
  byId("outcomes").replaceChildren();
  byId("progress").showModal();
  for (let answer = {}; !answer.done; ) {
    answer = await ask(`progress?run=${run}`);
    show(byId("outcomes"), answer.html);
  }
}

const put = (route, file, more) => ask(`${route}?${new URLSearchParams({ name: file.name, ...more })}`, file, "PUT");
const go = (route, parameters) => location.assign(`${route}?${new URLSearchParams(parameters)}`);
const join = (files) => go("join", files.map((file) => ["file", file]));

// The value of the button that closes a dialog. It is empty after Escape.
function chosenIn(id, subject) {
  const dialog = byId(id);
  dialog.querySelector(".told").textContent = subject;
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true }));
}

// A page may put its own in the place of this.
let takeFiles = async (files) => {
  const stored = [], notices = [], kind = byId("new")?.dataset.kind;
  for (const file of files) {
    try {
      let answer = await put("upload", file, { if_taken: "ask" });
      if (answer.is_taken) {
        const if_taken = await chosenIn("taken", file.name);
        if (!if_taken) continue;
        answer = await put("upload", file, { if_taken });
      }
      if (!/\.toml$/i.test(answer.file)) stored.push(answer.file);
      notices.push(answer.notice);
    } catch (error) {
      notices.push(error.message);
    }
  }
  sessionStorage.notice = notices.filter(Boolean).join("\n");
  if (stored.length === 1) go("test", { file: stored[0], ...(kind && { kind }) });
  else if (stored.length && kind === "trim") join(stored);
  else location.assign("./");
};

// By the name of a button's data attribute, and by a form's `data-then`. Each page adds its own.
const CLICKS = {
  open: (data) => openDialog(data.open, { record: data.record }),
  close: (_, button) => button.closest("dialog").close(),
  dismiss: () => tell(""),
};
const SUBMITS = {};

document.addEventListener("click", (event) => {
  const target = event.target.closest("button, .pick");
  const name = target && Object.keys(CLICKS).find((name) => name in target.dataset);
  if (name) CLICKS[name](target.dataset, target);
});

document.addEventListener("input", (event) => typed.add(event.target));

document.addEventListener("submit", (event) => {
  const form = event.target, data = form.dataset, values = Object.fromEntries(new FormData(form, event.submitter));
  if (!Object.keys(data).length) return;
  event.preventDefault();
  for (const control of form.elements) typed.delete(control);
  if (values.by) localStorage.by = values.by;
  if (data.post) return inTurn(() => ask(data.post, values).then(() => location.reload()));
  form.closest("dialog")?.close();
  (SUBMITS[data.then] || SUBMITS.other)?.(values, form);
});

if (byId("drop")) {
  byId("files").addEventListener("change", ({ target }) => inTurn(() => takeFiles([...target.files]).finally(() => (target.value = ""))));
  document.addEventListener("dragover", (event) => (event.preventDefault(), byId("drop").classList.add("over")));
  document.addEventListener("dragleave", () => byId("drop").classList.remove("over"));
  document.addEventListener("drop", (event) => {
    const files = [...event.dataTransfer.files];
    event.preventDefault();
    byId("drop").classList.remove("over");
    inTurn(() => takeFiles(files));
  });
}

// The language is this browser's own. The cookie holds nothing else, so other servers of this machine may see it.
const address = new URL(location);
if (address.searchParams.has("language")) {
  document.cookie = `pumpreport-language=${document.documentElement.lang}; Path=/; Max-Age=31536000; SameSite=Strict`;
  address.searchParams.delete("language");
  history.replaceState(null, "", address);
}
let isLeaving = false;
byId("language").addEventListener("click", (event) => {
  event.preventDefault();
  inTurn(() => {
    const other = new URL(location);
    other.searchParams.set("language", byId("language").lang);
    isLeaving = true;
    location.assign(other);
  });
});

for (const field of all("[name=by]")) field.value = localStorage.by || "";
tell(sessionStorage.notice);
sessionStorage.notice = "";
