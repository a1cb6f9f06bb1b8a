//! Values that were never written, by shadows as in Stepanov and Serebryany, "MemorySanitizer", CGO 2015.
//!
//! Each value has a *shadow* of its width, and each object a *twin* that holds the shadows of its contents. The shadow
//! of a number has the bits set that were never written. That of a pointer is the same place in its object's twin.

mod expressions;

use cranelift_entity::EntityRef;
use ipsmp_ir::{
    BackTranslation, Callee, Event, Expression, Failure, Fidelity, Fresh, Function, Global, GlobalId, Hazard, Initial,
    InitialScalar, InputKind, Instruction, ObjectProperty, ObjectSource, Operand, Program, Replay, Storage, Symbol,
    Terminator, Variable, View,
};

use self::expressions::Shadows;
use super::pass::{CheckPass, Method, Requirement};
use crate::builder::Builder;

pub const CHECK: CheckPass = CheckPass {
    native_sanitiser: Some("memory"),
    hazard: Some(Hazard::Uninitialised),
    ..CheckPass::new(
        "uninitialised",
        "the execution depends on a value that was never written",
        Method::Shadow(rewrite),
    )
};

fn rewrite(program: &mut Program, failure: Failure) -> BackTranslation<'static, Replay> {
    program.functions = program.functions.values().map(|function| Rewriter::run(program, function, failure)).collect();
    let twins: Vec<_> = program.globals.values().map(|global| twin_of(global, program.globals.len())).collect();
    program.globals.extend(twins);
    BackTranslation::of(Fidelity::Exact, |mut replay: Replay| {
        for step in replay.executions.iter_mut().flat_map(|execution| &mut execution.steps) {
            if let Event::Call { arguments: values, .. } | Event::Return { results: values, .. } = &mut step.event {
                values.truncate(values.len() / 2);
            }
        }
        replay
    })
}

fn twin_of(global: &Global, globals: usize) -> Global {
    let twin_address = |(at, scalar): &(u64, InitialScalar)| match *scalar {
        InitialScalar::Address { symbol: Symbol::Global(target), offset } => Some((
            *at,
            InitialScalar::Address { symbol: Symbol::Global(GlobalId::new(globals + target.index())), offset },
        )),
        _ => None,
    };
    let addresses = match &global.initial {
        Initial::Scalars(scalars) => scalars.iter().filter_map(twin_address).collect(),
        Initial::Arbitrary(_) => Vec::new(),
    };
    Global {
        is_thread_local: global.is_thread_local,
        source: ObjectSource::default(),
        size: global.size,
        is_constant: false,
        initial: Initial::Scalars(addresses),
    }
}

struct Rewriter<'p> {
    program: &'p Program,
    shadows: Shadows,
    failure: Failure,
}

impl<'p> Rewriter<'p> {
    /// The shadows of parameters, arguments and results follow all the values.
    fn run(program: &'p Program, function: &Function, failure: Failure) -> Function {
        let shadows = Shadows::new(Builder::rewriting(function, program.integers), program);
        let mut this = Self { program, shadows, failure };
        let parameters: Vec<_> = function.parameters.iter().map(|it| this.shadows.variable(*it)).collect();
        let out = &mut this.shadows.out.function;
        out.parameters.extend(parameters);
        out.results.extend(function.results.iter().map(|result| Variable::temporary(result.ty, View::Signed)));
        for (id, block) in &function.blocks {
            this.shadows.out.block = id;
            for statement in &block.statements {
                this.shadows.out.location = statement.location;
                this.instruction(&statement.instruction);
            }
            this.shadows.out.location = block.location;
            let mut terminator = block.terminator.clone();
            match &mut terminator {
                Terminator::Return(values) => values.extend(this.shadows.of_each(values)),
                other => other.for_each_operand(|operand| this.require_written(operand)),
            }
            this.shadows.out.end(terminator, id);
        }
        this.shadows.out.function
    }

