//! Says what went wrong at a failed check, or at undefined behaviour, with the values at hand.

use ipsmp_ir::BinaryOperator::{ShiftLeft, SignedShiftRight, UnsignedShiftRight};
use ipsmp_ir::{
    BinaryOperator, Callee, Explanation, Expression, Instruction, MAIN_THREAD, MemoryFault, Operand, Scalar,
    SourceType, Storage, Subject, Usage, View,
};

use super::names::Names;
use crate::code::Action;
use crate::memory::Origin;
use crate::value::{ObjectId, Value};

/// What an execution ends at.
#[derive(Clone, Copy)]
pub(super) enum Fault<'c> {
    Use { usage: Usage, pointer: Value, size: u64 },
    Noted(Subject, &'c [Operand]),
    Operation(BinaryOperator, View, [Operand; 2]),
}

impl<'c> Names<'_, 'c> {
    /// Of the current statement: the note of its assertion, or else what it does itself.
    pub fn fault(self) -> Option<Fault<'c>> {
        let (machine, code) = (self.machine, self.machine.code());
        let used = |usage, pointer, size| Fault::Use { usage, pointer: machine.read(pointer), size };
        let bytes = |value: Operand| u64::from(code.width(value) / 8);
        let Action::Do(instruction) = &machine.statement().action else { return None };
        Some(match *instruction {
            Instruction::Assert(..) => match &code.statements[machine.address() as usize + 1].action {
                Action::Do(Instruction::Note { subject, operands }) => match *subject {
                    Subject::Access(usage) => used(usage, operands[0], self.size(operands[1])),
                    Subject::Operation(operator, view) => Fault::Operation(operator, view, [operands[0], operands[1]]),
                    subject => Fault::Noted(subject, operands),
                },
                _ => return None,
            },
            Instruction::Load { target, address } => used(Usage::Read, address, bytes(target.into())),
            Instruction::Store { address, value } => used(Usage::Write, address, bytes(value)),
            Instruction::CopyMemory { source, size, .. }
                if machine.fault_of(Usage::Read, machine.read(source), self.size(size)) != Ok(None) =>
            {
                used(Usage::Read, source, self.size(size))
            }
            Instruction::CopyMemory { target, size, .. } | Instruction::FillMemory { target, size, .. } => {
                used(Usage::Write, target, self.size(size))
            }
            Instruction::Free(pointer) => used(Usage::Free, pointer, 0),
            Instruction::Call { callee: Callee::Indirect(pointer), .. } => used(Usage::Call, pointer, 0),
            Instruction::Assign { value: Expression::Binary { operator, left, right, .. }, .. } => {
                Fault::Operation(operator, View::Signed, [left, right])
            }
            _ => return None,
        })
    }

    /// The object whose beginning and end are worth telling.
    pub fn culprit(self, fault: Fault) -> Option<ObjectId> {
        match fault {
            Fault::Use { pointer, .. } => pointer.object(),
            Fault::Noted(Subject::Race(_) | Subject::Release(_), operands) => self.machine.read(operands[0]).object(),
            Fault::Noted(Subject::Leak, _) => {
                let lost = self.machine.lost_blocks([]).unwrap_or_default();
                // A block that only lost ones point to is not the cause.
                let heads = lost.iter().copied().filter(|block| !self.machine.memory().is_pointed_to(*block, &lost));
                heads.chain(lost.iter().copied()).chain(self.machine.memory().blocks()).next()
            }
            Fault::Noted(..) | Fault::Operation(..) => None,
        }
    }

    /// `plain` says what happened without the values.
    pub fn explain(self, fault: Fault, plain: &str) -> Option<Explanation> {
        let message = match fault {
            Fault::Noted(Subject::Race(usage), operands) => return self.race(usage, operands),
            Fault::Noted(Subject::Cycle, _) => {
                let routine = &self.machine.code().routines[self.machine.statement().function];
                let is_recursion = routine.block_of(self.machine.address()) == 0;
                self.with_model(
                    if is_recursion { "the recursion never ends" } else { "the loop never ends" }.to_owned(),
                )
            }
            Fault::Use { usage, pointer, size } => self.with_model(self.invalid_use(usage, pointer, size)?),
            Fault::Operation(operator, view, operands) => self.operation(operator, view, operands, plain),
            Fault::Noted(Subject::Overlap, &[target, source, size]) => self.with_model(format!(
                "copies {} bytes from {} to {}, which overlap",
                self.size(size),
                self.byte_address(source)?,
                self.byte_address(target)?
            )),
            Fault::Noted(Subject::Element(usage), &[_, index, length, stride, ref array @ ..]) => {
                self.element(usage, [index, length, stride], array.first().copied())?
            }
            Fault::Noted(Subject::OutsideFrame(usage), &[pointer, ref size @ ..]) => {
                let Value::Pointer { object, offset } = self.machine.read(pointer) else { return None };
                let bytes =
                    size.first().map(|size| byte_range(offset.into(), self.size(*size)) + " of ").unwrap_or_default();
                let clause = if usage == Usage::Free { "frees" } else { "assigns" };
                self.with_model(format!(
                    "{} {bytes}{}, which the contract's `{clause}` does not list",
                    verb(usage),
                    self.noun(object)?
                ))
            }
            Fault::Noted(Subject::BeyondMember(usage), &[pointer, size, start, end]) => {
                self.with_model(self.beyond_member(usage, pointer, self.size(size), [start, end])?)
            }
            Fault::Noted(Subject::ReadOnly, &[pointer, size, ..]) => {
                let Value::Pointer { object, offset } = self.machine.read(pointer) else { return None };
                let bytes = byte_range(offset.into(), self.size(size));
                self.with_model(format!("writes {bytes} of {}, which is read-only", self.noun(object)?))
            }
            Fault::Noted(Subject::Alignment(bytes), &[pointer]) => {
                let Value::Pointer { object, offset } = self.machine.read(pointer) else { return None };
                format!("uses byte {offset} of {} as a type that must be aligned to {bytes}", self.noun(object)?)
            }
            Fault::Noted(Subject::Release(allocator), &[pointer]) => {
                let object = self.machine.read(pointer).object()?;
                let ([maker, right], [_, used]) =
                    (self.machine.allocator_of(object)?.functions(), allocator.functions());
                format!("gives {} to `{used}`, but what `{maker}` makes needs `{right}`", self.noun(object)?)
            }
            Fault::Noted(Subject::Conversion, &[_, value]) => {
                format!("{} does not fit its new type", self.operand(value))
            }
            Fault::Noted(Subject::Conversion, &[_, value, was_signed, result, is_signed]) => {
                let [value, result] = [(value, was_signed), (result, is_signed)].map(|(number, is_signed)| {
                    let view =
                        if self.machine.read(is_signed) == Value::Number(0) { View::Unsigned } else { View::Signed };
                    self.shown(self.machine.read(number), Scalar::new(self.machine.code().width(number), view), None)
                });
                format!("an implicit conversion changes {value} to {result}")
            }
            Fault::Noted(Subject::Leak, _) => {
                let block = self.machine.biography?.object;
                let size = self.machine.memory().object(block)?.size;
                let is_lost = self.machine.lost_blocks([]).is_ok_and(|lost| lost.contains(&block));
                let verb = if is_lost { "loses the last pointer to" } else { "never frees" };
                format!("{verb} {} of {size} byte{}", self.noun(block)?, if size == 1 { "" } else { "s" })
            }
            Fault::Noted(..) => return None,
        };
        let biography = self.machine.biography;
        let birth = biography.and_then(|it| it.birth).filter(|birth| !self.is_named(birth.0));
        let birth = birth.map(|(.., place)| ("allocated", place));
        let events = birth.into_iter().chain(biography.and_then(|it| Some(("freed", it.death?))));
        let remark = |(event, place)| Some((format!("{} was {event}", self.noun(biography?.object)?), place));
        Some(Explanation {
            message,
            remarks: events.filter_map(remark).collect(),
            lacks_object: matches!(fault, Fault::Use { pointer, .. } if pointer.object().is_none()),
        })
    }

    fn race(self, usage: Usage, operands: &[Operand]) -> Option<Explanation> {
        let (machine, code) = (self.machine, self.machine.code());
        let (rival, after_yield, open) = machine.rival_of(usage, operands)?;
        let what = match self.part(open.object, open.offset, open.size) {
            Some((name, part)) if part.is_some() || !name.contains('(') => format!("`{name}`"),
            _ => self.noun(open.object).unwrap_or_else(|| "a block".to_owned()),
        };
        let places = [after_yield - 1].into_iter().chain(machine.calls_of(rival));
        let mut places = places.map(|address| code.statements[address as usize].location);
        let place = places.find(|place| !code.program.is_runtime(*place)).unwrap_or_default();
        let [own, rival] = [machine.thread(), rival].map(|thread| thread - MAIN_THREAD);
        let (verb, other_verb) = (verb(usage), verb(open.usage));
        let message = format!("thread {own} {verb} {what} in a race with thread {rival}");
        Some(Explanation {
            message,
            remarks: vec![(format!("thread {rival} {other_verb} it"), place)],
            lacks_object: false,
        })
    }

    fn invalid_use(self, usage: Usage, pointer: Value, size: u64) -> Option<String> {
        let Value::Pointer { object, offset } = pointer else {
            return Some(match usage {
                Usage::Free => "frees a pointer to no object".to_owned(),
                _ => format!("{} through a null pointer", verb(usage)),
            });
        };
        let (noun, bytes) = (self.noun(object)?, byte_range(offset.into(), size));
        let is_on_heap = self.origin_ever(object)?.storage().may_be_freed();
        Some(match (self.machine.fault_of(usage, pointer, size).ok()??, usage) {
            (_, Usage::Free) if !is_on_heap => format!("frees {noun}, which is not on the heap"),
            (MemoryFault::UseAfterLifetime, Usage::Free) => format!("frees {noun} a second time"),
            (_, Usage::Free) => format!("frees byte {offset} of {noun}, and not its start"),
            (MemoryFault::UseAfterLifetime, _) if is_on_heap => {
                format!("{} {bytes} of {noun} after it was freed", verb(usage))
            }
            (MemoryFault::UseAfterLifetime, _) => {
                format!("{} {bytes} of {noun} after the end of its life", verb(usage))
            }
            (MemoryFault::WriteToConstant, _) => format!("writes {bytes} of {noun}, which is constant"),
            _ => format!("{} {bytes} of {noun}, which has {}", verb(usage), self.machine.memory().object(object)?.size),
        })
    }

    fn beyond_member(self, usage: Usage, pointer: Operand, size: u64, limits: [Operand; 2]) -> Option<String> {
        let Value::Pointer { object, offset } = self.machine.read(pointer) else { return None };
        let [start, end] = limits.map(|limit| self.machine.number(limit).unwrap_or(0));
        if end == i128::MAX >> (128 - self.machine.code().width(limits[1])) {
            let (bytes, whole) = (byte_range(i128::from(offset) - start, size), self.noun(object)?);
            return Some(format!("{} {bytes} of a flexible member of {whole}", verb(usage)));
        }
        let is_member = |part: &SourceType| {
            matches!(part, SourceType::Array { .. }) && part.size().is_some_and(|size| i128::from(size) == end - start)
        };
        let name = self.origin(object).filter(|origin| !self.is_unnamed_local(*origin)).and_then(|origin| {
            let (path, _) = self.layout(object, origin)?.part_at(start.try_into().ok()?, &is_member)?;
            Some(format!("`{}{path}`", self.object(object, origin)))
        });
        let name = name.or_else(|| Some(format!("a member of {}", self.noun(object)?)))?;
        Some(format!(
            "{} {} of {name}, which has {}",
            verb(usage),
            byte_range(i128::from(offset) - start, size),
            end - start
        ))
    }

    fn element(self, usage: Option<Usage>, numbers: [Operand; 3], array: Option<Operand>) -> Option<String> {
        let [index, length, stride] = numbers.map(|number| self.machine.number(number).unwrap_or(0));
        let name = array.and_then(|array| {
            let Value::Pointer { object, offset } = self.machine.read(array) else { return None };
            let origin = self.origin(object).filter(|origin| !self.is_unnamed_local(*origin))?;
            let is_array = |part: &SourceType| {
                matches!(part, SourceType::Array { length: own, .. } if own.is_none_or(|own| i128::from(own) == length))
                    && part.size().map_or(self.is_named(origin), |size| i128::from(size) == length * stride)
            };
            let (path, _) = self.layout(object, origin)?.part_at(offset.try_into().ok()?, &is_array)?;
            Some(format!("`{}{path}`", self.object(object, origin)))
        });
        let (name, verb) = (name.unwrap_or_else(|| "an array".to_owned()), usage.map_or("points to", verb));
        Some(format!("{verb} {} {index} of {name}, which has {length}", if stride == 1 { "byte" } else { "element" }))
    }

    fn operation(self, operator: BinaryOperator, view: View, operands: [Operand; 2], plain: &str) -> String {
        let width = self.machine.code().width(operands[0]);
        let [left, right] = operands.map(|it| self.shown(self.machine.read(it), Scalar::new(width, view), None));
        let is_shift = matches!(operator, ShiftLeft | SignedShiftRight | UnsignedShiftRight);
        match self.machine.number(operands[1]) {
            Ok(amount) if is_shift && !(0..width.into()).contains(&amount) => {
                format!("shifts a value of {width} bits by {right}")
            }
            Ok(0) if "/%".contains(operator.symbol()) => format!("divides {left} by zero"),
            _ => format!("{plain} in {left} {} {right}", operator.symbol()),
        }
    }

    /// Names the library function that does it, if one does.
    fn with_model(self, message: String) -> String {
        let code = self.machine.code();
        let functions = std::iter::once(self.machine.address()).chain(self.machine.calls().rev());
        let functions = functions.map(|address| &code.program.functions[code.statements[address as usize].function]);
        match functions.take_while(|function| code.program.is_runtime(function.location)).last() {
            // The source has no call of a helper that checks.
            Some(model) if !model.name.starts_with("__ipsmp_check_") => {
                format!("`{}` {message}", model.name.trim_start_matches("__ipsmp_"))
            }
            _ => message,
        }
    }

    fn noun(self, id: ObjectId) -> Option<String> {
        let origin = self.origin_ever(id)?;
        Some(match origin.storage() {
            _ if self.is_literal(origin) => "a string literal".to_owned(),
            _ if self.is_unnamed_local(origin) => self.object(id, origin),
            Storage::Lent if self.is_named(origin) => format!("what `{}` points to", self.object(id, origin)),
            Storage::Heap | Storage::Lent => format!("the block `{}`", self.object(id, origin)),
            _ => format!("`{}`", self.object(id, origin)),
        })
    }

    /// Also of the dead object that the machine has watched.
    fn origin_ever(self, id: ObjectId) -> Option<Origin> {
        self.origin(id).or_else(|| Some(self.machine.biography.filter(|it| it.object == id)?.birth?.0))
    }

    fn byte_address(self, pointer: Operand) -> Option<String> {
        let Value::Pointer { object, offset } = self.machine.read(pointer) else { return None };
        Some(format!("byte {offset} of {}", self.noun(object)?))
    }

    fn size(self, size: Operand) -> u64 {
        self.machine.size(size).unwrap_or(0)
    }
}

fn verb(usage: Usage) -> &'static str {
    match usage {
        Usage::Read => "reads",
        Usage::Write => "writes",
        Usage::Free => "frees",
        Usage::Call => "calls",
    }
}

fn byte_range(first: i128, size: u64) -> String {
    if size <= 1 { format!("byte {first}") } else { format!("bytes {first} to {}", first + i128::from(size) - 1) }
}
