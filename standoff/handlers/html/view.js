// Pointing, choosing and the keyboard. The lanes and their switches need no script.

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
  const pairs = relations.slice(0, MOST.arrows).flatMap((link) => {
    const [from, ...others] = link.targets.slice(0, MOST.arrows);
    return others.map((to, at) => [(others.length > 1 && roleOf(link, at + 1)) || link.type, from, to]);
  });
  if (!pairs.length) return;
  const origin = main.getBoundingClientRect();
  const top = (item) => {
    const box = firstPiece(item)?.getClientRects()[0];
    return box && [box.x + box.width / 2 - origin.x, box.y - origin.y];
  };
  const head = drawn("marker", { id: "head", refX: 6, refY: 3, markerWidth: 6, markerHeight: 6, orient: "auto" },
    drawn("path", { d: "M0 0L6 3L0 6z" }));
  const arrows = pairs.map(([label, ...ends]) => [label, ...ends.map(top)])
    .filter(([, from, to]) => from && to)
    .sort((a, b) => Math.abs(a[1][0] - a[2][0]) - Math.abs(b[1][0] - b[2][0]));
  // The wider an arrow, the higher it goes, which keeps the labels apart.
  const shapes = arrows.flatMap(([label, from, to], at) => {
    const crest = Math.min(from[1], to[1]) - 16 * (1 + at % 4);
    const d = `M${from}C${from[0]},${crest} ${to[0]},${crest} ${to}`;
    const middle = { x: (from[0] + to[0]) / 2, y: (from[1] + to[1] + 6 * crest) / 8 };
    return [drawn("path", { d, "marker-end": "url(#head)" }), drawn("text", middle, label)];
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
    firstPiece(span).getBoundingClientRect().top > legend.parentNode.getBoundingClientRect().bottom;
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
  // On a narrow screen, the panel may have come up over the word.
  if (pieceNumbers.has(event.target)) event.target.scrollIntoView({ block: "nearest" });
  point([]);
});
main.addEventListener("focus", () => main.matches(":focus-visible") && step(0));
main.addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  const forward = main.dir === "rtl" ? -1 : 1;
  if (event.key === "ArrowRight") step(forward);
  else if (event.key === "ArrowLeft") step(-forward);
  else if (pointed && ["Enter", " "].includes(event.key)) { choose(pointed); point([]); }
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
