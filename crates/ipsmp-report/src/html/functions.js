// The functions of a library, each with its status and with what its callers owe.

const FUNCTION_STANDINGS = { violated: "violated", unknown: "open", proved: "proved" };

function functionRow([entry, remark]) {
  const invariant = entry.invariant ? [html("span", { class: "known" }, "between calls: ", html("code", {}, entry.invariant))] : [];
  const parts = `${entry.status}${remark}`.split("`").map((part, index) => (index % 2 ? html("code", {}, part) : part));
  const place = html("span", { class: "place" }, placeText(entry));
  const row = html("button", { class: "row" }, signOf(FUNCTION_STANDINGS[entry.status]), html("b", {}, entry.name), place,
    html("span", { class: "hindrance" }, ...parts), ...invariant);
  row.onclick = () => goToLine(lineAt(entry));
  return row;
}

function listFunctions() {
  const entries = outcome.functions.map((entry, index) => [entry, data.functionRemarks[index]]);
  const targets = groupBy(entries, ([entry]) => entry.target);
  const rows = [...targets].flatMap(([target, own]) => {
    const inOrder = Object.keys(FUNCTION_STANDINGS).flatMap((status) => own.filter(([entry]) => entry.status === status));
    return [...(targets.size > 1 ? [html("h3", {}, target)] : []), ...inOrder.map(functionRow)];
  });
  byId("functions").firstChild.append(data.functionTally);
  setChildren(byId("function-rows"), rows);
  byId("functions").hidden = false;
}

if (outcome.functions.length) listFunctions();
