//! The library functions that are lowered directly. The rest have models in `runtime/library`.

use ipsmp_ir::{
    Expression, FloatOperator, Fresh, Hazard, InputKind, Instruction, ObjectSource, Operand, Overflow, Scalar, Storage,
    Terminator, View,
};

use super::body::Body;
use super::builder::{Lowered, trap, unsupported};
use super::floats::{LESS, float_comparison, require_float};
use super::formats::may_store_count;
use super::roles::{Contents, Ending, Library, unversioned};
use super::start_up::run_exit_handlers;
use crate::catalogue::Arguments;
use crate::llvm::{TypeKind, Value};

/// Linux's `EDOM`.
const OUT_OF_DOMAIN: i128 = 33;

impl Body<'_, '_> {
    pub fn call_library(&mut self, call: Value, callee: Value, function: Library) -> Lowered<()> {
        let (name, arguments) = (callee.source_name(), call.arguments().collect::<Vec<_>>());
        let name = unversioned(&name);
        let mismatch = || unsupported(format!("a call of `{name}` with the wrong types"));
        let is_integer = |value: Value| matches!(value.ty().kind(), TypeKind::Integer(_));
        let result = match (function, &arguments[..]) {
            (Library::Abort, _) => return Err(Terminator::Halt(Hazard::Abort, "calls `abort`".into())),
            (Library::Terminate, _) => return Err(trap(format!("calls `{name}`"))),
            (Library::ExitAtOnce, _) => return Err(Terminator::EXIT),
            (Library::Exit, _) => return self.exit(),
            (Library::Allocate, &[size, ..]) => self.allocate_on_heap(call, size)?,
            (Library::New(_), &[size, ..]) => self.allocate_for_new(call, size)?,
            (Library::AllocateForModel { storage, contents, is_on_page }, &[size]) => {
                let kind = match contents {
                    Contents::Zero => None,
                    Contents::Unwritten => Some(InputKind::Uninitialised { name: None }),
                    Contents::Chosen => Some(InputKind::Library { function: self.function.source_name() }),
                };
                let contents =
                    kind.map_or(Fresh::Zero, |kind| Fresh::Arbitrary(self.unit.input(kind, self.builder.location)));
                let (size, alignment) = (self.size_operand(size)?, is_on_page.then_some(super::heap::PAGE));
                self.allocate_with(size, storage, contents, ObjectSource { alignment, ..ObjectSource::default() })
            }
            (Library::ObjectSize, &[pointer]) => {
                let size = Expression::Object(ipsmp_ir::ObjectProperty::Size, self.address(pointer)?);
                self.builder.compute(size, self.pointer_width(), View::Unsigned)
            }
            (Library::AllocateAligned, &[alignment, size]) => self.allocate_aligned(call, alignment, size)?,
            (Library::AllocateZeroed, &[count, element]) => self.allocate_zeroed(call, count, element)?,
            (Library::AllocateOnStack, &[size]) => {
                let size = self.size_operand(size)?;
                self.allocate(size, Storage::Stack, ObjectSource::default())
            }
            (Library::Reallocate, &[old, size]) => self.reallocate(call, old, size)?,
            (Library::Free(allocator), &[address, ..]) => {
                let address = self.address(address)?;
                self.release(address, allocator);
                return Ok(());
            }
            (Library::CopyMemory, &[target, source, size, ..]) => {
                self.copy_memory([target, source, size], name.contains("memcpy"))?
            }
            (Library::FillMemory, &[target, byte, size, ..]) => self.fill_memory(target, byte, size)?,
            (Library::Absolute, &[value]) if is_integer(value) && value.ty() == call.ty() => {
                let value = self.operand(value)?;
                self.builder.absolute(value, Overflow::Undefined)
            }
            (Library::Float(operator), &[value]) if value.ty() == call.ty() => self.float_function(operator, value)?,
            (Library::Scan(format), _) if is_integer(call) => return self.scan(call, name, format),
            (Library::Print { format, to_buffer, ending }, _) => {
                let counts = arguments.get(format).is_some_and(|format| may_store_count(*format));
                let written = [counts.then_some(Arguments::from(format + 1)), to_buffer.then_some(Arguments::only(0))];
                self.approximate(call, name, written.into_iter().flatten().fold(Arguments::default(), Arguments::and))?;
                return self.end_after_message(ending, *arguments.first().ok_or_else(mismatch)?);
            }
            (Library::Approximated(written), _) => return self.approximate(call, name, written),
            _ => return Err(mismatch()),
        };
        if !call.is_used() {
            return Ok(());
        }
        if self.lane(call.ty())?.width != self.builder.width(result) {
            return Err(mismatch());
        }
        self.define(call, &[result])
    }

