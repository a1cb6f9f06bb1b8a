//! Shows the checks what the library does with its arguments, where no model does. `arguments.txt` lists that.

use ipsmp_ir::{BinaryOperator, Hazard, Instruction, Operand, Usage, View};

use super::body::Body;
use super::builder::{Lowered, undefined, unsupported};
use super::pieces::scalar_of;
use super::roles::{Library, Role, unmodelled, unversioned};
use super::strings::{WIDE_CHARACTER, is_sound_string};
use crate::catalogue::{ArgumentUse, argument_uses, is_library_name};
use crate::llvm::{AttributePlace, TypeKind, Value};

/// For each `int` of `struct tm`, the conversions of `strftime` that read it.
const DATE_MEMBERS: [&str; 9] =
    ["ScrsTX", "McrRsTX", "HIklpPcrRsTX", "deDFcsx", "bBhmDFcsx", "CyYDFgGVcsx", "aAuwUVWgGc", "jUVWgG", "szZ"];
/// Those of C17 and of glibc.
const DATE_CONVERSIONS: &str = "aAbBcCdDeFgGhHIjklmMnpPrRsStTuUVwWxXyYzZ%";

/// The entry for a call's request, such as `ioctl/21531`, if there is one, and otherwise that for its function.
pub fn listed_name(call: Value, callee: Value) -> String {
    let name = unversioned(&callee.name()).to_owned();
    let request = call.arguments().nth(1).and_then(Value::bits).map(|request| format!("{name}/{request}"));
    request.filter(|entry| argument_uses(entry).next().is_some()).unwrap_or(name)
}

impl Body<'_, '_> {
    /// Comes before every call of a function that the program names.
    pub fn note_library_uses(&mut self, call: Value, callee: Value, role: Role) -> Lowered<()> {
        let symbol = callee.name();
        let name = unversioned(&symbol);
        let is_model = !callee.is_declaration() && self.is_of_runtime(callee) && is_library_name(name);
        if !callee.is_declaration() && !is_model {
            return Ok(());
        }
        self.use_state_of_generator(name)?;
        if !is_model && !matches!(role, Role::Library(_) | Role::NextCharacter) || self.is_of_runtime(self.function) {
            return Ok(());
        }
        // The checks follow the operands of the others through what they are lowered to.
        if !matches!(role, Role::Library(Library::Absolute | Library::Float(_) | Library::FillMemory)) {
            self.note_escaping_arguments(call, 0)?;
        }
        self.change_library_variables(name)?;
        self.use_implied_stream(name)?;
        self.use_environment(name)?;
        self.doubt_order_of_comparisons(call, name)?;
        self.doubt_specific_value(call, name);
        let arguments: Vec<_> = call.arguments().collect();
        let mut is_known =
            Vec::from_iter(arguments.iter().map(|it| it.ty().kind() != TypeKind::Pointer || it.is_zero()));
        for (index, usage) in argument_uses(&listed_name(call, callee)).take(arguments.len()).enumerate() {
            is_known[index] = self.note_listed_use(call, callee, index, usage)?;
        }
        self.check_further_argument(call, callee)?;
        self.follow_order_on_stream(call, name)?;
        self.doubt_flush(call, name)?;
        if name.contains("syslog") && self.unit.is_called("openlog") && self.unit.is_strict() {
            self.call_model("__ipsmp_check_log", &[])?;
        }
        if name == "strftime" && is_model && self.unit.options.specification.checks_library_uses() {
            self.note_formatted_date(&arguments)?;
        }
        let is_approximated = !is_model && matches!(role, Role::Library(Library::Approximated(_)));
        if is_approximated && is_known.contains(&false) && self.unit.options.specification.checks_library_uses() {
            self.leave_unchecked(&callee.source_name())?;
        }
        Ok(())
    }

    pub fn is_of_runtime(&mut self, function: Value) -> bool {
        self.unit.files.of_function(function).file.is_some_and(|file| self.unit.files.table[file].is_runtime)
    }

    /// A part of a struct that is passed by value may hold padding, and lacks the attribute.
    pub fn note_escaping_arguments(&mut self, call: Value, first: usize) -> Lowered<()> {
        for (index, argument) in call.arguments().enumerate().skip(first) {
            if self.covers(Hazard::Uninitialised)
                && scalar_of(self.unit.layout, argument.ty()).is_some()
                && call.has_attribute(AttributePlace::Parameter(index), "noundef")
            {
                let value = self.operand(argument)?;
                self.note_escape(&[value]);
            }
        }
        Ok(())
    }

    /// There is no proof past this point, but a violation further on is still found.
    pub fn leave_unchecked(&mut self, function: &str) -> Lowered<()> {
        self.stand_in_way_of_proof(&format!("a call of `{function}` whose arguments cannot be checked"));
        Ok(())
    }

    pub fn stand_in_way_of_proof(&mut self, construct: &str) {
        let stops = self.machine_choice(construct);
        self.when(stops, |_| Err(unsupported(construct)));
    }

