//! Turns the bytes of the flat form that only ever hold 0 or 1 into single bits. Memory has no smaller cells.

use cranelift_entity::{EntityRef, PrimaryMap};
use ipsmp_ir::{
    Callee, Cast, Expression, Function, FunctionId, Instruction, Operand, Program, Terminator, Type, Variable,
    VariableId, View,
};

use crate::builder::Builder;
use crate::graphs::instructions;
use crate::groups::Groups;

const BYTE: Type = Type::Bits(8);

pub(crate) fn narrow_booleans(program: &mut Program) {
    let slots = Slots::of(program);
    let is_wide = find_wide(program, &slots);
    let narrowed = |slot: usize, variable: &Variable| match variable.ty {
        BYTE if !is_wide[slot] => Variable { ty: Type::BOOLEAN, view: View::Boolean, ..variable.clone() },
        _ => variable.clone(),
    };
    let rewrite = |(id, function): (FunctionId, &Function)| {
        let mut out = Builder::rewriting(function, program.integers);
        for (variable, own) in &mut out.function.variables {
            *own = narrowed(slots.variable(id, variable), own);
        }
        for (index, result) in out.function.results.iter_mut().enumerate() {
            *result = narrowed(slots.result(id, index), result);
        }
        let parameter_width = |callee: FunctionId, index: usize| {
            let parameter = program.functions[callee].parameters[index];
            narrowed(slots.variable(callee, parameter), &program.functions[callee].variables[parameter]).ty.width()
        };
        rewrite_body(function, &mut out, &parameter_width);
        out.function
    };
    program.functions = program.functions.iter().map(rewrite).collect();
}

/// Numbers the results and variables of all functions.
struct Slots {
    first_result_and_variable: PrimaryMap<FunctionId, (usize, usize)>,
    count: usize,
}

impl Slots {
    fn of(program: &Program) -> Self {
        let mut slots = Self { first_result_and_variable: PrimaryMap::new(), count: 0 };
        for function in program.functions.values() {
            slots.first_result_and_variable.push((slots.count, slots.count + function.results.len()));
            slots.count += function.results.len() + function.variables.len();
        }
        slots
    }

    fn result(&self, function: FunctionId, index: usize) -> usize {
        self.first_result_and_variable[function].0 + index
    }

    fn variable(&self, function: FunctionId, variable: VariableId) -> usize {
        self.first_result_and_variable[function].1 + variable.index()
    }
}

#[derive(Default)]
struct Flows {
    /// From the source of a value to its target.
    edges: Vec<(usize, usize)>,
    /// Assigned something other than 0 or 1.
    wide: Vec<usize>,
    /// Read other than as a `_Bool` is.
    observed: Vec<usize>,
    /// A `_Bool` in memory that the environment chose.
    chosen: Vec<usize>,
}

/// For each slot, whether it may hold more than 0 or 1.
fn find_wide(program: &Program, slots: &Slots) -> Vec<bool> {
    let mut flows = Flows::default();
    program.functions.keys().for_each(|function| flows.add_function(program, slots, function));
    let backward: Vec<_> = flows.edges.iter().map(|(from, to)| (*to, *from)).collect();
    let is_observed = reach(flows.observed, &Groups::new(slots.count, &backward), slots.count);
    flows.wide.extend(flows.chosen.iter().filter(|slot| is_observed[**slot]));
    reach(flows.wide, &Groups::new(slots.count, &flows.edges), slots.count)
}

fn reach(mut waiting: Vec<usize>, edges: &Groups<usize>, count: usize) -> Vec<bool> {
    let mut is_reached = vec![false; count];
    while let Some(slot) = waiting.pop() {
        if !std::mem::replace(&mut is_reached[slot], true) {
            waiting.extend(&edges[slot]);
        }
    }
    is_reached
}

