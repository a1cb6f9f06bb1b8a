//! `printf` and its kin. A call is checked against its format here, so the exact model and its summary fail alike.

use ipsmp_ir::{
    BinaryOperator, Comparison, Expression, Hazard, Instruction, ObjectProperty, Operand, Usage, VariableId, View,
};

use super::body::Body;
use super::builder::{Lowered, undefined, unsupported};
use super::formats::{Count, Family, Kind, LONG_DOUBLE, Objection, conversions};
use super::origins::{FormatUse, direct_uses, listed_uses, possible_literals};
use super::pieces::scalar_of;
use super::printed::{Field, Widths, fields};
use super::strings::is_sound_string;
use crate::catalogue::Arguments;
use crate::llvm::Value;

/// In the `va_list` of x86-64: where the pointer to the next argument lies.
const NEXT_ARGUMENT: i64 = 8;
/// A count of used registers that no list has by itself, and that means the same as all.
const SPENT_LIST: i128 = 56;

/// These print only the program's name, and any error, if their format is null.
const WITH_OPTIONAL_FORMAT: [&str; 8] = ["err", "errx", "verr", "verrx", "warn", "warnx", "vwarn", "vwarnx"];

const OVERLAP: &str = "prints a string into a buffer that overlaps it";

/// One call, while it is lowered.
pub(super) struct Printing<'a> {
    pub name: &'a str,
    pub format: Value,
    /// The arguments after the format.
    rest: &'a [Value],
    /// The one among those, for `vprintf` and its kin.
    pub list: Option<Value>,
    /// `None` if the format or the list may come from anywhere.
    pub uses: Option<Vec<FormatUse>>,
    buffer: Option<Buffer>,
}

#[derive(Clone, Copy)]
pub(super) struct Buffer {
    pub start: Operand,
    /// `None` for `sprintf`.
    pub size: Option<Operand>,
    /// The distance to the nearest string that is read, and the sum of the lengths of those that are no literals.
    clearance: VariableId,
    pub in_strings: VariableId,
}

impl Body<'_, '_> {
    /// `format` is the index of an argument.
    pub fn print(&mut self, call: Value, name: &str, format: usize, to_buffer: bool) -> Lowered<()> {
        let arguments: Vec<_> = call.arguments().collect();
        let (rest, is_wide) = (&arguments[format + 1..], name.contains("wprintf"));
        let list = rest.first().copied().filter(|_| name.trim_start_matches('_').starts_with('v'));
        let uses = match list {
            _ if is_wide => None,
            Some(list) => listed_uses(arguments[format], list),
            None => direct_uses(call, arguments[format], rest),
        };
        let buffer = if to_buffer { Some(self.buffer_of(name, &arguments)?) } else { None };
        let printing = Printing { name, format: arguments[format], rest, list, uses, buffer };
        if self.unit.options.specification.checks_library_uses() {
            self.unless_null(printing.format, WITH_OPTIONAL_FORMAT.contains(&name), |body, format| {
                body.check_printing(&printing, format)
            })?;
        } else if to_buffer {
            self.require_whole_list(&printing)?;
        }
        let Some(buffer) = buffer else {
            self.store_counts(call, &printing, format)?;
            return self.approximate_output(call, name);
        };
        let Some(model) = self.helper_of(call.called()) else {
            self.store_counts(call, &printing, format)?;
            if self.unit.options.specification.checks_library_uses() {
                self.leave_unchecked(name)?;
            }
            return self.approximate(call, name, Arguments::only(0));
        };
        let is_exact = |literal: &Value| {
            conversions(&literal.string().unwrap_or_default(), Family::Print).all(|it| it.has_exact_model())
        };
        let has_exact_model = possible_literals(printing.format).is_none_or(|literals| literals.iter().all(is_exact));
        let (is_summarised, length) = (self.is_summarised(), self.builder.temporary(32, View::Signed));
        self.either(is_summarised, |body, is_summarised| {
            let result = if has_exact_model && !is_summarised {
                body.call_directly(call, model)?;
                body.operand(call)?
            } else {
                body.store_counts(call, &printing, format)?;
                body.print_any_text(&printing, buffer, is_summarised)?
            };
            body.builder.assign(length, result);
            Ok(())
        });
        self.require_clearance(buffer, length.into());
        self.define(call, &[length.into()])
    }

    pub fn widths(&self) -> Widths {
        Widths { pointer: self.pointer_width(), long_double: self.unit.is_x86().then_some(LONG_DOUBLE) }
    }

