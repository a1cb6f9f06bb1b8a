//! What a callee sees of its caller's state, and how its result goes back into that. A proof trusts this.
//!
//! A callee gets only the objects that it can reach, under its own names, after Rinetzky and others, "A Semantics for
//! Procedure Local Heaps and its Abstractions", POPL 2005. So one summary serves many callers.

use std::rc::Rc;

use ipsmp_ir::FunctionId;
use rustc_hash::FxHashMap;

use crate::inclusion::{Matching, Question, matching};
use crate::memory::{
    Blur, Contents, Field, Fill, Life, Natures, Object, ObjectId, Objects, Pointer, Run, Size, Span, State, Value,
};
use crate::numbers::{Facts, Feasible, Form, Symbol};
use crate::world::World;

/// The caller's registers are those that it still needs after the call.
pub(crate) fn view(world: &World, caller: &State, callee: FunctionId, arguments: Vec<Value>) -> State {
    let (mut view, footprint) = (
        State { registers: arguments, anchors: world.footprint(callee).into(), ..caller.clone() },
        world.footprint(callee),
    );
    view.tidy();
    let kept = caller.heap.reachable(caller.pointees().chain(caller.anchors.iter().copied()));
    let outside = kept.iter().filter(|it| view.heap.get(it.0).is_none()).flat_map(|it| &it.1.digest().pointees);
    // The caller's return will end its locals.
    let locals = caller.heap.iter().filter(|it| it.1.kind.natures.may_be(Natures::LOCAL)).map(|it| it.0);
    let known = caller.pointees().chain(locals).chain(caller.anchors.iter().chain(outside).chain(footprint).copied());
    let mut anchors = Vec::from_iter(known.filter(|id| view.heap.get(*id).is_some()));
    anchors.sort_unstable();
    anchors.dedup();
    State { anchors: anchors.into(), ..view }
}

pub(crate) fn parameter_widths(world: &World, function: FunctionId) -> Vec<u32> {
    let function = &world.program.functions[function];
    function.parameters.iter().map(|parameter| function.variables[*parameter].ty.width()).collect()
}

/// How an entry of the callee stands for the view, if it does.
pub(crate) fn entering(
    world: &World,
    (callee, entry): (FunctionId, &State),
    view: &State,
    hint: &Matching,
) -> Option<(Matching, Facts)> {
    let question = Question { world, widths: &parameter_widths(world, callee), rigid: world.first_name, is_call: true };
    let has_globals = world.footprint(callee).iter().all(|id| entry.heap.get(*id).is_some());
    matching(question, entry, view, hint).filter(|_| has_globals)
}

/// A rough effect of a call that is not followed. No proof rests on it.
pub(crate) fn skip(caller: &mut State, view: &State, may_free: bool) {
    caller.havoc(view.heap.iter().map(|it| it.0));
    for (id, _) in view.heap.iter().filter(|it| may_free && it.1.kind.natures.may_be(Natures::ANY_BLOCK)) {
        caller.heap.change(id).expect("the view is a part of it").end_life(false);
    }
}

/// At a return, with the results in the registers.
pub(crate) fn end_locals(state: &mut State) {
    state.tidy();
    for id in Vec::from_iter(state.heap.iter().filter(|it| it.1.kind.natures.may_be(Natures::LOCAL)).map(|it| it.0)) {
        let object = state.heap.change(id).expect("it is there");
        let is_sure = object.kind.natures == Natures::LOCAL;
        object.end_life(is_sure);
        // It is none of the caller's locals.
        object.kind.natures = object.kind.natures.seen_by_callee();
    }
    state.tidy();
}

/// Turns the terms of a callee into those of its caller.
pub(crate) struct Renaming<'a> {
    first_name: u32,
    entry: &'a State,
    exit: &'a State,
    matching: &'a Matching,
    facts: Facts,
    symbols: FxHashMap<Symbol, Form>,
    objects: FxHashMap<ObjectId, Objects>,
}

/// The caller's state after a call that left as `exit`, with the results after its own registers.
pub(crate) fn resumed(
    world: &World,
    caller: &State,
    (entry, exit): (&State, &State),
    matching: &Matching,
) -> Feasible<State> {
    let (first_name, facts) = (world.first_name, caller.facts.clone());
    let mut names =
        Renaming { first_name, entry, exit, matching, facts, symbols: Default::default(), objects: Default::default() };
    for (own, callees) in &matching.objects {
        names.objects.entry(*callees).or_default().push(*own);
    }
    for (id, _) in exit.heap.iter().filter(|it| it.0 >= entry.facts.next) {
        let name = names.facts.new_name();
        names.objects.insert(id, [name][..].into());
    }
    names.assume_facts()?;
    let mut state = caller.clone();
    state.registers.extend(exit.registers.iter().map(|value| names.value(value)));
    let is_untouched = |(id, object): &(ObjectId, &Rc<Object>)| {
        entry.heap.get(*id).is_some_and(|old| Rc::ptr_eq(old, object))
            && object.digest().is_inherited
            && !object.life.may_have_ended_here
    };
    for (id, object) in exit.heap.iter().filter(|it| !is_untouched(it)) {
        let owners = names.objects.get(&id).cloned().unwrap_or_default();
        if id >= entry.facts.next {
            state.heap.insert(owners[0], Rc::new(names.object(object)));
            continue;
        }
        for owner in owners.into_iter().filter(|id| world.constant(*id).is_none()) {
            names.write_back(object, &mut state, owner);
        }
    }
    state.facts = names.facts;
    Ok(state)
}

