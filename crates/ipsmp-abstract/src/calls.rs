//! What a callee sees of its caller's state, and how its result goes back into that. A proof trusts this.
//!
//! A callee gets only the objects that it can reach, under its own names, after Rinetzky and others, "A Semantics for
//! Procedure Local Heaps and its Abstractions", POPL 2005. So one summary serves many callers.

mod lending;

use std::hash::BuildHasher;
use std::rc::Rc;

use ipsmp_ir::{FunctionId, Location};
use rustc_hash::{FxBuildHasher, FxHashMap};

pub(crate) use self::lending::{Loan, Parameters};
use crate::inclusion::{Matching, Question, matching};
use crate::memory::{
    Contents, Elements, Field, Fill, Gap, Held, Life, Limits, Losses, MANY_HOLDERS, Natures, Object, ObjectId, Objects,
    Pointer, Qualities, Quality, Run, Size, Span, State, Value, Window,
};
use crate::numbers::{Facts, Feasible, Form, Symbol};
use crate::world::World;

/// Sites from here on are those of a wrapper of `malloc`, with the place of its call.
const WRAPPED_SITES: u32 = 1 << 31;

/// The caller's state, put so that the callee's part stands apart, and that part. The caller's registers are those that it
/// still needs after the call.
pub(crate) fn view(world: &World, caller: &State, callee: FunctionId, arguments: Vec<Held>) -> (State, State) {
    let (mut caller, count, footprint) = (caller.clone(), caller.registers.len(), world.footprint(callee));
    caller.registers.extend(arguments);
    caller.tidy_blocks();
    let arguments = caller.registers.split_off(count);
    let part = caller.heap.reachable(arguments.iter().flat_map(Held::objects).chain(footprint).copied());
    caller.divide_owned(&part);
    let mut view = State { registers: arguments, heap: part, losses: Losses::default(), ..caller.clone() };
    view.tidy_objects();
    // A local that nothing leads to any more may still be a keeper.
    let kept = if caller.checks_leaks { caller.heap.clone() } else { caller.reachable() };
    let outside = kept.iter().filter(|it| view.heap.get(it.0).is_none()).flat_map(|it| &it.1.digest().pointees);
    // The caller's return will end its locals.
    let locals = caller.heap.iter().filter(|it| it.1.kind.natures.may_be(Natures::LOCAL)).map(|it| it.0);
    let known = caller.pointees().chain(locals).chain(caller.anchors.iter().chain(outside).chain(footprint).copied());
    let mut anchors = Vec::from_iter(known.filter(|id| view.heap.get(*id).is_some()));
    anchors.sort_unstable();
    anchors.dedup();
    if world.asks_about_heap(callee) {
        view.losses = caller.losses_for_callee(&view.heap, &anchors);
    }
    (caller, State { anchors: anchors.into(), ..view })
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
    let all = Vec::from_iter(view.heap.iter().map(|it| it.0));
    caller.havoc(all.iter().copied(), &all);
    for (id, _) in view.heap.iter().filter(|it| may_free && it.1.kind.natures.may_be(Natures::ANY_BLOCK)) {
        caller.heap.change(id).expect("the view is a part of it").end_life(false);
    }
}

