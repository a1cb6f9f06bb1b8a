//! What happens in one worker process.

use std::cell::RefCell;

use ipsmp_chc::Model;
use ipsmp_check::{Answer, Conclusion, GaveUp};
use ipsmp_process::Sender;
use serde::{Deserialize, Serialize};

use super::Context;
use super::table::Setting;
use crate::minimise;
use crate::task::{Notice, Task};

#[derive(Serialize, Deserialize)]
pub enum Message {
    Notice(Notice),
    GaveUp(GaveUp),
    /// A proof is minimised next, which the parent may cut short.
    Decided(Conclusion),
    /// The same verdict, with shorter definitions.
    Minimised(Conclusion),
    OnlyObstaclesRemain,
    Warning(ipsmp_ir::Warning),
    Finished,
}

pub fn work(setting: &Setting, context: Context, seed: u32, lemmas: Option<&Model>, sender: &mut Sender<Message>) {
    let (Context { problem, features, options }, sender) = (context, RefCell::new(sender));
    let send = |message| sender.borrow_mut().send(&message);
    let mut task =
        Task { problem, features, options, lemmas, seed, notify: &mut |notice| send(Message::Notice(notice)) };
    let checked = match (setting.run)(&mut task) {
        Ok(checked) => checked,
        Err(reason) => return send(Message::GaveUp(reason)),
    };
    let proof = checked.model().map(|(theory, model)| (theory, model.clone()));
    let Answer::Verdict(conclusion) = checked.into_answer(problem, options.wants_certificate) else {
        return send(Message::OnlyObstaclesRemain);
    };
    let holds = matches!(conclusion, Conclusion::Holds(_));
    send(Message::Decided(conclusion));
    if let Some((theory, model)) = proof.as_ref().filter(|(_, model)| !(setting.keeps_solution)(&task, model))
        && let Some(shorter) = minimise::shorter(&task, *theory, model)
        && let Answer::Verdict(conclusion) = shorter.into_answer(problem, options.wants_certificate)
    {
        send(Message::Minimised(conclusion));
    }
    if holds {
        minimise::find_vacuity(&task, proof, &mut |warning| send(Message::Warning(warning)));
    }
    send(Message::Finished);
}
