//! The uses of streams and directories. `stdio.c` and `files.c` make and end them.

use ipsmp_ir::{Expression, Hazard, Instruction, ObjectProperty, Operand, Terminator, Usage, View};

use super::body::Body;
use super::builder::Lowered;
use super::signature::source_types;
use super::stream_order::is_input;
use super::strings::is_sound_string;
use super::unit::Unit;
use crate::catalogue::{CXX_STREAMS, STANDARD_STREAMS, argument_uses, implied_stream};
use crate::debug::is_named;
use crate::llvm::{Opcode, TypeKind, Value};

/// These only ask about a stream, or come before it has a buffer.
const WITHOUT_BUFFER: [&str; 8] =
    ["flockfile", "funlockfile", "setbuf", "setvbuf", "fileno", "feof", "ferror", "clearerr"];

impl Body<'_, '_> {
    /// `what` is the word for it.
    pub fn use_handle(&mut self, handle: Operand, what: &str) {
        if self.unit.is_strict() && self.unit.options.specification.checks_accesses() {
            let is_alive = self.builder.compute(Expression::Object(ObjectProperty::IsAlive, handle), 1, View::Boolean);
            self.builder.require(is_alive, use_after_close(what));
        }
        self.note_use(Usage::Read, handle, self.builder.number(1, handle));
    }

    pub fn use_stream(&mut self, call: Value, stream: Operand) -> Lowered<()> {
        self.use_handle(stream, "stream");
        self.use_lock_of_stream(&call.called().name(), stream)?;
        self.use_descriptor_of_stream(call, stream)?;
        self.use_state_of_stream(&call.called().name(), stream)
    }

    /// As `puts` uses `stdout`.
    pub fn use_implied_stream(&mut self, function: &str) -> Lowered<()> {
        let variable = implied_stream(function).and_then(|name| self.unit.module.global(name));
        if let Some(name) = implied_stream(function).filter(|_| variable.is_none() && self.unit.may_race_on_streams()) {
            let usage = if function.ends_with("_unlocked") { Usage::Write } else { Usage::Read };
            self.use_hidden_state(&format!("_IO_{name}_state"), usage)?;
        }
        if let Some(variable) = variable.filter(|variable| variable.is_declaration())
            && (self.unit.may_close_standard_stream()
                || self.unit.gives_buffers()
                || self.unit.is_called("ungetc")
                || self.unit.may_race_on_streams()
                || self.unit.may_wait_for_streams())
        {
            let stream = self.load_pointer_in(variable)?;
            self.use_handle(stream, "stream");
            self.use_lock_of_stream(function, stream)?;
            self.use_state_of_stream(function, stream)?;
        }
        Ok(())
    }

    /// The other calls read the first byte. They wait for `flockfile`, so where that is used they are no rivals.
    fn use_lock_of_stream(&mut self, function: &str, stream: Operand) -> Lowered<()> {
        if function.ends_with("_unlocked") && self.unit.may_race_on_streams() {
            let byte = self.builder.offset(stream, self.unit.is_called("flockfile").into());
            self.note_use(Usage::Write, byte, self.builder.number(1, byte));
        } else if !function.ends_with("lockfile") && self.unit.may_wait_for_streams() {
            self.call_model("__ipsmp_check_lock", &[stream])?;
        }
        Ok(())
    }

    fn use_state_of_stream(&mut self, function: &str, stream: Operand) -> Lowered<()> {
        if self.unit.may_close_standard_stream() {
            let is_closed = self.call_model("__ipsmp_check_stream", &[stream])?;
            let is_closed = self.builder.is_nonzero(is_closed);
            self.when(is_closed, |_| Err(use_after_close("standard stream")));
        }
        if WITHOUT_BUFFER.contains(&function.trim_end_matches("_unlocked")) {
            return Ok(());
        }
        if self.unit.gives_buffers() {
            self.call_model("__ipsmp_check_buffer", &[stream, Operand::constant(is_input(function).into(), 32)])?;
        }
        if function.contains("getc") || function == "fclose" { Ok(()) } else { self.drop_pushed_character(stream) }
    }

    /// Before a call that takes no account of what `ungetc` has pushed back.
    pub fn drop_pushed_character(&mut self, stream: Operand) -> Lowered<()> {
        if self.unit.is_called("ungetc") {
            self.call_model("__ipsmp_check_pushed", &[stream])?;
        }
        Ok(())
    }

    /// After `getc` or one of its kin has chosen its result.
    pub fn prefer_pushed_character(&mut self, call: Value) -> Lowered<()> {
        if !self.unit.is_called("ungetc") || call.ty().kind() != TypeKind::Integer(32) {
            return Ok(());
        }
        let stream = match (call.arguments().next(), self.unit.module.global("stdin")) {
            (Some(stream), _) => self.address(stream)?,
            (None, Some(variable)) => self.load_pointer_in(variable)?,
            (None, None) => return Ok(()),
        };
        let chosen = self.operand(call)?;
        let result = self.call_model("__ipsmp_next_character", &[stream, chosen])?;
        self.define(call, &[result])
    }

