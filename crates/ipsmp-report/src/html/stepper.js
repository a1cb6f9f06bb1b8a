// Steps through the executions of a counterexample, and through that of each violated check.

function executionsOfVerdict() {
  const forcing = outcome.forced.map((point, index) => ({
    title: `[${index + 1}] ${data.forcing[index]}`,
    label: `[${index + 1}] ${point.predicate}: ${point.point.replaceAll(" == ", "=").replaceAll(" && ", ", ")}`,
    position: point,
    reliesOn: point.relies_on,
    trace: point.trace,
  }));
  const { relies_on: reliesOn, trace, violation } = outcome;
  const last = { title: `The last execution: ${data.failure}`, label: data.failure, position: trace.at(-1), reliesOn, trace, violation };
  return trace.length ? [...forcing, last] : [];
}

function listExecutions() {
  const rows = byId("violation-rows").children;
  const ofChecks = violations
    .map(({ violation, trace }, index) => ({ title: violation?.message, violation, trace, row: rows[index] }))
    .filter(({ trace }) => trace.length);
  const isListed = outcome.verdict !== "unrealizable" && ofChecks.some(({ violation }) => isSameViolation(violation, outcome.violation));
  return [...(isListed ? [] : executionsOfVerdict()), ...ofChecks];
}

// The variables of the innermost open call at a step, and then those of no call, as far as they have been assigned.
function valuesAt(trace, last) {
  let [calls, shared] = [[], new Map()];
  for (const step of trace.slice(0, last + 1)) {
    // Omitted steps may have changed anything.
    if (step.kind === "omitted") [calls, shared] = [[], new Map()];
    if (step.thread !== trace[last].thread) {
      if (step.variable !== null && !step.is_local) shared.set(step.variable, step.value);
      continue;
    }
    calls.length = step.depth + 1;
    calls[step.depth] ??= new Map();
    if (step.variable === null) continue;
    const owner = step.is_local ? calls.at(-1) : calls.findLast((call) => call?.has(step.variable));
    (owner ?? shared).set(step.variable, step.value);
  }
  return [...calls.at(-1), ...[...shared].filter(([name]) => !calls.at(-1).has(name))];
}

function startStepper(executions) {
  const highlight = outcome.verdict === "unrealizable" ? drawDerivation(executions.filter(({ row }) => !row), showExecution) : () => {};
  let [shown, current] = [0, 0];

  function showExecution(index) {
    if (!executions[index]) return;
    shown = index;
    const { title, trace, violation, row } = executions[shown];
    byId("execution").textContent = title;
    setChildren(byId("remarks"), (violation?.remarks ?? []).map((remark) => html("p", {}, remark.message, linkTo(remark))));
    if (violation?.bodiless.length) byId("remarks").append(html("p", { class: "bodiless" }, data.bodiless[violation.bodiless.join()]));
    const given = [violation?.command, ...(violation?.buffers ?? []).map((buffer) => `input ${buffer}`)].filter(Boolean);
    byId("command").textContent = given.join("\n");
    byId("command").parentNode.hidden = given.length === 0;
    markCurrent(byId("violation-rows"), row);
    reveal(byId("violation-rows"), row);
    highlight(shown);
    document.querySelectorAll(".visited").forEach((line) => line.classList.remove("visited"));
    const threads = [...new Set(trace.map((step) => step.thread))].sort((one, other) => one - other);
    byId("stepper").style.setProperty("--lanes", threads.length);
    byId("stepper").classList.toggle("threaded", threads.length > 1);
    setChildren(byId("lanes"), threads.map((thread) => html("span", {}, `thread ${thread}`)));
    const items = trace.map((step, number) => {
      lineAt(step)?.classList.add("visited");
      const style = `--depth: ${Math.min(step.depth, 8)}; --lane: ${threads.indexOf(step.thread)}`;
      const item = html("li", { class: step.is_relevant ? step.kind : `${step.kind} unrelated`, "data-line": step.line || "", style }, step.text);
      item.onclick = () => showStep(number);
      return item;
    });
    setChildren(byId("steps"), items);
    // Whoever chooses a violation wants to see its line.
    showStep(row ? Infinity : 0);
  }

  function showStep(number) {
    const { trace } = executions[shown];
    current = Math.max(0, Math.min(number, trace.length - 1));
    const step = trace[current];
    byId("counter").textContent = `step ${current + 1} of ${trace.length}`;
    byId("first").disabled = byId("previous").disabled = current === 0;
    byId("next").disabled = byId("last").disabled = current === trace.length - 1;
    markCurrent(byId("steps"), byId("steps").children[current]);
    reveal(byId("steps"), byId("steps").children[current]);
    markCurrent(byId("source"), lineAt(step));
    revealLine(lineAt(step));
    lineAt(step)?.setAttribute("data-step", step.text);
    const row = ([name, value]) => html("tr", { class: name === step.variable ? "current" : "" }, html("th", {}, name), html("td", {}, value));
    setChildren(byId("values"), valuesAt(trace, current).map(row));
  }

  const actions = {
    Home: (byId("first").onclick = () => showStep(0)),
    ArrowLeft: (byId("previous").onclick = () => showStep(current - 1)),
    ArrowRight: (byId("next").onclick = () => showStep(current + 1)),
    End: (byId("last").onclick = () => showStep(Infinity)),
    p: () => showExecution(shown - 1),
    n: () => showExecution(shown + 1),
  };
  Object.assign(actions, { ArrowUp: actions.ArrowLeft, ArrowDown: actions.ArrowRight });
  document.addEventListener("keydown", (event) => {
    if (!Object.hasOwn(actions, event.key) || event.ctrlKey || event.altKey || event.metaKey) return;
    if (event.target === byId("files")) return;
    event.preventDefault();
    actions[event.key]();
  });
  byId("execution-keys").hidden = executions.length === 1;
  byId("stepper").hidden = false;
  executions.forEach(({ row }, index) => row?.addEventListener("click", () => showExecution(index)));
  showExecution(executions[0].row ? Math.max(0, executions.findIndex(({ violation }) => isSameViolation(violation, outcome.violation))) : 0);
}

const executions = listExecutions();
if (executions.length) startStepper(executions);