/// At a return, with the results in the registers.
pub(crate) fn end_locals(state: &mut State) {
    state.tidy();
    for id in Vec::from_iter(state.heap.iter().filter(|it| it.1.kind.natures.may_be(Natures::LOCAL)).map(|it| it.0)) {
        state.loosen_all_pointees(&state.heap.get(id).expect("it is there").clone());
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
    call: Location,
) -> Feasible<State> {
    let (first_name, facts) = (world.first_name, caller.facts.clone());
    let mut names =
        Renaming { first_name, entry, exit, matching, facts, symbols: Default::default(), objects: Default::default() };
    for (own, callees) in &matching.objects {
        names.objects.entry(*callees).or_default().push(*own);
    }
    let owners = names.objects.clone();
    // The callee may have rearranged what it owned. The caller's own objects keep the members that it has left alone.
    let is_new = |id: ObjectId| entry.heap.get(id).is_none_or(|it| it.is_owned());
    let new =
        Vec::from_iter(exit.heap.iter().filter(|it| is_new(it.0)).map(|(id, it)| (id, it, names.facts.new_name())));
    for (id, object, name) in &new {
        let images = names.objects.entry(*id).or_default();
        images.retain(|_| !object.is_owned());
        images.push(*name);
    }
    names.assume_facts()?;
    let mut state = caller.clone();
    state.losses.may_have_lost |= exit.losses.may_have_lost;
    state.registers.extend(exit.registers.iter().map(|held| names.held(held)));
    for (id, object, name) in new {
        let mut object = names.object(object);
        if object.kind.is_block()
            && object.contents.runs.len() == 1
            && !world.has_type(object.kind.site)
            && id >= entry.facts.next
        {
            let is_result = exit.pointees().any(|it| it == id) && object.kind.site < WRAPPED_SITES;
            object.kind.site =
                if is_result { WRAPPED_SITES | FxBuildHasher.hash_one(call) as u32 >> 2 } else { object.kind.site };
        }
        state.heap.insert(name, Rc::new(object));
    }
    for (id, given) in entry.heap.iter() {
        for &owner in owners.get(&id).into_iter().flatten().filter(|id| world.constant(**id).is_none()) {
            let is_untouched = |it: &Rc<Object>| {
                Rc::ptr_eq(given, it) && it.digest().is_inherited && it.life == it.life.seen_by_callee()
            };
            // The callee may have taken it out, under another name.
            if given.is_owned() && state.heap.get(owner).is_some_and(|it| it.presence != Form::default()) {
                state.heap.change(owner).expect("the caller gave it").presence = names.facts.fresh_truth();
            }
            match exit.heap.get(id) {
                Some(object) if is_untouched(object) || given.is_owned() && object.is_owned() => {}
                Some(object) => {
                    let outside = caller.heap.iter().filter(|it| !matching.objects.contains_key(&it.0)).map(|it| it.1);
                    let held_outside = object.kind.is_block().then(|| State::holders_among(outside, owner));
                    names.write_back(object, &mut state, owner, held_outside.unwrap_or(MANY_HOLDERS));
                }
                // If it is still alive, the callee has counted it as lost.
                None if world.checks_leaks => state.heap.change(owner).expect("the caller gave it").presence = 0.into(),
                None => {}
            }
        }
    }
    state.facts = names.facts;
    state.disown(&Vec::from_iter(state.pointees()));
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
                    let extent = pointer.extent.as_ref().map(|size| self.form(size));
                    let limits = pointer.limits.as_deref().map(|it| Limits {
                        from: self.form(&it.from),
                        to: self.form(&it.to),
                        is_exact: it.is_exact,
                    });
                    Pointer { objects, offset, is_number, extent, limits: limits.map(Rc::new), ..**pointer }.into()
                }
            },
        }
    }

    fn held(&mut self, held: &Held) -> Held {
        Held {
            value: self.value(&held.value),
            gap: held.gap.as_ref().and_then(|gap| Gap::new(gap.bits, self.form(&gap.when))),
        }
    }

    fn run(&mut self, run: &Run) -> Run {
        let fill = match &run.fill {
            Fill::One(value) => Fill::holding(self.held(value)),
            Fill::Many(fields) if fields.iter().all(|field| field.blur.objects.is_empty()) => run.fill.clone(),
            Fill::Many(fields) => {
                let field = |it: &Field| it.with_objects(self.targets(&it.blur.objects));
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
        let elements = object.elements.as_deref().map(|it| {
            let window = |it: &Window| Window { base: self.form(&it.base), element: Rc::new(self.object(&it.element)) };
            let windows = it.windows.iter().map(window).collect();
            let table = it.table.as_ref().map(|table| Rc::new(self.object(table)));
            Box::new(Elements { grid: it.grid, span: it.span.map(|bound| self.form(bound)), table, windows })
        });
        Object {
            is_many: object.is_many,
            life: object.life,
            elements,
            spans: object.spans.map(|bound| self.form(bound)),
            strings: object.strings.clone(),
            holders: object.holders,
            presence: self.form(&object.presence),
            ..Object::new(object.kind.clone(), size, contents)
        }
    }

    /// At most `held_outside` cells that the callee could not see point to the owner.
    fn write_back(&mut self, object: &Object, state: &mut State, owner: ObjectId, held_outside: u8) {
        let before = state.heap.get(owner).expect("the caller gave it");
        let counted = MANY_HOLDERS.min(object.holders + held_outside.min(before.holders));
        let holders = if object.life.may_be_held_anew { counted } else { counted.min(before.holders) };
        let whole = (object.elements.is_some() && object.life.may_be_changed).then(|| self.object(object));
        let runs = object.contents.runs.iter().filter(|run| !run.is_inherited && object.elements.is_none());
        let (written, spans) = (Vec::from_iter(runs.map(|run| self.run(run))), object.spans.map(|it| self.form(it)));
        let presence = if object.is_many { before.presence.clone() } else { self.form(&object.presence) };
        let is_loose = object.life.may_be_loose && (before.life.may_be_loose || object.life.may_be_loosened)
            || before.may_be_root();
        let is_news = |(quality, span): (Quality, &Span)| !before.has(quality, span, &self.facts);
        if object.life == object.life.seen_by_callee()
            && written.is_empty()
            && (holders, &presence, is_loose) == (before.holders, &before.presence, before.life.may_be_loose)
            && !spans.iter().any(is_news)
        {
            return;
        }
        let (own, facts) = (state.heap.change(owner).expect("the caller gave it"), &self.facts);
        (own.holders, own.presence, own.life.may_be_loose) = (holders, presence, is_loose);
        own.life.may_be_loosened = is_loose && (own.life.may_be_loosened || object.life.may_be_loosened);
        own.kind.layout = own.kind.layout.take().or_else(|| object.kind.layout.clone());
        own.life.may_be_held_anew |= object.life.may_be_held_anew;
        if let Life { may_have_ended_here: true, may_go_on, .. } = object.life {
            own.end_life(!may_go_on);
        }
        if let Some(whole) = whole.filter(|_| own.life.may_go_on) {
            own.forget(&Span::constant(0, u64::MAX), object.life.writes, false, facts);
            (own.contents, own.elements) = (whole.contents, whole.elements);
        }
        for stretch in written.chunk_by(|earlier, later| earlier.end == later.start) {
            let (start, end) = (stretch[0].start, stretch[stretch.len() - 1].end.min(own.contents.end()));
            if start < end {
                let span = Span::constant(start, end);
                if !own.is_plain(span.hull(facts)) {
                    own.flatten(facts);
                }
                let qualities = Qualities::such_that(|it| {
                    object.life.writes.has(it) || stretch.iter().all(|run| run.has(it, facts))
                });
                let stays_written = qualities.has(Quality::Written) && own.has(Quality::Written, &span, facts);
                own.forget(&span, qualities, object.strings.ends_with_zero && own.is_many, facts);
                own.strings.is_tight &= object.strings.is_tight;
                own.contents.replace(Contents { runs: stretch.to_vec() }.slice(start, end, start, facts).runs, facts);
                if stays_written {
                    own.contents.close_gaps(start, end, facts);
                }
            }
        }
        for (quality, span) in spans.iter() {
            own.learn(Qualities::only(quality), span, facts);
        }
    }
}