    fn exit(&mut self) -> Lowered<()> {
        run_exit_handlers(self.unit, &mut self.builder);
        Err(Terminator::EXIT)
    }

    fn end_after_message(&mut self, ending: Ending, status: Value) -> Lowered<()> {
        match ending {
            Ending::Returns => {}
            Ending::Exits => return self.exit(),
            Ending::ExitsUnlessZero => {
                let status = self.operand(status)?;
                let exits = self.builder.is_nonzero(status);
                self.when(exits, Self::exit);
            }
        }
        Ok(())
    }

    fn float_function(&mut self, operator: FloatOperator, argument: Value) -> Lowered<Operand> {
        require_float(argument.ty())?;
        let value = self.operand(argument)?;
        if operator == FloatOperator::SquareRoot && self.unit.errno.is_some() {
            let is_negative = self.builder.compare_floats(float_comparison(LESS), value, self.builder.number(0, value));
            self.when(is_negative, |body| body.set_errno(|_| Operand::constant(OUT_OF_DOMAIN, 32)));
        }
        Ok(self.soft_function(operator, value).unwrap_or_else(|| self.builder.float(operator, &[value])))
    }

    /// Lets a proof go on past a library function that has no model.
    pub fn approximate(&mut self, call: Value, name: &str, written: Arguments) -> Lowered<()> {
        let kind = InputKind::Unmodelled { construct: format!("the library function `{name}`") };
        for (_, argument) in call.arguments().enumerate().filter(|(index, _)| written.contains(*index)) {
            if self.may_be_written_through(argument) {
                let (address, site) = (self.address(argument)?, self.unit.input(kind.clone(), self.builder.location));
                self.builder.push(Instruction::HavocMemory { address, site });
            }
        }
        self.approximate_errno(name)?;
        self.approximate_result(call, &kind)
    }

    pub fn approximate_result(&mut self, call: Value, kind: &InputKind) -> Lowered<()> {
        if call.is_used() {
            let parts = self.inputs(kind, &self.pieces(call.ty())?);
            self.values.insert(call, parts);
        }
        Ok(())
    }

    /// C lets a function set `errno` even where it succeeds.
    pub fn approximate_errno(&mut self, function: &str) -> Lowered<()> {
        self.set_errno(|body| {
            body.input(InputKind::Unmodelled { construct: format!("`errno` after `{function}`") }, Scalar::INT)
        })
    }

    /// Does nothing in a program that never looks at it.
    pub fn set_errno(&mut self, value: impl FnOnce(&mut Self) -> Operand) -> Lowered<()> {
        if let Some(errno) = self.unit.errno {
            let address = Expression::Address(self.unit.symbol(errno)?);
            let (address, value) = (self.builder.compute(address, self.pointer_width(), View::Pointer), value(self));
            self.builder.push(Instruction::Store { address, value });
        }
        Ok(())
    }

    /// Makes inputs of the bytes that the first two arguments give: their start and their number.
    pub fn choose_bytes(&mut self, call: Value, kind: InputKind) -> Lowered<()> {
        let [start, size, ..] = call.arguments().collect::<Vec<_>>()[..] else {
            return Err(unsupported("a request for arbitrary bytes without their place and number"));
        };
        let (target, size) = (self.address(start)?, self.size_operand(size)?);
        self.choose_range(target, size, kind);
        Ok(())
    }

    pub fn choose_range(&mut self, target: Operand, size: Operand, kind: InputKind) {
        let contents = Fresh::Arbitrary(self.unit.input(kind, self.builder.location));
        let source = self.allocate_with(size, Storage::Stack, contents, ObjectSource::default());
        self.builder.push(Instruction::CopyMemory { target, source, size, forbids_overlap: false });
        self.builder.push(Instruction::EndLifetime(source));
    }
}