    fn buffer_of(&mut self, name: &str, arguments: &[Value]) -> Lowered<Buffer> {
        let start = self.address(arguments[0])?;
        let size = if name.contains("snprintf") { Some(self.size_operand(arguments[1])?) } else { None };
        let [clearance, in_strings] = [(); 2].map(|()| self.builder.temporary(self.pointer_width(), View::Unsigned));
        self.builder.assign(clearance, self.endless_distance());
        self.builder.assign(in_strings, self.builder.number(0, start));
        Ok(Buffer { start, size, clearance, in_strings })
    }

    fn check_printing(&mut self, printing: &Printing, format: Operand) -> Lowered<()> {
        if let Some(list) = printing.list {
            self.spend_list(list)?;
        }
        self.require_whole_list(printing)?;
        let Some(uses) = &printing.uses else { return self.check_unknown_format(printing, format) };
        if printing.format.string().is_none() {
            self.note_use(Usage::Read, format, self.builder.number(1, format));
        }
        self.for_each_format(
            printing,
            uses,
            |body, it| body.needs_checks(printing, it),
            |body, alike| body.check_format(printing, alike),
        )
    }

    /// Branches on which text the format is, for each text with a use that `matters`.
    fn for_each_format(
        &mut self,
        printing: &Printing,
        uses: &[FormatUse],
        matters: impl Fn(&Self, &FormatUse) -> bool,
        mut then: impl FnMut(&mut Self, &[&FormatUse]) -> Lowered<()>,
    ) -> Lowered<()> {
        let mut sorted = Vec::from_iter(uses);
        sorted.sort_by_cached_key(|it| it.literal.string());
        for alike in sorted.chunk_by(|one, other| one.literal.string() == other.literal.string()) {
            if !alike.iter().any(|it| matters(self, it)) {
                continue;
            }
            if printing.format.string().is_some() {
                return then(self, alike);
            }
            let (format, mut is_this) = (self.address(printing.format)?, Operand::boolean(false));
            for FormatUse { literal, .. } in alike {
                let literal = self.operand(*literal)?;
                let is_same = self.builder.compare(Comparison::Equal, format, literal);
                is_this = self.builder.binary(BinaryOperator::Or, is_this, is_same);
            }
            self.when(is_this, |body| then(body, alike));
        }
        Ok(())
    }

    /// The uses hold only of a list from which nothing has been taken.
    fn require_whole_list(&mut self, printing: &Printing) -> Lowered<()> {
        let Some(list) = printing.list.filter(|_| printing.uses.is_some()) else { return Ok(()) };
        let taken = Expression::Object(ObjectProperty::Offset, self.rest_of_list(list)?);
        let taken = self.builder.compute(taken, self.pointer_width(), View::Unsigned);
        let is_whole = self.builder.compare(Comparison::Equal, taken, self.builder.number(0, taken));
        let construct = format!("a call of `{}` with a `va_list` that another function has advanced", printing.name);
        self.builder.require(is_whole, unsupported(construct));
        Ok(())
    }

    fn check_unknown_format(&mut self, printing: &Printing, format: Operand) -> Lowered<()> {
        if printing.name.contains("wprintf") {
            self.read_string(format, super::strings::WIDE_CHARACTER, None);
            return self.leave_unchecked(printing.name);
        }
        // The stand-in for a pointer to the function drops the further arguments.
        if printing.rest.is_empty() && self.unit.checks_misuse() && !self.function.name().ends_with(".wrapper") {
            self.read_bare_format(format);
            if printing.buffer.is_none() {
                return Ok(());
            }
        }
        self.read_printed_string(printing, format, 8, None);
        let follows_pointers = |literal: &Value| {
            conversions(&literal.string().unwrap_or_default(), Family::Print)
                .any(|it| it.is_string() || it.letter == 'n')
        };
        let is_harmless = match self.unit.checks_misuse() {
            true => printing.rest.is_empty() && !self.function.name().ends_with(".wrapper"),
            false if printing.list.is_some() && self.covers(Hazard::Uninitialised) => false,
            false => possible_literals(printing.format).is_some_and(|literals| !literals.iter().any(follows_pointers)),
        };
        if is_harmless { Ok(()) } else { self.leave_unchecked(printing.name) }
    }

