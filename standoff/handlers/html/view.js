// Pointing, choosing and the keyboard. The lanes and their switches need no script.
const [main, panel, tip, legend] = ["main", "#panel", "#tip", "#legend"].map((selector) =>
  document.querySelector(selector));
const data = JSON.parse(document.querySelector("#data").textContent);
const pieces = [...main.querySelectorAll("span")];
const pieceNumbers = new Map(pieces.map((piece, number) => [piece, number]));
const MOST = { tip: 5, choices: 60, arrows: 24, characters: 90 };

// The annotations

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
  for (const target of new Set(link.targets)) target.links.push(link);
});

const isOn = (item) => item.layer.box.checked;
const linksOf = (item, kind) => item.links.filter((link) => link.kind === kind && isOn(link));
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
    for (let at = first; at < end && words.length <= MOST.characters; at++) {
      if (at > first && pieces[at].parentNode !== pieces[at - 1].parentNode) words += " ";
      words += pieces[at].textContent.replace(/\s+/g, " ");
    }
  }
  const letters = [...words.trim()];
  return letters.slice(0, MOST.characters).join("") + (letters.length > MOST.characters ? "…" : "");
}

// Cards. All that comes from the document goes in as text, never as HTML.

function make(tag, className, ...children) {
  const element = Object.assign(document.createElement(tag), { className });
  element.append(...children);
  return element;
}
const isolated = (text) => make("bdi", "", text);
const small = (text) => make("small", "", " ", isolated(text));
const swatch = (layer) => make("i", `swatch layer${layer.number}`);
const featureList = (features) => make("dl", "", ...features.flatMap(([name, value]) =>
  [make("dt", "", isolated(name)), make("dd", "", isolated(value))]));

function card(item, ...more) {
  const heading = make("h2", "", swatch(item.layer), isolated(item.type));
  if (item.layer.name !== item.type) heading.append(small(item.layer.name));
  const features = item.features.filter(([name]) => !(item.targets && /^roles\.\d+$/.test(name)));
  return make("article", "", heading, ...(features.length ? [featureList(features)] : []), ...more);
}

function button(action, ...children) {
  return Object.assign(make("button", "", ...children), { onclick: action });
}

/** A button for each item; a long list shows the rest on demand. */
function choices(items, buttonFor, from = 0, list = make("div", "choices")) {
  const end = from + MOST.choices;
  list.append(...items.slice(from, end).map((item, at) => buttonFor(item, from + at)));
  if (end < items.length) {
    const more = button(() => { more.remove(); choices(items, buttonFor, end, list); },
      `${items.length - end} more…`);
    list.append(more);
  }
  return list;
}

function goTo(item, ...label) {
  const element = button(() => { choose(item); reveal(item); }, ...label);
  element.setAttribute("aria-current", item === chosen);
  return element;
}

function linkCard(link) {
  const features = new Map(link.features);
  const members = choices(link.targets, (target, at) => {
    const role = features.get(`roles.${at + 1}`) ?? (link.kind === "relation" ? `${at + 1}` : "");
    return goTo(target, ...(role ? [small(role), " "] : []), isolated(wordsOf(target) || target.type));
  });
  const element = card(link, members);
  if (link.kind === "schema") element.firstChild.append(small(`· ${link.targets.length} members`));
  return element;
}

function spanCard(span) {
  const element = card(span);
  const place = span.extents.map(([start, end]) => `${start}–${end}`).join(", ");
  element.firstChild.after(make("p", "", isolated(wordsOf(span)),
    small(span.id ? `${place} · ${span.id}` : place)));
  return element;
}

