//! Calls of bodiless functions: specifications, holes, inputs and unknown code.

use ipsmp_ir::{
    BinaryOperator, Callee, Comparison, Errors, Failure, Grounds, Hazard, InputKind, Instruction, Meaning, NULL_PAGE,
    Operand, Rule, Terminator, View,
};

use super::body::Body;
use super::builder::{Lowered, unsupported};
use super::floats::{GREATER, LESS, UNORDERED, float_comparison, require_float};
use super::markers::{is_hole, truth_source};

use super::roles::{Role, unmodelled_construct};
use crate::catalogue::is_library_variable;
use crate::llvm::{AttributePlace, Opcode, TypeKind, Value};
use crate::options::ExternCalls;

use super::pieces::scalar_of;

/// False for a part of a struct that is passed by value, which may hold padding.
fn has_own_value(call: Value, argument: Value) -> bool {
    call.arguments()
        .position(|it| it == argument)
        .is_some_and(|at| call.has_attribute(AttributePlace::Parameter(at), "noundef"))
}

impl Body<'_, '_> {
    pub fn call_bodiless(&mut self, call: Value, callee: Value, role: Role) -> Lowered<()> {
        if let Some(template) = self.unit.templates.get(&self.function).copied().filter(|_| is_hole(call)) {
            return self.ask_hole(call, callee, template);
        }
        let construct = || call.arguments().next().and_then(Value::string).unwrap_or_default();
        match role {
            Role::Assume | Role::Assert => self.specify(call, callee, role)?,
            // Under a property that names something else, these end the execution as `abort` does.
            Role::Error | Role::FailedAssertion => {
                return Err(Terminator::Halt(Hazard::Error, "reports an error".into()));
            }
            Role::Model(primitive) => return self.call_model_primitive(call, primitive),
            Role::Marker | Role::Ignored => {}
            Role::Thread(primitive) => return self.call_primitive(call, primitive),
            Role::SetJump => return self.set_jump(call),
            Role::BuiltIn(built_in) => return self.call_built_in(call, callee, built_in),
            Role::Foreign => {
                return Err(unsupported(format!("another verifier's function `{}`", callee.source_name())));
            }
            Role::NondetBytes => {
                let function = self.unit.external_id(callee);
                self.choose_bytes(call, InputKind::Written { function, argument: 0 })?;
            }
            Role::NondetNumbers => self.choose_numbers(call, callee)?,
            Role::ModelBytes => {
                self.choose_bytes(call, InputKind::Library { function: self.function.source_name() })?
            }
            Role::ModelApproximation => {
                return self.approximate_result(call, &InputKind::Unmodelled { construct: construct() });
            }
            Role::Synth => return Err(unsupported("a call of `synth` through a pointer")),
            Role::Nondet | Role::Unknown => return self.call_unknown(call, callee, role),
            Role::Random => return self.draw(call, callee),
            Role::NextCharacter => {
                self.choose_result(call, callee)?;
                self.give_meaning(Meaning::Character);
                self.approximate_errno(&callee.source_name())?;
                self.bound_result(call, -1, 255)?;
                return self.prefer_pushed_character(call);
            }
            Role::ModelChoice(meaning) => {
                let parts = self
                    .inputs(&InputKind::Library { function: self.function.source_name() }, &self.pieces(call.ty())?);
                self.give_meaning(meaning);
                self.values.insert(call, parts);
                return Ok(());
            }
            Role::ModelSummary(summary) => {
                let is_summarised = self.builder.compute(ipsmp_ir::Expression::IsSummarised(summary), 1, View::Boolean);
                return self.define(call, &[is_summarised]);
            }
            Role::ModelGap => return Err(unsupported(construct())),
            Role::Library(function) => return self.call_library(call, callee, function),
            Role::Unmodelled => return Err(unsupported(unmodelled_construct(&callee.source_name()))),
        }
        // An undeclared function seems to return an `int`.
        self.values.insert(call, Vec::new());
        Ok(())
    }

    fn specify(&mut self, call: Value, callee: Value, role: Role) -> Lowered<()> {
        let name = callee.source_name();
        let arguments: Vec<_> = call.arguments().collect();
        let mut condition =
            self.truth(*arguments.first().ok_or_else(|| unsupported(format!("`{name}` without a condition")))?)?;
        // Without a prototype, an `__int128` comes in two halves.
        if let [low, high] = arguments[..]
            && [low, high].iter().all(|half| half.ty().kind() == TypeKind::Integer(64) && half.is(Opcode::LLVMLoad))
            && callee.contents_type().parameter_count() == 0
        {
            let high = self.truth(high)?;
            condition = self.builder.binary(BinaryOperator::Or, condition, high);
        }
        let is_checked = match self.unit.options.specification.errors {
            Errors::Assertions => true,
            // By SV-COMP's convention it calls the error function.
            Errors::CallOf(_) => name == "__VERIFIER_assert",
            Errors::None => false,
        };
        let is_asserted = role == Role::Assert && (is_checked || self.takes_predicate(call));
        self.builder.push(if is_asserted {
            Instruction::Assert(condition, Failure::Assertion)
        } else {
            Instruction::Assume(
                condition,
                if role == Role::Assert { Grounds::Unchecked(Hazard::Error) } else { Grounds::Stated },
            )
        });
        Ok(())
    }