    fn require_written(&mut self, value: Operand) {
        let is_unwritten = self.shadows.is_unwritten(value);
        let out = &mut self.shadows.out;
        Requirement { holds: out.is_zero(is_unwritten), note: None }.assert(out, self.failure);
    }

    fn instruction(&mut self, instruction: &Instruction) {
        let mut copy = instruction.clone();
        match &mut copy {
            Instruction::Assign { target, value } => return self.shadows.assign(*target, value),
            Instruction::Call { callee, arguments, results } => {
                if let Callee::Indirect(pointer) = callee {
                    self.require_written(*pointer);
                }
                arguments.extend(self.shadows.of_each(arguments));
                results.extend(results.iter().map(|result| self.shadows.variable(*result)).collect::<Vec<_>>());
            }
            Instruction::Store { address, .. } => self.require_written(*address),
            Instruction::FillMemory { target, size, .. } => {
                [*target, *size].into_iter().for_each(|it| self.require_written(it))
            }
            Instruction::Note { .. }
            | Instruction::NotePredicate { .. }
            | Instruction::EndLifetime(_)
            | Instruction::HavocMemory { .. } => {}
            other => other.for_each_operand(|operand| self.require_written(operand)),
        }
        self.shadows.out.emit(copy);
        self.mirror(instruction);
    }

    /// Does to the shadows what an instruction has done to the values.
    fn mirror(&mut self, instruction: &Instruction) {
        let is_unwritten = |site| matches!(self.program.inputs[site].kind, InputKind::Uninitialised { .. });
        let shadows = &mut self.shadows;
        let mirrored = match *instruction {
            Instruction::Input { target, site } => {
                let mask = shadows.uniform(Operand::boolean(is_unwritten(site)), shadows.out.width(target.into()));
                Instruction::Assign { target: shadows.variable(target), value: Expression::Copy(mask) }
            }
            Instruction::Allocate { target, size, storage, contents, .. } => {
                let (target, storage) =
                    (shadows.variable(target), if storage.is_on_stack() { storage } else { Storage::Static });
                shadows.out.emit(Instruction::Allocate {
                    target,
                    size,
                    storage,
                    contents: Fresh::Zero,
                    source: Default::default(),
                });
                if !matches!(contents, Fresh::Arbitrary(site) if is_unwritten(site)) {
                    return;
                }
                Instruction::FillMemory { target: target.into(), byte: Operand::constant(0xff, 8), size }
            }
            Instruction::EndLifetime(address) => Instruction::EndLifetime(shadows.of(address)),
            Instruction::Load { target, address } => {
                Instruction::Load { target: shadows.variable(target), address: shadows.of(address) }
            }
            Instruction::Store { address, value } => {
                Instruction::Store { address: shadows.of(address), value: shadows.of(value) }
            }
            Instruction::CopyMemory { target, source, size, .. } => Instruction::CopyMemory {
                target: shadows.of(target),
                source: shadows.of(source),
                size,
                forbids_overlap: false,
            },
            Instruction::FillMemory { target, byte, size } => {
                Instruction::FillMemory { target: shadows.of(target), byte: shadows.of(byte), size }
            }
            Instruction::HavocMemory { address, .. } => return self.mark_object_written(address),
            _ => return,
        };
        self.shadows.out.emit(mirrored);
    }

    /// Unknown code is taken to write all of an object that it may write.
    fn mark_object_written(&mut self, address: Operand) {
        let twin = self.shadows.of(address);
        let is_pointer = self.shadows.is_pointer(twin);
        let (out, width) = (&mut self.shadows.out, self.program.pointer_width);
        let after = out.branch(is_pointer);
        let [size, offset] = [ObjectProperty::Size, ObjectProperty::Offset]
            .map(|property| out.compute(width, View::Signed, Expression::Object(property, twin)));
        let target =
            out.compute(width, View::Pointer, Expression::Offset { base: twin, bytes: 0, indices: vec![(offset, -1)] });
        out.emit(Instruction::FillMemory { target, byte: Operand::constant(0, 8), size });
        out.end(Terminator::Jump(after), after);
    }
}
