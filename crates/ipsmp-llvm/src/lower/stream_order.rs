//! The order of the calls on one stream (C17 7.21.2p5, 7.21.5.3p7 and 7.21.5.6p2). `stdio.c` keeps the last use of each.

use ipsmp_ir::Operand;

use super::body::Body;
use super::builder::Lowered;
use super::origins::possible_literals;
use super::roles::unversioned;
use super::unit::Unit;
use crate::catalogue::{argument_uses, implied_stream};
use crate::llvm::Value;

/// As `stdio.c` numbers them.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    Input = 1,
    Output,
    Flush,
    Positioning,
    Buffering,
    Unknown,
}

impl Body<'_, '_> {
    /// For a call of the library.
    pub fn follow_order_on_stream(&mut self, call: Value, function: &str) -> Lowered<()> {
        let Some(usage) = use_by(function).filter(|_| self.unit.checks_misuse() && self.unit.is_strict()) else {
            return Ok(());
        };
        if is_wide(function) && self.unit.moves_bytes() {
            self.stand_in_way_of_proof("wide output in a program that also uses streams of bytes");
        }
        let given = argument_uses(function).zip(call.arguments()).find(|it| it.0.letter == 'f');
        let implied = implied_stream(function).and_then(|name| self.unit.module.global(name));
        if let Some((_, stream)) = given {
            return self.note_order(stream, usage);
        }
        // A standard stream is not open for update.
        if let Some(variable) = implied.filter(|it| it.is_declaration() && self.unit.sets_buffering()) {
            let stream = self.load_pointer_in(variable)?;
            self.check_order(stream, usage)?;
        }
        Ok(())
    }

    /// A function without a body may flush it or position it.
    pub fn lend_stream(&mut self, stream: Value) -> Lowered<()> {
        if self.unit.gives_buffers() {
            let stream = self.address(stream)?;
            self.call_model("__ipsmp_check_buffer", &[stream, Operand::constant(0, 32)])?;
        }
        if self.unit.checks_misuse() { self.note_order(stream, Use::Unknown) } else { Ok(()) }
    }

    /// For a call of the library. `fflush(NULL)` writes to the buffers of `fmemopen`.
    pub fn doubt_flush(&mut self, call: Value, function: &str) -> Lowered<()> {
        let is_in_question = use_by(function) == Some(Use::Flush) && self.unit.is_called("fmemopen");
        let Some(stream) = call.arguments().next().filter(|_| is_in_question) else { return Ok(()) };
        let stream = self.address(stream)?;
        let changes_memory = self.call_model("__ipsmp_check_flush", &[stream])?;
        let changes_memory = self.builder.is_nonzero(changes_memory);
        self.when(changes_memory, |body| {
            body.stand_in_way_of_proof("`fflush(NULL)` while a stream of `fmemopen` is open for writing");
            Ok(())
        });
        Ok(())
    }

    fn note_order(&mut self, stream: Value, usage: Use) -> Lowered<()> {
        if self.unit.sets_buffering() || self.unit.may_open_for_update() {
            let stream = self.address(stream)?;
            self.check_order(stream, usage)?;
        }
        Ok(())
    }

    fn check_order(&mut self, stream: Operand, usage: Use) -> Lowered<()> {
        let is_in_doubt = self.call_model("__ipsmp_check_order", &[stream, Operand::constant(usage as i128, 32)])?;
        let is_in_doubt = self.builder.is_nonzero(is_in_doubt);
        self.when(is_in_doubt, |body| {
            body.stand_in_way_of_proof("a change between reading and writing a stream with no `fseek` in between");
            Ok(())
        });
        Ok(())
    }
}

impl Unit<'_> {
    fn sets_buffering(&self) -> bool {
        self.is_called("setbuf") || self.is_called("setvbuf")
    }

    fn may_open_for_update(&self) -> bool {
        let is_one_way = |user: Value| {
            let modes = user.called_function().and_then(|_| user.arguments().last()).and_then(possible_literals);
            modes.is_some_and(|modes| !modes.iter().filter_map(|it| it.string()).any(|it| it.contains('+')))
        };
        let openers = ["fopen", "fopen64", "fdopen", "tmpfile", "tmpfile64", "fmemopen"];
        openers.iter().any(|name| !self.calls_of_model(name).all(is_one_way))
    }

    fn moves_bytes(&self) -> bool {
        self.module.functions().filter(|it| it.is_used()).any(|function| {
            let name = function.name();
            matches!(use_by(unversioned(&name)), Some(Use::Input | Use::Output)) && !is_wide(&name)
        })
    }
}

pub fn is_input(function: &str) -> bool {
    use_by(unversioned(function)) == Some(Use::Input)
}

fn use_by(function: &str) -> Option<Use> {
    if implied_stream(function).is_none() && !argument_uses(function).any(|usage| usage.letter == 'f') {
        return None;
    }
    let has = |parts: &[&str]| parts.iter().any(|part| function.contains(part));
    Some(match function {
        "fflush" | "fflush_unlocked" => Use::Flush,
        "setbuf" | "setvbuf" => Use::Buffering,
        _ if has(&["fseek", "fsetpos", "rewind"]) => Use::Positioning,
        _ if has(&["getc", "gets", "getline", "getdelim", "fread", "scanf"]) => Use::Input,
        _ if has(&["put", "fwrite", "printf"]) || implied_stream(function) == Some("stderr") => Use::Output,
        _ => return None,
    })
}

fn is_wide(function: &str) -> bool {
    function.contains("putw") || function.contains("wprintf")
}
