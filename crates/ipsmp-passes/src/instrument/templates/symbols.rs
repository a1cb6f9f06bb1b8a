//! Names for the values that are computed after an ask, and what can be said of them.

use cranelift_entity::EntityRef;
use ipsmp_ir::{
    BinaryOperator, BlockId, Cast, Comparison, Expression, Function, FunctionId, Instruction, Operand, Type, Variable,
    VariableId, View,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// A statement, or with the index one past the last, a terminator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Point {
    pub function: FunctionId,
    pub block: BlockId,
    pub index: usize,
}

/// The one-bit symbols whose value a path has settled.
pub type Decisions = FxHashMap<VariableId, bool>;

/// A symbol is a variable that is assigned once. The variables of the asking function stand for
/// their values at the ask, and later symbols are numbered after them.
pub struct Symbols<'a> {
    asker: &'a Function,
    definitions: Vec<Definition>,
    by_origin: FxHashMap<(Point, Vec<Operand>), VariableId>,
}

#[derive(Clone)]
pub struct Definition {
    pub variable: Variable,
    pub source: Source,
}

#[derive(Clone)]
pub enum Source {
    /// Over symbols.
    Computed(Expression),
    /// From memory as it is at the ask.
    Loaded(Operand),
    /// The one-bit answer of another ask.
    Asked,
    Unknown,
}

impl<'a> Symbols<'a> {
    pub fn new(asker: &'a Function) -> Self {
        Self { asker, definitions: Vec::new(), by_origin: FxHashMap::default() }
    }

    pub fn definition(&self, symbol: VariableId) -> Option<&Definition> {
        self.definitions.get(symbol.index().checked_sub(self.asker.variables.len())?)
    }

    pub fn is_asked(&self, symbol: VariableId) -> bool {
        matches!(self.definition(symbol), Some(Definition { source: Source::Asked, .. }))
    }

    pub fn unknown(&mut self, variable: &Variable) -> Operand {
        self.add(variable, Source::Unknown).into()
    }

    /// One point with the same operands gives the same symbol, on whichever path it is reached.
    pub fn define(&mut self, point: Point, operands: Vec<Operand>, variable: &Variable, source: Source) -> Operand {
        if let Source::Computed(expression) = &source
            && let Some(value) = fold(expression, variable.ty.width())
        {
            return value;
        }
        if let Some(symbol) = self.by_origin.get(&(point, operands.clone())) {
            return (*symbol).into();
        }
        let symbol = self.add(variable, source);
        self.by_origin.insert((point, operands), symbol);
        symbol.into()
    }

    pub fn compute(&mut self, point: Point, variable: &Variable, expression: Expression) -> Operand {
        let mut operands = Vec::new();
        expression.for_each_operand(|operand| operands.push(operand));
        self.define(point, operands, variable, Source::Computed(expression))
    }

    pub fn equals(&mut self, point: Point, value: Operand, constant: i128) -> Operand {
        let right = Operand::constant(constant, self.width(value));
        self.compute(point, &truth_value(), Expression::Compare { comparison: Comparison::Equal, left: value, right })
    }

    /// The truth of a one-bit value, or else the innermost symbol that must be decided to know more.
    pub fn truth(&self, value: Operand, decisions: &Decisions) -> Result<bool, VariableId> {
        let mut resolved = FxHashMap::default();
        match self.resolve_with(value, decisions, &mut resolved) {
            Operand::Constant(constant) => Ok(constant.value != 0),
            Operand::Variable(symbol) => {
                Err(self.undecided_bit(symbol, decisions, &mut resolved, &mut FxHashSet::default()).unwrap_or(symbol))
            }
        }
    }

    /// The value as a constant, where the decisions make it one.
    pub fn resolve(&self, value: Operand, decisions: &Decisions) -> Operand {
        self.resolve_with(value, decisions, &mut FxHashMap::default())
    }

    /// Appends what computes `symbol` at the ask, unless `known` has it. `None` if that cannot be done.
    pub fn compute_into(
        &self,
        symbol: VariableId,
        known: &mut FxHashSet<VariableId>,
        code: &mut Vec<Instruction>,
    ) -> Option<()> {
        let Some(definition) = self.definition(symbol) else { return Some(()) };
        if !known.insert(symbol) {
            return Some(());
        }
        let instruction = match definition.source.clone() {
            Source::Computed(value) => Instruction::Assign { target: symbol, value },
            Source::Loaded(address) => Instruction::Load { target: symbol, address },
            Source::Asked => Instruction::Assign { target: symbol, value: Expression::Copy(Operand::boolean(true)) },
            Source::Unknown => return None,
        };
        let mut operands = Vec::new();
        instruction.for_each_operand(|operand| operands.extend(operand.as_variable()));
        operands.into_iter().try_for_each(|operand| self.compute_into(operand, known, code))?;
        code.push(instruction);
        Some(())
    }

