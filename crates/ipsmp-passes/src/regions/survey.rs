//! Finds the regions of a program, and how each is accessed.

use std::rc::Rc;

use cranelift_entity::{EntityRef, EntitySet, PrimaryMap};
use ipsmp_ir::{
    Access, AccessKind, BinaryOperator, Expression, Fresh, Initial, Instruction, ObjectProperty, ObjectSource, Operand,
    Program, SourceType, Storage, Symbol, VariableId, View,
};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::bases::places_with_addresses;
use super::dangling::dangling_objects;
use super::exposure::exposed_objects;
use super::instances::objects_with_many_instances;
use super::live_pointers::LivePointers;
use super::region::Region;
use super::table::Regions;
use super::transfer::{self, Transfer};
use crate::points_to::{Congruence, ObjectId, Origin, Place, PointsTo, Span, Targets};

impl Regions {
    pub(crate) fn survey(program: &Program, facts: &PointsTo) -> Self {
        let roots = roots_at_questions(program, facts);
        let asks_about_heap = !roots.is_empty();
        let dangling = dangling_objects(program, facts, asks_about_heap);
        let many = objects_with_many_instances(program, facts, &dangling);
        let with_addresses = places_with_addresses(program, facts, &many);
        let mut regions = Self {
            regions: facts
                .objects
                .keys()
                .map(|_| Region { size: Some(0), alignment: u64::MAX, ..Region::default() })
                .collect(),
            region_of: merge_confused_objects(program, facts, &many, &with_addresses),
            with_addresses,
            has_derived_numbers: true,
            names_pointers: program.must_terminate(),
            transfers: FxHashMap::default(),
            havocked_indirectly: EntitySet::new(),
            exposed: Vec::new(),
            roots,
        };
        for object in facts.objects.keys() {
            regions.add_object(program, facts, object, many.contains(object));
            let region = &mut regions.regions[regions.region_of[object]];
            region.may_dangle |= dangling.contains(object);
            region.may_leak |= asks_about_heap && facts.storage(program, object) == Storage::Heap;
            region.is_read |= asks_about_heap && !facts.objects[object].pointers.is_empty();
        }
        regions.borrow_names_of_pointers(program, facts);
        let mut transfers = Vec::new();
        let (mut havocked, mut has_havocs) = (Vec::new(), false);
        for (place, instruction) in Place::all(program) {
            regions.record(program, facts, place, instruction);
            transfers.extend(regions.transfer(facts, place, instruction).map(|transfer| (place, transfer)));
            for access in instruction.effects(program.integers).accesses().filter(|it| it.kind == AccessKind::Havoc) {
                has_havocs = true;
                havocked.extend(facts.targets(place.function, access.address).iter().map(|target| target.0));
            }
        }
        let behind = facts.behind(havocked.iter().copied());
        regions.havocked_indirectly.extend(behind.iter().map(|object| regions.region_of[*object]));
        for object in havocked.into_iter().chain(behind) {
            regions.regions[regions.region_of[object]].note_write();
        }
        regions.spread_reads(program, facts, &mut transfers);
        transfer::settle(&mut transfers, &mut regions.regions);
        while regions
            .regions
            .values_mut()
            .filter(|region| !region.scans.is_empty())
            .fold(false, |any, it| it.cover_scans() | any)
        {
            transfer::settle(&mut transfers, &mut regions.regions);
        }
        regions.transfers = transfers.into_iter().collect();
        for region in regions.regions.values_mut().filter(|region| region.is_read) {
            region.layout = region.cut();
        }
        let asks_about_devices = Place::all(program).any(|(_, instruction)| {
            matches!(
                instruction,
                Instruction::Assign { value: Expression::Object(ObjectProperty::IsFixedAddress, _), .. }
            )
        });
        if has_havocs || asks_about_devices {
            let exposed = exposed_objects(program, facts, &regions);
            regions.has_derived_numbers = !exposed.is_empty();
            regions.expose(facts, if has_havocs { exposed } else { Vec::new() });
        }
        regions
    }

