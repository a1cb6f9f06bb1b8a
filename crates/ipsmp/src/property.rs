//! Properties, and SV-COMP's files for them.

use std::path::Path;

use ipsmp_ir::{InputError, Position};

use ipsmp_ir::CheckKind;

use crate::error::Error;
use crate::text_file;

const SUPPORTED: &str = "ipsmp checks unreach-call, no-overflow, valid-memsafety, valid-memcleanup,\n\
                         no-data-race and termination, such as `CHECK( init(main()), LTL(G ! call(reach_error())) )`";

/// Together they are `valid-memsafety`.
const MEMORY_SAFETY: [&str; 3] = ["valid-free", "valid-deref", "valid-memtrack"];
/// The kind of violation that breaks each of those.
const KINDS: [CheckKind; 3] = [CheckKind::InvalidFree, CheckKind::InvalidAccess, CheckKind::Leak];

/// What counts as a violation.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Property {
    /// A failed assertion, or a call of an error function.
    #[default]
    Assertions,
    /// A call of the function with this name, and nothing else.
    UnreachCall(String),
    /// Signed overflow, and nothing else.
    NoOverflow,
    /// SV-COMP's `valid-memsafety`: an invalid access, an invalid free or a lost block, and nothing else.
    MemorySafety,
    /// SV-COMP's `valid-memcleanup`: a block that is lost, or still allocated when the program ends.
    MemoryCleanup,
    /// SV-COMP's `no-data-race`: a data race, and nothing else.
    NoDataRace,
    /// SV-COMP's `termination`: an execution that never ends, and nothing else.
    Termination,
}

/// The contents of an SV-COMP property file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Specification {
    /// The function where executions start.
    pub entry: String,
    /// Never [`Property::Assertions`].
    pub property: Property,
}

impl Specification {
    /// Reads a `.prp` file that states one of the [`Property`] values. Any other is an error.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::from_text(path, &text_file::read(path, "property file")?)
    }

    pub(crate) fn from_text(path: &Path, text: &str) -> Result<Self, Error> {
        let refusal = |line, message: &str| {
            let position = Some(Position { file: path.display().to_string(), line, column: 0 });
            Error::from_input(InputError { message: message.to_owned(), position, help: Some(SUPPORTED.to_owned()) })
        };
        let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
        let checks = lines.map(|(line, text)| Ok((line, parse(text).map_err(|message| refusal(line, &message))?)));
        let checks = checks.collect::<Result<Vec<_>, Error>>()?;
        let empty = || Error::input(format!("the property file {} is empty", path.display())).with_help(SUPPORTED);
        let (first, specification) = checks.first().ok_or_else(empty)?;
        let has_parts = specification.property == Property::MemorySafety;
        match checks[1..].iter().find(|(_, other)| !has_parts || other != specification) {
            Some((line, _)) => Err(refusal(*line, "ipsmp checks one property at a time")),
            None if has_parts && !MEMORY_SAFETY.iter().all(|part| text.contains(part)) => {
                Err(refusal(*first, "ipsmp checks valid-deref, valid-free and valid-memtrack only together"))
            }
            None => Ok(specification.clone()),
        }
    }
}

fn parse(line: &str) -> Result<Specification, String> {
    let spaced = line.replace('(', " ( ").replace(')', " ) ").replace(',', " , ").replace('!', " ! ");
    let tokens: Vec<_> = spaced.split_whitespace().collect();
    let (entry, formula) = match tokens.as_slice() {
        ["CHECK", "(", "init", "(", entry, "(", ")", ")", ",", "LTL", "(", formula @ .., ")", ")"] => (entry, formula),
        ["COVER", ..] => return Err("coverage goals are not supported".to_owned()),
        _ => return Err("this is not an SV-COMP property".to_owned()),
    };
    let is_name = |name: &str| name.chars().all(|c| c.is_alphanumeric() || "_$".contains(c));
    let property = match formula {
        ["G", "!", "call", "(", function, "(", ")", ")"] if is_name(function) => {
            Property::UnreachCall((*function).to_owned())
        }
        ["G", "!", "overflow"] => Property::NoOverflow,
        ["G", part] if MEMORY_SAFETY.contains(part) => Property::MemorySafety,
        ["G", "valid-memcleanup"] => Property::MemoryCleanup,
        ["G", "!", "data-race"] => Property::NoDataRace,
        ["F", "end"] => Property::Termination,
        _ => return Err(format!("the property `{}` is not supported", formula.join(" "))),
    };
    Ok(Specification { entry: (*entry).to_owned(), property })
}

/// For a part of `valid-memsafety`.
pub(crate) fn kind_that_breaks(subproperty: &str) -> Option<CheckKind> {
    MEMORY_SAFETY.iter().position(|part| *part == subproperty).map(|place| KINDS[place])
}

/// The property as a `.prp` file states it. The nearest that SV-COMP has to assertions is `reach_error`.
/// Of `valid-memsafety` it gives only the part that a violation of this kind breaks, if there is one.
pub(crate) fn formula(entry: &str, property: &Property, violated: Option<CheckKind>) -> String {
    let always = match property {
        Property::Assertions => vec!["! call(reach_error())".to_owned()],
        Property::UnreachCall(function) => vec![format!("! call({function}())")],
        Property::NoOverflow => vec!["! overflow".to_owned()],
        Property::MemorySafety => {
            let parts =
                MEMORY_SAFETY.into_iter().filter(|part| violated.is_none() || violated == kind_that_breaks(part));
            parts.map(str::to_owned).collect()
        }
        Property::MemoryCleanup => vec!["valid-memcleanup".to_owned()],
        Property::NoDataRace => vec!["! data-race".to_owned()],
        Property::Termination => return format!("CHECK( init({entry}()), LTL(F end) )"),
    };
    always.iter().map(|always| format!("CHECK( init({entry}()), LTL(G {always}) )")).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<(String, Property), String> {
        let specification = Specification::from_text(Path::new("a.prp"), text).map_err(|error| error.to_string())?;
        Ok((specification.entry, specification.property))
    }

    #[test]
    fn the_entry_and_the_error_function_are_those_named() {
        let expected = ("start".to_owned(), Property::UnreachCall("fail".to_owned()));
        assert_eq!(read("\nCHECK(init(start()),LTL(G !call(fail())))\n\n"), Ok(expected));
    }

    #[test]
    fn a_printed_property_reads_back() {
        use Property::*;
        for property in [NoOverflow, MemorySafety, MemoryCleanup, NoDataRace, Termination] {
            assert_eq!(read(&formula("main", &property, None)), Ok(("main".to_owned(), property)));
        }
    }

    #[test]
    fn other_properties_are_refused_by_name_and_line() {
        let overflow = "CHECK( init(main()), LTL(G ! overflow) )";
        for (text, message) in [
            (
                "CHECK( init(main()), LTL(G valid-free) )",
                "a.prp:1: ipsmp checks valid-deref, valid-free and valid-memtrack only together",
            ),
            ("CHECK( init(main()), LTL(G def-behavior) )", "a.prp:1: the property `G def-behavior` is not supported"),
            (&format!("{overflow}\n{overflow}"), "a.prp:2: ipsmp checks one property at a time"),
            ("int main() {}", "a.prp:1: this is not an SV-COMP property"),
            (" \n", "the property file a.prp is empty"),
        ] {
            assert_eq!(read(text), Err(message.to_owned()));
        }
    }
}
