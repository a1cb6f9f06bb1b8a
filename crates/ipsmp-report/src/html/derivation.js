// A picture of unrealizability: one box for each execution, and an arrow from each forced point to those that assume it.

const BOX = { height: 30, gap: 18, widestArc: 72 };

// Each execution has a `label`, a `position` and the indices that it `reliesOn`; the last one fails.
// Returns the function that highlights one of them.
function drawDerivation(executions, onSelect) {
  const edges = executions.flatMap((execution, to) => execution.reliesOn.map((from) => ({ from, to })));
  const gutter = edges.reduce((widest, edge) => Math.max(widest, arcWidth(edge)), 0);
  const arrows = edges.map((edge) => svg("path", { class: "edge", d: edgePath(edge, gutter) }));
  const head = { id: "arrow", viewBox: "0 0 8 8", refX: 7, refY: 4, markerWidth: 5, markerHeight: 5, orient: "auto" };
  const canvas = svg("svg", { width: "100%", height: "100%" }, svg("marker", head, svg("path", { d: "M0 0 8 4 0 8z" })));

  const boxes = executions.map(({ label, title, position }, index) => {
    const kind = index === executions.length - 1 ? "fails" : "forced";
    const attributes = { class: `box ${kind}`, title, style: `height: ${BOX.height}px` };
    const box = html("button", attributes, html("code", {}, label), html("span", { class: "place" }, placeText(position)));
    box.onclick = () => onSelect(index);
    return box;
  });
  const column = html("div", { style: `gap: ${BOX.gap}px; padding-left: ${gutter}px` }, fill(canvas, {}, arrows));
  byId("picture").append(fill(column, {}, boxes));
  byId("derivation").hidden = false;

  return (selected) => {
    markCurrent(column, boxes[selected]);
    reveal(byId("picture"), boxes[selected]);
    arrows.forEach((arrow, index) => arrow.classList.toggle("lit", edges[index].to === selected));
  };
}

// Neighbours are joined straight. Other edges arc around the boxes between, the wider the longer they are.
const arcWidth = ({ from, to }) => (to - from === 1 ? 0 : Math.min(BOX.widestArc, 8 + 10 * (to - from)));

function edgePath(edge, gutter) {
  const [start, end] = [edge.from, edge.to].map((index) => index * (BOX.height + BOX.gap) + BOX.height / 2);
  if (arcWidth(edge) === 0) return `M${gutter + 22} ${start + BOX.height / 2} V${end - BOX.height / 2 - 1}`;
  const bend = gutter - 1.25 * arcWidth(edge);
  return `M${gutter} ${start + 5} C${bend} ${start + 5} ${bend} ${end - 5} ${gutter - 1} ${end - 5}`;
}
