//! Turns the marks into yields, and into the assertions that there is no race.

use ipsmp_ir::{
    BinaryOperator, Callee, Failure, FunctionId, Grounds, Hazard, Instruction, Operand, Program, Scalar, Subject,
    SyncMark, Terminator, ThreadStep, Usage, View,
};
use rustc_hash::FxHashMap;

use super::conflicts::{Need, Needs, is_glance, uses, written_by_library};
use super::orders::Doubt;
use crate::builder::Builder;
use crate::ghost::Ghost;
use crate::points_to::Place;

const BEGIN: Option<ThreadStep> = Some(ThreadStep::Mark(SyncMark::BeginAtomic));
const END: Option<ThreadStep> = Some(ThreadStep::Mark(SyncMark::EndAtomic));

pub(super) fn rewrite(program: &mut Program, needs: &Needs, race: Option<Failure>) {
    let brief = brief_sections(program, needs);
    let is_counted =
        |(place, instruction): (Place, &Instruction)| instruction.thread_step() == BEGIN && !brief.contains_key(&place);
    let has_counter = Place::all(program).any(is_counted);
    let sections = has_counter.then(|| Ghost::for_each_thread(program, Scalar::INT));
    let doubt = if needs.doubtful.is_empty() { None } else { Some(Doubt::new(program)) };
    let rewriter = Rewriter { program, needs, race, brief, sections, doubt };
    program.functions = program.functions.keys().map(|id| rewriter.function(id)).collect();
}

/// The marks of the sections that hold only a few plain statements, as an atomic operation does. They need no counting.
/// Each comes with whether a yield must follow it.
fn brief_sections(program: &Program, needs: &Needs) -> FxHashMap<Place, bool> {
    let mut brief = FxHashMap::default();
    for (begin, _) in Place::all(program).filter(|(_, instruction)| instruction.thread_step() == BEGIN) {
        let later = (begin.index + 1..).map(|index| Place { index, ..begin });
        let mut later = later.map_while(|place| Some((place, place.instruction(program)?)));
        let is_other = |it: &Instruction| matches!(it, Instruction::Thread { .. } | Instruction::Call { .. });
        if let Some((end, _)) = later.find(|it| is_other(it.1)).filter(|it| it.1.thread_step() == END) {
            let is_seen = (begin.index..end.index).any(|index| needs.after.contains_key(&Place { index, ..begin }));
            brief.extend([(begin, false), (end, is_seen)]);
        }
    }
    brief
}

fn is_ordered(out: &mut Builder, usage: Usage, operands: [Operand; 2]) -> Operand {
    let (step, result) = (ThreadStep::IsOrdered(usage), out.temporary(1, View::Boolean));
    out.emit(Instruction::Thread { step, operands: operands.into(), results: vec![result] });
    result.into()
}

struct Rewriter<'a> {
    program: &'a Program,
    needs: &'a Needs,
    race: Option<Failure>,
    brief: FxHashMap<Place, bool>,
    /// How many of the other sections are open, if there are any.
    sections: Option<Ghost>,
    doubt: Option<Doubt>,
}

