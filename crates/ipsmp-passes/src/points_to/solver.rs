//! Re-evaluates statements until no set grows.

use ipsmp_ir::BinaryOperator::{And, Or, Xor};
use ipsmp_ir::{
    Callee, Expression, FunctionId, Instruction, IntegerModel, ObjectProperty, Operand, Program, Symbol, Terminator,
    ThreadStep, VariableId,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::congruence::{Congruence, Span};
use super::facts::{Origin, Place, PointsTo};
use super::queue::{Cost, Queue};
use super::value::{ObjectId, Targets, Values, join_numbers, join_targets};
use crate::groups::Groups;
use crate::limits::{self, LimitExceeded};

/// A longer copy moves pointers to every aligned place, so that copies round a cycle settle at once.
const LONGEST_TRACKED_COPY: i64 = 4096;

impl PointsTo {
    pub(crate) fn analyse(program: &Program) -> Result<Self, LimitExceeded> {
        let mut solver = Solver::new(program);
        while let Some(step) = solver.queue.pop() {
            solver.evaluate(step);
            limits::POINTER_STEPS.check(solver.work)?;
        }
        Ok(solver.facts)
    }
}

struct Solver<'a> {
    program: &'a Program,
    facts: PointsTo,
    steps: Vec<Place>,
    /// The steps that read each variable.
    users: Groups<usize>,
    /// The steps that read an object's pointers or size, or a function's results.
    watchers: FxHashMap<ObjectId, Vec<usize>>,
    watching: FxHashSet<(ObjectId, usize)>,
    /// The steps whose result points somewhere only if an operand's object is exposed.
    masks: Vec<usize>,
    /// What threads leave when they end, by position. Those who read it watch the entry function.
    left: Vec<Values>,
    queue: Queue,
    work: usize,
}

impl<'a> Solver<'a> {
    fn new(program: &'a Program) -> Self {
        let facts = PointsTo::initial(program);
        let (mut steps, mut users) = (Vec::new(), Vec::new());
        for (function, body) in &program.functions {
            for (block, body) in &body.blocks {
                for index in 0..=body.statements.len() {
                    let note = |operand: Operand| {
                        users.extend(operand.as_variable().map(|read| (facts.slot(function, read), steps.len())));
                    };
                    match body.statements.get(index) {
                        Some(statement) => statement.instruction.for_each_operand(note),
                        None => body.terminator.for_each_operand(note),
                    }
                    steps.push(Place { function, block, index });
                }
            }
        }
        let is_mask = |step: &usize| {
            matches!(steps[*step].instruction(program), Some(Instruction::Assign { target, value: Expression::Binary { operator: And | Or | Xor, .. } })
                if program.functions[steps[*step].function].variables[*target].ty.width() >= program.pointer_width)
        };
        Self {
            masks: (0..steps.len()).filter(is_mask).collect(),
            program,
            users: Groups::new(facts.variables.len(), &users),
            facts,
            left: Vec::new(),
            watchers: FxHashMap::default(),
            watching: FxHashSet::default(),
            queue: Queue::of_all(steps.iter().map(|step| cost_of(step.instruction(program)))),
            steps,
            work: 0,
        }
    }

    fn evaluate(&mut self, step: usize) {
        let place = self.steps[step];
        let function = place.function;
        let Some(instruction) = place.instruction(self.program) else { return self.give_results(place) };
        match instruction {
            Instruction::Assign { target, value } => {
                if let Expression::Object(ObjectProperty::Exposed, pointer) = value {
                    self.expose(function, *pointer);
                }
                let values = self.expression(step, *target, value);
                self.assign(function, *target, &values);
            }
            Instruction::Allocate { target, size, .. } => {
                let object = self.facts.allocations[&place];
                let sizes = self.facts.values(function, *size).as_numbers();
                if join_numbers(&mut self.facts.objects[object].sizes, sizes) {
                    self.wake_watchers(object);
                }
                self.assign(function, *target, &Values::pointer(object, 0));
            }
            Instruction::Load { target, address } => {
                let values = self.load(step, *address, self.width(function, (*target).into()));
                self.assign(function, *target, &values);
            }
            Instruction::Store { address, value } if !self.facts.targets(function, *value).is_empty() => {
                let stored = self.facts.targets(function, *value).to_vec();
                let size = (self.width(function, *value) / 8).into();
                for (object, starts) in self.facts.targets(function, *address).to_vec() {
                    self.store(object, Span { starts, size }, &stored);
                }
            }
            Instruction::CopyMemory { target, source, size, .. } => self.copy(step, *target, *source, *size),
            Instruction::Call { callee, arguments, results } => self.call(step, *callee, arguments, results),
            Instruction::Thread { step: kind, operands, results } => self.thread_step(step, *kind, operands, results),
            Instruction::Input { target, .. }
            | Instruction::AskHole { target, .. }
            | Instruction::Havoc { target, .. } => self.assign(function, *target, &Values::ANY_NUMBER),
            // None of these puts a pointer anywhere.
            Instruction::Store { .. }
            | Instruction::FillMemory { .. }
            | Instruction::HavocMemory { .. }
            | Instruction::Free(_)
            | Instruction::EndLifetime(_)
            | Instruction::Assume(..)
            | Instruction::Assert(..)
            | Instruction::AssumeHole { .. }
            | Instruction::AssertHole { .. }
            | Instruction::NotePredicate { .. }
            | Instruction::Note { .. }
            | Instruction::NoteContents { .. } => {}
        }
    }

