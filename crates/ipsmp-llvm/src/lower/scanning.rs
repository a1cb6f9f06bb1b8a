//! `scanf` and its kin. They are lowered directly, since a model would have to parse formats as it runs.

use ipsmp_ir::{
    BinaryOperator, Comparison, Expression, Grounds, InputKind, Instruction, Meaning, Operand, Scalar, SourceType,
    Terminator, Usage, View,
};

use super::body::Body;
use super::builder::{Lowered, undefined};
use super::formats::{
    Conversion, Count, Directive, Family, Kind, LONG_DOUBLE, Objection, SPACES, conversions, directives,
    has_tangled_fields, require_one_numbering,
};
use super::origins::{passes_struct, possible_literals};
use crate::catalogue::Arguments;
use crate::llvm::{TypeKind, Value};

const CHARACTER: Scalar = Scalar::new(8, View::Signed);

/// A conversion that stores something.
struct Field<'a> {
    conversion: Conversion<'a>,
    kind: Kind,
    before: Option<Directive<'a>>,
    target: Value,
}

/// Where the characters come from.
#[derive(Clone, Copy)]
enum Source {
    /// It may hold anything, so a counterexample may choose what is stored.
    Stream,
    /// With its length, if that is known.
    Text(Option<Operand>),
}

impl Body<'_, '_> {
    /// `format` is the index of an argument.
    pub fn scan_stream(&mut self, call: Value, name: &str, format: usize) -> Lowered<()> {
        let arguments: Vec<_> = call.arguments().collect();
        let text = format_text(arguments[format]).filter(|_| !passes_struct(call));
        let fields = self.check_scanning(name, text.as_deref(), &arguments[format..])?;
        match text.as_deref().zip(fields) {
            Some((text, fields)) => self.store_fields(call, name, text, &fields, Source::Stream),
            None => self.approximate(call, name, Arguments::from(format + 1)),
        }
    }

    /// `sscanf` and `vsscanf`.
    pub fn scan_text(&mut self, call: Value, name: &str) -> Lowered<()> {
        let (arguments, takes_list) = (call.arguments().collect::<Vec<_>>(), name.starts_with('v'));
        let text = format_text(arguments[1]).filter(|_| !takes_list && !passes_struct(call));
        let fields = self.check_scanning(name, text.as_deref(), &arguments[1..])?;
        if takes_list && let Some(list) = arguments.get(2) {
            self.spend_list(*list)?;
        }
        let length = self.read_scanned_text(arguments[0], fields.as_deref().unwrap_or_default())?;
        let is_exact = |literal: &Value| {
            conversions(&literal.string().unwrap_or_default(), Family::Scan).all(|it| it.has_exact_model())
        };
        let has_exact_model = possible_literals(arguments[1]).is_none_or(|literals| literals.iter().all(is_exact));
        let model = self.helper_of(call.called()).filter(|_| has_exact_model);
        let (is_summarised, count) = (self.is_summarised(), self.builder.temporary(32, View::Signed));
        self.either(is_summarised, |body, is_summarised| {
            match (model, text.as_deref().zip(fields.as_deref())) {
                (Some(model), _) if !is_summarised => body.call_directly(call, model)?,
                (_, Some((text, fields))) => body.store_fields(call, name, text, fields, Source::Text(length))?,
                (_, None) => body.approximate(call, name, Arguments::from(2))?,
            }
            if call.is_used() {
                let result = body.operand(call)?;
                body.builder.assign(count, result);
            }
            Ok(())
        });
        self.define(call, &[count.into()])
    }

