//! The worklist: each relation grows from nothing until the rules add no more.

use std::collections::VecDeque;

use biodivine_lib_bdd::{Bdd, BddVariable};
use cranelift_entity::PrimaryMap;
use ipsmp_chc::{RelationId, System};

use super::layout::{Layout, StateBit, Stop};
use super::rule::{Product, Rule, links};

/// A rule that has fed itself this often, or twice or four times as often and so on, tries iterative squaring.
const STEPS_BEFORE_LEAPING: usize = 128;
/// Squaring a step costs up to the square of its size.
const MOST_STEP_NODES: usize = 5000;

pub struct Fixpoint {
    /// In order of time.
    pub histories: PrimaryMap<RelationId, Vec<Growth>>,
    /// The index of its clause.
    pub reached_query: Option<usize>,
    /// Some growth took many steps at once, so no derivation can be read from the histories.
    pub has_squared: bool,
    nothing: Bdd,
}

pub struct Growth {
    pub time: usize,
    pub rule: usize,
    /// All that the relation holds from then on.
    pub set: Bdd,
}

impl Fixpoint {
    pub fn compute(system: &System, layout: &Layout, rules: &[Rule], may_leap: bool) -> Result<Self, Stop> {
        let histories = system.relations.keys().map(|_| Vec::new()).collect();
        let mut fixpoint = Self { histories, reached_query: None, has_squared: false, nothing: layout.all.mk_false() };
        let mut users: PrimaryMap<RelationId, Vec<usize>> = system.relations.keys().map(|_| Vec::new()).collect();
        for (index, rule) in rules.iter().enumerate() {
            for relation in rule.relations() {
                users[relation].push(index);
            }
        }
        let mut worklist: VecDeque<usize> = (0..rules.len()).collect();
        let mut is_listed = vec![true; rules.len()];
        let mut last_runs = vec![None; rules.len()];
        let mut growths = vec![0_usize; rules.len()];

        for time in 0.. {
            let Some(index) = worklist.pop_front() else { break };
            is_listed[index] = false;
            let rule = &rules[index];
            let sets = fixpoint.premise_sets(rule, last_runs[index].replace(time));
            let image = rule.conclude(rule.body(layout.all.mk_true(), sets.iter().map(Some))?)?;
            let Some(head) = rule.clause.head_relation() else {
                if image.is_false() {
                    continue;
                }
                fixpoint.reached_query = Some(index);
                break;
            };
            let mut set = layout.charge(fixpoint.set(head).or(&image))?;
            if set.iff(fixpoint.set(head)).is_true() {
                continue;
            }
            growths[index] += 1;
            if may_leap
                && growths[index] >= STEPS_BEFORE_LEAPING
                && growths[index].is_power_of_two()
                && let Some(further) = fixpoint.square(rule, head, &set, layout)
            {
                (set, fixpoint.has_squared) = (further, true);
            }
            fixpoint.histories[head].push(Growth { time, rule: index, set });
            worklist.extend(users[head].iter().filter(|user| !std::mem::replace(&mut is_listed[**user], true)));
        }
        Ok(fixpoint)
    }

    pub fn set(&self, relation: RelationId) -> &Bdd {
        self.set_before(relation, usize::MAX)
    }

    pub fn set_before(&self, relation: RelationId, time: usize) -> &Bdd {
        let history = &self.histories[relation];
        history[..history.partition_point(|growth| growth.time < time)]
            .last()
            .map_or(&self.nothing, |growth| &growth.set)
    }

    /// If just one premise has grown since the rule last ran, only its new points can give more.
    fn premise_sets(&self, rule: &Rule, last_run: Option<usize>) -> Vec<Bdd> {
        let mut sets: Vec<Bdd> = rule.relations().map(|relation| self.set(relation).clone()).collect();
        let Some(last_run) = last_run else { return sets };
        let olds = rule.relations().map(|relation| self.set_before(relation, last_run));
        let grown: Vec<_> = olds.enumerate().filter(|(index, old)| **old != sets[*index]).collect();
        if let [(index, old)] = grown[..] {
            let new = sets[index].and_not(old);
            if new.size() < sets[index].size() {
                sets[index] = new;
            }
        }
        sets
    }

    /// Applies a rule that feeds itself 1, 2, 4, ... times at once, by squaring its step. So a
    /// counter of `n` bits takes `n` rounds and not `2^n`. `None` if the rule has no small step.
    fn square(&self, rule: &Rule, head: RelationId, set: &Bdd, layout: &Layout) -> Option<Bdd> {
        let premises = &rule.clause.premises;
        let own = premises.iter().position(|premise| premise.atom.relation == head)?;
        let is_small = |bdd: &Bdd| bdd.size() <= MOST_STEP_NODES;
        let mut start = links(&premises[own].atom, &rule.words, layout, |bit| bit.before).into_iter();
        let start = start
            .try_fold(rule.words[&premises[own].guard][0].clone(), |all, link| Some(all.and(&link)).filter(is_small))?;
        let others = rule.relations().enumerate().map(|(index, relation)| (index != own).then(|| self.set(relation)));
        let mut step = rule.conclude(rule.body(start, others).ok()?).ok().filter(is_small)?;

        type Pick = fn(&StateBit) -> BddVariable;
        let (before, between, now): (Pick, Pick, Pick) = (|bit| bit.before, |bit| bit.between, |bit| bit.now);
        let renaming = |from: Pick, to: Pick| {
            let equal = |bit| layout.all.mk_var(from(bit)).iff(&layout.all.mk_var(to(bit)));
            Product::new(layout, layout.state(head).map(equal).collect(), layout.state(head).map(from))
        };
        let [to_start, to_middle, from_middle] =
            [renaming(now, before), renaming(now, between), renaming(before, between)];
        let join = |first: Bdd, second: Bdd, meeting: Pick| {
            Product::new(layout, vec![second], layout.state(head).map(meeting)).apply(first).ok()
        };

        let mut set = set.clone();
        while is_small(&step) {
            let further = set.or(&join(to_start.apply(set.clone()).ok()?, step.clone(), before)?);
            if further.iff(&set).is_true() {
                break;
            }
            set = further;
            step = step.or(&join(to_middle.apply(step.clone()).ok()?, from_middle.apply(step.clone()).ok()?, between)?);
        }
        Some(set)
    }
}
