//! What the entry function is called with.

use std::collections::BTreeMap;
use std::rc::Rc;

use cranelift_entity::PrimaryMap;
use ipsmp_ir::{
    BinaryOperator, Comparison, Expression, Fresh, Function, FunctionId, Grounds, InputKind, Instruction, ObjectSource,
    Operand, SourceName, SourceType, Storage, Terminator, Variable, View,
};

use ipsmp_ir::eval::pointers::heap_alignment;

use super::builder::Builder;
use super::pointer_uses::{cells_read, may_be_dereferenced};
use super::unit::Unit;

/// Linux takes fewer than 2³¹ arguments, and a vector of this many still fits 32-bit addresses.
const MOST_STRINGS: i128 = 1 << 28;

pub fn pass_parameters(
    unit: &mut Unit,
    builder: &mut Builder,
    functions: &PrimaryMap<FunctionId, Function>,
    entry: FunctionId,
    (is_main, has_contract): (bool, bool),
) -> Vec<Operand> {
    let in_memory = passed_in_memory(unit, entry);
    let (function, mut arguments) = (&functions[entry], Vec::new());
    let views: Vec<_> = function.parameters.iter().map(|parameter| function.variables[*parameter].view).collect();
    let has_vector = is_main && views.starts_with(&[View::Signed, View::Pointer]);
    for (index, &id) in function.parameters.iter().enumerate() {
        let variable = &function.variables[id];
        let name = variable.name.as_ref().map_or_else(|| format!("parameter{}", index + 1), |name| name.text.clone());
        let mut parameter = Parameter { unit, builder, variable, name, index };
        // A contract must say itself which pointers are valid.
        let needs_object = !has_contract && variable.view == View::Pointer && may_be_dereferenced(functions, entry, id);
        let cells = || cells_read(function, id);
        let argument = match (needs_object, has_vector, index) {
            _ if let Some(&(size, alignment)) = in_memory.get(&index) => parameter.value_in_memory(size, alignment),
            (true, true, 1) => parameter.strings(arguments[0], cells()),
            (true, true, 2) => {
                let count =
                    parameter.input(InputKind::Library { function: Function::START.to_owned() }, 32, View::Signed);
                parameter.strings(count, cells())
            }
            (true, ..) => parameter.object(),
            (false, ..) => parameter.number(),
        };
        match (has_vector, index) {
            (true, 0) => {
                let is_positive = builder.is_less(View::Signed, builder.number(0, argument), argument);
                builder.push(Instruction::Assume(is_positive, Grounds::Input));
            }
            (true, 1) if !needs_object => {
                let is_given = builder.is_nonzero(argument);
                builder.push(Instruction::Assume(is_given, Grounds::Input));
            }
            _ => {}
        }
        arguments.push(argument);
    }
    arguments
}

/// The size and the alignment of each struct that is passed or returned by its address, by the number of that parameter.
fn passed_in_memory(unit: &mut Unit, entry: FunctionId) -> BTreeMap<usize, (u64, u64)> {
    let (function, mut found, mut number) = (unit.functions[entry], BTreeMap::new(), 0);
    for (index, pieces) in unit.signature(function).iter().flat_map(|it| &it.parameters).enumerate() {
        if let Some(ty) = ["sret", "byval"].into_iter().find_map(|name| function.attribute_type(index, name)) {
            let alignment = function.parameter_alignment(index).unwrap_or_else(|| unit.layout.alignment(ty));
            found.insert(number, (unit.layout.size(ty), alignment));
        }
        number += pieces.len();
    }
    found
}

/// That of its widest scalar.
fn alignment_of(layout: &SourceType) -> u64 {
    match layout {
        SourceType::Scalar { size, .. } | SourceType::Pointer { size, .. } => size.next_power_of_two(),
        SourceType::Array { element, .. } => alignment_of(element),
        // Bit-fields and attributes are not in the layout, but they show in the size.
        SourceType::Record { size, .. } => 1 << size.trailing_zeros().min(12),
    }
}

struct Parameter<'a, 'unit> {
    unit: &'a mut Unit<'unit>,
    builder: &'a mut Builder,
    variable: &'a Variable,
    name: String,
    index: usize,
}

impl Parameter<'_, '_> {
    fn number(&mut self) -> Operand {
        let kind = InputKind::Parameter { name: self.name.clone(), index: self.index };
        self.input(kind, self.variable.ty.width(), self.variable.view)
    }

    fn value_in_memory(&mut self, size: u64, alignment: u64) -> Operand {
        let kind = InputKind::Pointee { name: self.name.clone(), index: self.index, stride: size };
        // A harness reads the number of elements first.
        let count = self.input(kind.clone(), self.variable.ty.width(), View::Signed);
        self.builder.assume_within(count, 1, 1);
        let contents = Fresh::Arbitrary(self.unit.input(kind, self.builder.location));
        let source = ObjectSource { alignment: Some(alignment), ..self.source("", self.variable.pointee.clone()) };
        self.allocate(self.builder.number(size.into(), count), Storage::Static, contents, source)
    }

