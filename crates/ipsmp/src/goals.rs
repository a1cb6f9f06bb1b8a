//! Which templates are to be weakest or strongest, and what the answer says of that.

use ipsmp_ir::{InputError, Program, TemplateId, Warning};
use ipsmp_report::c_expression::Printed;
use ipsmp_report::{Outcome, Verdict};
use ipsmp_solve::Goal;

use crate::options::Options;

pub(crate) fn of(options: &Options, program: &Program) -> Result<Vec<(TemplateId, Goal)>, InputError> {
    let mut goals = Vec::new();
    for (names, goal) in [(&options.weakest, Goal::Weakest), (&options.strongest, Goal::Strongest)] {
        for name in names {
            let named: Vec<_> = program.templates.keys().filter(|id| program.templates[*id].name == *name).collect();
            if named.is_empty() {
                let all: Vec<_> = program.templates.values().map(|template| template.name.as_str()).collect();
                let help = if all.is_empty() {
                    "the program has none".to_owned()
                } else {
                    format!("the templates are {}", all.join(", "))
                };
                return Err(InputError::new(format!("there is no template with a hole named `{name}`")).with_help(help));
            }
            if goal == Goal::Strongest && options.weakest.contains(name) {
                return Err(InputError::new(format!("`{name}` cannot be both the weakest and the strongest")));
            }
            goals.extend(named.into_iter().map(|id| (id, goal)).filter(|it| !goals.contains(it)).collect::<Vec<_>>());
        }
    }
    // `false` would do for any pre-condition, and often `true` for an invariant, as the engines add what it lacks.
    for (id, template) in program.templates.iter().filter(|_| program.specification.has_contracts()) {
        let usual = [("_requires", Goal::Weakest), ("_loop_invariant", Goal::Strongest)];
        let goal =
            usual.into_iter().find(|it| template.name.ends_with(it.0) && goals.iter().all(|given| given.0 != id));
        goals.extend(goal.map(|it| (id, it.1)));
    }
    goals.sort_by_key(|it| it.1 == Goal::Strongest);
    Ok(goals)
}

/// For the templates without a goal whose solution says nothing.
pub(crate) fn hints(printed: &Printed, goals: &[(TemplateId, Goal)]) -> Vec<Warning> {
    let free = printed.predicates.iter().filter(|predicate| goals.iter().all(|(id, _)| *id != predicate.template));
    let hint = |value: bool| {
        let filled = free.clone().filter(|it| it.holes.iter().any(|(_, text)| *text == value.to_string()));
        let templates = Vec::from_iter(filled.map(|it| it.name.clone()));
        (!templates.is_empty()).then_some(Warning::ConstantSolution { value, templates })
    };
    [false, true].into_iter().filter_map(hint).collect()
}

pub(crate) fn tell(outcome: &mut Outcome, program: &Program, goals: &[(TemplateId, Goal)], optimal: &[TemplateId]) {
    if outcome.verdict == Verdict::Realizable {
        for (predicate, id) in outcome.predicates.iter_mut().zip(program.templates.keys()) {
            predicate.optimal = goals.iter().any(|goal| goal.0 == id).then(|| optimal.contains(&id));
        }
    }
}