impl Rewriter<'_> {
    fn function(&self, function: FunctionId) -> ipsmp_ir::Function {
        Builder::map_statements(
            &self.program.functions[function],
            self.program.integers,
            |out, (block, index), instruction| self.statement(out, Place { function, block, index }, instruction),
        )
    }

    fn statement(&self, out: &mut Builder, place: Place, instruction: &Instruction) {
        let need = self.needs.after.get(&place).copied();
        match instruction.thread_step() {
            _ if self.brief.get(&place) == Some(&true) => self.yield_turn(out, &[]),
            _ if self.brief.contains_key(&place) => {}
            BEGIN => self.count(out, BinaryOperator::Add),
            END => {
                self.count(out, BinaryOperator::Subtract);
                self.yield_turn(out, &[]);
            }
            Some(ThreadStep::Mark(_)) if need.is_none() => {}
            Some(ThreadStep::Mark(_) | ThreadStep::Yield(_)) => {
                if let Instruction::Thread { operands, .. } = instruction
                    && need.is_some_and(|need| need.may_race[0])
                    && !is_glance(operands)
                {
                    self.assert_no_race(out, Usage::Read, [operands[0], operands[1]]);
                }
                self.yield_turn(out, &[]);
            }
            Some(step @ (ThreadStep::Wait | ThreadStep::Join)) => {
                let is_outside = self.is_outside_sections(out);
                let is_inside = out.is_zero(is_outside);
                // Nobody else runs, so a wait never ends.
                let join = Terminator::Unsupported("a join in an atomic section".into());
                let ending = if step == ThreadStep::Wait {
                    Terminator::Exit(Grounds::Unchecked(Hazard::Deadlock))
                } else {
                    join
                };
                self.sections.iter().for_each(|_| out.when(is_inside, |out| out.stop(ending.clone())));
                out.emit(instruction.clone());
            }
            _ if let Some(need) = need => self.access(out, place, instruction, need),
            _ => {
                out.emit(instruction.clone());
                if matches!(*instruction, Instruction::Call { callee: Callee::Direct(it), .. } if self.needs.after_return.contains(it))
                {
                    self.yield_turn(out, &[]);
                }
            }
        }
    }

    fn access(&self, out: &mut Builder, place: Place, instruction: &Instruction, need: Need) {
        if let Some(doubt) = self.doubt.filter(|_| self.needs.doubtful.contains(&place)) {
            doubt.stand_in_way_of_proof(out, self.program.pointer_width);
        }
        let all = Operand::constant((1 << (self.program.pointer_width - 2)) - 1, self.program.pointer_width);
        let racing = uses(self.program, place.function, instruction).into_iter().zip(need.may_race);
        let mut open: Vec<_> = (racing.filter(|(_, may_race)| *may_race && self.race.is_some()))
            .map(|((usage, pointer, size), _)| {
                let size = out.resize(size.unwrap_or(all), self.program.pointer_width, View::Unsigned);
                (usage, [out.snapshot(pointer), size])
            })
            .collect();
        out.emit(instruction.clone());
        let is_unsure = |it: &Instruction| it.thread_step() == Some(ThreadStep::Mark(SyncMark::Unsure));
        if self.program.functions[place.function].instructions().any(is_unsure) {
            for (usage, operands) in open.drain(..) {
                let holds = is_ordered(out, usage, operands);
                let may_race = out.is_zero(holds);
                let construct = "how far the library writes into an object which another thread uses";
                out.when(may_race, |out| out.stop(Terminator::Unsupported(construct.into())));
            }
        }
        for &(usage, operands) in &open {
            self.assert_no_race(out, usage, operands);
            if written_by_library(self.program, instruction).is_some() {
                let is_rest_ordered = is_ordered(out, usage, [operands[0], all]);
                let may_race = out.is_zero(is_rest_ordered);
                let construct =
                    "a library function without a model that writes into an object which another thread uses";
                out.when(may_race, |out| out.stop(Terminator::Unsupported(construct.into())));
            }
        }
        if need.may_be_outside_sections {
            self.yield_turn(out, &open);
        }
    }

    fn assert_no_race(&self, out: &mut Builder, usage: Usage, operands: [Operand; 2]) {
        let Some(failure) = self.race else { return };
        let holds = is_ordered(out, usage, operands);
        out.emit(Instruction::Assert(holds, failure));
        out.emit(Instruction::Note { subject: Subject::Race(usage), operands: operands.into() });
    }

    /// Once for each open access, or once if there is none.
    fn yield_turn(&self, out: &mut Builder, open: &[(Usage, [Operand; 2])]) {
        let is_outside = self.is_outside_sections(out);
        out.when(is_outside, |out| {
            let steps = open.iter().map(|(usage, operands)| (Some(*usage), operands.to_vec()));
            for (usage, operands) in steps.chain(open.is_empty().then_some((None, Vec::new()))) {
                out.emit(Instruction::Thread { step: ThreadStep::Yield(usage), operands, results: Vec::new() });
            }
        });
    }

    fn is_outside_sections(&self, out: &mut Builder) -> Operand {
        let count = self.sections.map_or(Operand::constant(0, Scalar::INT.width), |sections| sections.load(out));
        out.is_zero(count)
    }

    /// An end without a beginning does nothing.
    fn count(&self, out: &mut Builder, operator: BinaryOperator) {
        let Some(sections) = self.sections else { return };
        let old = sections.load(out);
        let mut new = out.binary(operator, old, out.constant_like(1, old));
        if operator == BinaryOperator::Subtract {
            let is_open = out.is_not_zero(old);
            new = out.choose(is_open, new, old);
        }
        sections.store(out, new);
    }
}
