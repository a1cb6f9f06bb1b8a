// The data, the ways to make elements from it, and the page's heading.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const { outcome } = data;

// Strings among the children become text, never markup.
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children) node.append(child);
  return node;
}

const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// Unlike spreading into a call, this works for any number of children.
function setChildren(node, children) {
  node.replaceChildren();
  return fill(node, {}, children);
}

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    (groups.get(key) ?? groups.set(key, []).get(key)).push(item);
  }
  return groups;
}

// The browser lays out only the chunks that are in sight. For the others it takes each node to be so many pixels high.
function inChunks(nodes, height) {
  const SIZE = 100;
  return Array.from({ length: Math.ceil(nodes.length / SIZE) }, (_, index) => {
    const part = nodes.slice(index * SIZE, (index + 1) * SIZE);
    return html("div", { class: "chunk", style: `contain-intrinsic-height: auto ${part.length * height}px` }, ...part);
  });
}

const isSameViolation = (one, other) => ["file", "line", "column", "message"].every((field) => one?.[field] === other?.[field]);

// Moves the class `current` within a container.
function markCurrent(container, node) {
  container.querySelector(".current")?.classList.remove("current");
  node?.classList.add("current");
}

function placeText({ file, line }) {
  if (!file) return "an unknown line";
  return data.files.length === 1 && data.files[0].name === file ? `line ${line}` : `${file.split("/").pop()}:${line}`;
}

document.title = `${outcome.verdict}: ${data.files[0]?.name ?? "ipsmp"}`;
fill(byId("verdict"), { class: outcome.verdict }, [outcome.verdict]);
byId("summary").append(data.summary);
byId("footnote").append(data.footnote);
setChildren(byId("warnings"), [...data.searched, ...outcome.warnings, ...outcome.hints].map((warning) => html("li", {}, warning)));