    /// The source of a copy counts as read only if its target does.
    fn spread_reads(&mut self, program: &Program, facts: &PointsTo, transfers: &mut [(Place, Transfer)]) {
        transfers.iter_mut().for_each(|(_, transfer)| transfer.is_unread = true);
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (place, transfer) in transfers.iter_mut().rev().filter(|(_, transfer)| transfer.is_unread) {
                let accesses =
                    place.instruction(program).map(|it| it.effects(program.integers)).unwrap_or_default().accesses();
                let mut sides = accesses.map(|access| facts.targets(place.function, access.address));
                if sides.next().into_iter().flatten().any(|target| self[target.0].is_read) {
                    (transfer.is_unread, has_changed) = (false, true);
                    sides.flatten().for_each(|source| self.regions[self.region_of[source.0]].is_read = true);
                }
            }
        }
    }

    fn expose(&mut self, facts: &PointsTo, objects: Vec<ObjectId>) {
        let behind = facts.behind(objects.iter().copied());
        self.exposed = objects.into_iter().chain(behind).map(|object| self.region_of[object]).collect();
        self.exposed.sort_unstable();
        self.exposed.dedup();
        self.exposed.iter().for_each(|region| self.regions[*region].note_write());
    }

    /// Notes the objects whose death could make two pointers into different objects equal.
    fn watch_deaths(&mut self, facts: &PointsTo, sides: [&[(ObjectId, Congruence)]; 2]) {
        let is_mortal = |object: &ObjectId| matches!(facts.objects[*object].origin, Origin::Allocation(_));
        let [left, right] = sides.map(|side| side.iter().map(|target| target.0).filter(is_mortal));
        let (Some(first), Some(_)) = (left.clone().next(), right.clone().next()) else { return };
        let both = left.chain(right);
        if self[first].has_many_instances || both.clone().any(|object| object != first) {
            both.for_each(|object| self.regions[self.region_of[object]].is_death_watched = true);
        }
    }

    fn add_object(&mut self, program: &Program, facts: &PointsTo, id: ObjectId, has_many_instances: bool) {
        let object = &facts.objects[id];
        let region = &mut self.regions[self.region_of[id]];
        region.has_many_instances = has_many_instances;
        region.alignment = region.alignment.min(object.alignment);
        let size = object.sizes.and_then(Congruence::as_constant);
        region.has_mixed_sizes |=
            size.is_none_or(|size| size == 0 || region.size.is_some_and(|old| old != 0 && old != size));
        region.size = region.size.zip(size).map(|(old, new)| old.max(new));
        region.pointers.extend(object.pointers.keys().map(|span| (*span, ())));
        let source: &ObjectSource = match object.origin {
            Origin::Symbol(Symbol::Function(_)) => return region.is_constant = true,
            Origin::Symbol(Symbol::Global(global)) => {
                let global = &program.globals[global];
                region.is_constant = global.is_constant;
                region.is_thread_local = global.is_thread_local;
                region.is_external = matches!(global.initial, Initial::Arbitrary(_));
                region.is_written = region.is_external;
                &global.source
            }
            Origin::Allocation(place) => {
                let Some(Instruction::Allocate { target, storage, contents, source, .. }) = place.instruction(program)
                else {
                    return;
                };
                region.is_written = true;
                region.activation = program.functions[place.function].variables[*target].activation;
                region.has_unmarked_ends |= *storage == Storage::RepeatedStack;
                region.starts_arbitrary |= *contents != Fresh::Zero;
                region.owner = (*storage == Storage::Stack && !has_many_instances).then_some(place.function);
                source
            }
        };
        if !has_many_instances {
            (region.name, region.source_type) = (source.name.clone(), source.layout.clone());
        }
    }

    /// A heap object goes by the name of a pointer that points to nothing but its start.
    fn borrow_names_of_pointers(&mut self, program: &Program, facts: &PointsTo) {
        for (function, body) in &program.functions {
            for (id, variable) in &body.variables {
                let (Some(name), Some(element)) = (&variable.name, &variable.pointee) else { continue };
                let &[(object, Congruence::ZERO)] = facts.targets(function, id.into()) else { continue };
                let region = &mut self.regions[self.region_of[object]];
                if region.name.is_none() && !region.has_many_instances {
                    (region.name, region.activation) = (Some((**name).clone()), variable.activation);
                    region.source_type = Some(Rc::new(SourceType::Array { element: element.clone(), length: None }));
                }
            }
        }
    }

    fn transfer(&self, facts: &PointsTo, place: Place, instruction: &Instruction) -> Option<Transfer> {
        let (target, source, size) = match *instruction {
            Instruction::CopyMemory { target, source, size, .. } => (target, Some(source), size),
            Instruction::FillMemory { target, size, .. } => (target, None, size),
            _ => return None,
        };
        let side = |address| self.group(facts.targets(place.function, address));
        let sides: Targets = source.into_iter().chain([target]).flat_map(side).collect();
        let sizes = facts.values(place.function, size).as_numbers().unwrap_or(Congruence::ANY);
        let is_whole = matches!(sides[..], [(region, Congruence::ZERO)] if source.is_none()
            && !self[region].has_many_instances
            && !self[region].is_constant
            && self[region].size.is_some_and(|size| sizes == Congruence::exactly(size)));
        Some(Transfer::new(sides, sizes, is_whole))
    }

    fn record(&mut self, program: &Program, facts: &PointsTo, place: Place, instruction: &Instruction) {
        let (function, has_addresses) = (&program.functions[place.function], self.with_addresses.contains(&place));
        let mut each = |address: &Operand, change: &dyn Fn(&mut Region, Congruence)| {
            for (region, starts) in self.group(facts.targets(place.function, *address)) {
                change(&mut self.regions[region], starts);
            }
        };
        let span = |starts, value: Operand| Span { starts, size: (function.type_of(value).width() / 8).into() };
        for Access { kind, address, value, .. } in instruction.effects(program.integers).accesses() {
            let view =
                value.and_then(Operand::as_variable).map_or(View::Signed, |value| function.variables[value].view);
            each(&address, &|region, starts| match kind {
                AccessKind::Read => {
                    region.is_read |= value.is_some();
                    let Some(span) = value.map(|value| span(starts, value)) else { return };
                    let is_scan =
                        span.size == 1 && starts.stride != 0 && program.integers == ipsmp_ir::IntegerModel::Machine;
                    if is_scan { &mut region.scans } else { &mut region.accesses }.insert(span, view);
                }
                AccessKind::Write => {
                    region.note_write();
                    value.into_iter().for_each(|value| _ = region.accesses.entry(span(starts, value)).or_insert(view));
                }
                AccessKind::Havoc | AccessKind::End => {}
            });
        }
        let Instruction::Assign { value, .. } = instruction else { return };
        for pointer in measured(value, has_addresses).iter().flatten() {
            each(pointer, &|region, _| {
                (region.is_measured, region.has_base) = (true, region.has_base || has_addresses)
            });
        }
        if let Expression::Compare { left, right, .. } | Expression::Binary { left, right, .. } = value
            && (has_addresses || matches!(value, Expression::Compare { comparison, .. } if comparison.is_equality()))
        {
            self.watch_deaths(facts, [left, right].map(|side| facts.targets(place.function, *side)));
        }
    }
}

