//! Puts the clauses of a guess into the sketch of a contract, as the front end would have.

mod expressions;
mod predicates;

use std::collections::BTreeMap;
use std::rc::Rc;

use ipsmp_c::syntax::{Kind, Node};
use ipsmp_c::{Tokens, Types};
use ipsmp_ir::{
    BinaryOperator, ContractId, ContractStep, Instruction, Operand, Program, SourceName, Subject, Type, Usage,
    Variable, VariableId, View,
};
use ipsmp_llvm::Interface;
use ipsmp_passes::Builder;

use self::expressions::Value;
use super::facts;
use crate::finding::{Clauses, Observation, Purpose, Target};

/// An error names what a guess cannot say.
type Built<T> = Result<T, String>;

pub fn fill(program: &mut Program, contract: ContractId, function: &Interface, clauses: &Clauses) -> Built<()> {
    let id = program.contracts[contract].statement;
    let (sketch, integers) = (program.functions[id].clone(), program.integers);
    let (mut parameters, mut olds, mut outcome) = (None, BTreeMap::new(), Ok(()));
    let filled = Builder::map_statements(&sketch, integers, |out, _, instruction| {
        let (Instruction::Note { operands, .. }, Some(ContractStep::Guess)) =
            (instruction, instruction.contract_step())
        else {
            return out.emit(instruction.clone());
        };
        let result = parameters.is_some().then(|| operands[0]);
        let parameters = parameters.get_or_insert_with(|| operands.clone());
        let mut guess =
            Guess { out, program, function, parameters, result, olds: &mut olds, bound: None, is_eager: false };
        outcome = outcome
            .clone()
            .and_then(|()| if result.is_none() { guess.before_call(clauses) } else { guess.after_call(clauses) });
    });
    outcome.map(|()| program.functions[id] = filled)
}

struct Guess<'a> {
    out: &'a mut Builder,
    program: &'a mut Program,
    function: &'a Interface,
    /// Their addresses.
    parameters: &'a [Operand],
    /// Its address, after the call.
    result: Option<Operand>,
    /// The values that slots had before the call.
    olds: &'a mut BTreeMap<usize, Value>,
    /// The variable of the quantifier around.
    bound: Option<(String, VariableId)>,
    /// Whether `&&` and `||` evaluate both sides. Branches would multiply the paths.
    is_eager: bool,
}

impl Guess<'_> {
    fn before_call(&mut self, clauses: &Clauses) -> Built<()> {
        for text in &clauses.requires {
            let holds = self.condition(text)?;
            self.note(ContractStep::Requires, &[holds]);
        }
        if let Some(observation) = clauses.observation.as_ref().filter(|it| it.purpose != Purpose::Ensured) {
            let all_hold = self.observe(observation)?;
            if observation.purpose == Purpose::Excluded {
                let holds = self.out.is_zero(all_hold);
                self.note(ContractStep::Requires, &[holds]);
            }
        }
        let facts = clauses.observation.iter().flat_map(|it| &it.facts).map(|fact| &fact.condition);
        for text in clauses.ensures.iter().chain(facts) {
            self.parsed(text, |guess, tokens, node| guess.remember(tokens, node))?;
        }
        for (usage, targets) in [(Usage::Write, &clauses.assigns), (Usage::Free, &clauses.frees)] {
            for target in targets {
                self.target(usage, target)?;
            }
        }
        Ok(())
    }

    fn after_call(&mut self, clauses: &Clauses) -> Built<()> {
        for text in &clauses.ensures {
            let holds = self.condition(text)?;
            self.note(ContractStep::Ensures, &[holds]);
        }
        if let Some(observation) = clauses.observation.as_ref().filter(|it| it.purpose == Purpose::Ensured) {
            let holds = self.observe(observation)?;
            self.note(ContractStep::Ensures, &[holds]);
        }
        Ok(())
    }

    fn note(&mut self, step: ContractStep, operands: &[Operand]) {
        self.out.emit(Instruction::Note { subject: Subject::Contract(step), operands: operands.to_vec() });
    }

    fn parsed<T>(&mut self, text: &str, build: impl FnOnce(&mut Self, &Tokens, &Node) -> Built<T>) -> Built<T> {
        let tokens = Tokens::of(text.as_bytes());
        build(self, &tokens, &Node::parse(&tokens, &Types::default(), tokens.all()))
    }

    /// An empty text is true.
    fn condition(&mut self, text: &str) -> Built<Operand> {
        if text.is_empty() { Ok(Operand::boolean(true)) } else { self.parsed(text, Self::truth) }
    }

    fn when(&mut self, condition: Operand, build: impl FnOnce(&mut Self) -> Built<()>) -> Built<()> {
        let after = self.out.branch(condition);
        build(self)?;
        self.out.end(ipsmp_ir::Terminator::Jump(after), after);
        Ok(())
    }

    fn target(&mut self, usage: Usage, target: &Target) -> Built<()> {
        let is_listed = self.condition(&target.condition)?;
        self.when(is_listed, |guess| {
            let range = guess.parsed(&target.text, |guess, tokens, node| guess.range(tokens, node, usage))?;
            guess.note(ContractStep::Target(usage), &range);
            Ok(())
        })
    }

    fn range(&mut self, tokens: &Tokens, target: &Node, usage: Usage) -> Built<[Operand; 2]> {
        let width = self.program.pointer_width;
        Ok(match (target.kind, target.name(tokens), &target.children[..]) {
            _ if usage == Usage::Free => [self.value(tokens, target)?.operand, Operand::constant(0, width)],
            (Kind::Call, Some("__CPROVER_object_upto"), [_, start, size]) => {
                [self.value(tokens, start)?.operand, self.size(tokens, size)?]
            }
            (Kind::Call, Some("__CPROVER_object_whole"), [_, inside]) => {
                let inside = self.value(tokens, inside)?.operand;
                self.whole_object(inside)
            }
            _ => {
                let place = self.place(tokens, target)?;
                [place.address, Operand::constant(place.size.into(), width)]
            }
        })
    }

    /// Whether all hold.
    fn observe(&mut self, Observation { facts, .. }: &Observation) -> Built<Operand> {
        let all = self.out.temporary(1, View::Boolean);
        self.out.copy(all, Operand::boolean(true));
        for (number, word) in facts::words(facts).into_iter().enumerate() {
            let applies = self.condition(&facts[word[0]].guard)?;
            self.when(applies, |guess| {
                let mut bits = Operand::constant(0, 64);
                guess.is_eager = true;
                for (bit, fact) in word.into_iter().enumerate() {
                    let holds = guess.condition(&facts[fact].condition)?;
                    let flag = guess.out.choose(holds, Operand::constant(0, 64), Operand::constant(1 << bit, 64));
                    bits = guess.out.binary(BinaryOperator::Or, bits, flag);
                }
                guess.is_eager = false;
                let shown = guess.named_variable(format!("{}{number}", facts::PREFIX), 64, View::Unsigned);
                guess.out.copy(shown, bits);
                let are_true = guess.out.is_zero(shown.into());
                let so_far = guess.out.and(all.into(), are_true);
                guess.out.copy(all, so_far);
                Ok(())
            })?;
        }
        Ok(all.into())
    }

    fn named_variable(&mut self, text: String, width: u32, view: View) -> VariableId {
        let name = Some(Rc::new(self.source_name(text)));
        self.out.function.variables.push(Variable { name, ..Variable::temporary(Type::Bits(width), view) })
    }

    fn source_name(&self, text: String) -> SourceName {
        let function = Some(self.out.function.name.clone());
        SourceName { text, function, declared: self.out.location, scope_end: None, spelling: Default::default() }
    }
}