    fn expression(&mut self, step: usize, target: VariableId, expression: &Expression) -> Values {
        let function = self.steps[step].function;
        let (width, integers) = (self.width(function, target.into()), self.program.integers);
        let values = |operand: &Operand| self.facts.values(function, *operand);
        match expression {
            Expression::Copy(value) | Expression::Object(ObjectProperty::Exposed, value) => values(value).into_owned(),
            Expression::Binary { operator, overflow, left, right } => {
                let (left, right) = (values(left), values(right));
                let mut result = Values::binary((*operator, *overflow), (&left, &right), width, integers);
                if matches!(operator, And | Or | Xor)
                    && [&left, &right].iter().any(|it| self.facts.is_any_exposed(&it.targets))
                {
                    result.join(&Values::masked(*operator, (&left, &right), |object| {
                        self.facts.objects[object].alignment
                    }));
                }
                result
            }
            Expression::Cast { cast, value } => {
                values(value).cast(*cast, (self.width(function, *value), width), self.program.pointer_width, integers)
            }
            Expression::Choose { then, otherwise, .. } => {
                let mut either = values(then).into_owned();
                either.join(&values(otherwise));
                either
            }
            Expression::Address(symbol) => Values::pointer(self.facts.object_of(*symbol), 0),
            Expression::Offset { base, bytes, indices } => {
                let distance = indices.iter().try_fold(Congruence::exactly(*bytes), |sum, (index, scale)| {
                    let is_resized = !(2..=width).contains(&self.width(function, *index));
                    let index = if is_resized { Congruence::ANY } else { values(index).as_numbers()? };
                    Some(sum.plus(index.times(Congruence::exactly(*scale))))
                });
                let Some(distance) = distance else { return Values::default() };
                let mut moved = values(base).map(|offsets| offsets.plus(distance));
                if integers == IntegerModel::Machine {
                    moved.numbers = moved.numbers.map(|numbers| numbers.wrapped(width));
                }
                moved
            }
            Expression::Object(ObjectProperty::Size, pointer) => {
                let mut sizes = values(pointer).numbers.map(|_| Congruence::ZERO);
                for (object, _) in self.facts.targets(function, *pointer).to_vec() {
                    self.watch(object, step);
                    join_numbers(&mut sizes, self.facts.objects[object].sizes);
                }
                Values::numbers(sizes)
            }
            Expression::Object(ObjectProperty::Offset, pointer) => {
                let values = values(pointer);
                Values::numbers(
                    values.targets.iter().map(|target| target.1).chain(values.numbers).reduce(Congruence::join),
                )
            }
            Expression::SameObject(..)
            | Expression::Allows { .. }
            | Expression::Heap(_)
            | Expression::IsSummarised(_)
            | Expression::IsNewState
            | Expression::ForAll { .. }
            | Expression::Object(
                ObjectProperty::IsAlive
                | ObjectProperty::AllowsLoad
                | ObjectProperty::IsExternal
                | ObjectProperty::MayBeFrom(_)
                | ObjectProperty::IsFixedAddress,
                _,
            )
            | Expression::Compare { .. }
            | Expression::Float { .. }
            | Expression::FloatCompare { .. }
            | Expression::Select { .. }
            | Expression::Update { .. }
            | Expression::Splice { .. }
            | Expression::ConstantArray(_) => Values::ANY_NUMBER,
        }
    }

    fn expose(&mut self, function: FunctionId, pointer: Operand) {
        for (object, _) in self.facts.targets(function, pointer).to_vec() {
            if !std::mem::replace(&mut self.facts.objects[object].is_exposed, true) {
                self.work += self.queue.add(&self.masks);
            }
        }
    }

    fn load(&mut self, step: usize, address: Operand, width: u32) -> Values {
        let mut values = Values::ANY_NUMBER;
        if width >= self.program.pointer_width {
            for (object, starts) in self.facts.targets(self.steps[step].function, address).to_vec() {
                self.watch(object, step);
                let span = Span { starts, size: (width / 8).into() };
                for (_, targets) in span.overlapping(&self.facts.objects[object].pointers) {
                    self.work += targets.len();
                    join_targets(&mut values.targets, targets);
                }
            }
        }
        values
    }