impl Renaming<'_> {
    fn form(&mut self, form: &Form) -> Form {
        let image = form.substituted(|symbol| {
            let given = symbol.checked_sub(self.first_name).and_then(|index| self.matching.symbols.get(index as usize));
            let fresh = || self.facts.fresh(self.exit.facts.range_of(symbol));
            given.cloned().flatten().or_else(|| Some(self.symbols.entry(symbol).or_insert_with(fresh).clone()))
        });
        if image.is_lost() { self.facts.fresh(self.exit.facts.range(form)) } else { image }
    }

    fn assume_facts(&mut self) -> Feasible {
        let (entry, exit) = (&self.entry.facts, &self.exit.facts);
        let ranges = exit.entries.iter().filter(|it| it.symbol < entry.next).map(|it| (Form::of(it.symbol), it.range));
        let relations = exit.relations.iter().filter(|it| !entry.relations.contains(it)).cloned();
        for (form, range) in ranges.chain(relations) {
            let image = self.form(&form);
            self.facts.assume(&image, range)?;
        }
        for form in exit.nonzero.iter() {
            let image = self.form(form);
            self.facts.assume_nonzero(&image)?;
        }
        Ok(())
    }

    /// One that the caller did not give is none that this execution can point to.
    fn objects(&self, objects: &[ObjectId], is_constant: impl Fn(ObjectId) -> bool) -> Objects {
        let mut own = Objects::new();
        for id in objects {
            own.extend(self.objects.get(id).into_iter().flatten().copied().chain(is_constant(*id).then_some(*id)));
        }
        own.sort_unstable();
        own.dedup();
        own
    }

    fn targets(&self, objects: &[ObjectId]) -> Objects {
        self.objects(objects, |id| id < self.first_name && self.exit.heap.get(id).is_none())
    }

    fn value(&mut self, value: &Value) -> Value {
        match value {
            Value::Number(form) => {
                let image = self.form(form);
                self.facts.shortened(image).into()
            }
            Value::Pointer(pointer) => match self.targets(&pointer.objects) {
                objects if objects.is_empty() => self.facts.fresh(pointer.numbers).into(),
                objects => {
                    let (offset, is_number) = (self.form(&pointer.offset), self.form(&pointer.is_number));
                    Pointer { objects, offset, is_number, numbers: pointer.numbers }.into()
                }
            },
        }
    }

    fn run(&mut self, run: &Run) -> Run {
        let fill = match &run.fill {
            Fill::One(value) => Fill::holding(self.value(value)),
            Fill::Many(fields) if fields.iter().all(|field| field.blur.objects.is_empty()) => run.fill.clone(),
            Fill::Many(fields) => {
                let field = |it: &Field| Field {
                    blur: Blur { objects: self.targets(&it.blur.objects), ..it.blur.clone() },
                    ..*it
                };
                Fill::Many(fields.iter().map(field).collect())
            }
        };
        Run::new(run.start, run.end, fill)
    }

    fn object(&mut self, object: &Object) -> Object {
        let size = match &object.size {
            Size::Exact(form) => Size::Exact(self.form(form)),
            each => each.clone(),
        };
        let contents = Contents { runs: object.contents.runs.iter().map(|run| self.run(run)).collect() };
        let mut copy = Object::new(object.kind, size, contents);
        (copy.life, copy.zeros) = (object.life, object.zeros.iter().map(|span| span.map(|it| self.form(it))).collect());
        copy
    }

    fn write_back(&mut self, object: &Object, state: &mut State, owner: ObjectId) {
        let written =
            Vec::from_iter(object.contents.runs.iter().filter(|run| !run.is_inherited).map(|run| self.run(run)));
        let zeros = Vec::from_iter(object.zeros.iter().map(|span| span.map(|it| self.form(it))));
        let before = state.heap.get(owner).expect("the caller gave it");
        let is_news = |span: &Span| !before.is_zero(&span.from, &span.to, &self.facts);
        if written.is_empty() && !object.life.may_have_ended_here && !zeros.iter().any(is_news) {
            return;
        }
        let (own, facts) = (state.heap.change(owner).expect("the caller gave it"), &self.facts);
        if let Life { may_have_ended_here: true, may_go_on, .. } = object.life {
            own.end_life(!may_go_on);
        }
        for stretch in written.chunk_by(|earlier, later| earlier.end == later.start) {
            let (start, end) = (stretch[0].start, stretch[stretch.len() - 1].end.min(own.contents.end()));
            if start < end {
                own.forget(
                    &Span::constant(start, end),
                    !object.life.may_be_soiled || stretch.iter().all(|run| run.is_zero(facts)),
                    facts,
                );
                own.contents.replace(Contents { runs: stretch.to_vec() }.slice(start, end, start, facts).runs, facts);
            }
        }
        for span in zeros {
            if !own.is_many() && !own.is_zero(&span.from, &span.to, facts) {
                own.add_zeros(span, facts);
            }
        }
    }
}