    /// Null, or a new array of one or more of what it is declared to point to.
    fn object(&mut self) -> Operand {
        let (width, element) = (self.variable.ty.width(), self.variable.pointee.clone());
        let stride = element.as_ref().and_then(|element| element.size()).unwrap_or(1).max(1);
        let kind = InputKind::Pointee { name: self.name.clone(), index: self.index, stride };
        let count = self.input(kind.clone(), width, View::Signed);
        self.builder.assume_within(count, 0, self.largest_size() / i128::from(stride));

        let (result, condition) = (self.builder.temporary(width, View::Pointer), self.builder.is_nonzero(count));
        let [then, after] = [(); 2].map(|()| self.builder.add_block());
        self.builder.assign(result, Operand::constant(0, width));
        self.builder.terminate(Terminator::Branch { condition, then, otherwise: after });
        self.builder.enter(then);
        let size = self.builder.binary_with(BinaryOperator::Multiply, count, stride.into());
        let contents = Fresh::Arbitrary(self.unit.input(kind, self.builder.location));
        let object = self.allocate(size, Storage::Lent, contents, self.source("", element));
        self.builder.assign(result, object);
        self.builder.terminate(Terminator::Jump(after));
        self.builder.enter(after);
        result.into()
    }

    /// A vector of `count` strings, and a null pointer. If only so many cells are ever read, only those get strings,
    /// which spares a proof the loop and its quantifiers.
    fn strings(&mut self, count: Operand, cells_read: Option<i64>) -> Operand {
        let width = self.variable.ty.width();
        let (stride, zero) = (i64::from(width / 8), Operand::constant(0, width));
        self.builder.assume_within(count, 0, MOST_STRINGS);
        let count = self.builder.resize(count, width, View::Signed);
        let cells = self.builder.binary_with(BinaryOperator::Add, count, 1);
        let size = self.builder.binary_with(BinaryOperator::Multiply, cells, stride.into());
        let vector = self.allocate(size, Storage::Static, Fresh::Zero, self.source("", self.variable.pointee.clone()));

        let after = self.builder.add_block();
        let go_on_below = |builder: &mut Builder, index| {
            let (condition, then) = (builder.compare(Comparison::SignedLess, index, count), builder.add_block());
            builder.terminate(Terminator::Branch { condition, then, otherwise: after });
            builder.enter(then);
        };
        if let Some(cells) = cells_read {
            for index in 0..cells {
                go_on_below(self.builder, Operand::constant(index.into(), width));
                self.store_string(vector, Operand::constant(index.into(), width), &format!("[{index}]"));
            }
            self.builder.terminate(Terminator::Jump(after));
        } else {
            let (done, head) = (self.builder.temporary(width, View::Signed), self.builder.add_block());
            self.builder.assign(done, zero);
            self.builder.terminate(Terminator::Jump(head));
            self.builder.enter(head);
            go_on_below(self.builder, done.into());
            self.store_string(vector, done.into(), "[]");
            let next = self.builder.binary_with(BinaryOperator::Add, done.into(), 1);
            self.builder.assign(done, next);
            self.builder.terminate(Terminator::Jump(head));
        }
        self.builder.enter(after);
        vector
    }

    fn store_string(&mut self, vector: Operand, index: Operand, suffix: &str) {
        let (width, kind) =
            (self.variable.ty.width(), InputKind::Argument { name: self.name.clone(), index: self.index });
        let length = self.input(kind.clone(), width, View::Signed);
        self.builder.assume_within(length, 0, self.largest_size() - 1);
        let (size, contents) =
            (self.builder.binary_with(BinaryOperator::Add, length, 1), self.unit.input(kind, self.builder.location));
        let character = Rc::new(SourceType::Scalar { size: 1, view: View::Signed });
        let text =
            self.allocate(size, Storage::Static, Fresh::Arbitrary(contents), self.source(suffix, Some(character)));
        for (base, index, scale, value) in
            [(text, length, 1, Operand::constant(0, 8)), (vector, index, i64::from(width / 8), text)]
        {
            let address = self.builder.compute(
                Expression::Offset { base, bytes: 0, indices: vec![(index, scale)] },
                width,
                View::Pointer,
            );
            self.builder.push(Instruction::Store { address, value });
        }
    }

    fn largest_size(&self) -> i128 {
        (1 << (self.variable.ty.width() - 1)) - 1
    }

    /// An array that goes by the parameter's name.
    fn source(&self, suffix: &str, element: Option<Rc<SourceType>>) -> ObjectSource {
        let name = |name: &SourceName| SourceName { text: format!("{}{suffix}", name.text), ..name.clone() };
        // A caller owes the alignment of the type. Where that is not known, the program will know what it takes it for.
        let alignment = Some(element.as_deref().map_or(heap_alignment(self.variable.ty.width()), alignment_of));
        let layout = element.map(|element| Rc::new(SourceType::Array { element, length: None }));
        ObjectSource { name: self.variable.name.as_deref().map(name), layout, alignment, allocator: None }
    }

    fn allocate(&mut self, size: Operand, storage: Storage, contents: Fresh, source: ObjectSource) -> Operand {
        let target = self.builder.temporary(self.variable.ty.width(), View::Pointer);
        self.builder.push(Instruction::Allocate { target, size, storage, contents, source: Rc::new(source) });
        target.into()
    }

    fn input(&mut self, kind: InputKind, width: u32, view: View) -> Operand {
        let (site, target) = (self.unit.input(kind, self.builder.location), self.builder.temporary(width, view));
        self.builder.push(Instruction::Input { target, site });
        target.into()
    }
}