    fn store(&mut self, object: ObjectId, span: Span, targets: &Targets) {
        self.work += targets.len();
        if join_targets(self.facts.objects[object].pointers.entry(span).or_default(), targets) {
            self.wake_watchers(object);
        }
    }

    fn copy(&mut self, step: usize, target: Operand, source: Operand, size: Operand) {
        let function = self.steps[step].function;
        let Some(sizes) = self.facts.values(function, size).as_numbers() else { return };
        let length = sizes.as_constant().filter(|length| (0..=LONGEST_TRACKED_COPY).contains(length));
        for (from, starts) in self.facts.targets(function, source).to_vec() {
            self.watch(from, step);
            let window = Span { starts, size: length.unwrap_or(i64::MAX / 2) };
            let held = window.overlapping(&self.facts.objects[from].pointers);
            for (span, targets) in held.map(|(span, targets)| (span, targets.clone())).collect::<Vec<_>>() {
                let distance = span.starts.minus(starts).repeated(if length.is_some() { 0 } else { span.size });
                for (to, destination) in self.facts.targets(function, target).to_vec() {
                    self.store(to, Span { starts: destination.plus(distance), ..span }, &targets);
                }
            }
        }
    }

    fn call(&mut self, step: usize, callee: Callee, arguments: &[Operand], results: &[VariableId]) {
        let caller = self.steps[step].function;
        let objects = match callee {
            Callee::Direct(callee) => vec![self.facts.object_of(Symbol::Function(callee))],
            Callee::Indirect(pointer) => self.facts.targets(caller, pointer).iter().map(|target| target.0).collect(),
        };
        for object in objects {
            let Origin::Symbol(Symbol::Function(callee)) = self.facts.objects[object].origin else { continue };
            self.watch(object, step);
            for (parameter, argument) in self.program.functions[callee].parameters.iter().zip(arguments) {
                let values = self.facts.values(caller, *argument).into_owned();
                self.assign(callee, *parameter, &values);
            }
            for (result, values) in results.iter().zip(self.facts.results[callee].clone()) {
                self.assign(caller, *result, &values);
            }
        }
    }

    fn thread_step(&mut self, step: usize, kind: ThreadStep, operands: &[Operand], results: &[VariableId]) {
        let (function, entry) = (self.steps[step].function, self.facts.object_of(Symbol::Function(self.program.entry)));
        match (kind, operands) {
            (ThreadStep::Spawn(start), _) => self.call(step, Callee::Direct(start), operands, &[]),
            (ThreadStep::End, [_, left @ ..]) => {
                self.left.resize(self.left.len().max(left.len()), Values::default());
                for (position, value) in left.iter().enumerate() {
                    if self.left[position].join(&self.facts.values(function, *value)) {
                        self.wake_watchers(entry);
                    }
                }
            }
            (ThreadStep::ResultOf, _) => {
                self.watch(entry, step);
                for (result, values) in results.iter().zip(self.left.clone()) {
                    self.assign(function, *result, &values);
                }
            }
            _ => results.iter().for_each(|result| self.assign(function, *result, &Values::ANY_NUMBER)),
        }
    }

    fn give_results(&mut self, Place { function, block, .. }: Place) {
        let Terminator::Return(results) = &self.program.functions[function].blocks[block].terminator else { return };
        for (index, result) in results.iter().enumerate() {
            let values = self.facts.values(function, *result).into_owned();
            if self.facts.results[function][index].join(&values) {
                self.wake_watchers(self.facts.object_of(Symbol::Function(function)));
            }
        }
    }

    fn assign(&mut self, function: FunctionId, variable: VariableId, values: &Values) {
        let slot = self.facts.slot(function, variable);
        self.work += 1 + values.targets.len();
        if self.facts.variables[slot].join(values) {
            self.work += self.queue.add(&self.users[slot]);
        }
    }

    fn watch(&mut self, object: ObjectId, step: usize) {
        self.work += 1;
        if self.watching.insert((object, step)) {
            self.watchers.entry(object).or_default().push(step);
        }
    }

    /// They sign up again when they run, so a burst of changes walks the list once.
    fn wake_watchers(&mut self, object: ObjectId) {
        let steps = self.watchers.remove(&object).unwrap_or_default();
        steps.iter().for_each(|step| _ = self.watching.remove(&(object, *step)));
        self.work += self.queue.add(&steps);
    }

    fn width(&self, function: FunctionId, operand: Operand) -> u32 {
        self.program.functions[function].type_of(operand).width()
    }
}

fn cost_of(instruction: Option<&Instruction>) -> Cost {
    match instruction {
        Some(Instruction::CopyMemory { .. }) => Cost::OfCopy,
        Some(Instruction::Load { .. }) => Cost::OfLoad,
        _ => Cost::Slight,
    }
}
