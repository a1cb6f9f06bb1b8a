//! Finds contracts. Each guess is decided like a user's contract, and what is printed is compiled and checked once more.
//! So nothing here is trusted.

mod assigns;
mod confirm;
mod cover;
mod ensures;
mod facts;
mod guess;
mod inference;
mod precondition;
mod requires;
mod schedule;
mod trial;
mod weakest;

use std::time::Instant;

use ipsmp_ir::InputError;
use ipsmp_llvm::{LoadOptions, Loaded};

pub use self::inference::{Contract, Inference};
use crate::claim::Claim;
use crate::driver;
use crate::message::{Message, Refusal, Sender};
use crate::options::Options;
use crate::part::Request;
use crate::problem::Problem;

/// The driver's side.
pub(crate) fn drive(
    problem: &Problem,
    options: &Options,
    deadline: Option<Instant>,
    sender: Sender,
) -> Result<Message, Refusal> {
    let start = Instant::now();
    driver::refuse_obstacle(problem)?;
    let load = LoadOptions { sketches_contracts: true, proof: None, ..problem.load_options()? };
    let Loaded { program, mut interfaces, .. } = driver::load(&load, sender)?;
    let entry = &problem.load.entry;
    interfaces.retain(|it| entry == "main" || it.name == *entry);
    if interfaces.is_empty() {
        return Err(match entry == "main" {
            true => InputError::new("the files define no C function that lacks a contract, other than `main`"),
            false if program.contracts.values().any(|it| *it.name == *entry) => {
                InputError::new(format!("`{entry}` has a contract already")).with_help("`ipsmp check` checks it")
            }
            false => InputError::new(format!("the files define no C function `{entry}`")),
        }
        .into());
    }
    let request = Request { problem, options, claim: &Claim::default(), start, sender: Some(sender) };
    request.announce("inferring", &[]);
    let solving = driver::solve_options(options, deadline);
    let findings = schedule::search(program, &interfaces, &request, &solving);
    request.announce("checking the contracts", &[]);
    Ok(Message::Inferred(confirm::checked(findings, &request, &solving)))
}
