//! C++ exceptions as plain control flow. A throw sets a variable of `exceptions.c` and returns, and each call that may
//! throw is followed by a test of that variable. In a program that catches nothing, a throw is a trap at once.

use ipsmp_ir::{Comparison, Expression, Instruction, Operand, Terminator, View};

use super::body::Body;
use super::builder::{Builder, Lowered, trap, unsupported};
use super::roles::{Library, Role};
use super::unit::Unit;
use crate::llvm::{AttributePlace, Opcode, TypeKind, Value};
use crate::names::display_name;

/// As `std::terminate` does.
pub fn stop_if_uncaught(unit: &mut Unit, builder: &mut Builder) {
    let Some(is_calm) = is_calm(unit, builder) else { return };
    let [then, otherwise] = [(); 2].map(|()| builder.add_block());
    builder.terminate(Terminator::Branch { condition: is_calm, then, otherwise });
    builder.enter(otherwise);
    let ending = name_what_flies(unit, builder);
    builder.terminate(ending);
    builder.enter(then);
}

/// Stops with a message of its own for each type that the program is seen to throw, and gives the ending for the rest.
fn name_what_flies(unit: &mut Unit, builder: &mut Builder) -> Terminator {
    let Some(address) = load_flying(unit, builder) else { return uncaught(None) };
    let (width, module) = (unit.layout.pointer_width(), unit.module);
    // An exception starts with its type.
    let target = builder.temporary(width, View::Pointer);
    builder.push(Instruction::Load { target, address });
    let is_thrown = |ty: &Value| {
        let has_thrower = |function: Value| function.is_used() && thrown_by_library(&function.name()) == type_name(*ty);
        ty.users().any(|user| user.calls("__cxa_throw"))
            || ty.name().starts_with("_ZTISt") && module.functions().any(has_thrower)
    };
    for ty in module.globals().filter(|global| global.name().starts_with("_ZTI")).filter(is_thrown) {
        if let Ok(symbol) = unit.symbol(ty) {
            let own = builder.compute(Expression::Address(symbol), width, View::Pointer);
            let is_other = builder.compare(Comparison::NotEqual, target.into(), own);
            builder.require(is_other, uncaught(type_name(ty)));
        }
    }
    uncaught(None)
}

fn uncaught(ty: Option<String>) -> Terminator {
    trap(match ty {
        Some(ty) => format!("throws `{ty}`, which nothing catches"),
        None => "throws an exception that nothing catches".to_owned(),
    })
}

/// Of the type that this `type_info` describes.
fn type_name(info: Value) -> Option<String> {
    Some(display_name(&info.name()).strip_prefix("typeinfo for ")?.to_owned())
}

/// The type that a function of the library does nothing but throw.
fn thrown_by_library(function: &str) -> Option<String> {
    let kind = match function {
        "__cxa_bad_cast" => "bad_cast".to_owned(),
        "__cxa_bad_typeid" => "bad_typeid".to_owned(),
        "__cxa_throw_bad_array_new_length" => "bad_array_new_length".to_owned(),
        _ if function.starts_with("_ZSt") && function.contains("__throw_") => {
            display_name(function).strip_prefix("std::__throw_")?.trim_end_matches("_fmt").to_owned()
        }
        _ => return None,
    };
    Some(format!("std::{kind}"))
}

fn flying_address(unit: &mut Unit, builder: &mut Builder) -> Option<Operand> {
    let symbol = unit.symbol(unit.flying?).ok()?;
    Some(builder.compute(Expression::Address(symbol), unit.layout.pointer_width(), View::Pointer))
}

fn load_flying(unit: &mut Unit, builder: &mut Builder) -> Option<Operand> {
    let address = flying_address(unit, builder)?;
    let target = builder.temporary(unit.layout.pointer_width(), View::Pointer);
    builder.push(Instruction::Load { target, address });
    Some(target.into())
}

/// One bit: no exception is in flight.
fn is_calm(unit: &mut Unit, builder: &mut Builder) -> Option<Operand> {
    let flying = load_flying(unit, builder)?;
    Some(builder.compare(Comparison::Equal, flying, builder.number(0, flying)))
}

