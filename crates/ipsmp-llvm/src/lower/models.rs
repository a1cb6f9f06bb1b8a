//! Calls of library models that the program does not name, and of those that the clauses get only a summary of.

use ipsmp_ir::{Allocator, Callee, Expression, Fresh, Instruction, ObjectSource, Operand, Storage, Terminator, View};

use super::body::Body;
use super::builder::{Lowered, unsupported};
use super::formats::{has_exact_model, may_store_count, printed_lengths};
use super::roles::Role;
use crate::catalogue::Arguments;
use crate::llvm::Value;
use crate::runtime::helper_for;

use super::primitives::ModelPrimitive;

impl Body<'_, '_> {
    /// Of one that takes scalars and returns one.
    pub fn call_model(&mut self, name: &str, arguments: &[Operand]) -> Lowered<Operand> {
        let model = self.unit.module.function(name).filter(|model| !model.is_declaration());
        let model = model.ok_or_else(|| unsupported(format!("a construct whose model, `{name}`, is not linked")))?;
        let signature = self.unit.signature(model)?;
        let parameters = signature.parameters.iter().flatten();
        let arguments = arguments
            .iter()
            .zip(parameters)
            .map(|(it, piece)| self.builder.resize(*it, piece.width, View::Unsigned))
            .collect();
        let result = self.builder.temporary(signature.results[0].width, signature.results[0].view);
        let callee = Callee::Direct(self.unit.function_id(model));
        self.builder.push(Instruction::Call { callee, arguments, results: vec![result] });
        Ok(result.into())
    }

    pub fn call_model_primitive(&mut self, call: Value, primitive: ModelPrimitive) -> Lowered<()> {
        let arguments: Vec<_> = call.arguments().collect();
        let operands = arguments.iter().map(|it| self.operand(*it)).collect::<Lowered<Vec<_>>>()?;
        let allocator = |index: Value| index.bits().and_then(|index| Allocator::ALL.get(index as usize).copied());
        match (primitive, &operands[..]) {
            (ModelPrimitive::Halt(hazard), &[_]) if let Some(what) = arguments[0].string() => {
                return Err(Terminator::Halt(hazard, what.into()));
            }
            (ModelPrimitive::Use(usage), &[pointer, size]) => self.note_use(usage, pointer, size),
            (ModelPrimitive::Output, &[pointer, size]) => self.note_output(pointer, size),
            (ModelPrimitive::Escape, values) => self.note_escape(values),
            (ModelPrimitive::Failure, &[]) => self.note_failure(),
            (ModelPrimitive::ReadOnly, &[pointer]) => {
                let copy = self.read_only(pointer);
                return self.define(call, &[copy]);
            }
            (ModelPrimitive::Allocate, &[_, size]) if let Some(allocator) = allocator(arguments[0]) => {
                let alignment = Some(ipsmp_ir::eval::pointers::heap_alignment(self.pointer_width()));
                let source = ObjectSource { alignment, allocator: Some(allocator), ..ObjectSource::default() };
                let block = self.allocate_with(size, Storage::Heap, Fresh::Zero, source);
                return self.define(call, &[block]);
            }
            (ModelPrimitive::Release, &[_, pointer]) if let Some(allocator) = allocator(arguments[0]) => {
                self.release(pointer, allocator);
            }
            _ => return Err(unsupported("a step of a library model with these arguments")),
        }
        Ok(())
    }

    /// The model of a function or an intrinsic that stays declared.
    pub fn helper_of(&self, callee: Value) -> Option<Value> {
        self.unit.module.function(&helper_for(&callee.name())).filter(|model| !model.is_declaration())
    }

    pub fn is_summarised(&mut self) -> Operand {
        self.builder.compute(Expression::IsSummarised(ipsmp_ir::Summary::Clauses), 1, View::Boolean)
    }

    /// `sprintf`, `sscanf` and their kin. `None` unless there is an exact model for this call.
    pub fn call_with_format(&mut self, call: Value, callee: Value, role: Role) -> Option<Lowered<()>> {
        let model = self.helper_of(callee).filter(|_| callee.is_declaration() && matches!(role, Role::Library(_)))?;
        let (name, arguments) = (callee.name(), call.arguments().collect::<Vec<_>>());
        let format = 1 + usize::from(name.contains("snprintf"));
        if arguments.len() < model.parameters().count() || !has_exact_model(arguments[format]) {
            return None;
        }
        let (is_summarised, result) = (self.is_summarised(), self.builder.temporary(32, View::Signed));
        self.either(is_summarised, |body, is_summarised| {
            match (is_summarised, name.contains("printf")) {
                (false, _) => body.call_directly(call, model)?,
                (true, true) => body.summarise_print(call, callee, format)?,
                (true, false) => body.call_declared(call, callee, role)?,
            }
            if call.is_used() {
                let value = body.operand(call)?;
                body.builder.assign(result, value);
            }
            Ok(())
        });
        Some(self.define(call, &[result.into()]))
    }

    fn summarise_print(&mut self, call: Value, callee: Value, format: usize) -> Lowered<()> {
        let (name, arguments) = (callee.name(), call.arguments().collect::<Vec<_>>());
        if self.unit.options.specification.checks_accesses()
            && self.note_printed(&name, &arguments[format..])?.is_none()
        {
            self.leave_unchecked(&name)?;
        }
        if may_store_count(arguments[format]) {
            self.approximate(call, &name, Arguments::from(format + 1))?;
        }
        self.approximate_errno(&name)?;
        let rest = if name.starts_with('v') { &[] } else { &arguments[format + 1..] };
        let (least, most) = printed_lengths(arguments[format], rest, self.pointer_width());
        let buffer = self.address(arguments[0])?;
        let size = if format == 2 {
            self.size_operand(arguments[1])?
        } else {
            self.builder.number(self.largest_size(), buffer)
        };
        let limits = [least, most].map(|limit| Operand::constant(limit.into(), 32));
        let length = self.call_model("__ipsmp_summarise_print", &[buffer, size, limits[0], limits[1]])?;
        self.define(call, &[length])
    }
}
