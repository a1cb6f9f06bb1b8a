//! Input and output that is lowered directly, since a model would have to parse formats as it runs.

use ipsmp_ir::{Comparison, InputKind, Instruction, Operand, Scalar, Terminator, View};

use super::body::Body;
use super::builder::Lowered;

use crate::llvm::Value;

impl Body<'_, '_> {
    /// `scanf` of numbers and characters: it stores any values in any number of its first targets.
    pub fn scan(&mut self, call: Value, name: &str, format: usize) -> Lowered<()> {
        let text = call.arguments().nth(format).and_then(Value::string);
        let scalars: Option<Vec<_>> = text.and_then(|text| {
            let stored = conversions(&text).filter(|(modifiers, _)| !modifiers.starts_with('*'));
            stored.map(|(modifiers, letter)| scanned_scalar(modifiers, letter, self.pointer_width())).collect()
        });
        let Some(scalars) = scalars.filter(|scalars| scalars.len() < call.arguments().len() - format) else {
            return self.approximate(call, name, format + 1..usize::MAX);
        };

        let kind = InputKind::Library { function: name.to_owned() };
        let count = self.input(kind.clone(), Scalar { width: 32, view: View::Signed });
        self.builder.assume_within(count, -1, scalars.len() as i128);
        let end = self.builder.add_block();
        for (index, (scalar, target)) in scalars.into_iter().zip(call.arguments().skip(format + 1)).enumerate() {
            let condition = self.builder.compare(Comparison::SignedLess, Operand::constant(index as i128, 32), count);
            let then = self.builder.add_block();
            self.builder.terminate(Terminator::Branch { condition, then, otherwise: end });
            self.builder.enter(then);
            let (address, value) = (self.address(target)?, self.input(kind.clone(), scalar));
            self.builder.push(Instruction::Store { address, value });
        }
        self.builder.terminate(Terminator::Jump(end));
        self.builder.enter(end);
        self.define(call, &[count])
    }
}

/// Whether a value is `std::cout` or its like, or what the library's `<<` returns for that.
pub fn is_standard_stream(mut value: Value) -> bool {
    let is_insertion = |function: Value| ["_ZNSolsE", "_ZStlsI"].iter().any(|start| function.name().starts_with(start));
    // A manipulator of the program's own could do anything.
    let is_own_function = |argument: Value| argument.is_function() && !argument.name().starts_with("_ZSt");
    while value.called_function().is_some_and(is_insertion) {
        if value.arguments().len() != 2 || is_own_function(value.operand(1)) {
            return false;
        }
        value = value.operand(0);
    }
    value.is_global_variable() && ["_ZSt4cout", "_ZSt4cerr", "_ZSt4clog"].contains(&&*value.name())
}

/// Whether a format for `printf` is a constant with `%n`.
pub fn stores_count(format: Value) -> bool {
    format.string().is_some_and(|text| conversions(&text).any(|(_, letter)| letter == 'n'))
}

/// The flags, widths and length of each conversion in a format, and its letter.
fn conversions(format: &str) -> impl Iterator<Item = (&str, char)> {
    format.split("%%").flat_map(|text| text.split('%').skip(1)).filter_map(|text| {
        let (modifiers, rest) = text.split_at(text.find(|letter| !"0123456789$*.#-+ 'hlLjzt".contains(letter))?);
        Some((modifiers, rest.chars().next()?))
    })
}

/// `None` also where a field width limits the value.
fn scanned_scalar(modifiers: &str, letter: char, pointer_width: u32) -> Option<Scalar> {
    let (width, view) = match (modifiers, letter) {
        ("", 'c') => (8, View::Signed),
        ("", 'e' | 'f' | 'g') => (32, View::Float),
        ("l", 'e' | 'f' | 'g') => (64, View::Float),
        (_, 'd' | 'i' | 'u' | 'x' | 'X' | 'o') => {
            let width = match modifiers {
                "hh" => 8,
                "h" => 16,
                "" => 32,
                "l" | "z" | "t" => pointer_width,
                "ll" | "j" => 64,
                _ => return None,
            };
            (width, if matches!(letter, 'd' | 'i') { View::Signed } else { View::Unsigned })
        }
        _ => return None,
    };
    Some(Scalar { width, view })
}
