//! Shows the `memory` check what the library does with its arguments, where no model does.

use ipsmp_ir::{BinaryOperator, Comparison, Expression, Instruction, Operand, Terminator, Usage, View};

use super::body::Body;
use super::builder::{Lowered, unsupported};
use super::formats::{Directive, directives, possible_strings};
use super::roles::{Library, Role, unversioned};
use super::streams::scanned_scalar;
use crate::catalogue::argument_uses;
use crate::llvm::{TypeKind, Value};

impl Body<'_, '_> {
    pub fn note_library_uses(&mut self, call: Value, callee: Value, role: Role) -> Lowered<()> {
        let location = self.unit.files.of_function(callee);
        let is_model = location.file.is_some_and(|file| self.unit.files.table[file].is_runtime);
        if role == Role::Unknown || !callee.is_declaration() && !is_model {
            return Ok(());
        }
        let (name, arguments) = (callee.source_name(), call.arguments().collect::<Vec<_>>());
        let name = unversioned(&name);
        // Whether each argument is dealt with.
        let mut is_known: Vec<_> =
            arguments.iter().map(|it| it.ty().kind() != TypeKind::Pointer || it.is_zero()).collect();
        for (index, usage) in argument_uses(name).into_iter().flatten().enumerate().take(arguments.len()) {
            is_known[index] = self.note_listed_use(callee, &arguments, index, usage)?.is_some();
        }
        match role {
            _ if is_model => return Ok(()),
            Role::Library(Library::Print { format, to_buffer, .. }) if format < arguments.len() => {
                let is_understood = self.note_printed(name, &arguments[format..])?.is_some();
                is_known[format..].fill(is_understood);
                is_known[0] &= !to_buffer;
                if to_buffer && name.contains("snprintf") {
                    is_known[0] = true;
                    let (pointer, size) = (self.address(arguments[0])?, self.size_operand(arguments[1])?);
                    let has_room = self.builder.compute(
                        Expression::Allows { usage: Usage::Write, pointer, size },
                        1,
                        View::Boolean,
                    );
                    let lacks_room = self.negation(has_room);
                    self.when(lacks_room, |body| body.leave_unchecked(name));
                }
            }
            Role::Library(Library::Scan(format)) if format < arguments.len() => {
                let is_understood = self.note_scanned(&arguments[format..])?.is_some();
                is_known[format..].fill(is_understood);
            }
            Role::Library(Library::Approximated(_)) if name == "sscanf" && arguments.len() > 1 => {
                let is_understood = self.note_scanned(&arguments[1..])?.is_some();
                is_known[1..].fill(is_understood);
            }
            Role::Library(Library::Approximated(_)) => {}
            _ => return Ok(()),
        }
        if is_known.contains(&false) { self.leave_unchecked(name) } else { Ok(()) }
    }

    /// There is no proof past this point, but a violation further on is still found.
    pub fn leave_unchecked(&mut self, function: &str) -> Lowered<()> {
        let construct = format!("a call of `{function}` whose arguments cannot be checked");
        let stops = self.machine_choice(&construct);
        self.when(stops, |_| Err(unsupported(construct.as_str())));
        Ok(())
    }

    /// `None` if the size is not known.
    fn note_listed_use(
        &mut self,
        callee: Value,
        arguments: &[Value],
        index: usize,
        usage: &str,
    ) -> Lowered<Option<()>> {
        let (usage, may_be_null) = usage.strip_suffix('?').map_or((usage, false), |usage| (usage, true));
        let (letter, size) = usage.split_at(1);
        if letter == "-" || letter == "s" && arguments[index].string().is_some() {
            return Ok(Some(()));
        }
        let pointer = self.address(arguments[index])?;
        let size = match letter {
            "r" | "w" => self.listed_size(callee, arguments, index, size)?,
            _ => Some(self.builder.number(1, pointer)),
        };
        let Some(size) = size else { return Ok(None) };
        let is_used = if may_be_null { self.builder.is_nonzero(pointer) } else { Operand::boolean(true) };
        self.when(is_used, |body| {
            match letter {
                "s" => body.read_string(pointer, None),
                "w" => body.note_use(Usage::Write, pointer, size),
                _ => body.note_use(Usage::Read, pointer, size),
            }
            Ok(())
        });
        Ok(Some(()))
    }

    fn listed_size(
        &mut self,
        callee: Value,
        arguments: &[Value],
        index: usize,
        text: &str,
    ) -> Lowered<Option<Operand>> {
        let width = self.pointer_width();
        if text == "o" {
            let declared = callee.subprogram().and_then(|function| *function.signature().get(index + 1)?);
            let pointee = declared.and_then(|ty| self.unit.types.target(ty)).and_then(|ty| self.unit.types.layout(ty));
            return Ok(pointee.and_then(|layout| layout.size()).map(|size| Operand::constant(size.into(), width)));
        }
        if let Some(number) = text.strip_prefix('=') {
            return Ok(number.parse().ok().map(|size| Operand::constant(size, width)));
        }
        let mut product = None;
        for factor in text.split('*') {
            let Some(argument) = factor.parse().ok().and_then(|index: usize| arguments.get(index)) else {
                return Ok(None);
            };
            let factor = self.size_operand(*argument)?;
            product =
                Some(product.map_or(factor, |so_far| self.builder.binary(BinaryOperator::Multiply, so_far, factor)));
        }
        Ok(product)
    }

