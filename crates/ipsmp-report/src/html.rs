//! One self-contained page. The page's script builds it from the outcome, and sets only text, never markup.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;

use crate::outcome::Outcome;
use crate::source_text::Sources;
use crate::{bodiless, wording};

const PAGE: &str = include_str!("html/page.html");
const STYLE: &str = include_str!("html/page.css");
const SCRIPTS: [&str; 6] = [
    include_str!("html/elements.js"),
    include_str!("html/source.js"),
    include_str!("html/checks.js"),
    include_str!("html/functions.js"),
    include_str!("html/derivation.js"),
    include_str!("html/stepper.js"),
];

impl Outcome {
    /// What `--emit-report` writes: a page that needs no network, and holds the source files that it shows.
    pub fn to_html(&self) -> String {
        let sources = Sources::of(&self.paths, &self.drivers);
        let files = shown_files(self)
            .into_iter()
            .filter_map(|name| Some(json!({"name": name, "lines": sources.file(&name)?.lines().collect::<Vec<_>>()})));
        let violations = self.checks.iter().flat_map(|check| &check.violation).chain(&self.violation);
        let notes = violations.filter_map(|it| Some((it.bodiless.join(","), bodiless::note(&it.bodiless)?)));
        let data = json!({
            "outcome": self,
            "files": files.collect::<Vec<_>>(),
            "summary": wording::summary(self),
            "functionTally": crate::functions::tally(&self.functions),
            "functionRemarks": self.functions.iter().map(crate::FunctionResult::remark).collect::<Vec<_>>(),
            "searched": self.searched.sentences(),
            "footnote": wording::footnote(self),
            "predicatesHeading": wording::predicates_heading(self.verdict),
            "invariantsHeading": wording::invariants_heading(self.verdict),
            "rankings": self.rankings.iter().map(wording::ranking).collect::<Vec<_>>(),
            "forcing": self.forced.iter().map(wording::forcing).collect::<Vec<_>>(),
            "failure": self.trace.last().map(|last| &last.text),
            "bodiless": BTreeMap::from_iter(notes),
            "proviso": wording::PROVISO,
        });
        // With no `<` in it, the data can neither close its element nor open a comment.
        let data = data.to_string().replace('<', "\\u003c");
        // The data goes in last, so that nothing in it is taken for a placeholder.
        PAGE.replace("/* style */", STYLE).replace("/* script */", &SCRIPTS.join("\n")).replace("/* data */", &data)
    }
}

/// Those that the outcome points into; if there are none, the program's own.
fn shown_files(outcome: &Outcome) -> Vec<String> {
    let steps = outcome.forced.iter().flat_map(|point| &point.trace).chain(&outcome.trace);
    let violations = outcome.checks.iter().flat_map(|check| &check.violation).chain(&outcome.violation);
    let remarks = violations.flat_map(|violation| &violation.remarks);
    let positions = (outcome.violation.iter().map(|violation| &violation.position))
        .chain(outcome.predicates.iter().map(|predicate| &predicate.position))
        .chain(outcome.invariants.iter().map(|invariant| &invariant.position))
        .chain(outcome.rankings.iter().map(|ranking| &ranking.position))
        .chain(outcome.functions.iter().map(|function| &function.position))
        .chain(steps.map(|step| &step.position))
        .chain(outcome.checks.iter().map(|check| &check.position))
        .chain(outcome.checks.iter().flat_map(|check| &check.trace).map(|step| &step.position))
        .chain(remarks.map(|remark| &remark.position));
    let mut seen = BTreeSet::new();
    let names: Vec<_> =
        positions.filter(|position| seen.insert(&position.file)).map(|position| position.file.clone()).collect();
    if !names.is_empty() {
        return names;
    }
    let is_header =
        |path: &std::path::Path| path.extension().is_none_or(|extension| extension == "h" || extension == "hpp");
    outcome.sources.iter().filter(|path| !is_header(path)).map(|path| path.display().to_string()).collect()
}
