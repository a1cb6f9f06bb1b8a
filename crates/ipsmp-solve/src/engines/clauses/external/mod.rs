//! Any CHC-COMP solver, named by `--solver-command`. What it says is a hint, and never a verdict.

mod command;
#[cfg(test)]
mod tests;

use ipsmp_chc::{Model, System, smtlib};
use ipsmp_check::{Checked, GaveUp, check};
use ipsmp_ir::InputError;
use ipsmp_term::Term;

use self::command::SolverCommand;
use super::spacer;
use crate::task::Task;

pub fn run(task: &mut Task) -> Result<Checked, GaveUp> {
    let command = SolverCommand::parse(task.options.solver_command.as_deref().unwrap_or_default())?;
    let theory = task.problem.exact_theory();
    match consult(&command, &task.problem.encoding(theory)?.system)? {
        Answer::Model(model) => check::model(task.problem, theory, model),
        Answer::PartialModel(part) => {
            let seeded = Task { lemmas: Some(&part), notify: &mut |_| {}, ..*task };
            spacer::easiest_first(&seeded, theory, spacer::SEAHORN)
        }
        // Refutations have no common format, so one is found again here.
        Answer::NoModel => spacer::easiest_first(task, theory, spacer::SEAHORN),
    }
}

/// Refuses a command that could never run. In a portfolio, its failure would go unnoticed.
pub fn check_command(command: &str) -> Result<(), InputError> {
    SolverCommand::parse(command).map(drop).map_err(InputError::new)
}

#[derive(Debug)]
enum Answer {
    Model(Model),
    /// Z3 defines the relations that it inlined with `exists`, which terms lack. Those are `true` here.
    PartialModel(Model),
    NoModel,
}

fn consult(command: &SolverCommand, system: &System) -> Result<Answer, String> {
    let (output, status) = command.run(&(smtlib::horn_clauses(system) + "(get-model)\n"))?;
    // Warnings may come before the answer.
    let mut lines = output.lines().map(str::trim);
    match lines.find(|line| ["sat", "unsat", "unknown"].contains(line)) {
        Some("unsat") => Ok(Answer::NoModel),
        Some("sat") => read_model(system, &lines.collect::<Vec<_>>().join("\n")),
        Some(_) => Err("the solver answered unknown".to_owned()),
        None => Err(match output.trim_start().lines().next() {
            None => format!("the solver printed nothing ({status})"),
            Some(line) => format!("the solver printed neither sat nor unsat, but {:?}", format!("{line:.80}")),
        }),
    }
}

fn read_model(system: &System, text: &str) -> Result<Answer, String> {
    let mut model = smtlib::parse_model(system, text)
        .map_err(|error| format!("the solver answered sat without a model that can be read: {error}"))?;
    let mut is_partial = false;
    for definition in model.definitions.values_mut().filter(|definition| !Term::variables([**definition]).is_empty()) {
        (*definition, is_partial) = (Term::boolean(true), true);
    }
    Ok(if is_partial { Answer::PartialModel(model) } else { Answer::Model(model) })
}
