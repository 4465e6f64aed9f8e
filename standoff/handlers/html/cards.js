// What the tip and the panel show. All that comes from the document goes in as text, never as HTML.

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
  const members = choices(link.targets, (target, at) => {
    const role = roleOf(link, at) ?? (link.kind === "relation" ? `${at + 1}` : "");
    return goTo(target, ...(role ? [small(role), " "] : []), isolated(wordsOf(target) || target.type));
  });
  const element = card(link, members);
  if (link.kind === "schema" && link.targets.length > 1) element.firstChild.append(small(`· ${link.targets.length} members`));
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
