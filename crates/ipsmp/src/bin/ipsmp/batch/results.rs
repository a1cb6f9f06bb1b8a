//! The table of results, and SV-COMP's score.

use ipsmp::{ErrorKind, Verdict};
use serde::Serialize;

use super::discovery::Job;
use super::journal::Answer;
use crate::status::Status;
use crate::terminal;

/// Rises only when a field goes or changes its meaning.
const SCHEMA: u32 = 1;

/// CSV has no lists, so there the warnings are one text.
#[derive(Clone, Serialize)]
pub struct Row<Warnings = Vec<String>> {
    task: String,
    property: &'static str,
    expected: Option<bool>,
    verdict: Option<Verdict>,
    result: Judgement,
    score: i64,
    seconds: f64,
    engine: Option<String>,
    reason: Option<String>,
    warnings: Warnings,
    #[serde(skip)]
    error: Option<ErrorKind>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Judgement {
    Correct,
    Wrong,
    /// There is a verdict, and none was expected.
    Solved,
    Unknown,
    Error,
}

#[derive(Serialize)]
pub struct Summary {
    tasks: usize,
    correct: usize,
    wrong: usize,
    solved: usize,
    unknown: usize,
    error: usize,
    score: i64,
    maximum_score: i64,
    seconds: f64,
}

impl Row {
    pub fn new(job: &Job, answer: &Answer) -> Self {
        let other_kind = job
            .expected_violation
            .as_ref()
            .zip(answer.violation.as_ref())
            .filter(|(expected, found)| expected != found);
        // The violation that was found is then held not to exist.
        let expected = if other_kind.is_some() { Some(true) } else { job.expected };
        let (result, score) = answer.verdict.map_or((Judgement::Error, 0), |verdict| judge(verdict.holds(), expected));
        let mismatch =
            other_kind.map(|(expected, found)| format!("the violation is {found}, and {expected} was expected"));
        Self {
            task: job.name.clone(),
            property: job.property,
            expected: job.expected,
            verdict: answer.verdict,
            result,
            score,
            seconds: answer.seconds,
            engine: answer.engine.clone(),
            reason: mismatch.or_else(|| answer.reason.clone()),
            warnings: answer.warnings.clone(),
            error: answer.error,
        }
    }

    pub fn warnings_of_proof(&self) -> usize {
        if self.verdict.and_then(Verdict::holds) == Some(true) { self.warnings.len() } else { 0 }
    }
}

fn judge(holds: Option<bool>, expected: Option<bool>) -> (Judgement, i64) {
    match (holds, expected) {
        (None, _) => (Judgement::Unknown, 0),
        (Some(_), None) => (Judgement::Solved, 0),
        (Some(true), Some(true)) => (Judgement::Correct, 2),
        (Some(false), Some(false)) => (Judgement::Correct, 1),
        (Some(false), Some(true)) => (Judgement::Wrong, -16),
        (Some(true), Some(false)) => (Judgement::Wrong, -32),
    }
}

impl Summary {
    pub fn new(rows: &[Row]) -> Self {
        let count = |result| rows.iter().filter(|row| row.result == result).count();
        Self {
            tasks: rows.len(),
            correct: count(Judgement::Correct),
            wrong: count(Judgement::Wrong),
            solved: count(Judgement::Solved),
            unknown: count(Judgement::Unknown),
            error: count(Judgement::Error),
            score: rows.iter().map(|row| row.score).sum(),
            maximum_score: rows.iter().map(|row| judge(row.expected, row.expected).1).sum(),
            seconds: (rows.iter().map(|row| row.seconds).sum::<f64>() * 1000.0).round() / 1000.0,
        }
    }
}

/// The gravest of: a wrong verdict, an internal fault, bad input. `unknown` is a result like any other.
pub fn status(rows: &[Row]) -> Status {
    let status = |row: &Row| match (row.result, row.error) {
        (Judgement::Wrong, _) => Status::Violated,
        (_, Some(ErrorKind::Input)) => Status::BadInput,
        (_, Some(_)) => Status::InternalFault,
        (_, None) => Status::Success,
    };
    rows.iter().map(status).max_by_key(|status| *status as u8).unwrap_or(Status::Success)
}

pub fn text(rows: &[Row], summary: &Summary) -> String {
    let width = rows.iter().map(|row| row.property.len()).fold("unreach-call".len(), usize::max);
    let line = |row: &Row| {
        let result = format!("{:?}", row.result).to_lowercase();
        let verdict = row
            .verdict
            .filter(|verdict| verdict.holds().is_some())
            .map(|verdict| verdict.to_string())
            .unwrap_or_default();
        let reason = row.reason.as_ref().map(|reason| format!(" ({reason})")).unwrap_or_default();
        let Row { seconds, property, task, .. } = row;
        let first = format!("{result:7}  {verdict:12} {seconds:7.2} s  {property:width$}  {task}{reason}");
        let warnings = row.warnings.iter().map(|warning| format!("  warning: {warning}"));
        [first].into_iter().chain(warnings).map(|line| terminal::one_line(&line) + "\n").collect::<String>()
    };
    let Summary { tasks, correct, wrong, solved, unknown, error, score, maximum_score, seconds } = summary;
    let solved = if *solved == 0 { String::new() } else { format!(" {solved} solved with no expected verdict,") };
    format!(
        "{}\nOf {tasks}: {correct} correct, {wrong} wrong,{solved} {unknown} unknown, {error} in error. \
         Score {score} of {maximum_score}, in {seconds:.1} s.\n",
        rows.iter().map(line).collect::<String>()
    )
}

pub fn csv(rows: &[Row]) -> Vec<u8> {
    // A spreadsheet would run such a cell as a formula.
    let inert = |text: &String| {
        if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{text}") } else { text.clone() }
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        let Row { property, expected, verdict, result, score, seconds, engine, error, .. } = row.clone();
        let (task, reason) = (inert(&row.task), row.reason.as_ref().map(inert));
        let warnings = inert(&row.warnings.join(" | "));
        let row = Row { task, property, expected, verdict, result, score, seconds, engine, reason, warnings, error };
        writer.serialize(row).expect("a row is flat");
    }
    writer.into_inner().expect("writing to memory does not fail")
}

pub fn json(rows: &[Row], summary: &Summary) -> String {
    format!("{:#}\n", serde_json::json!({"schema": SCHEMA, "summary": summary, "results": rows}))
}
