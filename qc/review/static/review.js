// The worklist. Text from the lot is only ever set as text.
import { LotMap } from "./lotmap.js";

const $ = (id) => document.getElementById(id);
const get = async (path) => (await fetch(path)).json();
const element = (tag, properties, ...children) => {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
};
const corners = ([west, south, east, north]) => [[west, south], [east, north]];
const topic = (act) => JSON.stringify([act.kind, act.rule, act.subject, act.message, act.tile, act.id]);

const lot = await get("lot"), map = new LotMap(lot);
let state, decided, tab, index = 0, views = [], sketch = null, saving = false, saves = 0;

const lists = {
  findings: () => state.findings.filter((f) => f.status !== "warn").map((finding) => {
    const { rule, subject, message, limit } = finding;
    return { ...finding, label: `${rule}: ${subject}`, act: { kind: "finding", rule, subject, message, limit } };
  }),
  tiles: () => lot.tiles.map((tile) => ({ ...tile, label: tile.name, act: { kind: "tile", tile: tile.name } })),
  points: () => lot.points.map((point) => ({ ...point, label: point.id, act: { kind: "point", id: point.id } })),
};
const current = () => lists[tab]()[index];
const entryOf = (item) => decided.get(topic(item.act));
const isOpen = (item) => !entryOf(item) && !["fail", "not_run"].includes(item.status);

function say(message, error = false) {
  Object.assign($("status"), { textContent: message, className: error ? "error" : "" });
}

function wordFor(item) {
  const act = entryOf(item)?.act;
  if (!act) return { fail: "✕ fails", not_run: "? lacks evidence" }[item.status] ?? "○";
  if (act.kind === "finding") return { pass: "✓ accepted", fail: "✕ rejected", waive: "! waived", document: "✓ by a document" }[act.outcome];
  if (act.kind === "tile") return act.faults.length ? "✕ at fault" : "✓";
  return act.position ? "✓" : "– skipped";
}

function weightOf(finding) {
  if (finding.status === "not_run") return "\nIf a document settles it, name that in the comment.";
  if (finding.optional) return "\nIt stands as not checked until you decide. To reject it fails the lot.";
  return finding.binding ? "" : "\nAdvisory.";
}

function drawList() {
  for (const name in lists) {
    $(`tab-${name}`).classList.toggle("current", name === tab);
    $(`tab-${name}`).firstElementChild.textContent = `(${lists[name]().filter(isOpen).length})`;
  }
  $("items").replaceChildren(...lists[tab]().map((item) => element("option", {}, `${wordFor(item)}  ${item.label}`)));
  $("items").selectedIndex = index;
  const item = current(), entry = item && entryOf(item);
  const shown = {
    pass: item?.status === "review", fail: item?.status === "review", waive: item?.status === "fail",
    settle: item?.status === "not_run", save: item && tab === "tiles", factors: item && tab === "tiles", skip: item && tab === "points",
    place: views.length, withdraw: entry,
  };
  for (const id in shown) $(id).hidden = !shown[id];
  $("map").classList.toggle("pointing", Boolean(sketch) || (tab === "points" && Boolean(item) && !entry));
  $("heading").textContent = item?.label ?? "Nothing here awaits you.";
  const about = {
    findings: () => item.message + (item.limit ? `\nLimit: ${item.limit}` : "") + weightOf(item),
    tiles: () => "Tick what is at fault, then save. Next view steps through the tile at full resolution.",
    points: () => `${item.about}\nClick the feature. The view is not centred on it.`.trim(),
  };
  const by = entry ? `\nDecided by ${entry.inspector}. ${entry.comment}` : "";
  $("about").textContent = item ? about[tab]() + by : "";
}

function select(newTab, newIndex) {
  [tab, index, views] = [newTab, newIndex, []];
  const item = current();
  $("comment").value = "";
  $("close-up").hidden = true;
  if ($("status").className || $("status").textContent.includes("surveyed")) say("");
  map.marks.clearLayers();
  for (const box of $("factors").elements) box.checked = Boolean(item && entryOf(item)?.act.faults?.includes(box.value));
  if (item?.near) map.map.setView(map.at(item.near), 3, { animate: false });
  else if (item) {
    const name = item.name ?? item.subject;
    const ground = lot.tiles.find((tile) => tile.name === name)?.corners
      ?? lot.seams.find((seam) => seam.name === name)?.lines.flat() ?? corners(lot.bounds);
    views = item.places?.length ? item.places.map((place) => () => showPlace(place))
      : [() => map.show(ground), ...(item.name ? map.screens(ground) : [])];
    nextView();
  }
  drawList();
}

function showPlace({ bounds, spot, picture, panels }) {
  spot ? map.show([spot], 2) : map.show(corners(bounds));
  $("close-up").hidden = !picture;
  if (!picture) return;
  $("close-up").firstElementChild.src = picture;
  $("close-up").lastElementChild.replaceChildren(...panels.map((panel) => element("span", {}, panel)));
}

function nextView() {
  views[0]();
  views.push(views.shift());
}

function step(by) {
  const count = lists[tab]().length;
  if (count) select(tab, (index + by + count) % count);
}

