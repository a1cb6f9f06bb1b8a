//! What each instruction adds to a large block.

use ipsmp_ir::{
    Callee, ContentsCell, Expression, Failure, FunctionId, HoleId, InputKind, Instruction, Operand, Scalar, Variable,
    VariableId, View,
};
use ipsmp_term::Term;

use super::splices::Splice;
use super::variables::name_of;
use super::{Executor, Point};
use crate::encode::quantifiers::Quantifier;
use crate::encode::record::{Cell, CheckKind, Event, EventKind};
use crate::{Atom, Effects, RelationId};

impl Executor<'_> {
    pub(super) fn instruction(&mut self, instruction: &Instruction) -> Option<()> {
        match instruction {
            &Instruction::Assign { target, value: Expression::Splice { array, first, count, source, from } } => {
                let old = self.read(array.into());
                let terms = self.canonical(&[first, count, from], std::iter::repeat(View::Signed))?;
                let [is_signed, was_signed] =
                    [array, source].map(|it| self.function.variables[it].view == View::Signed);
                let conversion = (is_signed != was_signed && terms[0].sort() == ipsmp_term::Sort::Int)
                    .then_some((old.ty.width(), is_signed));
                let (first, count, from, source) = (terms[0], terms[1], terms[2], self.read(source.into()).term);
                let mut new = old.clone();
                new.term = self.splices.define(Splice { array: old.term, first, count, source, from, conversion });
                self.write(target, new);
            }
            &Instruction::Assign { target, value: Expression::Select { array, index } }
                if self.splices.is_in(self.read(array.into()).term) =>
            {
                let (view, index) =
                    (self.function.variables[array].view, self.canonical(&[index], [View::Signed].into_iter())?[0]);
                let element = self.splices.read(self.read(array.into()).term, index);
                let value =
                    self.semantics.read_unknown(element, self.function.variables[target].ty, view, &mut self.effects);
                self.write(target, value);
            }
            &Instruction::Assign { target, value: Expression::Select { array, index } } if self.is_unbounded(array) => {
                let index = self.canonical(&[index], [View::Signed].into_iter())?[0];
                let element = self.read(array.into()).term.select(index);
                self.write(target, self.semantics.read_unbounded(element, self.function.variables[target].ty));
            }
            &Instruction::Input { target, site } if self.is_unbounded(target) => {
                let variable = &self.function.variables[target];
                let value = self.write_unknown(target, variable);
                self.record(EventKind::Input { site, value, scalar: scalar_of(variable) });
            }
            &Instruction::Assign { target, value: Expression::ForAll { variable, holds, needs_witness } } => {
                let (variable, result) = (self.read(variable), self.read(holds));
                if variable.term.is_variable() {
                    let holds = self.result.paths.condition(self.path).and(result.term);
                    let inner = self
                        .result
                        .quantifiers
                        .iter()
                        .rev()
                        .take_while(|it| it.variable > variable.term)
                        .cloned()
                        .collect();
                    self.result.quantifiers.push(Quantifier {
                        variable: variable.term,
                        range: variable.range,
                        holds,
                        needs_witness,
                        inner,
                    });
                }
                self.write(target, result);
            }
            Instruction::Assign { target, value } => {
                let (variable, mut effects) = (&self.function.variables[*target], Effects::default());
                let value = self.semantics.evaluate(
                    value,
                    (variable.ty, variable.view),
                    &mut |operand| self.read(operand),
                    &mut effects,
                );
                self.effects = effects;
                self.write(*target, value);
            }
            Instruction::Input { target, site } => {
                let variable = &self.function.variables[*target];
                let name = match &self.program.inputs[*site].kind {
                    InputKind::Parameter { name, .. } if variable.name.is_none() => name,
                    _ if variable.name.is_none() => "input",
                    _ => name_of(variable),
                };
                let (value, term) = self.semantics.input(name, variable.ty, variable.view, &mut self.effects);
                self.record(EventKind::Input { site: *site, value: term, scalar: scalar_of(variable) });
                self.write(*target, value);
            }
            Instruction::Havoc { target, reason } => {
                self.note_approximation(reason.as_deref(), false);
                self.write_unknown(*target, &self.function.variables[*target]);
            }
            Instruction::Assume(condition, _) => {
                let term = self.read(*condition).term;
                if condition.as_variable().is_some() {
                    self.note_check(CheckKind::Assumption(term));
                }
                self.effects.assumed.push(term);
            }
            Instruction::Assert(condition, failure) => {
                // Nobody is misled by a check that they did not write, and that nothing reaches.
                if *failure == Failure::Assertion {
                    self.note_check(CheckKind::Assertion);
                }
                self.fail_if(!self.read(*condition).term, *failure)?;
            }
            Instruction::Call { callee: Callee::Direct(callee), arguments, results } => {
                self.call(*callee, arguments, results)?
            }
            Instruction::AssumeHole { hole, arguments } => {
                let point = self.hole_point(*hole, arguments)?;
                self.assumed_holes.push((self.result.paths.condition(self.path), point.atom.clone()));
                self.rely_on(point);
            }
            Instruction::AssertHole { hole, arguments } => {
                let point = self.hole_point(*hole, arguments)?;
                self.result.forcings.push(point);
            }
            Instruction::NoteContents { site, cells } => {
                let cells = cells.iter().map(|cell| self.cell(cell)).collect();
                self.record(EventKind::Contents { site: *site, cells });
            }
            Instruction::NotePredicate { .. } => {}
            ipsmp_ir::not_in_flat_form!() => panic!("not in the flat form: {instruction}"),
        }
        Some(())
    }

    fn call(&mut self, id: FunctionId, arguments: &[Operand], results: &[VariableId]) -> Option<()> {
        let (callee, procedure) = (&self.program.functions[id], &self.relations.procedures[&id]);
        let views = callee.parameters.iter().map(|parameter| callee.variables[*parameter].view);
        let mut arguments = self.canonical(arguments, views)?;
        if let Some(relation) = procedure.precondition {
            self.result.forcings.push(self.point(relation, arguments.clone()));
        }
        arguments
            .extend(results.iter().zip(&callee.results).map(|(target, result)| self.write_unknown(*target, result)));
        self.rely_on(self.point(procedure.summary.expect("only the entry has no summary"), arguments));
        Some(())
    }

    fn hole_point(&mut self, hole: HoleId, arguments: &[Operand]) -> Option<Point> {
        let views = self.program.holes[hole].parameters.iter().map(|parameter| parameter.scalar.view);
        let arguments = self.canonical(arguments, views)?;
        Some(self.point(self.relations.holes[hole], arguments))
    }

    fn point(&self, relation: RelationId, arguments: Vec<Term>) -> Point {
        Point { path: self.path, position: self.events.len(), atom: Atom { relation, arguments } }
    }

    fn rely_on(&mut self, point: Point) {
        self.result.premises.push(point);
        self.record(EventKind::Premise);
    }

    fn cell(&mut self, cell: &ContentsCell) -> Cell {
        let variable = &self.function.variables[cell.value];
        let mut term = |operand, view| self.semantics.canonical(&self.read(operand), view, &mut self.effects);
        let value = term(cell.value.into(), variable.view);
        let elements = cell.elements.map(|elements| (term(elements.first, View::Signed), elements.stride));
        Cell {
            offset: cell.offset,
            // No splice has touched a new object's part of an array.
            value: if cell.elements.is_some() { self.splices.without(value) } else { value },
            scalar: scalar_of(variable),
            elements,
        }
    }

    fn canonical(&mut self, operands: &[Operand], views: impl Iterator<Item = View>) -> Option<Vec<Term>> {
        let term =
            |(operand, view): (&Operand, View)| self.semantics.canonical(&self.read(*operand), view, &mut self.effects);
        let terms = operands.iter().zip(views).map(term).collect();
        self.apply_effects()?;
        Some(terms)
    }

    fn record(&mut self, kind: EventKind) {
        self.events.push(Event { guard: self.result.paths.condition(self.path), kind });
    }
}

fn scalar_of(variable: &Variable) -> Scalar {
    Scalar { width: variable.ty.width(), view: variable.view }
}
