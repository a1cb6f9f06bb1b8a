//! `ipsmp infer`.

use ipsmp::{Contract, Error};

use crate::arguments::{InferArguments, Listing};
use crate::status::Status;
use crate::{inputs, terminal};

pub fn run(arguments: &InferArguments) -> Result<Status, Error> {
    let selection = inputs::select(&arguments.inputs)?;
    let line = terminal::progress_line("{spinner} {elapsed:>3} {wide_msg}");
    let on_progress = |name: &str| line.set_message(format!("done with {}", terminal::one_line(name)));
    let inference = ipsmp::infer(&selection.problem, &arguments.solving.options(), on_progress);
    line.finish_and_clear();
    let mut inference = inference?;
    inference.warnings.extend(selection.warnings);
    let found = inference.contracts.iter().filter(|it| it.reason.is_none()).count();
    let text = match arguments.format {
        Listing::Json => serde_json::to_string_pretty(&inference).expect("it is plain data") + "\n",
        Listing::Text => {
            inference.warnings.iter().for_each(|warning| terminal::show_warning(warning));
            let all: String = inference.contracts.iter().map(paragraph).collect();
            format!(
                "{all}// Found and checked {found} of {} contracts in {:.2} s.\n",
                inference.contracts.len(),
                inference.seconds
            )
        }
    };
    terminal::print(text.as_bytes())?;
    let status = if found == inference.contracts.len() { Status::Success } else { Status::Unknown };
    Ok(status.with_warnings(inference.warnings.len(), arguments.warnings))
}

/// It is C, so that it can be pasted.
fn paragraph(contract: &Contract) -> String {
    let remark = match &contract.reason {
        Some(reason) => format!("no contract; {reason}"),
        None if contract.weakest => "the pre-condition is the weakest".to_owned(),
        None => "the pre-condition is not proved weakest".to_owned(),
    };
    let heading = terminal::one_line(&format!("// {} ({}): {remark}.", contract.function, contract.position));
    [heading].iter().chain(&contract.clauses).chain([&String::new()]).map(|line| format!("{line}\n")).collect()
}