function overview() {
  const hint = "Point at the text to see its spans, and click one to see its chain and relations. " +
    "By keyboard: Tab to the text, ← and → to move, Enter to choose, Esc to let go.";
  const cards = [make("article", "hint", hint)];
  const metadata = data.features[data.metadata];
  if (metadata.length) cards.push(make("article", "", make("h2", "", "Document"), featureList(metadata)));
  const types = new Map(layers.map((layer) => [layer, new Map()]));
  for (const item of [...spans, ...links]) {
    const ofLayer = types.get(item.layer);
    (ofLayer.get(item.type) ?? ofLayer.set(item.type, []).get(item.type)).push(item);
  }
  for (const [layer, ofLayer] of types) {
    if (!layer.box.checked || !ofLayer.size) continue;
    const commonest = [...ofLayer].sort((a, b) => b[1].length - a[1].length);
    cards.push(make("article", "", make("h2", "", swatch(layer), isolated(layer.name)),
      choices(commonest, ([type, items]) =>
        button(() => chooseAll(items), isolated(type), small(items.length.toLocaleString("en"))))));
  }
  return cards;
}

// Light and arrows

const lit = new Map();
function light(name, items) {
  for (const piece of lit.get(name) ?? []) piece.classList.remove(name);
  const ranges = items.flatMap((span) => span.ranges).sort((a, b) => a[0] - b[0]);
  const found = [];
  let at = 0;
  for (const [first, end] of ranges) for (at = Math.max(at, first); at < end; at++) found.push(pieces[at]);
  for (const piece of found) piece.classList.add(name);
  lit.set(name, found);
}

const firstPiece = (item) => pieces[spansIn([item])[0]?.ranges[0][0]];
const reveal = (item) => firstPiece(item)?.scrollIntoView({ block: "nearest" });

