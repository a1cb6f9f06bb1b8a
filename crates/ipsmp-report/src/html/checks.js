// The checks of a whole program: a mark on each line, a legend, the files with their counts, and the lists of what is left.

// A line has the first of these that one of its checks has.
const STANDINGS = {
  violated: { sign: "✗", words: "violated" },
  open: { sign: "?", words: "open" },
  conditional: { sign: "(✓)", words: `proved only ${data.proviso}` },
  proved: { sign: "✓", words: "proved" },
  unreachable: { sign: "∅", words: "unreachable" },
};
const SUSPICIONS = ["high", "medium", "low", null];
// With more open checks than this, their notes would bury the source.
const MOST_UNFOLDED = 12;
const ROW_HEIGHT = 62;

const standingOf = (check) => (check.status === "unknown" ? "open" : check.is_conditional ? "conditional" : check.status);
const withStanding = (checks, standing) => checks.filter((check) => standingOf(check) === standing);
const signOf = (standing) => html("span", { class: `sign ${standing}` }, STANDINGS[standing].sign);
const kindText = ({ kind }) => (kind === "unsupported" || kind === "not-followed" ? `${kind} (a hard spot)` : kind);
const checksByLine = groupBy(outcome.checks.filter(lineAt), lineAt);
const violations = withStanding(outcome.checks, "violated");
const unfolded = new Map();

function countsText(checks) {
  const counts = Object.keys(STANDINGS).map((standing) => [withStanding(checks, standing).length, standing]);
  return counts.filter(([count]) => count).map((pair) => pair.join(" ")).join(", ") || "no checks";
}

function explanationOf(check) {
  const parts = { known: check.violation?.message ?? check.known, hindrance: check.hindrance && `in the way: ${check.hindrance}` };
  const texts = Object.entries(parts).filter(([, text]) => text).map(([name, text]) => html("span", { class: name }, text));
  const waiver = check.waiver ? [html("span", { class: "hindrance" }, `waived: ${check.waiver}`)] : [];
  return [...texts, ...check.calls.map((call) => html("code", { class: "call" }, call)), ...waiver];
}

// Shows or hides all the checks of a line below it.
function unfold(line, isWanted) {
  if (!line || isWanted === unfolded.has(line)) return;
  line.querySelector(".mark").setAttribute("aria-expanded", isWanted);
  unfolded.get(line)?.remove();
  if (unfolded.delete(line)) return;
  const row = (check) => {
    const status = check.is_conditional ? `${check.status} ${data.proviso}` : standingOf(check);
    const column = html("span", { class: "place" }, check.column ? ` column ${check.column}` : "");
    return html("div", {}, signOf(standingOf(check)), html("b", {}, status), kindText(check), column, ...explanationOf(check));
  };
  const rows = Object.keys(STANDINGS).flatMap((standing) => withStanding(checksByLine.get(line), standing)).map(row);
  unfolded.set(line, fill(html("div", { class: "note details" }), {}, rows));
  line.after(unfolded.get(line));
}

function goToCheck(check) {
  unfold(lineAt(check), true);
  goToLine(lineAt(check));
}

function markLines() {
  for (const [line, checks] of checksByLine) {
    const standing = Object.keys(STANDINGS).find((standing) => checks.some((check) => standingOf(check) === standing));
    const title = countsText(checks);
    const mark = html("button", { class: `mark sign ${standing}`, title, "aria-label": title, "aria-expanded": false }, STANDINGS[standing].sign);
    mark.onclick = () => unfold(line, !unfolded.has(line));
    line.dataset.standing = standing;
    line.prepend(mark);
  }
}

function showLegend() {
  const entry = ([standing, { words }]) => {
    const checks = withStanding(outcome.checks, standing);
    const button = html("button", { title: "Go to the next one" }, signOf(standing), `${checks.length} ${words}`);
    // One for each line, or a click would seem to do nothing.
    const stops = [...groupBy(checks.filter(lineAt), lineAt).values()];
    let next = 0;
    button.disabled = stops.length === 0;
    button.onclick = () => goToCheck(stops[next++ % stops.length][0]);
    return button;
  };
  setChildren(byId("legend"), Object.entries(STANDINGS).map(entry));
}

function listFiles() {
  const byFile = groupBy(outcome.checks, (check) => check.file);
  const sections = [...byId("source").children];
  const options = data.files.map(({ name }, index) => {
    const counts = countsText(byFile.get(name) ?? []);
    sections[index].firstChild.append(html("span", { class: "place" }, counts));
    return html("option", {}, `${name}: ${counts}`);
  });
  const menu = setChildren(byId("files"), options);
  const distanceTo = (section) => section.getBoundingClientRect().top - byId("source").getBoundingClientRect().top;
  menu.hidden = options.length < 2;
  let chosenAt = null;
  menu.onchange = () => {
    const section = sections[menu.selectedIndex];
    scrollSource(() => {
      byId("source").scrollTop += distanceTo(section);
      chosenAt = byId("source").scrollTop;
    });
  };
  byId("source").onscroll = () => {
    // A short last file cannot reach the top.
    if (byId("source").scrollTop === chosenAt) return;
    menu.selectedIndex = Math.max(0, sections.findLastIndex((section) => distanceTo(section) < 2));
  };
}

// The stepper gives these rows their action.
function listViolations() {
  const row = (check) => {
    const head = html("span", { class: "place" }, `${placeText(check.violation ?? check)} in ${check.function}`);
    return html("button", { class: "row" }, signOf("violated"), html("b", {}, check.violation?.kind ?? check.kind), head, ...explanationOf(check));
  };
  byId("violations").hidden = violations.length === 0;
  setChildren(byId("violation-rows"), violations.map(row));
  for (const { violation } of violations.filter((check) => check.violation)) {
    if (!isSameViolation(violation, outcome.violation)) addNote(violation, "fails", violation.message, "");
  }
}

function listOpenChecks() {
  const rank = (check) => SUSPICIONS.indexOf(check.suspicion);
  const open = withStanding(outcome.checks, "open").sort((one, other) => rank(one) - rank(other));
  const row = (check) => {
    const suspicion = check.suspicion ? [html("span", { class: `suspicion ${check.suspicion}` }, `${check.suspicion} suspicion`)] : [];
    const place = html("span", { class: "place" }, `line ${check.line}${check.column ? `:${check.column}` : ""}`);
    const button = html("button", { class: "row" }, signOf("open"), html("b", {}, kindText(check)), place, ...suspicion, ...explanationOf(check));
    button.onclick = () => goToCheck(check);
    return button;
  };
  // A group stands where its most suspicious check does.
  const groups = [...groupBy(open, (check) => `${check.function}\n${check.file}`).values()];
  const heading = ([first]) => html("h3", {}, html("code", {}, first.function), html("span", { class: "place" }, first.file));
  fill(byId("open"), {}, inChunks(groups.flatMap((checks) => [heading(checks), ...checks.map(row)]), ROW_HEIGHT));
  byId("open").hidden = open.length === 0;
  if (open.length <= MOST_UNFOLDED) open.map(lineAt).forEach((line) => unfold(line, line?.dataset.standing === "open"));
  return open;
}

if (outcome.checks.length) {
  document.body.classList.add("checked");
  byId("toolbar").hidden = false;
  markLines();
  showLegend();
  listFiles();
  listViolations();
  const [likeliest] = listOpenChecks();
  if (likeliest && !violations.length && !outcome.trace.length) goToCheck(likeliest);
}
