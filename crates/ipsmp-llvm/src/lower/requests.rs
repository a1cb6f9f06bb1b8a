//! `open`, `fcntl` and `ioctl`, where one argument says whether a further one is read.

use ipsmp_ir::{BinaryOperator, Comparison, Operand};

use super::arguments::listed_name;
use super::body::Body;
use super::builder::{Lowered, undefined};
use super::origins::calls_of;
use crate::llvm::{TypeKind, Value};

/// The variadic functions that have a model and a line in `arguments.txt`.
const OPENERS: [&str; 4] = ["open", "open64", "openat", "openat64"];
/// Linux's `O_CREAT`, and the bit of `O_TMPFILE`.
const CREATES: i128 = 0o100 | 0o20000000;
/// The commands of `fcntl` that take nothing, such as `F_GETFL`.
const QUESTIONS: [i128; 7] = [1, 3, 9, 11, 1025, 1032, 1034];
/// Those that take a pointer, such as `F_SETLK`.
const WITH_POINTER: [i128; 11] = [5, 6, 7, 12, 13, 14, 15, 16, 36, 37, 38];

impl Body<'_, '_> {
    pub fn check_further_argument(&mut self, call: Value, callee: Value) -> Lowered<()> {
        let (name, fixed) = (callee.name(), callee.contents_type().parameter_count());
        let (is_ioctl, is_fcntl) = (name == "ioctl", name.starts_with("fcntl"));
        let Some(request) = fixed.checked_sub(1).and_then(|last| call.arguments().nth(last)) else { return Ok(()) };
        if !callee.contents_type().is_variadic() || !self.unit.checks_misuse() {
            return Ok(());
        }
        let is_among = |commands: &[i128]| request.bits().is_some_and(|it| commands.contains(&it));
        let is_known = if is_ioctl { listed_name(call, callee).contains('/') } else { request.bits().is_some() };
        match call.arguments().nth(fixed) {
            None if OPENERS.contains(&&*name) => {
                let flags = self.operand(request)?;
                let creates = self.builder.binary_with(BinaryOperator::And, flags, CREATES);
                let needs_no_mode = self.builder.compare(Comparison::Equal, creates, self.builder.number(0, creates));
                self.builder.require(needs_no_mode, undefined("opens a file that it may create, and gives no mode"));
            }
            None if is_ioctl || is_fcntl && !is_among(&QUESTIONS) => {
                if is_known {
                    return Err(undefined(format!("gives `{}` no argument for its request", callee.source_name())));
                }
                self.leave_unchecked(&callee.source_name())?;
            }
            // An integer may stand for a pointer.
            Some(further)
                if (is_ioctl && !is_known || is_fcntl && is_among(&WITH_POINTER))
                    && further.ty().kind() != TypeKind::Pointer
                    && self.may_be_written_through(further) =>
            {
                self.leave_unchecked(&callee.source_name())?;
            }
            _ => {}
        }
        Ok(())
    }

    /// A wrapper cannot hand further arguments on, so these models have none, and their uses are noted at the call.
    pub fn note_uses_through_pointer(&mut self, call: Value, pointer: Operand) -> Lowered<()> {
        for name in OPENERS {
            let Some(model) = self.unit.module.function(name).filter(|_| self.unit.is_called(name)) else { continue };
            let mut given = call.arguments();
            let fits = model.parameters().all(|parameter| given.next().is_some_and(|it| it.ty() == parameter.ty()));
            if fits && calls_of(model).is_none() {
                let (address, role) = (self.operand(model)?, self.unit.role(model));
                let is_model = self.builder.compare(Comparison::Equal, pointer, address);
                self.when(is_model, |body| body.note_library_uses(call, model, role));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::OPENERS;
    use crate::catalogue::argument_uses;
    use crate::runtime::MODELS;

    #[test]
    fn every_variadic_model_with_listed_uses_is_known() {
        let lines = MODELS.iter().flat_map(|(_, text)| text.lines());
        for line in lines.filter(|line| line.starts_with("MODEL ") && line.contains("...)")) {
            let name = line.split('(').next().and_then(|start| start.rsplit([' ', '*']).next()).unwrap();
            assert!(OPENERS.contains(&name) || argument_uses(name).next().is_none(), "{name}");
        }
    }
}
