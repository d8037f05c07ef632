// The work list and the register: searching as one types, ticking rows, and acting on those that are ticked.
"use strict";
const listed = byId("listed"), search = document.querySelector("[role=search]");
const ASK_EVERY_MS = 700, PAUSE_IN_TYPING_MS = 120;
const ticked = new Set();
let latest = 0, timer = null, batch = null;

const query = () => new URLSearchParams([...new FormData(search)].filter(([, value]) => value));
const chosen = (what) => [...new Set(all("[name=tick]:checked").map((box) => box.dataset[what]).filter(Boolean))];

function showTicks() {
  if (!byId("all")) return;
  for (const box of all("[name=tick]")) {
    box.disabled = `unsaved ${box.dataset.file}` in sessionStorage;
    box.closest("tr").querySelector(".unsaved").hidden = !box.disabled;
    box.checked = ticked.has(box.value) && !box.disabled;
  }
  byId("all").checked = ticked.size > 0 && !document.querySelector("[name=tick]:enabled:not(:checked)");
  for (const [id, what] of [["issue-ticked", "issue"], ["approve-ticked", "draft"]]) {
    const count = chosen(what).length;
    byId(id).disabled = !count;
    byId(id).lastChild.textContent = count ? `(${count})` : "";
  }
  byId("join-ticked").disabled = chosen("file").length < 2;
}

async function refresh() {
  const own = ++latest, answer = await ask(`${search.dataset.rows}?${query()}`);
  if (own !== latest) return;
  show(listed, answer.html);
  listed.dataset.done = answer.done;
  showTicks();
  if (!answer.done) refreshIn(ASK_EVERY_MS);
}

function refreshIn(wait) {
  clearTimeout(timer);
  listed.dataset.done = false;
  timer = setTimeout(() => refresh().catch((error) => tell(error.message)), wait);
}

async function issue(route, more) {
  const answer = await ask(route, { ...batch, ...more });
  if (answer.run) return follow(answer.run);
  batch.seen = answer.seen;
  announce(answer);
}

// The drafts as they stand in the list, without their ticks.
function showDrafts() {
  const table = Object.assign(document.createElement("table"), { className: "list" });
  for (const box of all("[data-draft]:checked")) table.insertRow().append(...[...box.closest("tr").cells].filter((_, place) => [2, 3, 4, 6].includes(place)).map((cell) => cell.cloneNode(true)));
  byId("approve").querySelector(".told").replaceChildren(table);
  batch = { records: chosen("draft") };
}

SUBMITS.issue = (values) => inTurn(() => issue("issue", values));
SUBMITS.approve = (values) => inTurn(() => issue("approve", values));
search?.addEventListener("input", () => {
  history.replaceState(null, "", `?${query()}`);
  refreshIn(PAUSE_IN_TYPING_MS);
});
listed?.addEventListener("change", ({ target }) => {
  for (const box of target.id === "all" ? all("[name=tick]") : [target]) target.checked ? ticked.add(box.value) : ticked.delete(box.value);
  showTicks();
});
byId("issue-ticked")?.addEventListener("click", () => {
  batch = { files: chosen("issue") };
  inTurn(() => issue("forecast"));
});
byId("approve-ticked")?.addEventListener("click", showDrafts);
byId("join-ticked")?.addEventListener("click", () => join(chosen("file")));
byId("progress").addEventListener("close", () => location.reload());
if (listed?.dataset.done === "false") refreshIn(ASK_EVERY_MS);
showTicks();

if (byId("examined"))
  takeFiles = async (files) => {
    let html = "";
    for (const file of files) html += (await put("examine", file)).html;
    announce({ dialog: "examined", html });
  };