    fn needs_checks(&self, printing: &Printing, FormatUse { literal, arguments }: &FormatUse) -> bool {
        let is_followed = |field: &Field| {
            field.conversion.letter == 'n'
                || field.conversion.is_string() && !is_sound_string(arguments[field.value])
                || field.indices().any(|index| self.may_be_unwritten(printing, arguments[index]))
        };
        fields(&literal.string().unwrap_or_default(), arguments, self.widths())
            .map_or(true, |it| it.iter().any(is_followed))
    }

    /// Of an argument in a list. Those of the call itself are checked with the call.
    fn may_be_unwritten(&self, printing: &Printing, argument: Value) -> bool {
        printing.list.is_some()
            && self.covers(Hazard::Uninitialised)
            && !argument.is_constant()
            && scalar_of(self.unit.layout, argument.ty()).is_some()
    }

    /// The format is that of all these uses.
    fn check_format(&mut self, printing: &Printing, uses: &[&FormatUse]) -> Lowered<()> {
        let Some(first) = uses.first() else { return Ok(()) };
        let format = first.literal.string().unwrap_or_default();
        let outcomes = Vec::from_iter(uses.iter().map(|it| fields(&format, &it.arguments, self.widths())));
        let fields = match &outcomes[0] {
            Ok(fields) if outcomes.iter().all(Result::is_ok) => fields,
            Err(objection) if outcomes.iter().all(Result::is_err) => return self.object(printing.name, objection),
            _ => return self.leave_unchecked(printing.name),
        };
        for index in fields.iter().flat_map(Field::indices) {
            if uses.iter().any(|it| self.may_be_unwritten(printing, it.arguments[index])) {
                let value = self.printed_argument(printing, first, index)?;
                self.note_escape(&[value]);
            }
        }
        for field in fields {
            let (conversion, Kind::Integer(bits)) = (field.conversion, field.kind) else { continue };
            if conversion.letter == 'n' && printing.list.is_some() {
                self.leave_unchecked(printing.name)?;
            } else if conversion.letter == 'n' {
                if let Err(objection) = self.require_pointee(&conversion, first.arguments[field.value], field.kind) {
                    self.object(printing.name, &objection)?;
                }
            } else if conversion.is_string() && !uses.iter().all(|it| is_sound_string(it.arguments[field.value])) {
                // A negative precision is none, and is as good as none when it is read as a size.
                let most = match (conversion.precision, field.precision) {
                    (Count::Fixed(most), _) => Some(Operand::constant(most.into(), self.pointer_width())),
                    (_, Some(index)) => {
                        let precision = self.printed_argument(printing, first, index)?;
                        Some(self.builder.resize(precision, self.pointer_width(), View::Signed))
                    }
                    _ => None,
                };
                let text = self.printed_argument(printing, first, field.value)?;
                self.read_printed_string(printing, text, bits, most);
            }
        }
        Ok(())
    }

    /// Where misuse is not checked, the execution goes on.
    pub fn object(&mut self, function: &str, objection: &Objection) -> Lowered<()> {
        match objection {
            Objection::Undefined(what) if self.unit.checks_misuse() => Err(undefined(what.as_str())),
            _ => self.leave_unchecked(function),
        }
    }

    /// A list holds the arguments as [`Self::pass_variadic`] lays them out.
    fn printed_argument(&mut self, printing: &Printing, given: &FormatUse, index: usize) -> Lowered<Operand> {
        let Some(list) = printing.list else { return self.operand(given.arguments[index]) };
        let (width, layout, area) = (self.pointer_width(), self.unit.layout, self.rest_of_list(list)?);
        let (slot, is_i386) = (u64::from(width / 8), width == 32 && self.unit.is_x86());
        let (mut offset, mut end) = (0, 0_u64);
        for argument in &given.arguments[..=index] {
            offset = end.next_multiple_of(if is_i386 { slot } else { layout.alignment(argument.ty()).max(slot) });
            end = offset + layout.size(argument.ty()).next_multiple_of(slot);
        }
        let scalar = self.lane(given.arguments[index].ty())?;
        let (address, target) =
            (self.builder.offset(area, offset as i64), self.builder.temporary(scalar.width, scalar.view));
        self.builder.push(Instruction::Load { target, address });
        Ok(target.into())
    }

    /// The address of its next argument.
    fn rest_of_list(&mut self, list: Value) -> Lowered<Operand> {
        let list = self.address(list)?;
        if self.pointer_width() != 64 {
            return Ok(list);
        }
        let (address, target) = (self.builder.offset(list, NEXT_ARGUMENT), self.builder.temporary(64, View::Pointer));
        self.builder.push(Instruction::Load { target, address });
        Ok(target.into())
    }