    /// The members that the format of `strftime` shows must have been written, and the name of the zone must live.
    fn note_formatted_date(&mut self, arguments: &[Value]) -> Lowered<()> {
        let &[_, _, format, date] = arguments else { return Ok(()) };
        let Some(format) = format.string() else {
            return if self.covers(Hazard::Uninitialised) { self.leave_unchecked("strftime") } else { Ok(()) };
        };
        let (date, mut letters, mut rest) = (self.address(date)?, String::new(), format.chars());
        while rest.any(|it| it == '%') {
            let letter = rest.find(|it| !it.is_ascii_digit() && !"_-^#+EO".contains(*it));
            if self.unit.checks_misuse() && !letter.is_some_and(|it| DATE_CONVERSIONS.contains(it)) {
                return Err(undefined("gives `strftime` a format with an invalid conversion"));
            }
            letters.extend(letter);
        }
        let long = i64::from(self.pointer_width() / 8);
        let numbers = (0..).step_by(4).map(|offset| (offset, 4)).zip(DATE_MEMBERS);
        let glibcs = [((32 + long, long), "z"), ((32 + 2 * long, long), "Z")];
        for ((offset, size), shown_by) in numbers.chain(glibcs) {
            if letters.contains(|it| shown_by.contains(it)) && self.covers(Hazard::Uninitialised) {
                let member = self.builder.offset(date, offset);
                self.note_output(member, self.builder.number(size.into(), member));
            }
        }
        if letters.contains('Z') && self.unit.module.triple().contains("linux") {
            let (address, target) =
                (self.builder.offset(date, 32 + 2 * long), self.builder.temporary(self.pointer_width(), View::Pointer));
            self.builder.push(Instruction::Load { target, address });
            let has_zone = self.builder.is_nonzero(target.into());
            self.when(has_zone, |body| {
                body.note_use(Usage::Read, target.into(), body.builder.number(1, address));
                Ok(())
            });
        }
        Ok(())
    }

    /// False if the size is not known.
    fn note_listed_use(&mut self, call: Value, callee: Value, index: usize, usage: ArgumentUse) -> Lowered<bool> {
        let (argument, is_checked) = (call.operand(index), self.unit.options.specification.checks_library_uses());
        match usage.letter {
            '-' => return Ok(true),
            's' if is_sound_string(argument) => return Ok(true),
            'd' => return self.use_descriptor(call, callee, argument).map(|()| true),
            'f' => {}
            _ if !is_checked => return Ok(true),
            _ => {}
        }
        let Some(size) = self.listed_size(call, index, usage.size)? else { return Ok(false) };
        self.unless_null(argument, usage.may_be_null, |body, pointer| {
            match usage.letter {
                's' => _ = body.read_string(pointer, 8, None),
                'S' => _ = body.read_string(pointer, WIDE_CHARACTER, None),
                'f' => body.use_stream(call, pointer)?,
                'h' => body.use_handle(pointer, "directory"),
                'r' => body.note_use(Usage::Read, pointer, size),
                'x' | 'u' => body.note_output(pointer, size),
                _ => {}
            }
            if let Some(start) = usage.written_start {
                body.note_output(pointer, body.builder.number(start, size));
            }
            if matches!(usage.letter, 'w' | 'u') {
                body.note_use(Usage::Write, pointer, size);
            }
            Ok(())
        })?;
        Ok(true)
    }

    /// What an approximated function writes where it succeeds.
    pub fn write_listed_ranges(&mut self, call: Value, name: &str) -> Lowered<()> {
        for (index, usage) in argument_uses(&listed_name(call, call.called())).take(call.arguments().len()).enumerate()
        {
            if !matches!(usage.letter, 'w' | 'u') {
                continue;
            }
            // Without checks, a whole object costs less than a range.
            match self.listed_size(call, index, usage.size)? {
                Some(size) if self.unit.options.specification.checks_library_uses() => {
                    self.unless_null(call.operand(index), usage.may_be_null, |body, pointer| {
                        body.approximate_range(pointer, size, &unmodelled(name));
                        Ok(())
                    })?
                }
                _ => self.forget_arguments(call, name, crate::catalogue::Arguments::only(index))?,
            }
        }
        Ok(())
    }

    pub fn unless_null(
        &mut self,
        argument: Value,
        may_be_null: bool,
        mut then: impl FnMut(&mut Self, Operand) -> Lowered<()>,
    ) -> Lowered<()> {
        let pointer = self.address(argument)?;
        if !may_be_null {
            return then(self, pointer);
        }
        if !argument.is_zero() {
            let is_used = self.builder.is_nonzero(pointer);
            self.when(is_used, |body| then(body, pointer));
        }
        Ok(())
    }

    /// The product of the factors in `text`, which is 1 if there are none.
    fn listed_size(&mut self, call: Value, index: usize, text: &str) -> Lowered<Option<Operand>> {
        let (width, mut product) = (self.pointer_width(), None);
        for factor in text.split_terminator('*') {
            let factor = match (factor, factor.strip_prefix('=')) {
                ("o", _) => self.pointee_size(call, index).map(|size| Operand::constant(size.into(), width)),
                (_, Some(number)) => number.parse().ok().map(|size| Operand::constant(size, width)),
                _ => {
                    let argument = factor.parse().ok().and_then(|index| call.arguments().nth(index));
                    argument.map(|argument| self.size_operand(argument)).transpose()?
                }
            };
            let Some(factor) = factor else { return Ok(None) };
            product = Some(product.map_or(factor, |so_far| self.size_of_array(so_far, factor)));
        }
        Ok(product.or(Some(Operand::constant(1, width))))
    }

    /// More than any object has, if the product overflows.
    fn size_of_array(&mut self, element: Operand, count: Operand) -> Operand {
        let product = self.builder.binary(BinaryOperator::Multiply, element, count);
        if [element, count].iter().any(|it| it.as_constant().is_some_and(|it| it.value == 1)) {
            return product;
        }
        let fits = self.array_fits(count, element, self.largest_size());
        self.builder.choose(fits, product, self.builder.number(self.largest_size(), product))
    }

    pub fn pointee_size(&mut self, call: Value, index: usize) -> Option<u64> {
        let declared = (*call.called().subprogram()?.signature().get(index + 1)?)?;
        let pointee = self.unit.types.target(declared)?;
        self.unit.types.layout(pointee)?.size()
    }
}