    /// Returns its length, unless no check needs it to be read.
    fn read_scanned_text(&mut self, text: Value, fields: &[Field]) -> Lowered<Option<Operand>> {
        if let Some(literal) = text.string() {
            return Ok(Some(Operand::constant(literal.len() as i128, self.pointer_width())));
        }
        if !self.unit.options.specification.checks_library_uses() {
            return Ok(None);
        }
        let text = self.address(text)?;
        let length = self.read_string(text, 8, None);
        for field in if self.unit.checks_misuse() { fields } else { &[] } {
            let target = self.address(field.target)?;
            let distance = self.distance(text, target);
            let is_apart = self.builder.is_less(View::Unsigned, length, distance);
            self.builder.require(is_apart, undefined("has `sscanf` store into the text that it reads"));
        }
        Ok(Some(length))
    }

    /// `arguments` start with the format. `None` if the call is not understood.
    fn check_scanning<'a>(
        &mut self,
        name: &str,
        text: Option<&'a str>,
        arguments: &[Value],
    ) -> Lowered<Option<Vec<Field<'a>>>> {
        let fields = text.ok_or(Objection::NotFollowed).and_then(|text| self.scanned_fields(text, &arguments[1..]));
        if !self.unit.options.specification.checks_library_uses() {
            // A proof gains nothing from knowing how long a string is, and would pay for it.
            return Ok(fields.ok().filter(|fields| !fields.iter().any(|field| field.conversion.is_string())));
        }
        if arguments[0].string().is_none() {
            let format = self.address(arguments[0])?;
            self.read_string(format, 8, None);
        }
        match fields {
            Ok(fields) => Ok(Some(fields)),
            Err(objection) => self.object(name, &objection).map(|()| None),
        }
    }

    fn scanned_fields<'a>(&mut self, format: &'a str, arguments: &[Value]) -> Result<Vec<Field<'a>>, Objection> {
        let (directives, mut fields) = (directives(format, Family::Scan), Vec::new());
        require_one_numbering(format, Family::Scan)?;
        for (index, directive) in directives.iter().enumerate() {
            let Directive::Conversion(conversion) = *directive else { continue };
            let kind = conversion.kind(Family::Scan, self.pointer_width())?;
            if conversion.flags.contains('*') {
                continue;
            }
            if kind == Kind::Float(LONG_DOUBLE) && self.widths().long_double.is_none() {
                return Err(Objection::NotFollowed);
            }
            let target = arguments.get(conversion.position.unwrap_or(fields.len()));
            let target = *target.ok_or_else(|| conversion.lacks_argument())?;
            if self.unit.checks_misuse() {
                self.require_pointee(&conversion, target, kind)?;
            }
            fields.push(Field { conversion, kind, before: directives[..index].last().copied(), target });
        }
        Ok(fields)
    }

    /// As far as the source's types tell. Characters may be the storage of any object.
    pub fn require_pointee(&mut self, conversion: &Conversion, target: Value, wanted: Kind) -> Result<(), Objection> {
        if target.ty().kind() != TypeKind::Pointer {
            return Err(conversion.mismatch("a number", "a pointer"));
        }
        let Some(place) = self.place(target) else { return Ok(()) };
        let Some((layout, offset)) = self.unit.types.layout(place.ty).zip(u64::try_from(place.offset).ok()) else {
            return Ok(());
        };
        let mut kinds = Vec::new();
        collect_kinds(&layout, offset, true, &mut kinds);
        match kinds[..] {
            [Some(given), ..] if kinds.iter().all(|kind| kind.is_some_and(|kind| kind != wanted)) => {
                // A cast to a pointer to characters would be valid, and leaves no trace in the code.
                if wanted == Kind::Integer(8) {
                    return Err(Objection::NotFollowed);
                }
                let [given, wanted] = [given, wanted].map(Kind::description);
                Err(conversion.mismatch(&format!("a pointer to {given}"), &format!("to {wanted}")))
            }
            _ => Ok(()),
        }
    }

    /// Stores values in some of the first targets.
    fn store_fields(&mut self, call: Value, name: &str, format: &str, fields: &[Field], source: Source) -> Lowered<()> {
        let directives = directives(format, Family::Scan);
        let source = if matches!(source, Source::Stream) && has_tangled_fields(&directives) {
            Source::Text(None)
        } else {
            source
        };
        let is_counted = |field: &&Field| field.conversion.letter != 'n';
        let (kind, most) = (source.input_kind(name), fields.iter().filter(is_counted).count());
        let count = self.input(kind.clone(), Scalar::INT);
        self.give_meaning(Meaning::Fields(most as u32));
        let reads_input = directives.iter().any(|directive| !reads_nothing(directive));
        self.builder.assume_within(count, -i128::from(reads_input), most as i128);
        if most > 0 && !may_store_nothing(&directives) {
            let is_nonzero = self.builder.is_nonzero(count);
            self.builder.push(Instruction::Assume(is_nonzero, Grounds::Input));
        }
        self.approximate_errno(name)?;
        let (end, mut stored) = (self.builder.add_block(), 0);
        for field in fields {
            let has_more = self.builder.compare(Comparison::SignedLess, Operand::constant(stored, 32), count);
            if !is_counted(&field) {
                self.store_position(name, field, has_more, (count, stored))?;
                continue;
            }
            let then = self.builder.add_block();
            self.builder.terminate(Terminator::Branch { condition: has_more, then, otherwise: end });
            self.builder.enter(then);
            self.store_field(name, field, source)?;
            stored += 1;
        }
        self.builder.terminate(Terminator::Jump(end));
        self.builder.enter(end);
        self.define(call, &[count])
    }

    /// A `%n` is reached if a later field is stored, or if it comes right after the last that is. Otherwise it may be.
    fn store_position(
        &mut self,
        name: &str,
        field: &Field,
        has_more: Operand,
        (count, stored): (Operand, i128),
    ) -> Lowered<()> {
        let follows_field =
            matches!(field.before, Some(Directive::Conversion(it)) if !it.flags.contains('*') && it.letter != 'n');
        let is_reached = if follows_field || field.before.is_none() {
            Operand::boolean(true)
        } else {
            let may_be = self.input(Source::Text(None).input_kind(name), Scalar::TRUTH);
            let is_last = self.builder.compare(Comparison::SignedLessOrEqual, count, Operand::constant(stored, 32));
            let may_be = self.builder.binary(BinaryOperator::And, may_be, is_last);
            self.builder.choose(has_more, Operand::boolean(true), may_be)
        };
        self.when(is_reached, |body| body.store_approximation(field.target, field.kind, name));
        Ok(())
    }

    fn store_field(&mut self, name: &str, field: &Field, source: Source) -> Lowered<()> {
        let conversion = &field.conversion;
        let scalar = match field.kind {
            Kind::Integer(character) if conversion.is_string() => {
                return self.store_string(name, field, character, source);
            }
            Kind::Integer(character)
                if let ('c' | 'C', Count::Fixed(count)) = (conversion.letter, conversion.width) =>
            {
                let length = self.count_of_characters(name, field, count, source);
                let size = self.builder.binary_with(BinaryOperator::Multiply, length, (character / 8).into());
                let target = self.address(field.target)?;
                let room = i128::from(count) * i128::from(character / 8);
                if matches!(source, Source::Stream) {
                    self.note_use(Usage::Write, target, self.builder.number(room, size));
                }
                self.approximate_range(target, size, &Source::Text(None).input_kind(name));
                return Ok(());
            }
            Kind::Integer(width) => {
                Scalar::new(width, if "cdi".contains(conversion.letter) { View::Signed } else { View::Unsigned })
            }
            Kind::Float(width @ (32 | 64)) => Scalar::new(width, View::Float),
            _ => return self.store_approximation(field.target, field.kind, name),
        };
        let range = conversion.range_of_decimal(scalar.width);
        if range.is_none() && (conversion.width != Count::Absent || matches!(source, Source::Text(_))) {
            return self.store_approximation(field.target, field.kind, name);
        }
        let value = match (conversion.letter, field.before) {
            ('c', Some(Directive::Space)) if scalar == CHARACTER => self.character_after_space(source.input_kind(name)),
            ('c', Some(Directive::Conversion(before))) if before.letter != 'c' => self.input(
                InputKind::Unmodelled { construct: "the character that ends a scanned field".to_owned() },
                scalar,
            ),
            _ => self.input(source.input_kind(name), scalar),
        };
        self.give_meaning(if conversion.letter == 'c' { Meaning::Character } else { Meaning::Number });
        range.into_iter().for_each(|(least, most)| self.builder.assume_within(value, least, most));
        let address = self.address(field.target)?;
        self.builder.push(Instruction::Store { address, value });
        Ok(())
    }

    /// glibc counts a `%3c` as stored even if the input ends after its first character.
    fn count_of_characters(&mut self, name: &str, field: &Field, most: u32, source: Source) -> Operand {
        let whole = Operand::constant(most.into(), self.pointer_width());
        match source {
            _ if most <= 1 => whole,
            Source::Text(Some(available)) if field.before.is_none() && field.kind == Kind::Integer(8) => {
                self.builder.minimum(View::Unsigned, whole, available)
            }
            _ => {
                let count = self.input(source.input_kind(name), Scalar::new(self.pointer_width(), View::Signed));
                self.builder.assume_within(count, 1, most.into());
                count
            }
        }
    }

    fn character_after_space(&mut self, kind: InputKind) -> Operand {
        let character = self.input(kind, CHARACTER);
        let past_tab = self.builder.binary_with(BinaryOperator::Subtract, character, b'\t'.into());
        let is_no_control =
            self.builder.is_less(View::Unsigned, Operand::constant((b'\r' - b'\t').into(), 8), past_tab);
        let is_no_blank = self.builder.compare(Comparison::NotEqual, character, Operand::constant(b' '.into(), 8));
        for holds in [is_no_control, is_no_blank] {
            self.builder.push(Instruction::Assume(holds, Grounds::Input));
        }
        character
    }

    /// Its characters are approximated, unless it is plain which of them it may have.
    fn store_string(&mut self, name: &str, field: &Field, character: u32, source: Source) -> Lowered<()> {
        let (width, step) = (self.pointer_width(), i128::from(character / 8));
        let most = if let Count::Fixed(most @ 1..) = field.conversion.width { most.into() } else { i128::MAX };
        let mut length = self.input(source.input_kind(name), Scalar::new(width, View::Signed));
        let is_word = field.conversion.letter != '[';
        self.give_meaning(if is_word { Meaning::Word(u32::try_from(most).unwrap_or(u32::MAX)) } else { Meaning::Line });
        self.builder.assume_within(length, 1, most.min(self.largest_size() / step - 1));
        if let Source::Text(Some(available)) = source {
            length = self.builder.minimum(View::Unsigned, length, available);
        }
        let (target, size) =
            (self.address(field.target)?, self.builder.binary_with(BinaryOperator::Multiply, length, step));
        let whole = self.builder.binary_with(BinaryOperator::Add, size, step);
        self.note_use(Usage::Write, target, whole);
        let follows_field = matches!(field.before, Some(Directive::Conversion(_))) && !is_word;
        match field.conversion.excluded_characters().filter(|_| character == 8 && !follows_field) {
            Some(excluded) if matches!(source, Source::Stream) => {
                self.approximate_range(target, size, &source.input_kind(name));
                self.avoid_characters(target, size, excluded);
                if !is_word && field.before == Some(Directive::Space) {
                    self.avoid_characters(target, self.builder.number(1, size), SPACES);
                }
            }
            _ => self.approximate_range(target, size, &Source::Text(None).input_kind(name)),
        }
        let end = Expression::Offset { base: target, bytes: 0, indices: vec![(size, 1)] };
        let address = self.builder.compute(end, width, View::Pointer);
        self.builder.push(Instruction::Store { address, value: Operand::constant(0, character) });
        Ok(())
    }
}

