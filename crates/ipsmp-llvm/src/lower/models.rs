//! Calls of library models that the program does not name, and the primitives that models are made of.

use ipsmp_ir::{
    Allocator, Callee, Cue, Errors, Expression, Fresh, Hazard, InputKind, Instruction, ObjectProperty, ObjectSource,
    Operand, Storage, Terminator, Usage, View,
};

use super::body::Body;
use super::builder::{Lowered, unsupported};
use super::primitives::ModelPrimitive;
use super::unit::Unit;
use crate::catalogue::Arguments;
use crate::llvm::Value;
use crate::runtime::helper_for;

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
                let storage = if self.lives_for_ever(allocator) { Storage::Static } else { Storage::Heap };
                let block = self.allocate_with(size, storage, Fresh::Zero, source);
                return self.define(call, &[block]);
            }
            (ModelPrimitive::Release, &[_, pointer]) if let Some(allocator) = allocator(arguments[0]) => {
                if !self.lives_for_ever(allocator) {
                    self.release(pointer, allocator);
                }
            }
            (ModelPrimitive::MayBeFrom, &[_, pointer]) if let Some(allocator) = allocator(arguments[0]) => {
                return self.define_truth(call, Expression::Object(ObjectProperty::MayBeFrom(allocator), pointer));
            }
            (ModelPrimitive::Property(property), &[pointer]) => {
                return self.define_truth(call, Expression::Object(property, pointer));
            }
            (ModelPrimitive::MayWrite, &[pointer, size]) => {
                return self.define_truth(call, Expression::Allows { usage: Usage::Write, pointer, size });
            }
            (ModelPrimitive::Overlap, &[one, size, other, other_size]) => {
                let overlaps = self.overlap((one, size), (other, other_size));
                return self.define(call, &[overlaps]);
            }
            (ModelPrimitive::ApproximateBytes, &[_, start, size]) if let Some(construct) = arguments[0].string() => {
                self.approximate_range(start, size, &InputKind::Unmodelled { construct });
            }
            (ModelPrimitive::Forget, &[_]) => {
                self.forget_arguments(call, &self.function.source_name(), Arguments::only(0))?;
            }
            (ModelPrimitive::IsSurveyed, &[]) => {
                let is_surveyed = self.is_surveyed();
                return self.define(call, &[is_surveyed]);
            }
            (ModelPrimitive::Measure, &[text, most]) => {
                let length = self.measure_string(text, Some(most).filter(|_| arguments[1].bits() != Some(-1)));
                return self.define(call, &[length]);
            }
            (ModelPrimitive::KnowledgeOf, &[text]) => {
                let knowledge = self.ask_survey(Cue::Text, text);
                return self.define(call, &[knowledge]);
            }
            (ModelPrimitive::MayRunHandler, &[handler]) => self.doubt_handler(call, handler)?,
            (ModelPrimitive::IsStrict, &[]) => return self.define(call, &[Operand::boolean(self.unit.is_strict())]),
            (ModelPrimitive::ChecksMisuse, &[]) => {
                return self.define(call, &[Operand::boolean(self.unit.checks_misuse())]);
            }
            (ModelPrimitive::ChecksTermination, &[]) => {
                let mut checks = self.unit.options.specification.checks.values();
                return self.define(
                    call,
                    &[Operand::boolean(checks.any(|check| check.kind == ipsmp_ir::CheckKind::NonTermination))],
                );
            }
            (ModelPrimitive::IsCalled, &[_]) if let Some(model) = arguments[0].string() => {
                return self.define(call, &[Operand::boolean(self.unit.is_called(&model))]);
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

    fn define_truth(&mut self, call: Value, truth: Expression) -> Lowered<()> {
        let truth = self.builder.compute(truth, 1, View::Boolean);
        self.define(call, &[truth])
    }

    /// For SV-COMP and CBMC, a stream is never released.
    fn lives_for_ever(&self, allocator: Allocator) -> bool {
        matches!(allocator, Allocator::Stream | Allocator::Process | Allocator::Directory) && !self.unit.is_strict()
    }
}

impl Unit<'_> {
    /// Whether the library follows C and POSIX, and not the rules of SV-COMP or of CBMC.
    pub fn is_strict(&self) -> bool {
        self.options.specification.errors == Errors::Assertions && !self.options.conventions.has_lenient_library
    }

    /// CBMC's dialect has no such check.
    pub fn checks_misuse(&self) -> bool {
        self.options.specification.covers(Hazard::Undefined) && !self.options.conventions.has_lenient_library
    }

    pub fn is_called(&self, model: &str) -> bool {
        self.calls_of_model(model).next().is_some()
    }

    /// The calls and other uses of a library function. There are none if the program defines it.
    pub fn calls_of_model(&self, name: &str) -> impl Iterator<Item = Value> + use<> {
        let is_model = |it: &Value| !it.is_declaration() && !it.is_strong_definition() && !it.is_static();
        self.module.function(name).filter(is_model).into_iter().flat_map(Value::users)
    }
}
