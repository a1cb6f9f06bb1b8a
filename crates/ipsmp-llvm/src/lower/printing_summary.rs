//! What stands for `sprintf` and its kin where their exact model is not run: any text of a length that the format allows.

use ipsmp_ir::{BinaryOperator, Comparison, Hazard, Operand, View};

use super::body::Body;
use super::builder::Lowered;
use super::origins::FormatUse;
use super::printed::{Field, LONGEST_TEXT, Lengths, plain_parts};
use super::printing::{Buffer, Printing};
use super::strings::is_sound_string;

impl Body<'_, '_> {
    /// Returns the length. The survey gets the very length where that is plain, since a buffer may have been made to measure.
    pub(super) fn print_any_text(
        &mut self,
        printing: &Printing,
        buffer: Buffer,
        is_summarised: bool,
    ) -> Lowered<Operand> {
        self.approximate_errno(printing.name)?;
        let is_cut_short = buffer.size.and_then(Operand::as_constant).is_some_and(|size| size.value != 0);
        let is_wanted = is_summarised && !is_cut_short && self.unit.options.specification.checks_library_uses();
        let format = printing.format.string().filter(|_| is_wanted && printing.list.is_none());
        let parts = format.as_deref().zip(printing.uses.as_deref()).and_then(|(format, uses)| match uses {
            [only] => Some((plain_parts(format, &only.arguments, self.widths())?, only)),
            _ => None,
        });
        let Some(((fixed, numbers), given)) = parts else {
            return self.print_within_bounds(printing, buffer, is_summarised);
        };
        let (is_surveyed, length) = (self.is_surveyed(), self.builder.temporary(32, View::Signed));
        self.either(is_surveyed, |body, is_surveyed| {
            let result = match is_surveyed {
                true => body.print_exactly(buffer, fixed, &numbers, given)?,
                false => body.print_within_bounds(printing, buffer, true)?,
            };
            body.builder.assign(length, result);
            Ok(())
        });
        Ok(length.into())
    }

    fn print_exactly(&mut self, buffer: Buffer, fixed: u64, numbers: &[Field], given: &FormatUse) -> Lowered<Operand> {
        let mut length = self.builder.binary_with(BinaryOperator::Add, buffer.in_strings.into(), fixed.into());
        for field in numbers {
            let value = self.operand(given.arguments[field.value])?;
            for has_more in self.places_of(value, field.conversion.letter != 'u') {
                let more = self.builder.resize(has_more, self.pointer_width(), View::Unsigned);
                length = self.builder.binary(BinaryOperator::Add, length, more);
            }
        }
        let size = buffer.size.unwrap_or(self.builder.number(self.largest_size(), buffer.start));
        self.call_model("__ipsmp_print_length", &[buffer.start, size, length])
    }

    /// For each place that a decimal number may fill, whether it does.
    fn places_of(&mut self, value: Operand, is_signed: bool) -> Vec<Operand> {
        let (builder, mut places) = (&mut self.builder, vec![Operand::boolean(true)]);
        let limit = 1_i128 << (builder.width(value) - u32::from(is_signed));
        places.extend(is_signed.then(|| builder.compare(Comparison::SignedLess, value, builder.number(0, value))));
        for nines in (1..).map(|digits| 10_i128.pow(digits) - 1).take_while(|nines| *nines < limit) {
            let below = if is_signed { nines } else { 0 };
            let moved = builder.binary_with(BinaryOperator::Add, value, below);
            places.push(builder.compare(Comparison::UnsignedLess, builder.number(below + nines, value), moved));
        }
        places
    }

    fn print_within_bounds(&mut self, printing: &Printing, buffer: Buffer, is_summarised: bool) -> Lowered<Operand> {
        let widths = self.widths();
        let each = printing
            .uses
            .iter()
            .flatten()
            .map(|it| Lengths::of(&it.literal.string().unwrap_or_default(), &it.arguments, widths));
        let lengths = each.reduce(Lengths::hull).unwrap_or(Lengths::ANY);
        let number = |value: u64| Operand::constant(value.min(LONGEST_TEXT).into(), widths.pointer);
        let mut most = number(lengths.most + lengths.in_strings);
        let is_measured =
            |it: &FormatUse| it.arguments.iter().all(|text| text.string().is_some() || !is_sound_string(*text));
        if lengths.in_strings > 0
            && buffer.size.is_none()
            && self.unit.options.specification.checks_library_uses()
            && printing.uses.iter().flatten().all(is_measured)
        {
            let measured = self.builder.minimum(View::Unsigned, buffer.in_strings.into(), most);
            let sum = self.builder.binary(BinaryOperator::Add, measured, number(lengths.most));
            most = self.builder.minimum(View::Unsigned, sum, most);
        }
        let size = buffer.size.unwrap_or(self.builder.number(self.largest_size(), buffer.start));
        let arguments = [buffer.start, size, number(lengths.least), most];
        if is_summarised {
            return self.call_model("__ipsmp_summarise_print", &arguments);
        }
        // A run fills all the room so that it can go on. A proof must also cover the bytes that stay unwritten.
        let is_measured = match self.covers(Hazard::Uninitialised) {
            true => self.machine_choice("the length of the text that `sprintf` makes"),
            false => Operand::boolean(false),
        };
        let length = self.builder.temporary(32, View::Signed);
        self.either(is_measured, |body, is_measured| {
            let model = if is_measured { "__ipsmp_summarise_print" } else { "__ipsmp_approximate_print" };
            let result = body.call_model(model, &arguments)?;
            body.builder.assign(length, result);
            Ok(())
        });
        Ok(length.into())
    }
}
