// What the parts of the page share. All that comes from a file goes in as text, never as HTML.
export const $ = (selector) => document.querySelector(selector);

export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export const isolated = (text) => make("bdi", {}, text);
export const counted = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
export const errorLine = (text) => make("p", { className: "error" }, text);

/** A list gives a parameter for each item, and what is undefined gives none. */
export const parameters = (values) => new URLSearchParams(Object.entries(values).flatMap(
  ([name, value]) => [value ?? []].flat().map((each) => [name, each])));

/** The server's answer; its message is thrown if it is a fault. */
export async function ask(url, options) {
  const response = await fetch(url, options).catch((error) => {
    throw error.name === "AbortError" ? error : new Error("The server does not answer. Is it still running?");
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

export const askFor = async (route, values, signal) =>
  (await ask(`${route}?${parameters(values)}`, { signal })).json();

export function showFault(error) {
  if (error?.name === "AbortError") return;
  Object.assign($("#fault"), { textContent: error?.message ?? "", hidden: !error });
}

export const problemItems = ({ problems, more_problems: more }) => [
  ...problems.map(({ level, text }) => make("li", { className: level }, make("b", {}, level), " ", isolated(text))),
  ...(more ? [make("li", {}, `… and ${more.toLocaleString("en")} more`)] : []),
];

export const commandBox = (command) =>
  make("div", { className: "command" }, make("code", {}, command), make("button", {}, "Copy"));

export const save = (href) => make("a", { href, download: "" }).click();

document.addEventListener("click", async ({ target }) => {
  if (!target.matches(".command button")) return;
  await navigator.clipboard.writeText(target.previousElementSibling.textContent).catch(showFault);
  target.textContent = "Copied";
  setTimeout(() => { target.textContent = "Copy"; }, 1500);
});