    fn add(&mut self, variable: &Variable, source: Source) -> VariableId {
        self.definitions.push(Definition { variable: Variable::temporary(variable.ty, variable.view), source });
        VariableId::new(self.asker.variables.len() + self.definitions.len() - 1)
    }

    fn width(&self, value: Operand) -> u32 {
        match value.as_variable().and_then(|symbol| self.definition(symbol)) {
            Some(definition) => definition.variable.ty.width(),
            None => self.asker.type_of(value).width(),
        }
    }

    fn expression(&self, symbol: VariableId) -> Option<&Expression> {
        match &self.definition(symbol)?.source {
            Source::Computed(expression) => Some(expression),
            _ => None,
        }
    }

    fn resolve_with(&self, value: Operand, decisions: &Decisions, resolved: &mut Resolved) -> Operand {
        let Operand::Variable(symbol) = value else { return value };
        if let Some(known) = decisions.get(&symbol).map(|truth| Operand::boolean(*truth)) {
            return known;
        }
        if let Some(known) = resolved.get(&symbol) {
            return *known;
        }
        let Some(mut expression) = self.expression(symbol).cloned() else { return value };
        expression.for_each_operand_mut(|operand| *operand = self.resolve_with(*operand, decisions, resolved));
        let result = fold(&expression, self.width(value)).unwrap_or(value);
        resolved.insert(symbol, result);
        result
    }

    fn undecided_bit(
        &self,
        symbol: VariableId,
        decisions: &Decisions,
        resolved: &mut Resolved,
        seen: &mut FxHashSet<VariableId>,
    ) -> Option<VariableId> {
        let mut inner = None;
        if let Some(expression) = self.expression(symbol) {
            expression.for_each_operand(|operand| {
                if inner.is_none()
                    && let Operand::Variable(operand) = self.resolve_with(operand, decisions, resolved)
                    && seen.insert(operand)
                {
                    inner = self.undecided_bit(operand, decisions, resolved, seen);
                }
            });
        }
        inner.or((self.width(symbol.into()) == 1).then_some(symbol))
    }
}

type Resolved = FxHashMap<VariableId, Operand>;

pub fn truth_value() -> Variable {
    Variable::temporary(Type::BOOLEAN, View::Boolean)
}

/// What an expression comes to, where its operands that are 0 or 1 settle that. Those two values
/// mean the same at every width and in both integer models.
pub fn fold(expression: &Expression, width: u32) -> Option<Operand> {
    let bit = |operand: Operand| operand.as_constant().map(|constant| constant.value).filter(|value| value & !1 == 0);
    let value = match *expression {
        Expression::Copy(value) => return Some(value),
        Expression::Choose { condition, then, otherwise } => {
            return bit(condition).map(|condition| if condition == 1 { then } else { otherwise });
        }
        Expression::Cast { cast: Cast::Truncate | Cast::ZeroExtend, value } => bit(value)?,
        Expression::Cast { cast: Cast::SignExtend, value } if value != Operand::boolean(true) => bit(value)?,
        Expression::Binary { operator, left, right, .. } => match (operator, bit(left), bit(right)) {
            (BinaryOperator::And, Some(0), _) | (BinaryOperator::And, _, Some(0)) => 0,
            (BinaryOperator::And, Some(1), Some(1)) => 1,
            (BinaryOperator::Or, Some(1), _) | (BinaryOperator::Or, _, Some(1)) if width == 1 => 1,
            (BinaryOperator::Or, Some(left), Some(right)) => left | right,
            (BinaryOperator::Xor, Some(left), Some(right)) => left ^ right,
            _ => return None,
        },
        Expression::Compare { comparison, left, right } => {
            let is_wide = left.as_constant()?.width > 1;
            let (left, right) = (bit(left)?, bit(right)?);
            i128::from(match comparison {
                Comparison::Equal => left == right,
                Comparison::NotEqual => left != right,
                Comparison::UnsignedLess => left < right,
                Comparison::UnsignedLessOrEqual => left <= right,
                Comparison::SignedLess if is_wide => left < right,
                Comparison::SignedLessOrEqual if is_wide => left <= right,
                _ => return None,
            })
        }
        _ => return None,
    };
    Some(Operand::constant(value, width))
}