    pub fn load_pointer_in(&mut self, variable: Value) -> Lowered<Operand> {
        let (address, target) = (self.operand(variable)?, self.builder.temporary(self.pointer_width(), View::Pointer));
        self.builder.push(Instruction::Load { target, address });
        Ok(target.into())
    }

    /// Whether the argument, or its parameter, is declared as a pointer to glibc's `FILE`.
    pub fn is_given_stream(&mut self, call: Value, index: usize) -> bool {
        let parameter = source_types(call.called()).get(index + 1).copied().flatten();
        for pointer in parameter.into_iter().chain(self.declared_type(call.operand(index))) {
            let Some(target) = self.unit.types.target(pointer).filter(|it| is_named(*it, &["FILE"])) else { continue };
            if std::iter::successors(Some(target), |ty| ty.base_type()).any(|ty| ty.name() == "_IO_FILE") {
                return true;
            }
        }
        false
    }

    /// A `<<` on [a standard stream](is_standard_stream).
    pub fn note_insertion(&mut self, call: Value) -> Lowered<()> {
        self.note_escaping_arguments(call, 1)?;
        let (name, text) = (call.called().name().into_owned(), call.operand(1));
        let takes_string =
            text.ty().kind() == TypeKind::Pointer && ["PKc", "PKh", "PKa"].iter().any(|it| name.ends_with(it));
        if takes_string && self.unit.options.specification.checks_library_uses() && !is_sound_string(text) {
            let text = self.address(text)?;
            self.read_string(text, 8, None);
        }
        if self.unit.looks_into_output_streams() {
            let stream = self.operand(call.operand(0))?;
            self.call_model("__ipsmp_check_insertion", &[stream])?;
        }
        Ok(())
    }
}

impl Unit<'_> {
    /// False if the program does nothing with `std::cout` and its like but `<<`.
    fn looks_into_output_streams(&self) -> bool {
        *self.looks_into_output_streams.get_or_init(|| {
            let mut pending = Vec::from_iter(CXX_STREAMS[1..].iter().filter_map(|name| self.module.global(name)));
            while let Some(stream) = pending.pop() {
                for user in stream.users() {
                    if !is_standard_stream(user) {
                        return true;
                    }
                    pending.push(user);
                }
            }
            false
        })
    }

    fn may_wait_for_streams(&self) -> bool {
        self.has_threads && self.is_strict() && self.is_called("flockfile")
    }

    fn may_race_on_streams(&self) -> bool {
        let is_unlocked = |function: Value| function.is_declaration() && function.name().ends_with("_unlocked");
        self.has_threads && self.is_strict() && self.module.functions().any(is_unlocked)
    }

    /// False if each standard stream goes only straight to the library, and never to `fclose`.
    pub fn may_close_standard_stream(&self) -> bool {
        let only_uses = |user: Value| match user.called_function() {
            Some(callee) => callee.name() != "fclose" && argument_uses(&callee.name()).any(|usage| usage.letter == 'f'),
            None => user.is(Opcode::LLVMICmp),
        };
        let mut loads = STANDARD_STREAMS.iter().filter_map(|name| self.module.global(name)).flat_map(Value::users);
        self.is_strict()
            && self.options.specification.checks_accesses()
            && self.calls_of_model("fclose").next().is_some()
            && loads.any(|load| !load.is(Opcode::LLVMLoad) || !load.users().all(only_uses))
    }

    /// Whether the program may give a stream a buffer of its own.
    pub fn gives_buffers(&self) -> bool {
        let gives_none = |user: Value| user.is_call() && user.arguments().nth(1).is_some_and(Value::is_zero);
        ["setbuf", "setvbuf"].iter().any(|name| !self.calls_of_model(name).all(gives_none))
            || self.is_called("fmemopen")
    }
}

fn use_after_close(what: &str) -> Terminator {
    Terminator::Halt(Hazard::InvalidAccess, format!("uses a {what} that has been closed").into())
}

/// Whether a value is `std::cout` or its like, or what the library's `<<` returns for that.
pub fn is_standard_stream(mut value: Value) -> bool {
    let is_insertion = |function: Value| ["_ZNSolsE", "_ZStlsI"].iter().any(|start| function.name().starts_with(start));
    // A manipulator of the program's own could do anything.
    let is_own_function = |argument: Value| argument.is_function() && !argument.name().starts_with("_ZSt");
    while value.called_function().is_some_and(is_insertion) {
        if value.arguments().len() != 2 || is_own_function(value.operand(1)) {
            return false;
        }
        value = value.operand(0);
    }
    value.is_global_variable() && CXX_STREAMS[1..].contains(&&*value.name())
}
