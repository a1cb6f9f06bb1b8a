//! The uses of file descriptors, and those that are left open. `descriptors.h` follows their lives.

use ipsmp_ir::{
    BinaryOperator, Comparison, Expression, Hazard, Instruction, ObjectProperty, Operand, SourceType, Terminator, View,
};

use super::body::Body;
use super::builder::{Builder, Lowered, undefined, unsupported};
use super::origins::origins;
use super::unit::Unit;
use crate::catalogue::is_library_name;
use crate::llvm::Value;

/// How many integers and pointers of the program's globals are looked at. Any further one may hold a descriptor.
const MOST_CELLS: usize = 256;
/// As `descriptors.h` numbers the stages of a life.
const OPEN: i128 = 1;
const LAST_STANDARD: i128 = 2;

impl Body<'_, '_> {
    /// POSIX has a call on a closed descriptor fail. So it is a fault only if the program would not notice that.
    pub fn use_descriptor(&mut self, call: Value, descriptor: Value) -> Lowered<()> {
        self.require_open_descriptor(call, descriptor)?;
        let is_standard = descriptor.bits().is_some_and(|number| (0..=LAST_STANDARD).contains(&number));
        let is_close = call.called().name() == "close" && self.unit.calls_of_model("close").next().is_some();
        if is_standard && is_close && self.unit.checks_misuse() {
            let descriptor = self.operand(descriptor)?;
            self.call_model("__ipsmp_check_in_standard", &[descriptor])?;
        }
        Ok(())
    }

    /// The same holds of the descriptor under a stream that is flushed.
    pub fn use_descriptor_of_stream(&mut self, call: Value, stream: Operand) -> Lowered<()> {
        let is_called = |name| self.unit.calls_of_model(name).next().is_some();
        if !call.is_used()
            && ["fclose", "fflush"].contains(&&*call.called().name())
            && self.unit.checks_misuse()
            && is_called("close")
            && (is_called("fdopen") || is_called("fileno"))
        {
            let is_closed = self.call_model("__ipsmp_check_descriptor_of", &[stream])?;
            let (is_closed, name) = (self.builder.is_nonzero(is_closed), call.called().source_name());
            self.when(is_closed, |_| {
                Err(undefined(format!(
                    "gives `{name}` a stream whose descriptor has been closed, and ignores the error"
                )))
            });
        }
        Ok(())
    }

    fn require_open_descriptor(&mut self, call: Value, descriptor: Value) -> Lowered<()> {
        // A number from elsewhere may be that of a descriptor which the program has not opened.
        let is_foreign = |origin: &Value| {
            origin.bits().is_some_and(|number| number > LAST_STANDARD)
                || origin.owner().is_some()
                || origin.called_function().is_some_and(|it| it.is_declaration() || is_conversion(&it.name()))
        };
        if call.is_used()
            || !self.unit.checks_misuse()
            || self.unit.calls_of_model("close").chain(self.unit.calls_of_model("fdopen")).next().is_none()
            || origins(descriptor).is_none_or(|origins| origins.iter().all(is_foreign))
        {
            return Ok(());
        }
        let descriptor = self.operand(descriptor)?;
        let is_closed = self.call_model("__ipsmp_check_descriptor", &[descriptor])?;
        let (is_closed, name) = (self.builder.is_nonzero(is_closed), call.called().source_name());
        self.when(is_closed, |_| {
            Err(undefined(format!("gives `{name}` a descriptor that has been closed, and ignores the error")))
        });
        Ok(())
    }
}

fn is_conversion(function: &str) -> bool {
    is_library_name(function) && (function.starts_with("ato") || function.contains("strto"))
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
