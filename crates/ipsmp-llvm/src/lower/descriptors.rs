//! The uses of file descriptors, and those that are left open. `descriptors.h` follows their lives.

use ipsmp_ir::{
    BinaryOperator, Comparison, Expression, Hazard, Instruction, ObjectProperty, Operand, SourceType, Terminator, View,
};

use super::arguments::listed_name;
use super::body::Body;
use super::builder::{Builder, Lowered, undefined, unsupported};
use super::heed::is_heeded;
use super::origins::origins;
use super::unit::Unit;
use crate::catalogue::{STANDARD_STREAMS, argument_uses, is_library_name};
use crate::llvm::{TypeKind, Value};
use crate::runtime::helper_for;

/// How many integers and pointers of the program's globals are looked at. Any further one may hold a descriptor.
const MOST_CELLS: usize = 256;
/// As `descriptors.h` numbers the stages of a life.
const OPEN: i128 = 1;
const LAST_STANDARD: i128 = 2;
/// Linux's `AT_FDCWD`.
const CURRENT_FOLDER: i128 = -100;
/// Linux's `F_DUPFD` and `F_DUPFD_CLOEXEC`.
const DUPLICATIONS: [i128; 2] = [0, 1030];

impl Body<'_, '_> {
    /// POSIX has a call on a closed descriptor fail. So it is a fault only if the program would not notice that.
    pub fn use_descriptor(&mut self, call: Value, callee: Value, descriptor: Value) -> Lowered<()> {
        self.require_open_descriptor(call, callee, descriptor)?;
        let is_close = callee.name() == "close" && self.unit.is_called("close");
        if is_standard(descriptor) && is_close && self.unit.checks_misuse() {
            let descriptor = self.operand(descriptor)?;
            self.call_model("__ipsmp_check_in_standard", &[descriptor])?;
        }
        Ok(())
    }

    /// The same holds of the descriptor under a stream that is flushed.
    pub fn use_descriptor_of_stream(&mut self, call: Value, stream: Operand) -> Lowered<()> {
        let closes_standard = self.unit.calls_of_model("close").any(|it| it.is_call() && is_standard(it.operand(0)));
        let shares_descriptor =
            self.unit.is_called("fdopen") || self.unit.is_called("fileno") && self.unit.is_called("close");
        if !["fclose", "fflush"].contains(&&*call.called().name())
            || !self.unit.checks_misuse()
            || !(closes_standard || shares_descriptor)
            || is_heeded(self.unit.module, call)
        {
            return Ok(());
        }
        let is_closed = if self.unit.module.function("__ipsmp_check_descriptor_of").is_some() {
            self.call_model("__ipsmp_check_descriptor_of", &[stream])?
        } else {
            // Without the model of streams, there are only the standard ones.
            let mut descriptor = Operand::constant(-1, 32);
            for (number, name) in (0..).zip(STANDARD_STREAMS) {
                let Some(variable) = self.unit.module.global(name) else { continue };
                let (address, target) =
                    (self.operand(variable)?, self.builder.temporary(self.pointer_width(), View::Pointer));
                self.builder.push(Instruction::Load { target, address });
                let is_this = self.builder.compare(Comparison::Equal, stream, target.into());
                descriptor = self.builder.choose(is_this, Operand::constant(number, 32), descriptor);
            }
            self.call_model("__ipsmp_check_descriptor", &[descriptor])?
        };
        let (is_closed, name) = (self.builder.is_nonzero(is_closed), call.called().source_name());
        self.when(is_closed, |_| {
            Err(undefined(format!("gives `{name}` a stream whose descriptor has been closed, and ignores the error")))
        });
        Ok(())
    }

    /// Whether a call without a model must fail with `EBADF`. `None` if it takes no descriptor.
    pub fn has_bad_descriptor(&mut self, call: Value, fails_anyway: Operand) -> Lowered<Option<Operand>> {
        if !self.unit.is_strict() {
            return Ok(None);
        }
        let uses = Vec::from_iter(argument_uses(&listed_name(call, call.called())).zip(call.arguments()));
        let mut has_bad = None;
        for (index, &(_, argument)) in uses.iter().enumerate().filter(|(_, it)| it.0.letter == 'd') {
            let descriptor = self.operand(argument)?;
            let mut is_bad = if self.unit.module.function("__ipsmp_check_bad_descriptor").is_some() {
                let is_bad = self.call_model("__ipsmp_check_bad_descriptor", &[descriptor, fails_anyway])?;
                self.builder.is_nonzero(is_bad)
            } else {
                self.builder.is_less(View::Signed, descriptor, self.builder.number(0, descriptor))
            };
            if let Some(&(_, path)) = uses.get(index + 1).filter(|it| it.0.letter == 's') {
                is_bad = self.is_bad_folder(is_bad, descriptor, path)?;
            }
            has_bad = Some(has_bad.map_or(is_bad, |so_far| self.builder.binary(BinaryOperator::Or, so_far, is_bad)));
        }
        Ok(has_bad)
    }