impl Body<'_, '_> {
    /// How the C++ run time stops the program at this call, if it does.
    pub fn termination_at(&self, call: Value, callee: Value) -> Option<Terminator> {
        match &*callee.name() {
            "__clang_call_terminate" => {
                Some(trap(format!("an exception leaves `{}`, which must not throw", self.function.source_name())))
            }
            "_ZSt21__glibcxx_assert_failPKciS0_S0_" => {
                let condition = call.arguments().last().and_then(Value::string).map(|text| format!(" `{text}`"));
                let (condition, function) = (condition.unwrap_or_default(), self.function.source_name());
                Some(trap(format!("breaks the precondition{condition} of `{function}`")))
            }
            _ if self.unit.flying.is_some() => None,
            "__cxa_throw" => Some(uncaught(call.arguments().nth(1).and_then(|info| type_name(info.resolved())))),
            "__cxa_rethrow" => Some(uncaught(None)),
            name => Some(uncaught(Some(thrown_by_library(name)?))),
        }
    }

    /// Goes on with the exception in flight, if anything could catch it.
    pub fn throw_bad_alloc(&mut self) -> Lowered<()> {
        if self.unit.flying.is_none() {
            return Err(trap("`new` is asked for more than any machine has, and nothing catches `std::bad_alloc`"));
        }
        self.call_model("__ipsmp_refuse_new", &[]).map(drop)
    }

    /// After a call: one bit that says whether it came back in the ordinary way. `None` if it always does.
    pub fn has_returned(&mut self, call: Value) -> Option<Operand> {
        self.unit.flying?;
        let never_throws = |owner: Value| owner.has_attribute(AttributePlace::Function, "nounwind");
        let is_quiet = call.called_function().is_some_and(|callee| {
            let is_new = matches!(self.unit.role(callee), Role::Library(Library::New(_)));
            callee.is_declaration() && !is_new || never_throws(callee)
        });
        if is_quiet || never_throws(call) { None } else { is_calm(self.unit, &mut self.builder) }
    }

    /// The results of a function that an exception leaves are never read.
    pub fn unwinding(&self) -> Terminator {
        if self.function.users().any(|user| user.calls("__ipsmp_spawn")) {
            return trap("an exception leaves the function of a thread");
        }
        self.return_of_nothing()
    }

    pub fn return_of_nothing(&self) -> Terminator {
        Terminator::Return(self.signature.results.iter().map(|piece| Operand::constant(0, piece.width)).collect())
    }

    pub fn lower_landing_pad(&mut self, pad: Value) -> Lowered<()> {
        let exception = load_flying(self.unit, &mut self.builder).ok_or_else(|| unsupported("a C++ exception"))?;
        let (null, selector) = (self.builder.number(0, exception), self.builder.temporary(32, View::Signed));
        self.set_flying(null);
        self.builder.assign(selector, Operand::constant(0, 32));
        for clause in (0..pad.operand_count()).map(|index| pad.operand(index)) {
            if clause.ty().kind() != TypeKind::Pointer {
                return Err(unsupported("an exception that meets a dynamic exception specification"));
            }
            let is_open = self.builder.compare(Comparison::Equal, selector.into(), Operand::constant(0, 32));
            self.when(is_open, |body| {
                let wanted = body.operand(clause)?;
                let catches = body.call_model("__ipsmp_catches", &[exception, wanted])?;
                let (catches, own) = (body.builder.is_nonzero(catches), body.selector_of(clause));
                let chosen = body.builder.choose(catches, own, Operand::constant(0, 32));
                body.builder.assign(selector, chosen);
                Ok(())
            });
        }
        if !pad.is_cleanup() {
            let passes = self.builder.compare(Comparison::Equal, selector.into(), Operand::constant(0, 32));
            self.when(passes, |body| Err(body.resume(exception)));
        }
        self.define(pad, &[exception, selector.into()])
    }

    pub fn selector_of(&mut self, ty: Value) -> Operand {
        let types = &mut self.unit.caught_types;
        let index = types.iter().position(|known| *known == ty.resolved()).unwrap_or_else(|| {
            types.push(ty.resolved());
            types.len() - 1
        });
        Operand::constant(index as i128 + 1, 32)
    }

    pub fn lower_resume(&mut self, resume: Value) -> Lowered<Terminator> {
        debug_assert!(resume.is(Opcode::LLVMResume));
        let exception = self.operands(resume.operand(0))?[0];
        Ok(self.resume(exception))
    }

    fn resume(&mut self, exception: Operand) -> Terminator {
        self.set_flying(exception);
        self.unwinding()
    }

    fn set_flying(&mut self, value: Operand) {
        if let Some(address) = flying_address(self.unit, &mut self.builder) {
            self.builder.push(Instruction::Store { address, value });
        }
    }
}
