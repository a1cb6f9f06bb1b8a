//! The IR as text, for logs and tests. Parsing what was printed gives the same program.
//!
//! [`grammar`] states each construct once, and both directions follow from that. Layout does not matter,
//! `;` starts a comment, and whatever has its default value may be left out.

#[macro_use]
mod syntax;
mod atoms;
mod grammar;
mod parser;
mod printer;

use std::fmt::{self, Display, Formatter};
use std::str::FromStr;

pub use self::parser::ParseError;
use self::parser::Parser;
use self::printer::Printer;
use self::syntax::Syntax;
use crate::{Instruction, Operand, Program, Terminator};

macro_rules! as_text {
    ($($type:ty),*) => {$(
        impl Display for $type {
            fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
                let mut out = Printer::default();
                self.print(&mut out);
                f.write_str(out.text())
            }
        }

        impl FromStr for $type {
            type Err = ParseError;

            fn from_str(text: &str) -> Result<Self, ParseError> {
                Parser::new(text).whole(Self::parse)
            }
        }
    )*};
}

as_text!(Program, Instruction, Terminator, Operand);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_names_its_line_and_what_would_have_fitted() {
        let error = "; a comment\nstore v1\n  7i32".parse::<Instruction>().unwrap_err();
        assert_eq!(error.to_string(), "line 3: expected `,`, and found `7i32`");
    }

    #[test]
    fn text_in_quotes_stays_text() {
        let terminator = Terminator::Unsupported("a \"quote\"; a { brace\n\\".into());
        assert_eq!(terminator.to_string().parse::<Terminator>().unwrap(), terminator);
    }
}
