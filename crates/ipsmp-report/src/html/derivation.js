// A picture of unrealizability: arrows lead from each forced point to the executions that assume it.

const BOX = { width: 250, height: 46, gapAcross: 18, gapDown: 30, characters: 30 };

// Each execution has a `label`, a `position` and the indices that it `reliesOn`; the last one fails.
// Returns a box for each.
function drawDerivation(executions, onSelect) {
  const rows = [];
  const cells = [];
  for (const [index, execution] of executions.entries()) {
    const below = execution.reliesOn.reduce((row, earlier) => Math.max(row, cells[earlier].row + 1), 0);
    const row = index === executions.length - 1 ? rows.length : below;
    rows[row] = (rows[row] ?? 0) + 1;
    cells.push({ row, column: rows[row] - 1 });
  }
  const [across, down] = [BOX.width + BOX.gapAcross, BOX.height + BOX.gapDown];
  const widest = rows.reduce((most, count) => Math.max(most, count), 1);
  const width = (widest + 0.4) * across;
  const centre = ({ row, column }) => ({ x: width / 2 + (column - (rows[row] - 1) / 2) * across, y: row * down + 2 + BOX.height / 2 });

  const arrow = { id: "arrow", viewBox: "0 0 8 8", refX: 7, refY: 4, markerWidth: 6, markerHeight: 6, orient: "auto" };
  const picture = svg("svg", { width, height: rows.length * down - BOX.gapDown + 4 }, svg("marker", arrow, svg("path", { d: "M0 0 8 4 0 8z" })));
  executions.forEach((execution, index) => {
    for (const earlier of execution.reliesOn) {
      const skipsRows = cells[index].row - cells[earlier].row > 1;
      picture.append(svg("path", { class: "edge", d: edgePath(centre(cells[earlier]), centre(cells[index]), skipsRows) }));
    }
  });
  const boxes = executions.map((execution, index) => {
    const box = drawBox(execution, centre(cells[index]), index === executions.length - 1);
    box.onclick = () => onSelect(index);
    return box;
  });
  byId("picture").append(fill(picture, {}, boxes));
  byId("derivation").hidden = false;
  return boxes;
}

// An edge that skips rows bends around the boxes between.
function edgePath(from, to, skipsRows) {
  if (skipsRows) {
    const [side, bend] = [BOX.width / 2, BOX.width / 2 + 55];
    return `M${from.x + side} ${from.y} C${from.x + bend} ${from.y} ${to.x + bend} ${to.y} ${to.x + side + 2} ${to.y}`;
  }
  return `M${from.x} ${from.y + BOX.height / 2} L${to.x + (from.x - to.x) / 4} ${to.y - BOX.height / 2 - 2}`;
}

function drawBox({ label, title, position }, { x, y }, fails) {
  const shorten = (text) => (text.length > BOX.characters ? `${text.slice(0, BOX.characters - 1)}…` : text);
  return svg(
    "g",
    { class: fails ? "fails" : "forced" },
    svg("title", {}, title),
    svg("rect", { x: x - BOX.width / 2, y: y - BOX.height / 2, width: BOX.width, height: BOX.height, rx: 7 }),
    svg("text", { x, y: y - 3, class: "point" }, shorten(label)),
    svg("text", { x, y: y + 14, class: "place" }, `${fails ? "at" : "asserted at"} ${shorten(placeText(position))}`),
  );
}