    /// `arguments` start with the format. `None` if that is not known, or has what we do not follow.
    pub fn note_printed(&mut self, function: &str, arguments: &[Value]) -> Lowered<Option<()>> {
        let Some(formats) = possible_strings(arguments[0]).filter(|_| !function.contains("wprintf")) else {
            let format = self.address(arguments[0])?;
            self.read_string(format, None);
            return Ok(None);
        };
        let conversions = |format| {
            let conversion = |directive| {
                if let Directive::Conversion(modifiers, letter) = directive { Some((modifiers, letter)) } else { None }
            };
            directives(format).into_iter().filter_map(conversion)
        };
        let takes_list = function.trim_start_matches('_').starts_with('v');
        let ([format], false) = (&formats[..], takes_list) else {
            let follows_pointers = formats.iter().flat_map(|format| conversions(format)).any(|it| "sSn".contains(it.1));
            return Ok((!follows_pointers).then_some(()));
        };
        let mut rest = arguments[1..].iter().copied();
        for (modifiers, letter) in conversions(format).filter(|conversion| conversion.1 != 'm') {
            let stars: Vec<_> = rest.by_ref().take(modifiers.matches('*').count()).collect();
            let argument = match rest.next() {
                _ if modifiers.contains('$') || "Sn".contains(letter) || letter == 's' && modifiers.contains('l') => {
                    return Ok(None);
                }
                None => return Ok(None),
                Some(argument) => argument,
            };
            if letter == 's' && argument.string().is_none() {
                // A negative precision is none, and is as good as none when it is read as a size.
                let most = match (modifiers.split_once('.'), stars.last()) {
                    (Some((_, "*")), Some(precision)) => {
                        let precision = self.operand(*precision)?;
                        Some(self.builder.resize(precision, self.pointer_width(), View::Signed))
                    }
                    (Some((_, digits)), _) => {
                        Some(Operand::constant(digits.parse().unwrap_or(0), self.pointer_width()))
                    }
                    (None, _) => None,
                };
                let text = self.address(argument)?;
                self.read_string(text, most);
            }
        }
        Ok(Some(()))
    }

    /// Like [`Self::note_printed`]. A string is checked only if its field has a width.
    fn note_scanned(&mut self, arguments: &[Value]) -> Lowered<Option<()>> {
        let Some(format) = arguments[0].string() else { return Ok(None) };
        let mut rest = arguments[1..].iter();
        for directive in directives(&format) {
            let Directive::Conversion(modifiers, letter) = directive else { continue };
            if modifiers.starts_with('*') && letter != '[' {
                continue;
            }
            let size = match (letter, modifiers.parse::<u32>()) {
                ('s', Ok(width)) => width.checked_add(1),
                ('c', Ok(width)) => Some(width),
                _ => scanned_scalar(modifiers.trim_start_matches(char::is_numeric), letter, self.pointer_width())
                    .map(|it| it.width / 8),
            };
            let Some((size, target)) = size.zip(rest.next()) else { return Ok(None) };
            let pointer = self.address(*target)?;
            self.note_use(Usage::Write, pointer, self.builder.number(size.into(), pointer));
        }
        Ok(Some(()))
    }

    /// Reads up to the terminator, or `most` bytes.
    fn read_string(&mut self, text: Operand, most: Option<Operand>) {
        let (width, builder) = (self.pointer_width(), &mut self.builder);
        let length = builder.temporary(width, View::Unsigned);
        let [head, read, next, after] = [(); 4].map(|()| builder.add_block());
        builder.assign(length, Operand::constant(0, width));
        builder.terminate(Terminator::Jump(head));
        builder.enter(head);
        let goes_on =
            most.map_or(Operand::boolean(true), |most| builder.compare(Comparison::UnsignedLess, length.into(), most));
        builder.terminate(Terminator::Branch { condition: goes_on, then: read, otherwise: after });
        builder.enter(read);
        let address = builder.compute(
            Expression::Offset { base: text, bytes: 0, indices: vec![(length.into(), 1)] },
            width,
            View::Pointer,
        );
        let target = builder.temporary(8, View::Signed);
        builder.push(Instruction::Load { target, address });
        let condition = builder.is_nonzero(target.into());
        builder.terminate(Terminator::Branch { condition, then: next, otherwise: after });
        builder.enter(next);
        let longer = builder.binary_with(BinaryOperator::Add, length.into(), 1);
        builder.assign(length, longer);
        builder.terminate(Terminator::Jump(head));
        builder.enter(after);
        self.own_loop_heads.push(head);
    }
}
