// The source files, with the answer beside their lines.

const NOTES_PER_LINE = 4;
const LINE_HEIGHT = 20;
const linesByFile = new Map();
const notesByLine = new Map();

for (const file of data.files) {
  const lines = file.lines.map((text, index) => html("div", { class: "line", "data-line": index + 1 }, text));
  linesByFile.set(file.name, lines);
  byId("source").append(fill(html("section", {}, html("h2", {}, file.name)), {}, inChunks(lines, LINE_HEIGHT)));
}

const lineAt = ({ file, line }) => linesByFile.get(file)?.[line - 1];

function addNote(position, kind, label, text) {
  const line = lineAt(position);
  if (!line) return;
  const notes = notesByLine.get(line) ?? [];
  if (kind === "forced" && notes.length > NOTES_PER_LINE) return;
  const isOverflow = kind === "forced" && notes.length === NOTES_PER_LINE;
  const note = html("div", { class: `note ${kind}` }, html("b", {}, isOverflow ? "and more" : label), isOverflow ? "" : text);
  (notes.at(-1) ?? line).after(note);
  notesByLine.set(line, [...notes, note]);
}

// Scrolls only the pane, and only if the node is out of sight or near an edge.
function reveal(pane, node) {
  if (!node) return;
  const offset = node.getBoundingClientRect().top - pane.getBoundingClientRect().top;
  const margin = Math.min(70, pane.clientHeight / 4);
  if (offset < margin || offset > pane.clientHeight - margin) pane.scrollTop += offset - pane.clientHeight / 2;
}

let pendingFrame = 0;

// Chunks get their true heights once they are in sight, which moves the goal. So it scrolls again in the next frames.
function scrollSource(scroll, frames = 2) {
  cancelAnimationFrame(pendingFrame);
  scroll();
  if (frames) pendingFrame = requestAnimationFrame(() => scrollSource(scroll, frames - 1));
}

const revealLine = (line) => scrollSource(() => reveal(byId("source"), line));

function goToLine(line) {
  byId("source").querySelector(".chosen")?.classList.remove("chosen");
  line?.classList.add("chosen");
  revealLine(line);
}

function linkTo(position) {
  const link = html("button", { class: "place" }, placeText(position));
  link.onclick = () => goToLine(lineAt(position));
  return link;
}

function listFact(section, position, title, expression) {
  section.append(html("p", {}, html("b", {}, title), linkTo(position), html("code", {}, expression)));
  section.hidden = false;
}

byId("predicates").firstChild.append(data.predicatesHeading);
for (const predicate of outcome.predicates) {
  const signature = `${predicate.name}(${predicate.parameters.join(", ")})`;
  const [kind, label] = outcome.violation ? ["forced", `${signature} must include`] : ["holds", signature];
  addNote(predicate, kind, label, predicate.expression);
  listFact(byId("predicates"), predicate, signature, predicate.expression);
}
byId("threads").append(html("p", {}, html("code", {}, outcome.thread_invariant ?? "")));
byId("threads").hidden = !outcome.thread_invariant;
outcome.rankings.forEach((ranking, index) => {
  addNote(ranking, "holds", "ends", data.rankings[index]);
  listFact(byId("rankings"), ranking, `in ${ranking.function}`, data.rankings[index]);
});
byId("invariants").firstChild.append(data.invariantsHeading);
for (const invariant of outcome.invariants) {
  addNote(invariant, "holds", "invariant", invariant.expression);
  listFact(byId("invariants"), invariant, `in ${invariant.function}`, invariant.expression);
}
outcome.forced.forEach((point, index) => addNote(point, "forced", `[${index + 1}] forces ${point.predicate} at`, point.point));
if (outcome.trace.length) addNote(outcome.trace.at(-1), "fails", data.failure, "");
// Each execution numbers its blocks anew, so among several the stepper gives the remarks of the one that it shows.
if (outcome.checks.filter((check) => check.violation).length < 2) {
  outcome.violation?.remarks.forEach((remark) => addNote(remark, "forced", remark.message, ""));
}
revealLine(byId("source").querySelector(".note"));