async function refresh() {
  const asked = saves, fresh = await get("state");
  if (asked !== saves) return; // a later decision has its own refresh
  Object.assign($("verdict"), { textContent: fresh.verdict, className: fresh.verdict + (fresh.busy ? " busy" : "") });
  if (fresh.busy) setTimeout(refresh, 400);
  if (fresh.problem && !fresh.busy) say(fresh.problem, true);
  if (state && (fresh.busy || fresh.problem)) return;
  const shown = state && current();
  state = fresh;
  decided = new Map(state.entries.map((entry) => [topic(entry.act), entry]));
  $("reasons").replaceChildren(...state.reasons.map((reason) => element("li", {}, reason)));
  map.drawFindings(state.findings);
  map.drawOutlines(state.entries, (number) => decide({ kind: "withdrawal", number }));
  if (!tab) return;
  // The list may have changed under the inspector, who must stay on the same item.
  const same = shown ? lists[tab]().findIndex((item) => topic(item.act) === topic(shown.act)) : -1;
  index = Math.max(same, 0);
  same < 0 ? select(tab, 0) : drawList();
}

async function decide(act) {
  const inspector = $("inspector").value.trim();
  if (!inspector) {
    $("inspector").focus();
    return say("Give your name first.", true);
  }
  if (saving) return undefined;
  saving = true;
  try {
    const body = JSON.stringify({ inspector, act, comment: $("comment").value });
    const answer = await (await fetch("decisions", { method: "POST", body, headers: { "Content-Type": "application/json" } })).json();
    if (answer.error) return say(answer.error, true);
    saves++;
    decided.set(topic(act), answer.entry);
    say(`Saved as entry ${answer.entry.number}.`);
    $("verdict").classList.add("busy");
    $("comment").value = "";
    refresh();
    return answer;
  } catch {
    return say("Not saved: the server does not answer.", true);
  } finally {
    saving = false;
  }
}

async function decideAndGoOn(more) {
  if (!await decide({ ...current().act, ...more })) return;
  const items = lists[tab](), later = items.findIndex((item, at) => at > index && isOpen(item));
  const next = later < 0 ? items.findIndex(isOpen) : later;
  next < 0 ? drawList() : select(tab, next);
}

async function outline() {
  const ring = sketch;
  sketch = ring ? null : [];
  map.marks.clearLayers();
  say(ring ? "" : "Click the corners, then Outline again. Esc cancels.");
  drawList();
  if (ring?.length >= 3) await decide({ kind: "outline", cover: $("cover").value, ring });
}

map.onClick(async (position) => {
  if (sketch) {
    sketch.push(position);
    map.marks.clearLayers();
    map.mark(sketch);
  } else if (tab === "points" && current() && !entryOf(current())) {
    const answer = await decide({ ...current().act, position });
    if (!answer) return;
    map.mark([position, answer.surveyed]);
    map.mark([answer.surveyed], "#00e5ff");
    const pixels = Math.hypot(position[0] - answer.surveyed[0], position[1] - answer.surveyed[1]) / lot.span;
    say(`Saved. The surveyed position, in blue, is ${pixels.toFixed(1)} px away.`);
    drawList();
  }
});

const actions = {
  pass: () => decideAndGoOn({ outcome: "pass" }),
  fail: () => decideAndGoOn({ outcome: "fail" }),
  waive: () => decideAndGoOn({ outcome: "waive" }),
  settle: () => decideAndGoOn({ outcome: "document" }),
  save: () => decideAndGoOn({ faults: [...$("factors").elements].filter((box) => box.checked).map((box) => box.value) }),
  skip: () => decideAndGoOn({ position: null }),
  withdraw: async () => {
    const item = current();
    if (!await decide({ kind: "withdrawal", number: entryOf(item).number })) return;
    decided.delete(topic(item.act));
    select(tab, index);
  },
  place: nextView, previous: () => step(-1), next: () => step(1), outline,
};
for (const id in actions) $(id).onclick = actions[id];
for (const name in lists) $(`tab-${name}`).onclick = () => select(name, Math.max(lists[name]().findIndex(isOpen), 0));
$("items").onchange = () => select(tab, $("items").selectedIndex);

document.onkeydown = (event) => {
  const key = event.key.toLowerCase();
  if (key === "escape") {
    document.activeElement.blur();
    if (sketch) {
      sketch = [];
      outline();
    }
  }
  if (event.target.matches("#comment, #inspector") || event.ctrlKey || event.metaKey || event.altKey || event.repeat) return;
  const target = [...document.querySelectorAll("[data-key]")].find((button) => button.dataset.key === key && button.offsetParent);
  if (target || key === "c") event.preventDefault();
  key === "c" ? $("comment").focus() : target?.click();
};

$("factors").append(...lot.factors.map((value, at) => {
  const box = element("input", { type: "checkbox", value });
  box.dataset.key = at + 1;
  return element("label", {}, box, ` ${value} `, element("kbd", {}, at + 1));
}));
$("layers").append(...Object.keys(map.layers).map((name) => element("label", {},
  element("input", { type: "checkbox", checked: true, onchange: ({ target }) => map.toggle(name, target.checked) }), `${name} `)));
$("title").textContent = lot.title;
$("inspector").value = lot.inspector;
await refresh();
$(`tab-${["points", "findings"].find((name) => lists[name]().some(isOpen)) ?? "tiles"}`).click();
window.lotMap = map;
