"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const words = JSON.parse(byId("words").textContent);
const PAGE = 200;
const testKeys = data.tests.shift();
data.tests = data.tests.map((values) => Object.fromEntries(testKeys.map((key, place) => [key, values[place]])));

// Users' text only ever enters the page as text nodes.
function element(tag, content, className) {
  const made = document.createElement(tag);
  made.append(...[content].flat().map((part) => part ?? ""));
  if (className) made.className = className;
  return made;
}

function link(text, path, className) {
  const made = element("a", text, className);
  made.href = path.split("/").map(encodeURIComponent).join("/");
  return made;
}

function historyLink(serial) {
  if (!serial) return "";
  const made = element("a", serial);
  made.href = "#search";
  made.onclick = () => {
    byId("search").value = serial;
    filter((item) => item.serial === serial);
  };
  return made;
}

function testRow(test) {
  const latest = test.records.at(-1);
  const earlier = test.records.slice(0, -1).map((record) => link(record.split("-").at(-1), `reports/${record}.pdf`, "quiet"));
  const reports = latest ? [link("PDF", `reports/${latest}.pdf`), link("CSV", `reports/${latest}.csv`), ...earlier] : [];
  const standing = [element("div", words[test.standing], test.standing)];
  if (test.withdrawn_for) standing.push(element("div", test.withdrawn_for, "quiet"));
  if (test.draft && latest) standing.push(element("div", words["awaiting-approval"], "awaiting-approval"));
  if (test.retest_of) standing.push(element("div", `${words.retest} ${test.retest_of}`, "quiet"));
  return element("tr", [
    element("td", [test.test, element("div", test.number, "quiet")]),
    element("td", test.model),
    element("td", historyLink(test.serial)),
    element("td", test.customer),
    element("td", test.date ?? "–", "day"),
    element("td", test.issued, "day"),
    element("td", words[test.outcome], test.standing === "withdrawn" ? "quiet" : test.outcome),
    element("td", standing),
    element("td", test.warnings || ""),
    element("td", test.records.length || ""),
    element("td", [...reports, ...(test.draft ? [link(words.draft, test.draft)] : [])], "day"),
  ]);
}

function rejectionRow(rejection) {
  const cells = [
    element("td", rejection.open ? rejection.test : `${rejection.test} (${words.changed})`),
    element("td", rejection.day, "day"),
    element("td", rejection.reasons.join("\n")),
    element("td", link(words.all, rejection.file), "day"),
  ];
  return element("tr", cells, rejection.open ? "" : "quiet");
}

// Only a page of rows is in the document at a time, which keeps a large archive quick.
function showList(id, items, rowOf, count = PAGE) {
  byId(id).replaceChildren(...items.slice(0, count).map(rowOf));
  byId(`${id}-count`).textContent = words.shown.replace("{shown}", Math.min(count, items.length)).replace("{total}", items.length);
  byId(`${id}-more`).hidden = count >= items.length;
  byId(`${id}-more`).onclick = () => showList(id, items, rowOf, count + 5 * PAGE);
}

function filter(also = () => true) {
  const terms = byId("search").value.toLowerCase().split(/\s+/);
  const outcome = byId("outcome").value;
  const matches = (item) => terms.every((term) => item.text.includes(term));
  const standing = byId("standing").value;
  const stands = (test) => !standing || test.standing === standing || (standing === "awaiting-approval" && test.draft);
  const chosen = (test) => matches(test) && also(test) && stands(test) && (!outcome || test.outcome === outcome);
  showList("tests", data.tests.filter(chosen), testRow);
  showList("rejections", data.rejections.filter(matches), rejectionRow);
}

function ticksOver(values) {
  let low = values.reduce((a, b) => Math.min(a, b));
  let high = values.reduce((a, b) => Math.max(a, b));
  const lacking = Math.max(0, (0.02 * Math.abs(high) || 1) - (high - low)) / 2;
  [low, high] = [low - lacking, high + lacking];
  const unit = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = [1, 2, 5, 10].map((size) => size * unit).find((size) => size >= (high - low) / 5);
  const first = Math.floor(low / step);
  return Array.from({ length: Math.ceil(high / step) - first + 1 }, (_, index) => +((first + index) * step).toPrecision(10));
}

