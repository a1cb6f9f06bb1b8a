//! Properties, and SV-COMP's files for them.

use std::path::Path;

use ipsmp_ir::{InputError, Position};

use crate::error::Error;
use crate::text_file;

const SUPPORTED: &str = "ipsmp checks unreach-call, `CHECK( init(main()), LTL(G ! call(reach_error())) )`,\n\
                         and no-overflow, `CHECK( init(main()), LTL(G ! overflow) )`";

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
    /// Reads a `.prp` file that states `unreach-call` or `no-overflow`. Any other is an error.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::from_text(path, &text_file::read(path, "property file")?)
    }

    pub(crate) fn from_text(path: &Path, text: &str) -> Result<Self, Error> {
        let mut checks = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
        let refusal = |line, message| {
            let position = Some(Position { file: path.display().to_string(), line, column: 0 });
            Error::from_input(InputError { message, position, help: Some(SUPPORTED.to_owned()) })
        };
        let empty = || Error::input(format!("the property file {} is empty", path.display())).with_help(SUPPORTED);
        let (line, check) = checks.next().ok_or_else(empty)?;
        let specification = parse(check).map_err(|message| refusal(line, message))?;
        match checks.next() {
            Some((line, _)) => Err(refusal(line, "ipsmp checks one property at a time".to_owned())),
            None => Ok(specification),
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
        ["F", "end"] => return Err("the property termination is not supported".to_owned()),
        _ => return Err(format!("the property `{}` is not supported", formula.join(" "))),
    };
    Ok(Specification { entry: (*entry).to_owned(), property })
}

/// The property as a `.prp` file states it. The nearest that SV-COMP has to assertions is `reach_error`.
pub(crate) fn formula(entry: &str, property: &Property) -> String {
    let forbidden = match property {
        Property::Assertions => "call(reach_error())".to_owned(),
        Property::UnreachCall(function) => format!("call({function}())"),
        Property::NoOverflow => "overflow".to_owned(),
    };
    format!("CHECK( init({entry}()), LTL(G ! {forbidden}) )")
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
        let text = formula("main", &Property::NoOverflow);
        assert_eq!(read(&text), Ok(("main".to_owned(), Property::NoOverflow)));
    }

    #[test]
    fn other_properties_are_refused_by_name_and_line() {
        let overflow = "CHECK( init(main()), LTL(G ! overflow) )";
        for (text, message) in [
            ("CHECK( init(main()), LTL(G valid-free) )", "a.prp:1: the property `G valid-free` is not supported"),
            ("CHECK( init(main()), LTL(F end) )", "a.prp:1: the property termination is not supported"),
            (&format!("{overflow}\n{overflow}"), "a.prp:2: ipsmp checks one property at a time"),
            ("int main() {}", "a.prp:1: this is not an SV-COMP property"),
            (" \n", "the property file a.prp is empty"),
        ] {
            assert_eq!(read(text), Err(message.to_owned()));
        }
    }
}