function drawn(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function drawArrows() {
  main.querySelector("svg")?.remove();
  const pairs = relations.flatMap((link) => link.targets.slice(1).map((to) => [link, link.targets[0], to]))
    .slice(0, MOST.arrows);
  if (!pairs.length) return;
  const origin = main.getBoundingClientRect();
  const top = (item) => {
    const box = firstPiece(item)?.getClientRects()[0];
    return box && [box.x + box.width / 2 - origin.x, box.y - origin.y];
  };
  const head = drawn("marker", { id: "head", refX: 6, refY: 3, markerWidth: 6, markerHeight: 6, orient: "auto" },
    drawn("path", { d: "M0 0L6 3L0 6z" }));
  const shapes = pairs.flatMap(([link, ...ends]) => {
    const [from, to] = ends.map(top);
    if (!from || !to) return [];
    const crest = Math.min(from[1], to[1]) - 18;
    const d = `M${from}C${from[0]},${crest} ${to[0]},${crest} ${to}`;
    const middle = { x: (from[0] + to[0]) / 2, y: (from[1] + to[1] + 6 * crest) / 8 };
    return [drawn("path", { d, "marker-end": "url(#head)" }), drawn("text", middle, link.type)];
  });
  main.append(drawn("svg", { "aria-hidden": true }, head, ...shapes));
}

// Choosing and pointing

let chosen = null, relations = [], pointed = null;

function showPanel(cards) {
  const hadFocus = panel.contains(document.activeElement);
  const close = Object.assign(button(() => choose(null), "×"), { className: "close", ariaLabel: "Close" });
  panel.replaceChildren(...(cards ? [close, ...cards] : overview()));
  panel.classList.toggle("has-choice", Boolean(cards));
  if (hadFocus) (panel.querySelector("[aria-current=true]") ?? panel.querySelector("button"))?.focus();
  else panel.scrollTop = 0;
}

function choose(item) {
  chosen = item;
  const own = item ? [item] : [];
  const schemas = own.flatMap((each) => linksOf(each, "schema"));
  relations = own.flatMap((each) => [...linksOf(each, "relation"), ...(each.kind === "relation" ? own : [])]);
  light("chosen", spansIn(own));
  light("chained", spansIn(schemas));
  light("related", spansIn(own.flatMap(followed)));
  drawArrows();
  if (!item) return showPanel(null);
  const cards = [item.ranges ? spanCard(item) : linkCard(item)];
  cards.push(...[...schemas, ...linksOf(item, "relation")].slice(0, MOST.choices).map(linkCard));
  const others = item.ranges ? spansAt(item.ranges[0][0]).filter((span) => span !== item) : [];
  if (others.length) {
    cards.push(make("article", "", make("h2", "", "Also here"),
      choices(others, (span) => goTo(span, swatch(span.layer), isolated(span.type)))));
  }
  showPanel(cards);
}

function chooseAll(items) {
  choose(items.length === 1 ? items[0] : null);
  if (items.length === 1) return reveal(items[0]);
  light("chained", spansIn(items));
  const { layer, type } = items[0];
  showPanel([card({ layer, type, features: [] },
    choices(items, (item) => goTo(item, isolated(spansIn([item]).slice(0, 2).map(wordsOf).join(", ") || wordsOf(item) || type))))]);
}

/** Show the first of some spans, and the others under it, beside a piece of the text. */
function point(here, box) {
  pointed = here[0] ?? null;
  light("pointed", here.slice(0, 1));
  tip.replaceChildren(...here.slice(0, MOST.tip).map((span) => card(span)));
  if (here.length > MOST.tip) tip.append(make("article", "hint", `${here.length - MOST.tip} more here`));
  if (!pointed) return;
  const { clientWidth, clientHeight } = document.documentElement;
  const fitsBelow = box.bottom + tip.offsetHeight + 12 < clientHeight;
  tip.style.left = `${Math.max(4, Math.min(box.x, clientWidth - tip.offsetWidth - 8))}px`;
  tip.style.top = `${fitsBelow ? box.bottom + 6 : Math.max(4, box.top - tip.offsetHeight - 6)}px`;
}

/** The spans under the pointer. On a lane, that lane's span is first. */
function under({ target, clientX: x, clientY: y }) {
  if (target.dataset.span) return [[spans[target.dataset.span]], target.getBoundingClientRect()];
  const piece = document.elementsFromPoint(x, y).find((element) => pieceNumbers.has(element));
  if (!piece) return [[]];
  const { top, bottom } = [...piece.getClientRects()].find((box) => y <= box.bottom + 1);
  const lanes = layers.flatMap((layer) => layer.box.checked ? layer.lanes : []);
  const pitch = parseFloat(getComputedStyle(main).getPropertyValue("--pitch"));
  const lane = lanes.at(-1 - Math.max(0, Math.floor((bottom - y) / pitch)));
  const here = spansAt(pieceNumbers.get(piece)).filter((span) => !span.isBlock);
  return [here.sort((a, b) => (b.lane === lane) - (a.lane === lane)), { x, top, bottom }];
}

function step(by) {
  const shown = spans.filter((span) => isShown(span) && !isWhole(span));
  const at = shown.indexOf(pointed ?? chosen);
  const inSight = (span) => firstPiece(span).closest("section").getBoundingClientRect().bottom > 0 &&
    firstPiece(span).getBoundingClientRect().top > legend.getBoundingClientRect().bottom;
  const span = at < 0 ? shown.find(inSight) ?? shown[0] : shown[at + by] ?? shown[at];
  if (!span) return;
  reveal(span);
  point([span], firstPiece(span).getBoundingClientRect());
}

main.addEventListener("pointermove", (event) => {
  if (event.pointerType === "touch") return;
  point(...(event.buttons ? [[]] : under(event)));
  main.classList.toggle("over", Boolean(pointed));
});
main.addEventListener("pointerleave", () => point([]));
main.addEventListener("blur", () => point([]));
addEventListener("wheel", () => point([]), { passive: true });
main.addEventListener("click", (event) => {
  if (!getSelection().isCollapsed) return;
  choose(under(event)[0][0] ?? null);
  point([]);
});
main.addEventListener("focus", () => main.matches(":focus-visible") && step(0));
main.addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  const forward = main.dir === "rtl" ? -1 : 1;
  if (event.key === "ArrowRight") step(forward);
  else if (event.key === "ArrowLeft") step(-forward);
  else if (pointed && ["Enter", " "].includes(event.key)) choose(pointed);
  else return;
  event.preventDefault();
});
addEventListener("keydown", (event) => {
  if (event.key === "Escape") { point([]); choose(null); }
});
legend.addEventListener("change", () => choose(chosen && isShown(chosen) ? chosen : null));
new ResizeObserver(drawArrows).observe(main);
panel.hidden = false;
choose(null);
