//! The points at which an execution counts as having reached a check.
//!
//! A further probe can only keep a check from being called unreachable, so in doubt there is one.

use std::collections::{BTreeMap, BTreeSet};

use ipsmp_ir::{
    BlockId, Callee, Expression, Failure, FunctionId, Instruction, Location, Obligation, Operand, Program, Statement,
    Terminator, is_assertion_wrapper,
};

/// Before the statement with this index, or before the terminator.
type Point = (FunctionId, BlockId, usize);

pub(crate) struct Probes {
    /// In it, an execution ends quietly wherever it fails a check.
    program: Program,
    /// A probe's line is its index here, and it is in no file.
    points: Vec<(Obligation, BTreeSet<Point>)>,
}

fn points(program: &Program) -> BTreeMap<Obligation, BTreeSet<Point>> {
    let (layout, mut points) = (Layout::of(program), BTreeMap::<_, BTreeSet<_>>::new());
    for (id, function) in &program.functions {
        for (block, body) in &function.blocks {
            let mut add = |location, failure, index, always_fails| {
                let own = points.entry(Obligation::Failure(location, failure)).or_insert_with(|| {
                    layout.openings.get(&location).into_iter().flatten().copied().collect::<BTreeSet<_>>()
                });
                own.insert((id, block, index));
                if always_fails {
                    own.extend(layout.decisions(id, block));
                }
            };
            for (index, statement) in body.statements.iter().enumerate() {
                if let Instruction::Assert(condition, failure) = statement.instruction {
                    add(statement.location, failure, index, condition == Operand::boolean(false));
                }
            }
            if let Terminator::Fail(failure) = body.terminator {
                add(body.location, failure, body.statements.len(), true);
            }
        }
    }
    points
}

/// The locations of each obligation's points.
pub(crate) fn places(program: &Program) -> BTreeMap<Obligation, Vec<Location>> {
    let place = |(function, block, index): Point| {
        let block = &program.functions[function].blocks[block];
        block.statements.get(index).map_or(block.location, |statement| statement.location)
    };
    points(program).into_iter().map(|(obligation, own)| (obligation, own.into_iter().map(place).collect())).collect()
}

impl Probes {
    pub fn new(program: &Program) -> Self {
        let points = points(program);
        let mut program = ipsmp_passes::with_only(program, &BTreeSet::new());
        // Whether a loop ends is not the question here.
        let blocks = program.functions.values_mut().flat_map(|function| function.blocks.values_mut());
        for statement in blocks.flat_map(|block| &mut block.statements) {
            if let Instruction::Assign { value: value @ Expression::IsNewState, .. } = &mut statement.instruction {
                *value = Expression::Copy(Operand::boolean(true));
            }
        }
        Self { program, points: points.into_iter().collect() }
    }

    /// The program that fails exactly where it reaches one of these.
    pub fn of(&self, group: &BTreeSet<Obligation>) -> Program {
        let mut probes = Vec::new();
        for ((obligation, points), line) in self.points.iter().zip(0..) {
            if group.contains(obligation) {
                probes.extend(points.iter().map(|point| (*point, line)));
            }
        }
        probes.sort_unstable();
        let mut program = self.program.clone();
        for ((function, block, index), line) in probes.into_iter().rev() {
            let instruction = Instruction::Assert(Operand::boolean(false), Failure::Assertion);
            let probe = Statement { instruction, location: Location { line, ..Location::default() } };
            program.functions[function].blocks[block].statements.insert(index, probe);
        }
        program
    }

    /// The obligation that the probe with this location is for.
    pub fn probed_at(&self, probe: Location) -> Option<Obligation> {
        self.points.get(probe.line as usize).filter(|_| probe.file.is_none()).map(|entry| entry.0)
    }
}

struct Layout<'p> {
    program: &'p Program,
    /// The checks inside a model stand at its call, and some are only in its exact form or only in its summary. So
    /// each is reached once the call begins.
    openings: BTreeMap<Location, Vec<Point>>,
    /// The blocks that jump to a block, or that call its function if it is the first.
    sources: BTreeMap<(FunctionId, BlockId), Vec<(FunctionId, BlockId)>>,
    /// The branches of each line.
    branches: BTreeMap<(FunctionId, u32), Vec<Point>>,
}

impl<'p> Layout<'p> {
    fn of(program: &'p Program) -> Self {
        let (openings, sources, branches) = Default::default();
        let mut layout = Self { program, openings, sources, branches };
        for (id, function) in &program.functions {
            for (block, body) in &function.blocks {
                for (index, statement) in body.statements.iter().enumerate() {
                    layout.add_statement(statement, (id, block, index));
                }
                let successors = body.terminator.successors();
                if successors.len() > 1 {
                    layout.branches.entry((id, body.location.line)).or_default().push((
                        id,
                        block,
                        body.statements.len(),
                    ));
                }
                for next in successors {
                    layout.sources.entry((id, next)).or_default().push((id, block));
                }
            }
        }
        layout
    }

    fn add_statement(&mut self, statement: &Statement, point: Point) {
        let is_opening = match statement.instruction {
            Instruction::Call { callee: Callee::Direct(id), .. } => {
                let callee = &self.program.functions[id];
                self.sources.entry((id, callee.entry)).or_default().push((point.0, point.1));
                self.program.is_runtime(callee.location) || is_assertion_wrapper(callee)
            }
            Instruction::Call { .. } | Instruction::Assign { value: Expression::IsSummarised(_), .. } => true,
            _ => false,
        };
        if is_opening {
            self.openings.entry(statement.location).or_default().push(point);
        }
    }

    /// To reach `reach_error()` is to fail. Such a check is made by the last condition before it, with all its parts.
    fn decisions(&self, function: FunctionId, block: BlockId) -> Vec<Point> {
        let (mut waiting, mut seen, mut points) = (vec![(function, block)], BTreeSet::new(), Vec::new());
        while let Some(target) = waiting.pop() {
            for &(function, block) in self.sources.get(&target).into_iter().flatten() {
                let body = &self.program.functions[function].blocks[block];
                if function == target.0 && body.terminator.successors().len() > 1 {
                    points.extend(&self.branches[&(function, body.location.line)]);
                } else if seen.insert((function, block)) {
                    waiting.push((function, block));
                }
            }
        }
        points
    }
}