    /// `AT_FDCWD` is no descriptor, and an absolute path needs none.
    fn is_bad_folder(&mut self, is_bad: Operand, folder: Operand, path: Value) -> Lowered<Operand> {
        let is_given = self.builder.compare(Comparison::NotEqual, folder, self.builder.number(CURRENT_FOLDER, folder));
        let is_suspect = self.builder.binary(BinaryOperator::And, is_bad, is_given);
        let (address, first) = (self.address(path)?, self.builder.temporary(8, View::Unsigned));
        let slash = Operand::constant(b'/'.into(), 8);
        self.builder.assign(first, slash);
        self.when(is_suspect, |body| {
            body.builder.push(Instruction::Load { target: first, address });
            Ok(())
        });
        Ok(self.builder.compare(Comparison::NotEqual, first.into(), slash))
    }

    /// Lowers a call of `fcntl`, if that is what it does.
    pub fn duplicates_descriptor(&mut self, call: Value, name: &str) -> Lowered<bool> {
        let [descriptor, request, least] = call.arguments().collect::<Vec<_>>()[..] else { return Ok(false) };
        if request.bits().is_none() && self.unit.checks_misuse() {
            self.leave_unchecked(name)?;
        }
        if !request.bits().is_some_and(|it| DUPLICATIONS.contains(&it)) || call.ty().kind() != TypeKind::Integer(32) {
            return Ok(false);
        }
        let arguments = [self.operand(descriptor)?, self.operand(least)?];
        let copy = self.call_model(&helper_for(name), &arguments)?;
        self.define(call, &[copy]).map(|()| true)
    }

    fn require_open_descriptor(&mut self, call: Value, callee: Value, descriptor: Value) -> Lowered<()> {
        // A number from elsewhere may be that of a descriptor which the program has not opened.
        let is_foreign = |origin: &Value| {
            origin.bits().is_some_and(|number| number > LAST_STANDARD)
                || origin.owner().is_some_and(|it| !it.is_used() && !it.name().ends_with(".wrapper"))
                || origin.called_function().is_some_and(gives_foreign_number)
        };
        let is_called = |name| self.unit.is_called(name);
        let closes_stream = is_called("fclose") || is_called("pclose");
        let may_close = is_called("close")
            || is_called("fdopen")
            || is_called("fileno") && closes_stream
            || is_standard(descriptor) && self.unit.may_close_standard_stream();
        if !self.unit.checks_misuse()
            || !may_close
            || is_heeded(self.unit.module, call)
            || origins(descriptor).is_some_and(|origins| origins.iter().all(is_foreign))
        {
            return Ok(());
        }
        let descriptor = self.operand(descriptor)?;
        let is_closed = self.call_model("__ipsmp_check_descriptor", &[descriptor])?;
        let (is_closed, name) = (self.builder.is_nonzero(is_closed), callee.source_name());
        self.when(is_closed, |_| {
            Err(undefined(format!("gives `{name}` a descriptor that has been closed, and ignores the error")))
        });
        Ok(())
    }
}

fn is_standard(descriptor: Value) -> bool {
    descriptor.bits().is_some_and(|number| (0..=LAST_STANDARD).contains(&number))
}

fn gives_foreign_number(function: Value) -> bool {
    let name = function.name();
    let is_conversion = is_library_name(&name) && (name.starts_with("ato") || name.contains("strto"));
    is_conversion || function.is_declaration() && !name.starts_with("fcntl")
}

/// How a program ends well.
#[derive(Clone, Copy)]
pub enum End {
    MainReturns,
    /// It calls `exit` with this status, while its locals still live.
    Exit(Operand),
}

/// Comes after the exit handlers.
pub fn check_open_files(unit: &mut Unit, builder: &mut Builder, end: End) {
    if unit.gives_buffers()
        && unit.checks_misuse()
        && let Some(buffer) = read_model_variable(unit, builder, "__watched_buffer", View::Pointer)
    {
        let is_alive = builder.compute(Expression::Object(ObjectProperty::IsAlive, buffer), 1, View::Boolean);
        builder.require(is_alive, undefined("exits after the buffer of an open stream has ended its life"));
    }
    if !unit.is_strict() || !unit.options.specification.covers(Hazard::Leak) {
        return;
    }
    let [Some(descriptor), Some(life)] =
        ["__watched_descriptor", "__watched_life"].map(|name| read_model_variable(unit, builder, name, View::Signed))
    else {
        return;
    };
    let mut search = Search {
        descriptor,
        is_lost: builder.compare(Comparison::Equal, life, builder.number(OPEN, life)),
        may_be_held: Operand::boolean(unit.has_threads),
        cells: 0,
    };
    // Another thread may be using the globals.
    for global in unit.module.globals().filter(|_| !unit.has_threads).collect::<Vec<_>>() {
        search.look_at_global(unit, builder, global);
    }
    if let End::Exit(status) = end {
        let is_success = builder.compare(Comparison::Equal, status, builder.number(0, status));
        (search.is_lost, search.may_be_held) =
            (builder.binary(BinaryOperator::And, search.is_lost, is_success), Operand::boolean(true));
    }
    let is_doubtful = builder.binary(BinaryOperator::And, search.is_lost, search.may_be_held);
    for (holds, ending) in [
        (is_doubtful, unsupported("whether a variable still holds a descriptor that is open at the end")),
        (search.is_lost, Terminator::Halt(Hazard::Leak, "returns with an open descriptor that no global holds".into())),
    ] {
        let is_clear = builder.compare(Comparison::Equal, holds, Operand::boolean(false));
        builder.require(is_clear, ending);
    }
}