impl Body<'_, '_> {
    /// A run replaces them by a letter. A proof allows them.
    fn avoid_characters(&mut self, text: Operand, length: Operand, excluded: &[u8]) {
        let (index, is_summarised) =
            (self.builder.temporary(self.pointer_width(), View::Unsigned), self.is_summarised());
        let [head, body, after] = [(); 3].map(|()| self.builder.add_block());
        self.builder.assign(index, self.builder.number(0, length));
        self.builder.terminate(Terminator::Branch { condition: is_summarised, then: after, otherwise: head });
        self.builder.enter(head);
        let condition = self.builder.is_less(View::Unsigned, index.into(), length);
        self.builder.terminate(Terminator::Branch { condition, then: body, otherwise: after });
        self.builder.enter(body);
        let address = Expression::Offset { base: text, bytes: 0, indices: vec![(index.into(), 1)] };
        let address = self.builder.compute(address, self.pointer_width(), View::Pointer);
        let target = self.builder.temporary(8, View::Signed);
        self.builder.push(Instruction::Load { target, address });
        let value = excluded.iter().fold(Operand::from(target), |value, avoided| {
            let is_avoided = self.builder.compare(Comparison::Equal, value, Operand::constant((*avoided).into(), 8));
            self.builder.choose(is_avoided, Operand::constant(b'x'.into(), 8), value)
        });
        self.builder.push(Instruction::Store { address, value });
        let next = self.builder.binary_with(BinaryOperator::Add, index.into(), 1);
        self.builder.assign(index, next);
        self.builder.terminate(Terminator::Jump(head));
        self.builder.enter(after);
    }
}

