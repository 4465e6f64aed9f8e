// Agreement between annotators: the score, its parts, and the plot.
import { $, askFor, commandBox, counted, errorLine, isolated, make, problemItems } from "./common.js";
import { tickedNames } from "./list.js";

const MOST_FOLDERS = 60;
const figure = (value) => value?.toFixed(3) ?? "–";

function table(title, rows) {
  const cells = (tag, values) => make("tr", {}, ...values.map((value) => make(tag, {}, isolated(value))));
  return make("table", {}, cells("th", [title, "units", "agreement"]),
    ...rows.map(([name, score]) => cells("td", [name, score.units, figure(score.agreement)])));
}

function shown(result) {
  const { score } = result;
  const interval = score.interval ? `95% interval ${score.interval.map(figure).join(" to ")}; ` : "";
  const parts = Object.entries(result.parts).filter(([, rows]) => rows.length > 1);
  return [
    make("p", {}, make("strong", { id: "score" }, `γ = ${figure(score.agreement)}`),
      ` 1 is perfect, and 0 is no better than chance. `,
      make("small", {}, `${interval}${counted(score.units, "unit")}; disorder ${figure(score.observed_disorder)},` +
        ` by chance ${figure(score.expected_disorder)}`)),
    commandBox(result.command),
    make("small", {}, result.parts.document.length > 1 ? "The plot is of the document with the least agreement." : ""),
    make("img", { src: `data:image/png;base64,${result.plot}`, alt: "The annotators' units, aligned" }),
    make("div", { className: "tables" }, ...parts.map(([title, rows]) => table(title, rows))),
    make("ul", { className: "problems" }, ...problemItems(result)),
  ];
}

function annotators(picked) {
  const kind = $("[name=annotators]:checked").value;
  if (kind === "layers") return picked();
  const names = kind === "documents" ? tickedNames()
    : [...$("#folders").querySelectorAll(":checked")].map((box) => box.value);
  if (!names.length) throw new Error(`Tick the ${kind} to compare, one for each annotator.`);
  return { document: names };
}

/** `picked` gives the open document and its layers. */
export function start(documents, picked) {
  const folders = new Set(documents.flatMap((name) =>
    [...name.matchAll(/\//g)].map((slash) => name.slice(0, slash.index))));
  const shallowest = [...folders].sort((a, b) => a.split("/").length - b.split("/").length).slice(0, MOST_FOLDERS);
  $("#folders").append(...shallowest.sort().map((value) =>
    make("label", {}, make("input", { type: "checkbox", value }), isolated(value))));
  $("#folders").onchange = () => { $("[value=folders]").checked = true; };
  $("[value=folders]").parentNode.hidden = !folders.size;
  $("#measure").onclick = async ({ target }) => {
    target.disabled = true;
    $("#agreement").replaceChildren(make("progress"));
    try {
      $("#agreement").replaceChildren(...shown(await askFor("/agreement", annotators(picked))));
    } catch (error) {
      $("#agreement").replaceChildren(errorLine(error.message));
    }
    target.disabled = false;
  };
}