impl Flows {
    fn add_function(&mut self, program: &Program, slots: &Slots, id: FunctionId) {
        let function = &program.functions[id];
        let slot = |variable: &VariableId| slots.variable(id, *variable);
        let pass = |flows: &mut Self, value: &Operand, to: usize| match value {
            Operand::Variable(variable) if function.variables[*variable].ty == Type::BOOLEAN => {}
            Operand::Variable(variable) => flows.edges.push((slot(variable), to)),
            Operand::Constant(constant) => flows.wide.extend((!matches!(constant.value, 0 | 1)).then_some(to)),
        };
        let observe = |flows: &mut Self, value: Operand| flows.observed.extend(value.as_variable().iter().map(slot));
        let is_boolean = |variable: &VariableId| function.variables[*variable].view == View::Boolean;
        for instruction in instructions(function) {
            match instruction {
                Instruction::Assign { target, value: Expression::Cast { cast: Cast::Truncate, .. } }
                    if function.variables[*target].ty == Type::BOOLEAN => {}
                Instruction::Assign { target, value } if !passed_on(value).is_empty() => {
                    passed_on(value).iter().for_each(|value| pass(self, value, slot(target)));
                }
                Instruction::Call { callee: Callee::Direct(callee), arguments, results } => {
                    for (argument, parameter) in arguments.iter().zip(&program.functions[*callee].parameters) {
                        pass(self, argument, slots.variable(*callee, *parameter));
                    }
                    for (index, result) in results.iter().enumerate() {
                        let (given, taken) = (slots.result(*callee, index), slot(result));
                        self.edges.extend([(given, taken), (taken, given)]);
                    }
                }
                Instruction::Input { target, .. } if is_boolean(target) => {}
                Instruction::Havoc { target, .. } if is_boolean(target) => self.chosen.push(slot(target)),
                Instruction::NoteContents { .. } => {}
                other => {
                    self.wide.extend(other.targets().iter().map(slot));
                    other.for_each_operand(|operand| observe(self, operand));
                }
            }
        }
        for block in function.blocks.values() {
            match &block.terminator {
                Terminator::Return(values) => {
                    values.iter().enumerate().for_each(|(index, value)| pass(self, value, slots.result(id, index)));
                }
                other => other.for_each_operand(|operand| observe(self, operand)),
            }
        }
    }
}

/// The operands that are the result itself whenever they are 0 or 1.
fn passed_on(expression: &Expression) -> Vec<Operand> {
    match *expression {
        Expression::Copy(value) | Expression::Cast { cast: Cast::ZeroExtend | Cast::Truncate, value } => vec![value],
        Expression::Choose { then, otherwise, .. } => vec![then, otherwise],
        _ => Vec::new(),
    }
}

fn rewrite_body(old: &Function, out: &mut Builder, parameter_width: &dyn Fn(FunctionId, usize) -> u32) {
    let convert = |out: &mut Builder, value: &mut Operand, width| *value = out.resize(*value, width, View::Unsigned);
    let restore = |out: &mut Builder, value: &mut Operand| convert(out, value, old.type_of(*value).width());
    for (id, block) in &old.blocks {
        out.block = id;
        for statement in &block.statements {
            out.location = statement.location;
            let mut instruction = statement.instruction.clone();
            match &mut instruction {
                Instruction::Assign { target, value } if out.width((*target).into()) == 1 => match value {
                    Expression::Copy(source)
                    | Expression::Cast { cast: Cast::ZeroExtend | Cast::Truncate, value: source } => {
                        convert(out, source, 1);
                        *value = Expression::Copy(*source);
                    }
                    Expression::Choose { then, otherwise, .. } => {
                        [then, otherwise].into_iter().for_each(|source| convert(out, source, 1));
                    }
                    other => other.for_each_operand_mut(|operand| restore(out, operand)),
                },
                Instruction::Call { callee: Callee::Direct(callee), arguments, .. } => {
                    for (index, argument) in arguments.iter_mut().enumerate() {
                        convert(out, argument, parameter_width(*callee, index));
                    }
                }
                Instruction::NoteContents { .. } => {}
                other => other.for_each_operand_mut(|operand| restore(out, operand)),
            }
            out.emit(instruction);
        }
        out.location = block.location;
        let mut terminator = block.terminator.clone();
        match &mut terminator {
            Terminator::Return(values) => {
                for (index, value) in values.iter_mut().enumerate() {
                    convert(out, value, out.function.results[index].ty.width());
                }
            }
            other => other.for_each_operand_mut(|operand| restore(out, operand)),
        }
        out.end(terminator, id);
    }
}