fn roots_at_questions(program: &Program, facts: &PointsTo) -> FxHashMap<Place, Vec<VariableId>> {
    let asks =
        |instruction: &Instruction| matches!(instruction, Instruction::Assign { value: Expression::Heap(_), .. });
    let mut roots = FxHashMap::default();
    for (function, _) in program.functions.iter().filter(|(_, body)| body.instructions().any(asks)) {
        LivePointers::of(program, facts, function, |_| true)
            .for_each(asks, |place, _, live| _ = roots.insert(place, live.iter().copied().collect()));
    }
    roots
}

/// The operands of which, if they are pointers, the expression needs the size of the object.
fn measured(expression: &Expression, has_addresses: bool) -> [Option<Operand>; 2] {
    match *expression {
        Expression::Binary { left, right, .. } | Expression::Compare { left, right, .. } if has_addresses => {
            [Some(left), Some(right)]
        }
        Expression::Cast { value, .. } if has_addresses => [Some(value), None],
        Expression::Object(ObjectProperty::Size, pointer) | Expression::Allows { pointer, .. } => [Some(pointer), None],
        Expression::Binary { operator: BinaryOperator::Add, left, right, .. } => [Some(left), Some(right)],
        Expression::Binary { operator: BinaryOperator::Subtract, left, .. } => [Some(left), None],
        _ => [None, None],
    }
}

/// Puts into one region all the objects with many instances that one address may point into. Their identities
/// come from one counter, so an access could not tell from an identity which of their regions to go to.
fn merge_confused_objects(
    program: &Program,
    facts: &PointsTo,
    many: &EntitySet<ObjectId>,
    with_addresses: &FxHashSet<Place>,
) -> PrimaryMap<ObjectId, ObjectId> {
    let mut classes = UnionFind::<usize>::new(facts.objects.len());
    for (place, instruction) in Place::all(program) {
        let accesses = instruction.effects(program.integers).accesses().filter(|it| it.kind != AccessKind::End);
        let measured = if let Instruction::Assign { value, .. } = instruction {
            measured(value, with_addresses.contains(&place))
        } else {
            [None; 2]
        };
        for address in accesses.map(|access| access.address).chain(measured.into_iter().flatten()) {
            let objects = facts.targets(place.function, address).iter().map(|target| target.0);
            let mut shared = objects.filter(|object| many.contains(*object));
            let Some(first) = shared.next() else { continue };
            shared.for_each(|other| _ = classes.union(first.index(), other.index()));
        }
    }
    classes.into_labeling().into_iter().map(ObjectId::new).collect()
}
