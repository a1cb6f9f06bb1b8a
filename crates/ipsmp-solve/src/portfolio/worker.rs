//! What happens in one worker process.

use ipsmp_chc::{Conclusion, Model, Proof};
use ipsmp_process::Sender;
use serde::{Deserialize, Serialize};

use super::table::Engine;
use crate::check::Evidence;
use crate::engines::bdd;
use crate::problem::Problem;
use crate::task::{GaveUp, Notice, Task};
use crate::{SolveOptions, polish};

#[derive(Serialize, Deserialize)]
pub enum Message {
    Notice(Notice),
    GaveUp(GaveUp),
    /// Checked. A proof is followed by polishing, which the parent may cut short.
    Decided(Conclusion),
    /// The same verdict, with shorter definitions.
    Simplified(Conclusion),
    Warning(String),
    Finished,
}

pub fn work(
    engine: &Engine,
    problem: &Problem,
    options: &SolveOptions,
    lemmas: Option<&Model>,
    sender: &mut Sender<Message>,
) {
    let mut notify = |notice: Notice| sender.send(&Message::Notice(notice));
    let checked = match (engine.run)(&mut Task { problem, options, lemmas, notify: &mut notify }) {
        Ok(checked) => checked,
        Err(reason) => return sender.send(&Message::GaveUp(reason)),
    };
    let proof = match checked.into_evidence() {
        Evidence::Witness(witness) => {
            sender.send(&Message::Decided(Conclusion::Violated(witness)));
            return sender.send(&Message::Finished);
        }
        Evidence::Exhaustion(basis) => {
            sender.send(&Message::Decided(Conclusion::Holds(Proof::bare(basis))));
            None
        }
        Evidence::Model(theory, model) => problem.encoding(theory).ok().map(|encoding| {
            let conclusion =
                |model: &Model| Conclusion::Holds(polish::proof(&encoding.system, model, options.wants_certificate));
            sender.send(&Message::Decided(conclusion(&model)));
            // Dropping lemmas would lose the least solution.
            if engine.name != bdd::NAME {
                polish::simplify(encoding, &model, problem.features.is_large, &mut |simpler| {
                    sender.send(&Message::Simplified(conclusion(simpler)))
                });
            }
            (encoding, model)
        }),
    };
    polish::find_vacuity(problem, proof, &mut |warning| sender.send(&Message::Warning(warning)));
    sender.send(&Message::Finished);
}