    /// One bit that says whether a value is not zero.
    pub fn truth(&mut self, value: Value) -> Lowered<Operand> {
        let source = truth_source(value);
        let source = if source.ty().kind() == TypeKind::Integer(1) { source } else { value };
        let operand = self.operand(source)?;
        if let TypeKind::Float(width) = source.ty().kind() {
            require_float(source.ty())?;
            return Ok(self.builder.compare_floats(
                float_comparison(LESS | GREATER | UNORDERED),
                operand,
                Operand::constant(0, width),
            ));
        }
        Ok(operand
            .as_constant()
            .map_or_else(|| self.builder.is_nonzero(operand), |constant| Operand::boolean(constant.value != 0)))
    }

    /// A random number is an input. In a program that sets seeds, their model has the last word.
    fn draw(&mut self, call: Value, callee: Value) -> Lowered<()> {
        self.choose_result(call, callee)?;
        self.bound_result(call, 0, i32::MAX)?;
        let Some(model) = self.unit.module.function("__ipsmp_draw").filter(|_| call.is_used()) else { return Ok(()) };
        let (input, result) = (self.operand(call)?, self.builder.temporary(32, View::Signed));
        let arguments = vec![self.builder.resize(input, 32, View::Signed)];
        let callee = Callee::Direct(self.unit.function_id(model));
        self.builder.push(Instruction::Call { callee, arguments, results: vec![result] });
        let result = self.builder.resize(result.into(), self.builder.width(input), View::Signed);
        self.define(call, &[result])
    }

    /// Whether it is a pointer to what may change, or an integer that may hold one.
    pub fn may_be_written_through(&self, argument: Value) -> bool {
        match argument.ty().kind() {
            TypeKind::Pointer => {
                !argument.is_zero() && argument.string().is_none() && !self.is_closed_constant(argument)
            }
            kind => kind == TypeKind::Integer(self.pointer_width()) && argument.bits().is_none(),
        }
    }

    fn call_unknown(&mut self, call: Value, callee: Value, role: Role) -> Lowered<()> {
        let (name, function) = (callee.source_name(), self.unit.external_id(callee));
        let as_pointer = |argument: Value| match argument.opcode() {
            Some(Opcode::LLVMPtrToInt) => Some(argument.operand(0)),
            _ => (argument.ty().kind() == TypeKind::Pointer).then_some(argument),
        };
        let needs_body = self.asks_for(Rule::HasBody);
        if needs_body && role == Role::Unknown && !name.starts_with("nondet_") {
            self.note_rule(Rule::HasBody, Operand::boolean(false));
        }
        if !needs_body
            && !self.unit.options.specification.has_outside()
            && call.arguments().filter_map(as_pointer).any(|pointer| self.may_lead_to_function(pointer))
        {
            return Err(unsupported(format!("a function pointer passed to the unknown function `{name}`")));
        }
        let has =
            |attribute| [call, callee].iter().any(|owner| owner.has_attribute(AttributePlace::Function, attribute));
        if has("returns_twice") {
            return Err(unsupported(format!("a non-local jump (`{name}`)")));
        }
        self.doubt_jump_from(call, &name);
        let may_write = self.unit.options.extern_calls == ExternCalls::Havoc;
        if role == Role::Unknown && !needs_body {
            self.unit.assumed.insert(name.clone());
            // It may call the library.
            may_write.then(|| self.approximate_errno(&name)).transpose()?;
        }
        for argument in call.arguments().filter(|it| scalar_of(self.unit.layout, it.ty()).is_some()).collect::<Vec<_>>()
        {
            if has_own_value(call, argument) {
                let value = self.operand(argument)?;
                self.note_escape(&[value]);
            }
        }
        if has("noreturn") {
            return Err(Terminator::EXIT);
        }
        for (index, argument) in call.arguments().enumerate() {
            let argument = as_pointer(argument).unwrap_or(argument);
            // What is in a stream is the state of its model.
            if self.unit.is_strict() && self.is_given_stream(call, index) {
                self.lend_stream(argument)?;
                self.address(argument).and_then(|stream| self.drop_pushed_character(stream))?;
            } else if call.attribute_type(index, "sret").is_some() || may_write && self.may_be_written_through(argument)
            {
                let mut address = self.operand(argument)?;
                if let Some(ty) = call.attribute_type(index, "byval") {
                    address = self.copy_argument(address, ty, None);
                }
                let site = self.unit.input(InputKind::Written { function, argument: index }, self.builder.location);
                self.builder.push(Instruction::HavocMemory { address, site });
            }
        }
        if role == Role::Unknown && may_write && self.unit.options.specification.errors == Errors::Assertions {
            self.change_external_variables(&name);
        }
        self.choose_result(call, callee)?;
        if role == Role::Unknown
            && call.ty().kind() == TypeKind::Pointer
            && self.unit.options.specification.checks_accesses()
        {
            self.keep_away_from_null(call)?;
        }
        Ok(())
    }

