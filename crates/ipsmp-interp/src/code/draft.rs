//! The program on its way to [`Code`](super::Code).

use std::cell::OnceCell;

use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap};
use ipsmp_ir::eval::integers::normalise;
use ipsmp_ir::{
    Block, BlockId, ControlFlow, Expression, Function, FunctionId, GlobalId, Initial, InitialScalar, Instruction,
    Operand, Program, Symbol, Type, Variable, VariableId, View,
};
use rustc_hash::FxHashMap;

use super::Routine;
use crate::memory::{Memory, Origin, Place};
use crate::value::{ObjectId, Slot, Value};

/// The blocks of all functions over shared registers, before they are laid out.
pub(super) struct Draft<'p> {
    pub program: &'p Program,
    pub registers: PrimaryMap<VariableId, Variable>,
    pub values: Vec<Slot>,
    /// The registers that hold one value throughout.
    pub is_fixed: EntitySet<VariableId>,
    /// The registers that stand for parts of globals.
    pub is_global: EntitySet<VariableId>,
    pub is_thread_local: EntitySet<VariableId>,
    pub memory: Memory,
    /// The blocks that each function can reach, its entry first.
    pub bodies: PrimaryMap<FunctionId, Vec<(BlockId, Block)>>,
    /// The objects that the initial values of globals point into.
    pub pointed_into: Vec<ObjectId>,
    pub is_summarised: bool,
    parameters: Vec<VariableId>,
    pub globals: PrimaryMap<GlobalId, ObjectId>,
    functions: PrimaryMap<FunctionId, ObjectId>,
    constants: FxHashMap<(i128, u32), VariableId>,
    addresses: FxHashMap<Symbol, VariableId>,
}

impl<'p> Draft<'p> {
    pub fn new(program: &'p Program) -> Self {
        let mut memory = Memory::new((program.pointer_width / 8).into());
        let mut allocate = |size, symbol| memory.allocate(size, Origin::Symbol(symbol), None);
        let globals = program.globals.iter().map(|(id, global)| allocate(global.size, Symbol::Global(id))).collect();
        let functions = program.functions.keys().map(|id| allocate(0, Symbol::Function(id))).collect();
        let mut draft = Self {
            program,
            registers: PrimaryMap::new(),
            values: Vec::new(),
            is_fixed: EntitySet::new(),
            is_global: EntitySet::new(),
            is_thread_local: EntitySet::new(),
            memory,
            bodies: PrimaryMap::new(),
            pointed_into: Vec::new(),
            is_summarised: false,
            parameters: Vec::new(),
            globals,
            functions,
            constants: FxHashMap::default(),
            addresses: FxHashMap::default(),
        };
        for global in program.globals.keys() {
            draft.initialise(global);
        }
        draft
    }

    fn initialise(&mut self, id: GlobalId) {
        let (global, object) = (&self.program.globals[id], self.globals[id]);
        let Initial::Scalars(scalars) = &global.initial else { return };
        for &(offset, scalar) in scalars {
            let (value, width) = match scalar {
                InitialScalar::Number(constant) => {
                    (Value::Number(normalise(self.program.integers, constant.value, constant.width)), constant.width)
                }
                InitialScalar::Address { symbol, offset } => (self.pointer(symbol, offset), self.program.pointer_width),
            };
            self.pointed_into.extend(value.object());
            self.memory.store(Place { object, offset, size: width.div_ceil(8).into() }, value);
        }
        if global.is_constant {
            self.memory.protect(object);
        }
    }

    fn pointer(&self, symbol: Symbol, offset: i64) -> Value {
        let object = match symbol {
            Symbol::Global(global) => self.globals[global],
            Symbol::Function(function) => self.functions[function],
        };
        Value::Pointer { object, offset }
    }

    pub fn add_register(&mut self, variable: Variable, value: Value) -> VariableId {
        self.values.push(value.into());
        self.registers.push(variable)
    }

    fn add_fixed(&mut self, width: u32, view: View, value: Value) -> VariableId {
        let register = self.add_register(Variable::temporary(Type::Bits(width), view), value);
        self.is_fixed.insert(register);
        register
    }

    pub fn add(&mut self, function: &Function) -> Routine {
        let first = self.registers.len();
        let local = |variable: VariableId| VariableId::new(first + variable.index());
        for variable in function.variables.values() {
            self.add_register(variable.clone(), Value::Number(0));
        }
        let locals = first as u32..self.registers.len() as u32;
        let order = ControlFlow::of(function).reverse_post_order;
        let mut body: Vec<_> = order.into_iter().map(|id| (id, function.blocks[id].clone())).collect();
        for (_, block) in &mut body {
            block.statements.retain(|statement| !statement.instruction.is_cue());
            block.terminator.for_each_operand_mut(|operand| *operand = self.register_for(*operand, local).into());
            for ipsmp_ir::Statement { instruction, .. } in &mut block.statements {
                instruction.for_each_operand_mut(|operand| *operand = self.register_for(*operand, local).into());
                for target in instruction.targets_mut() {
                    *target = local(*target);
                }
                let Instruction::Assign { value, .. } = instruction else { continue };
                *value = Expression::Copy(match *value {
                    Expression::Address(symbol) => self.register_for_address(symbol).into(),
                    Expression::Object(ipsmp_ir::ObjectProperty::Exposed, pointer) => pointer,
                    Expression::IsSummarised(ipsmp_ir::Summary::Clauses) => {
                        self.register_for(Operand::boolean(self.is_summarised), local).into()
                    }
                    // No run reaches a quantifier.
                    Expression::IsSummarised(_) | Expression::ForAll { .. } => {
                        self.register_for(Operand::boolean(false), local).into()
                    }
                    _ => continue,
                });
            }
        }
        self.bodies.push(body);
        let parameters: Vec<_> = function.parameters.iter().copied().map(local).collect();
        self.parameters.extend(&parameters);
        Routine { blocks: Vec::new(), locals, parameters, is_recursive: false, live_in: OnceCell::new() }
    }

    fn register_for_address(&mut self, symbol: Symbol) -> VariableId {
        if let Some(register) = self.addresses.get(&symbol) {
            return *register;
        }
        let register = self.add_fixed(self.program.pointer_width, View::Pointer, self.pointer(symbol, 0));
        self.addresses.insert(symbol, register);
        register
    }

    fn register_for(&mut self, operand: Operand, local: impl Fn(VariableId) -> VariableId) -> VariableId {
        let constant = match operand {
            Operand::Variable(variable) => return local(variable),
            Operand::Constant(constant) => constant,
        };
        let key = (normalise(self.program.integers, constant.value, constant.width), constant.width);
        if let Some(register) = self.constants.get(&key) {
            return *register;
        }
        let register = self.add_fixed(constant.width, View::Signed, Value::Number(key.0));
        self.constants.insert(key, register);
        register
    }

    /// How often each register is read, and how often assigned. A call assigns the parameters.
    pub fn count_uses(&self) -> (SecondaryMap<VariableId, u32>, SecondaryMap<VariableId, u32>) {
        let (mut reads, mut writes) = (SecondaryMap::new(), SecondaryMap::new());
        for (_, block) in self.bodies.values().flatten() {
            block.terminator.for_each_operand(|operand| reads[super::register(operand)] += 1);
            for statement in &block.statements {
                statement.instruction.for_each_operand(|operand| reads[super::register(operand)] += 1);
                for target in statement.instruction.targets() {
                    writes[*target] += 1;
                }
            }
        }
        for parameter in &self.parameters {
            writes[*parameter] += 1;
        }
        (reads, writes)
    }
}
