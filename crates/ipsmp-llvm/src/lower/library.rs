//! The library functions that are lowered directly. The rest have models in `runtime/library`.

use ipsmp_ir::{
    Allocator, Expression, FloatOperator, Fresh, Hazard, InputKind, Instruction, ObjectSource, Operand, Overflow,
    Storage, Terminator, View,
};

use super::body::Body;
use super::builder::{Lowered, trap, unsupported};
use super::descriptors::{End, check_open_files};
use super::floats::{LESS, float_comparison, require_float};
use super::roles::{Contents, Ending, Library, unversioned};
use super::start_up::run_exit_handlers;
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
            (Library::Exit, _) => return self.exit(arguments.first().copied()),
            (Library::Allocate, &[size, ..]) => self.allocate_on_heap(call, size)?,
            (Library::New(_), &[size, ..]) => self.allocate_for_new(call, size)?,
            (Library::AllocateForModel { storage, contents, is_mapping }, &[size]) => {
                let kind = match contents {
                    Contents::Zero => None,
                    Contents::Unwritten => Some(InputKind::Uninitialised { name: None }),
                    Contents::Chosen => Some(InputKind::Library { function: self.function.source_name() }),
                };
                let contents =
                    kind.map_or(Fresh::Zero, |kind| Fresh::Arbitrary(self.unit.input(kind, self.builder.location)));
                let (size, alignment) = (self.size_operand(size)?, is_mapping.then_some(super::heap::PAGE));
                let allocator = is_mapping.then_some(Allocator::Mapping);
                self.allocate_with(
                    size,
                    storage,
                    contents,
                    ObjectSource { alignment, allocator, ..ObjectSource::default() },
                )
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
            (Library::Scan(format), _) if is_integer(call) && format < arguments.len() => {
                return self.scan_stream(call, name, format);
            }
            (Library::ScanText, [_, _, ..]) if is_integer(call) => return self.scan_text(call, name),
            (Library::Print { format, to_buffer, ending }, _) if format < arguments.len() => {
                self.print(call, name, format, to_buffer)?;
                return self.end_after_message(ending, arguments[0]);
            }
            (Library::PrintToNewBlock, [_, _, ..]) if is_integer(call) => {
                let model = self.helper_of(callee).ok_or_else(mismatch)?;
                self.print(call, name, 1, false)?;
                return self.call_directly(call, model);
            }
            (Library::Approximated(how), _) => return self.call_approximated(call, name, how),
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

    fn exit(&mut self, status: Option<Value>) -> Lowered<()> {
        let status = status.map(|status| self.operand(status)).transpose()?.unwrap_or(Operand::constant(0, 32));
        run_exit_handlers(self.unit, &mut self.builder);
        check_open_files(self.unit, &mut self.builder, End::Exit(status));
        Err(Terminator::EXIT)
    }

    fn end_after_message(&mut self, ending: Ending, status: Value) -> Lowered<()> {
        match ending {
            Ending::Returns => {}
            Ending::Exits => return self.exit(Some(status)),
            Ending::ExitsUnlessZero => {
                let exits = self.truth(status)?;
                self.when(exits, |body| body.exit(Some(status)));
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
