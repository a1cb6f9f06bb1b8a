//! The program as text, for debugging and tests.

use std::fmt::{self, Display, Formatter};

use crate::{
    Callee, Expression, Function, Initial, Instruction, Operand, Overflow, Program, Symbol, Terminator, Type, Variable,
};

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "entry {}, {:?} integers, {}-bit pointers", self.entry, self.integers, self.pointer_width)?;
        for (id, global) in &self.globals {
            let name = global.source.name.as_ref().map_or("", |name| &name.text);
            let constant = if global.is_constant { " constant" } else { "" };
            write!(f, "{id} {name:?}:{constant} {} bytes = ", global.size)?;
            match &global.initial {
                Initial::Scalars(scalars) => writeln!(f, "{scalars:?}")?,
                Initial::Arbitrary(site) => writeln!(f, "{site}")?,
            }
        }
        self.functions.iter().try_for_each(|(id, function)| write!(f, "\n{id} {function}"))
    }
}

impl Display for Function {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}({}) -> ({}), from {}", self.name, list(&self.parameters), list(&self.results), self.entry)?;
        for (id, variable) in &self.variables {
            writeln!(f, "    {id}: {variable}")?;
        }
        for (id, block) in &self.blocks {
            writeln!(f, "  {id}:  ; {}:{}", block.function, block.start.line)?;
            for statement in &block.statements {
                writeln!(f, "    {}  ; {}", statement.instruction, statement.location.line)?;
            }
            writeln!(f, "    {}", block.terminator)?;
        }
        Ok(())
    }
}

impl Display for Variable {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} {:?}", self.ty, self.view)?;
        self.name.iter().try_for_each(|name| write!(f, " {:?}", name.text))
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bits(width) => write!(f, "i{width}"),
            Self::Array { index, element } => write!(f, "[i{index} -> i{element}]"),
        }
    }
}

impl Display for Operand {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Variable(variable) => write!(f, "{variable}"),
            Self::Constant(constant) => write!(f, "{}:i{}", constant.value, constant.width),
        }
    }
}

impl Display for Instruction {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if !self.targets().is_empty() {
            write!(f, "{} = ", list(self.targets()))?;
        }
        match self {
            Self::Assign { value, .. } => return write!(f, "{value}"),
            Self::Input { site, .. } => write!(f, "Input {site}"),
            Self::Assume(_) => write!(f, "Assume"),
            Self::Assert(_) => write!(f, "Assert"),
            Self::Call { callee: Callee::Direct(function), .. } => write!(f, "Call {function}"),
            Self::Call { callee: Callee::Indirect(_), .. } => write!(f, "CallIndirect"),
            Self::AskHole { hole, .. } => write!(f, "AskHole {hole}"),
            Self::AssumeHole { hole, .. } => write!(f, "AssumeHole {hole}"),
            Self::AssertHole { hole, .. } => write!(f, "AssertHole {hole}"),
            Self::NotePredicate { template, is_asserted, .. } => {
                write!(f, "NotePredicate {template} {}", if *is_asserted { "asserted" } else { "assumed" })
            }
            Self::Allocate { storage, contents, source, .. } => {
                write!(f, "Allocate {storage:?} {contents:?} {:?}", source.name.as_ref().map_or("", |name| &name.text))
            }
            Self::Free(_) => write!(f, "Free"),
            Self::Load { .. } => write!(f, "Load"),
            Self::Store { .. } => write!(f, "Store"),
            Self::CopyMemory { .. } => write!(f, "CopyMemory"),
            Self::FillMemory { .. } => write!(f, "FillMemory"),
            Self::Clobber { site, .. } => write!(f, "Clobber {site}"),
            Self::Arbitrary { reason, .. } => write!(f, "Arbitrary {:?}", reason.as_deref().unwrap_or("")),
            Self::NoteContents { site, .. } => write!(f, "NoteContents {site}"),
        }?;
        let mut operands = Vec::new();
        self.for_each_operand(|operand| operands.push(operand));
        write!(f, "({})", list(&operands))
    }
}

impl Display for Expression {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Copy(value) => return write!(f, "{value}"),
            Self::Address(Symbol::Global(global)) => return write!(f, "&{global}"),
            Self::Address(Symbol::Function(function)) => return write!(f, "&{function}"),
            Self::Offset { base, bytes, indices } => {
                write!(f, "Offset({base} + {bytes}")?;
                indices.iter().try_for_each(|(index, scale)| write!(f, " + {index} * {scale}"))?;
                return write!(f, ")");
            }
            Self::Binary { operator, overflow: Overflow::Wraps, .. } => write!(f, "{operator:?}"),
            Self::Binary { operator, overflow, .. } => write!(f, "{operator:?}.{overflow:?}"),
            Self::Compare { comparison, .. } => write!(f, "{comparison:?}"),
            Self::Cast { cast, .. } => write!(f, "{cast:?}"),
            Self::Choose { .. } => write!(f, "Choose"),
            Self::Float { operator, .. } => write!(f, "Float{operator:?}"),
            Self::FloatCompare { comparison, .. } => write!(f, "{comparison:?}"),
            Self::Object(property, _) => write!(f, "Object{property:?}"),
            Self::Select { .. } => write!(f, "Select"),
            Self::Update { .. } => write!(f, "Update"),
            Self::Uniform(_) => write!(f, "Uniform"),
        }?;
        let mut operands = Vec::new();
        self.for_each_operand(|operand| operands.push(operand));
        write!(f, "({})", list(&operands))
    }
}

impl Display for Terminator {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Jump(target) => write!(f, "Jump {target}"),
            Self::Branch { condition, then, otherwise } => write!(f, "Branch {condition} ? {then} : {otherwise}"),
            Self::Switch { value, cases, otherwise } => {
                write!(f, "Switch {value}")?;
                cases.iter().try_for_each(|(case, target)| write!(f, ", {} => {target}", case.value))?;
                write!(f, ", _ => {otherwise}")
            }
            Self::Return(values) => write!(f, "Return({})", list(values)),
            Self::Exit | Self::Undefined | Self::Fail(_) | Self::Unsupported(_) => write!(f, "{self:?}"),
        }
    }
}

fn list(items: &[impl Display]) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}