/// `None` if its model is not linked.
fn read_model_variable(unit: &mut Unit, builder: &mut Builder, name: &str, view: View) -> Option<Operand> {
    let variable = unit.module.global(name)?;
    let address = Expression::Address(unit.symbol(variable).ok()?);
    let address = builder.compute(address, unit.layout.pointer_width(), View::Pointer);
    let target = builder.temporary(unit.layout.size(variable.contents_type()) as u32 * 8, view);
    builder.push(Instruction::Load { target, address });
    Some(target.into())
}

/// For a descriptor among the program's globals.
struct Search {
    descriptor: Operand,
    is_lost: Operand,
    /// Whether there is a place that is not looked at.
    may_be_held: Operand,
    cells: usize,
}

impl Search {
    fn look_at_global(&mut self, unit: &mut Unit, builder: &mut Builder, global: Value) {
        // Those without a name hold what clang's sanitisers would print.
        if global.is_declaration() || global.is_read_only() || !global.is_used() || global.name().is_empty() {
            return;
        }
        let variable = global.source_variable();
        let file = variable.and_then(|variable| unit.files.name_of(variable)).and_then(|name| name.declared.file);
        if file.is_some_and(|file| unit.files.table[file].is_runtime) {
            return;
        }
        match (variable.and_then(|it| it.base_type()).and_then(|ty| unit.types.layout(ty)), unit.symbol(global)) {
            (Some(layout), Ok(symbol)) => {
                let address = builder.compute(Expression::Address(symbol), unit.layout.pointer_width(), View::Pointer);
                self.look_at(builder, (address, 0), &layout);
            }
            _ => self.may_be_held = Operand::boolean(true),
        }
    }

    fn look_at(&mut self, builder: &mut Builder, (base, offset): (Operand, u64), layout: &SourceType) {
        if !may_hold_descriptor(layout) {
            return;
        }
        if self.cells >= MOST_CELLS {
            self.may_be_held = Operand::boolean(true);
            return;
        }
        match layout {
            SourceType::Scalar { size, view, .. } => {
                let value = self.load(builder, (base, offset), *size, *view);
                let value = builder.resize(value, 32, *view);
                let differs = builder.compare(Comparison::NotEqual, value, self.descriptor);
                self.is_lost = builder.binary(BinaryOperator::And, self.is_lost, differs);
            }
            SourceType::Pointer { size, .. } => {
                let pointer = self.load(builder, (base, offset), *size, View::Pointer);
                let leads_on = builder.is_nonzero(pointer);
                self.may_be_held = builder.binary(BinaryOperator::Or, self.may_be_held, leads_on);
            }
            SourceType::Array { element, length } => {
                for index in 0..length.unwrap_or(0).min(MOST_CELLS as u64 + 1) {
                    self.look_at(builder, (base, offset + index * element.size().unwrap_or(0)), element);
                }
            }
            SourceType::Record { fields, .. } => {
                for field in fields {
                    self.look_at(builder, (base, offset + field.offset), &field.layout);
                }
            }
        }
    }

    fn load(&mut self, builder: &mut Builder, (base, offset): (Operand, u64), size: u64, view: View) -> Operand {
        self.cells += 1;
        let (address, target) = (builder.offset(base, offset as i64), builder.temporary(size as u32 * 8, view));
        builder.push(Instruction::Load { target, address });
        target.into()
    }
}

fn may_hold_descriptor(layout: &SourceType) -> bool {
    match layout {
        SourceType::Scalar { size, view, .. } => *size >= 4 && *view != View::Float,
        SourceType::Pointer { target, .. } => target.as_deref().is_none_or(may_hold_descriptor),
        SourceType::Array { element, .. } => may_hold_descriptor(element),
        SourceType::Record { fields, .. } => fields.iter().any(|field| may_hold_descriptor(&field.layout)),
    }
}