impl Source {
    fn input_kind(self, function: &str) -> InputKind {
        match self {
            Self::Stream => InputKind::Library { function: function.to_owned() },
            Self::Text(_) => super::roles::unmodelled(function),
        }
    }
}

fn format_text(format: Value) -> Option<String> {
    match possible_literals(format)?[..] {
        [literal] => literal.string(),
        _ => None,
    }
}

/// The scalars that start at this offset, of which a union has several. `None` stands for one that suits every type.
fn collect_kinds(layout: &SourceType, offset: u64, may_be_storage: bool, kinds: &mut Vec<Option<Kind>>) {
    match layout {
        SourceType::Scalar { size: 1, .. } if may_be_storage => kinds.push(None),
        SourceType::Scalar { size, view, .. } if offset == 0 => {
            let bits = *size as u32 * 8;
            kinds.push(Some(if *view == View::Float {
                Kind::Float(bits.min(LONG_DOUBLE))
            } else {
                Kind::Integer(bits)
            }));
        }
        SourceType::Pointer { .. } if offset == 0 => kinds.push(Some(Kind::Pointer)),
        SourceType::Array { element, .. } => match element.size().and_then(|size| offset.checked_rem(size)) {
            Some(offset) => collect_kinds(element, offset, true, kinds),
            None => kinds.push(None),
        },
        SourceType::Record { fields, .. } => {
            for field in fields.iter().filter(|field| field.offset <= offset) {
                if field.layout.size().is_none_or(|size| offset - field.offset < size) {
                    collect_kinds(&field.layout, offset - field.offset, false, kinds);
                }
            }
        }
        _ => kinds.push(None),
    }
}

fn reads_nothing(directive: &Directive) -> bool {
    matches!(directive, Directive::Space | Directive::Conversion(Conversion { letter: 'n', .. }))
}

/// Whether the result may be 0. A `%c` or a `%s` that comes first matches whatever there is to read.
fn may_store_nothing(directives: &[Directive]) -> bool {
    let first = directives.iter().find(|directive| !reads_nothing(directive));
    !matches!(first, Some(Directive::Conversion(Conversion { letter: 'c' | 's', flags: "", length: "", .. })))
}