// Draws the frame, and returns the pen with a function from data to canvas; null if there is nothing to show.
function frame(id, points, labelsAcross) {
  const canvas = byId(id);
  canvas.parentElement.hidden = !points.length;
  if (!points.length) return null;
  const zoom = window.devicePixelRatio || 1;
  [canvas.width, canvas.height] = [355 * zoom, 250 * zoom];
  const pen = canvas.getContext("2d");
  pen.scale(zoom, zoom);
  const across = labelsAcross ? [-1, points.length] : ticksOver(points.map((point) => point[0]));
  const up = ticksOver(points.map((point) => point[1]));
  const share = (ticks, value) => (value - ticks[0]) / (ticks.at(-1) - ticks[0]);
  const place = ([x, y]) => [44 + 290 * share(across, x), 226 - 216 * share(up, y)];
  Object.assign(pen, { font: "12px system-ui", fillStyle: "#56606c", strokeStyle: "#dfe3e8", textAlign: "right" });
  for (const tick of up) {
    const y = place([0, tick])[1];
    pen.strokeRect(44, y, 290, 0);
    pen.fillText(tick, 39, y + 4);
  }
  across.forEach((tick, index) => {
    const x = place([tick, 0])[0];
    pen.textAlign = labelsAcross ? ["left", "right"][index] : "center";
    pen.strokeRect(x, 10, 0, 216);
    pen.fillText(labelsAcross ? labelsAcross[index] : tick, x, 243);
  });
  return { pen, place };
}

function drawCurves(model) {
  const chart = frame("curves", model.curves.flatMap(([, curve]) => curve).concat(model.duty ? [model.duty] : []));
  if (!chart) return;
  const { pen, place } = chart;
  pen.globalAlpha = Math.max(0.08, Math.min(1, 4 / Math.sqrt(model.curves.length)));
  for (const [outcome, curve] of model.curves) {
    pen.strokeStyle = outcome === "fail" ? "#b3261e" : "#1b5a96";
    pen.setLineDash(outcome === "fail" ? [5, 3] : []);
    pen.beginPath();
    curve.forEach((point) => pen.lineTo(...place(point)));
    pen.stroke();
  }
  Object.assign(pen, { globalAlpha: 1, fillStyle: "#1c2430" });
  if (model.duty) pen.fillRect(...place(model.duty).map((at) => at - 3), 6, 6);
}

function drawTrend(key, trend) {
  const points = trend.points.map(([, value], index) => [index, value]);
  const chart = frame(key, points, [trend.points[0]?.[0], trend.points.at(-1)?.[0]]);
  if (!chart) return;
  const size = points.length > 300 ? 1.5 : 5;
  chart.pen.fillStyle = trend.drift ? "#b3261e" : "#1b5a96";
  points.forEach((point) => chart.pen.fillRect(...chart.place(point).map((at) => at - size / 2), size, size));
}

function showModel(model) {
  byId("model-name").textContent = model.name + (model.duty ? ` · ${model.duty[1]} m, ${model.duty[0]} m³/h` : "");
  drawCurves(model);
  Object.entries(model.trends).forEach(([key, trend]) => drawTrend(key, trend));
}

function modelRow(model) {
  const name = element("a", model.name);
  name.href = "#model-name";
  name.onclick = () => showModel(model);
  const drifts = Object.entries(model.trends)
    .filter(([, trend]) => trend.drift)
    .map(([key, trend]) => `${words[key]} ${trend.drift > 0 ? "+" : "−"}${Math.abs(100 * trend.drift).toFixed(1)} %`);
  // Rounded down, so that one failure among many never shows as 100 %.
  const rate = (passed, count) => (count ? `${Math.floor((1000 * passed) / count) / 10} % (${passed}/${count})` : "–");
  const cells = [name, model.tests, rate(model.passed, model.judged), rate(...(model.first_pass ?? []))];
  return element("tr", [...cells.map((cell) => element("td", cell)), element("td", drifts.join(", "), "drift")]);
}

for (const item of [...data.tests, ...data.rejections]) {
  const parts = [item.test, item.model, item.serial, item.customer, item.date, item.issued, item.day, item.records?.at(-1), item.reasons];
  item.text = parts.join(" ").toLowerCase();
}
byId("search").oninput = byId("outcome").onchange = byId("standing").onchange = () => filter();
filter();
byId("models").replaceChildren(...data.models.map(modelRow));
if (data.models.length) showModel(data.models.reduce((most, model) => (model.tests > most.tests ? model : most)));