    /// They are defined where the bodiless functions are.
    pub fn change_external_variables(&mut self, function: &str) {
        let declared = self.unit.module.globals().filter(|_| self.unit.has_external_variables);
        let is_changeable =
            |it: &Value| it.is_declaration() && it.is_used() && !it.is_read_only() && !it.may_be_absent();
        for variable in Vec::from_iter(declared.filter(is_changeable)) {
            let is_of_library = is_library_variable(&variable.name())
                || ["stdin", "stdout", "stderr", "__dso_handle"].contains(&&*variable.name());
            // One that cannot be followed stands in the way where it is used.
            let Some(address) = (!is_of_library).then(|| self.operand(variable).ok()).flatten() else { continue };
            let construct = format!("what `{function}` writes to `{}`", variable.source_name());
            let site = self.unit.input(InputKind::Unspecified { construct }, self.builder.location);
            self.builder.push(Instruction::HavocMemory { address, site });
        }
    }

    /// A pointer that passes a test for null must not be taken for a field of null.
    fn keep_away_from_null(&mut self, call: Value) -> Lowered<()> {
        let pointer = self.operand(call)?;
        let is_null = self.builder.compare(Comparison::Equal, pointer, self.builder.number(0, pointer));
        let [least, most] = [NULL_PAGE << 8, self.largest_size()].map(|limit| self.builder.number(limit, pointer));
        let (is_above, is_below) =
            (self.builder.is_less(View::Unsigned, least, pointer), self.builder.is_less(View::Unsigned, pointer, most));
        let is_far = self.builder.binary(BinaryOperator::And, is_above, is_below);
        let is_possible = self.builder.binary(BinaryOperator::Or, is_null, is_far);
        self.builder.push(Instruction::Assume(is_possible, Grounds::Input));
        Ok(())
    }

    pub fn may_lead_to_function(&mut self, pointer: Value) -> bool {
        let pointer = pointer.resolved();
        match pointer.opcode() {
            Some(Opcode::LLVMSelect | Opcode::LLVMPHI)
                if (0..pointer.operand_count()).any(|at| pointer.operand(at).is_function()) =>
            {
                true
            }
            // The address of a scalar field leads nowhere.
            Some(Opcode::LLVMGetElementPtr) if self.is_scalar_field(pointer) => false,
            _ => {
                pointer.is_function()
                    || self.place(pointer).is_some_and(|place| self.unit.types.leads_to_function(place.ty))
            }
        }
    }

    fn is_scalar_field(&mut self, pointer: Value) -> bool {
        let Some(place) = self.place(pointer).filter(|place| place.offset != 0) else { return false };
        let scalar = [1, 2, 4, 8].into_iter().find_map(|size| self.unit.types.scalar_at(place, size));
        scalar.is_some_and(|scalar| !self.unit.types.leads_to_function(scalar))
    }

    fn choose_result(&mut self, call: Value, callee: Value) -> Lowered<()> {
        let external = self.unit.external_id(callee);
        let mut pieces = self.pieces(call.ty())?;
        if let ([piece], &[declared]) = (&mut pieces[..], &self.unit.externals[external].results[..])
            && piece.width == declared.width
        {
            let is_known = declared.view != View::Signed
                || callee.subprogram().is_some()
                || self.unit.role(callee) != Role::Unknown;
            piece.view = if is_known { declared.view } else { self.view_by_use(call).unwrap_or(declared.view) };
        }
        let parts = self.inputs(&InputKind::Result(external), &pieces);
        self.values.insert(call, parts);
        // Undeclared, or declared loosely, it still returns what its name says.
        let is_boolean = callee.name() == "__VERIFIER_nondet_bool" && pieces.len() == 1 && pieces[0].width > 1;
        if is_boolean { self.bound_result(call, 0, 1) } else { Ok(()) }
    }

    fn bound_result(&mut self, call: Value, least: i32, most: i32) -> Lowered<()> {
        if matches!(call.ty().kind(), TypeKind::Integer(32..)) {
            let result = self.operand(call)?;
            self.builder.assume_within(result, least.into(), most.into());
        }
        Ok(())
    }
}
