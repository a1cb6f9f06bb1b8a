//! Input and output that is lowered directly, since a model would have to parse formats as it runs.

use ipsmp_ir::{BinaryOperator, Comparison, Grounds, InputKind, Instruction, Operand, Scalar, Terminator, View};

use super::body::Body;
use super::builder::Lowered;
use super::formats::{Directive, directives};
use crate::catalogue::Arguments;
use crate::llvm::Value;

impl Body<'_, '_> {
    /// `scanf` of numbers and characters: it stores values in some of its first targets.
    pub fn scan(&mut self, call: Value, name: &str, format: usize) -> Lowered<()> {
        let text = call.arguments().nth(format).and_then(Value::string);
        let directives = text.as_deref().map(directives);
        let fields = directives.as_deref().and_then(|directives| stored_fields(directives, self.pointer_width()));
        let (Some(directives), Some(fields)) =
            (directives, fields.filter(|fields| fields.len() < call.arguments().len() - format))
        else {
            return self.approximate(call, name, Arguments::from(format + 1));
        };
        let kind = InputKind::Library { function: name.to_owned() };
        let count = self.input(kind.clone(), Scalar::INT);
        let reads_input = directives.iter().any(|directive| *directive != Directive::Space);
        self.builder.assume_within(count, -i128::from(reads_input), fields.len() as i128);
        if !fields.is_empty() && !may_store_nothing(&directives) {
            let is_nonzero = self.builder.is_nonzero(count);
            self.builder.push(Instruction::Assume(is_nonzero, Grounds::Input));
        }
        self.approximate_errno(name)?;
        let end = self.builder.add_block();
        for (index, (field, target)) in fields.into_iter().zip(call.arguments().skip(format + 1)).enumerate() {
            let condition = self.builder.compare(Comparison::SignedLess, Operand::constant(index as i128, 32), count);
            let then = self.builder.add_block();
            self.builder.terminate(Terminator::Branch { condition, then, otherwise: end });
            self.builder.enter(then);
            let (address, value) = (self.address(target)?, self.scanned_value(field, &kind));
            self.builder.push(Instruction::Store { address, value });
        }
        self.builder.terminate(Terminator::Jump(end));
        self.builder.enter(end);
        self.define(call, &[count])
    }

    fn scanned_value(&mut self, field: Field, kind: &InputKind) -> Operand {
        match field {
            Field::Any(scalar) => self.input(kind.clone(), scalar),
            Field::AfterNumber => self.input(
                InputKind::Unmodelled { construct: "the character that ends a scanned number".to_owned() },
                CHARACTER,
            ),
            Field::AfterSpace => {
                let character = self.input(kind.clone(), CHARACTER);
                let past_tab = self.builder.binary_with(BinaryOperator::Subtract, character, b'\t'.into());
                let is_no_control =
                    self.builder.is_less(View::Unsigned, Operand::constant((b'\r' - b'\t').into(), 8), past_tab);
                let is_no_blank =
                    self.builder.compare(Comparison::NotEqual, character, Operand::constant(b' '.into(), 8));
                [is_no_control, is_no_blank]
                    .into_iter()
                    .for_each(|holds| self.builder.push(Instruction::Assume(holds, Grounds::Input)));
                character
            }
        }
    }
}

const CHARACTER: Scalar = Scalar::new(8, View::Signed);

/// What one conversion stores.
#[derive(Clone, Copy)]
enum Field {
    Any(Scalar),
    /// A character that is no white space.
    AfterSpace,
    /// A character that could not be part of the number before it.
    AfterNumber,
}

/// `None` if some conversion reads anything but one number or character.
fn stored_fields(directives: &[Directive], pointer_width: u32) -> Option<Vec<Field>> {
    let mut fields = Vec::new();
    for (index, directive) in directives.iter().enumerate() {
        let Directive::Conversion(modifiers, letter) = *directive else { continue };
        let scalar = scanned_scalar(modifiers.trim_start_matches('*'), letter, pointer_width)?;
        let field = match (letter, directives[..index].last()) {
            ('c', Some(Directive::Space)) => Field::AfterSpace,
            ('c', Some(Directive::Conversion(_, before))) if *before != 'c' => Field::AfterNumber,
            _ => Field::Any(scalar),
        };
        fields.extend((!modifiers.starts_with('*')).then_some(field));
    }
    Some(fields)
}

/// Whether the result may be 0. A `%c` that comes first matches whatever there is to read.
fn may_store_nothing(directives: &[Directive]) -> bool {
    directives.iter().find(|directive| **directive != Directive::Space) != Some(&Directive::Conversion("", 'c'))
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

/// `None` also where a field width limits the value.
pub fn scanned_scalar(modifiers: &str, letter: char, pointer_width: u32) -> Option<Scalar> {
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
