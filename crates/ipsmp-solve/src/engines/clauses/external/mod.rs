//! Any CHC-COMP solver, named by `--solver-command`. What it says is a hint, and never a verdict.

mod command;
#[cfg(test)]
mod tests;

use ipsmp_chc::{Model, System, smtlib};
use ipsmp_check::{Checked, GaveUp, check};
use ipsmp_ir::InputError;
use ipsmp_term::Term;

use self::command::SolverCommand;
use super::sets::Sets;
use super::{houdini, spacer};
use crate::task::Task;

pub fn run(task: &mut Task) -> Result<Checked, GaveUp> {
    let command = SolverCommand::parse(task.options.solver_command.as_deref().unwrap_or_default())?;
    let theory = task.problem.exact_theory();
    let (encoding, query_time) = (task.problem.encoding(theory)?, task.budget().lemma_query);
    let (system, sets) = (&encoding.system, Sets { semantics: encoding.semantics, query_time });
    match consult(&command, system)? {
        Answer::Model(mut model) => {
            // Z3 defines the relations that it has inlined with `exists`.
            let is_open = |definition: &Term| !Term::variables([*definition]).is_empty();
            let was_open = model.definitions.values().any(is_open);
            for (relation, definition) in model.definitions.iter_mut().filter(|it| is_open(it.1)) {
                let closed = sets.project(&system.relations[relation], *definition, Term::boolean(false));
                *definition = closed.unwrap_or(Term::boolean(true));
            }
            match check::model(task.problem, theory, model.clone()) {
                Err(_) if was_open => {
                    let lemmas = model.definitions.iter().map(|(relation, it)| (relation, it.conjuncts())).collect();
                    let part = houdini::inductive_part(system, &Model::uniform(system, true), lemmas, query_time);
                    let seeded = Task { lemmas: Some(&part), notify: &mut |_| {}, ..*task };
                    spacer::easiest_first(&seeded, theory, spacer::SEAHORN)
                }
                checked => checked,
            }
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
    let model = smtlib::parse_model(system, text);
    model
        .map(Answer::Model)
        .map_err(|error| format!("the solver answered sat without a model that can be read: {error}"))
}