    /// On x86-64 the library advances the caller's own list.
    pub fn spend_list(&mut self, list: Value) -> Lowered<()> {
        if self.marks_spent_lists() {
            let (address, target) = (self.address(list)?, self.builder.temporary(32, View::Unsigned));
            self.builder.push(Instruction::Load { target, address });
            let is_fresh = self.builder.compare(Comparison::NotEqual, target.into(), Operand::constant(SPENT_LIST, 32));
            self.builder.require(is_fresh, undefined("gives the library a `va_list` that is used up, or has ended"));
        }
        self.end_list(list)
    }

    pub fn end_list(&mut self, list: Value) -> Lowered<()> {
        if self.marks_spent_lists() {
            let address = self.address(list)?;
            self.builder.push(Instruction::Store { address, value: Operand::constant(SPENT_LIST, 32) });
        }
        Ok(())
    }

    fn marks_spent_lists(&self) -> bool {
        self.unit.checks_misuse() && self.pointer_width() == 64 && self.unit.is_x86()
    }

    fn read_printed_string(&mut self, printing: &Printing, text: Operand, character: u32, most: Option<Operand>) {
        let length = self.read_string(text, character, most);
        let Some(buffer) = printing.buffer else { return };
        let sum = self.builder.binary(BinaryOperator::Add, buffer.in_strings.into(), length);
        self.builder.assign(buffer.in_strings, sum);
        if !self.unit.checks_misuse() {
            return;
        }
        let whole = self.builder.binary_with(BinaryOperator::Add, length, 1);
        let read = most.map_or(whole, |most| self.builder.minimum(View::Unsigned, whole, most));
        let one = self.builder.number(1, read);
        let first_byte = buffer.size.map_or(one, |size| self.builder.minimum(View::Unsigned, size, one));
        let overlaps = self.overlap((text, read), (buffer.start, first_byte));
        let is_apart = self.negation(overlaps);
        self.builder.require(is_apart, undefined(OVERLAP));
        let (distance, is_read) = (self.distance(buffer.start, text), self.builder.is_nonzero(read));
        let distance = self.builder.choose(is_read, distance, self.endless_distance());
        let nearest = self.builder.minimum(View::Unsigned, buffer.clearance.into(), distance);
        self.builder.assign(buffer.clearance, nearest);
    }

    /// How far the text reaches is known only afterwards.
    fn require_clearance(&mut self, buffer: Buffer, length: Operand) {
        if !self.unit.checks_misuse() {
            return;
        }
        let is_in_object = self.builder.compare(Comparison::NotEqual, buffer.clearance.into(), self.endless_distance());
        self.when(is_in_object, |body| {
            let length = body.builder.resize(length, body.pointer_width(), View::Unsigned);
            let whole = body.builder.binary_with(BinaryOperator::Add, length, 1);
            let written = buffer.size.map_or(whole, |size| body.builder.minimum(View::Unsigned, whole, size));
            let is_apart = body.builder.compare(Comparison::UnsignedLessOrEqual, written, buffer.clearance.into());
            body.builder.require(is_apart, undefined(OVERLAP));
            Ok(())
        });
    }

    /// What `%n` writes.
    fn store_counts(&mut self, call: Value, printing: &Printing, format: usize) -> Lowered<()> {
        let stores = |literal: &Value| {
            conversions(&literal.string().unwrap_or_default(), Family::Print).any(|it| it.letter == 'n')
        };
        let forget = |body: &mut Self| body.forget_arguments(call, printing.name, Arguments::from(format + 1));
        let Some(uses) = printing.uses.as_ref().filter(|_| printing.list.is_none()) else {
            let may_store = possible_literals(printing.format).is_none_or(|literals| literals.iter().any(stores));
            return if may_store { forget(self) } else { Ok(()) };
        };
        self.for_each_format(
            printing,
            uses,
            |_, it| stores(&it.literal),
            |body, alike| {
                let text = alike[0].literal.string().unwrap_or_default();
                let Ok(fields) = fields(&text, printing.rest, body.widths()) else { return forget(body) };
                for field in fields.iter().filter(|field| field.conversion.letter == 'n') {
                    body.store_approximation(printing.rest[field.value], field.kind, printing.name)?;
                }
                Ok(())
            },
        )
    }
}
