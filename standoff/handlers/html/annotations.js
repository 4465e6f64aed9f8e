// The spans and links, from the page's data. The scripts are joined into one, and this is first.
const [main, panel, tip, legend] = ["main", "#panel", "#tip", "#legend"].map((selector) =>
  document.querySelector(selector));
const data = JSON.parse(document.querySelector("#data").textContent);
const pieces = [...main.querySelectorAll("span")];
const pieceNumbers = new Map(pieces.map((piece, number) => [piece, number]));
const MOST = { tip: 5, choices: 60, arrows: 24, characters: 90 };

const layers = data.layers.map(([name, lanes], number) =>
  ({ number, name, lanes, box: document.getElementById(`layer${number}`) }));
const annotation = ([layer, type, id, features]) =>
  ({ layer: layers[layer], type, id, features: data.features[features], links: [] });
const spans = data.spans.map((row) => {
  const [extents, ranges, lane, isBlock] = row.slice(4);
  const size = ranges.at(-1)[1] - ranges[0][0];
  return Object.assign(annotation(row), { extents, ranges, lane, isBlock, size });
});
const links = data.links.map((row) => Object.assign(annotation(row), { kind: row[4] }));
links.forEach((link, number) => {
  link.targets = data.links[number][5].map((at) => spans[at] ?? links[at - spans.length]);
  if (link.kind === "schema" && !link.features.some(([name]) => name === "roles.1")) {
    link.targets.sort((a, b) => (a.ranges?.[0][0] ?? pieces.length) - (b.ranges?.[0][0] ?? pieces.length));
  }
  for (const target of new Set(link.targets)) target.links.push(link);
});

const isOn = (item) => item.layer.box.checked;
const linksOf = (item, kind) => item.links.filter((link) => link.kind === kind && isOn(link));
const roleOf = (link, at) => link.features.find(([name]) => name === `roles.${at + 1}`)?.[1];
const isWhole = (span) => span.isBlock && span.size === pieces.length;
// The markup starts switched off, but its words are what some links point at.
const isShown = (span) => isOn(span) || span.links.some((link) => link.layer !== span.layer && isOn(link));

/** Everything that `next` leads to, in any number of steps. */
function reached(items, next) {
  const found = new Set(items);
  for (const item of found) for (const other of next(item)) found.add(other);
  return [...found];
}
const spansIn = (items) => reached(items, (item) => item.targets ?? []).filter((item) => item.ranges);

/** Relations of one type that follow on from each other are a chain too. */
function followed(item) {
  const types = new Set(linksOf(item, "relation").map((link) => link.type));
  return [...types].flatMap((type) => reached([item], (each) => [
    ...linksOf(each, "relation").filter((link) => link.type === type),
    ...(each.kind === "relation" && each.type === type ? each.targets : []),
  ]));
}

/** The spans over a piece. The likeliest to be meant is first: a mention, else the shortest. */
function spansAt(number) {
  const rank = (span) => span.isBlock ? 3
    : linksOf(span, "schema").length ? 0 : linksOf(span, "relation").length ? 1 : 2;
  const covers = (span) => span.ranges.some(([first, end]) => first <= number && number < end);
  return spans.filter((span) => covers(span) && isShown(span) && !isWhole(span))
    .sort((a, b) => rank(a) - rank(b) || a.size - b.size);
}

function wordsOf(item) {
  if (!item.ranges) return item.id ?? item.type;
  let words = "";
  for (const [first, end] of item.ranges) {
    if (words) words += " … ";
    for (let at = first; at < end && words.length <= 2 * MOST.characters; at++) {
      if (at > first && pieces[at].parentNode !== pieces[at - 1].parentNode) words += " ";
      words += pieces[at].textContent.replace(/\s+/g, " ");
    }
  }
  const letters = [...words];
  return letters.slice(0, MOST.characters).join("") + (letters.length > MOST.characters ? "…" : "");
}
