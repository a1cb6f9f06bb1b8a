//! One description of a construct, from which both its printer and its parser are made.

use super::parser::Parser;
use super::printer::Printer;

pub trait Syntax: Sized {
    fn print(&self, out: &mut Printer);

    /// After `None`, the parser may stand anywhere: see [`Parser::attempt`].
    fn parse(input: &mut Parser) -> Option<Self>;
}

/// Implements [`Syntax`]. Each rule is a value's constructor in brackets, and then its items:
///
/// | item | meaning |
/// | --- | --- |
/// | `"word"` | itself; `"\n"` only starts a line |
/// | `field` | that field |
/// | `(? "word" field)` | both, unless the field has its default value; the word is optional |
/// | `(* field)` | each element of a vector on its own line |
///
/// The parser takes the first rule that fits.
macro_rules! syntax {
    ($($type:ty { $($value:tt => [$($item:tt)*],)+ })+) => {$(
        #[allow(unused_parens)]
        impl Syntax for $type {
            fn print(&self, out: &mut Printer) {
                match self {
                    $($value => { $(print_item!(out, $item);)* })+
                }
            }

            fn parse(input: &mut Parser) -> Option<Self> {
                None$(.or_else(|| input.attempt(|input| {
                    $(parse_item!(input, $item);)*
                    Some($value)
                })))+
            }
        }
    )+};
}

macro_rules! print_item {
    ($out:ident, $word:literal) => {
        $out.token($word)
    };
    ($out:ident, $field:ident) => {
        $field.print($out)
    };
    ($out:ident, (? $($word:literal)? $field:ident)) => {
        if !super::syntax::is_default($field) {
            $($out.token($word);)?
            $field.print($out);
        }
    };
    ($out:ident, (* $field:ident)) => {
        for element in $field {
            $out.token("\n");
            element.print($out);
        }
    };
}

macro_rules! parse_item {
    ($input:ident, $word:literal) => {
        $input.token($word)?
    };
    ($input:ident, $field:ident) => {
        let $field = Syntax::parse($input)?;
    };
    ($input:ident, (? $($word:literal)? $field:ident)) => {
        let $field = $input
            .attempt(|input| {
                $(input.token($word)?;)?
                Syntax::parse(input)
            })
            .unwrap_or_default();
    };
    ($input:ident, (* $field:ident)) => {
        let $field = std::iter::from_fn(|| $input.attempt(Syntax::parse)).collect::<Vec<_>>();
    };
}

pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
