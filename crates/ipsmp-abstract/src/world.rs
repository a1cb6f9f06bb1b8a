//! What all states of one program share.

pub(crate) mod layouts;
mod tables;

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use cranelift_entity::{EntityRef, SecondaryMap};
use indexmap::IndexMap;
use ipsmp_ir::{
    Callee, CheckKind, Expression, Function, FunctionId, Global, GlobalId, Hazard, Initial, InitialScalar, InputId,
    Instruction, ObjectSource, Operand, Program, SourceType, Specification, Symbol, VariableId,
};
use petgraph::graph::DiGraph;
use rustc_hash::FxBuildHasher;

use crate::memory::{
    Bits, Blur, Contents, Fill, Heap, Held, Kind, Layout, Natures, Object, ObjectId, Pointer, Run, Size, State,
};
use crate::numbers::{Facts, Form, Range};
use crate::outline::Outline;

/// A longer table of numbers is known only by the range of its elements.
const LONGEST_TABLE: usize = 1024;

pub(crate) struct World<'p> {
    /// Without shadows.
    pub program: &'p Program,
    /// The globals and the functions have the numbers below it.
    pub first_name: u32,
    /// Whether each access comes after an assertion that it is valid.
    pub checks_accesses: bool,
    pub checks_writes: bool,
    /// Whether the program asks about its whole heap.
    pub checks_leaks: bool,
    /// Whether no execution goes on, or ends quietly, because of a value that was never written.
    ignores_unwritten: bool,
    /// Each global as it starts, and each function.
    initial: Vec<Rc<Object>>,
    pub addressed: Vec<FunctionId>,
    pub callees: SecondaryMap<FunctionId, Vec<FunctionId>>,
    /// Functions that may call one another share one.
    pub circles: SecondaryMap<FunctionId, usize>,
    /// For each circle, the globals that are not constant and that it can name.
    footprints: Vec<Vec<ObjectId>>,
    outlines: Vec<OnceCell<Outline>>,
    /// The places that allocate. They are numbered after the functions.
    sites: IndexMap<*const ObjectSource, (&'p ObjectSource, Option<Rc<Layout>>), FxBuildHasher>,
    /// For each circle, whether it or what it calls asks about the whole heap.
    heap_askers: Vec<bool>,
}

/// An operation that may be undefined depends on its operands, and only its own check asks that those were written.
fn checks_every_use(specification: &Specification) -> bool {
    use CheckKind::*;
    let is_checked = |kind| specification.usual_checks().any(|it| it.kind == kind);
    // What a contract gives counts as written.
    specification.switches.is_empty()
        && !specification.has_contracts()
        && [Uninitialised, Overflow, DivisionByZero, Shift, Undefined].into_iter().all(is_checked)
        && specification.covers(Hazard::Undefined)
}

fn asks_about_heap(function: &Function) -> bool {
    function.instructions().any(|it| matches!(it, Instruction::Assign { value: Expression::Heap(_), .. }))
}

impl<'p> World<'p> {
    pub fn of(program: &'p Program) -> Self {
        let (specification, first_name) = (&program.specification, program.globals.len() + program.functions.len());
        let site = |instruction: &'p Instruction| match instruction {
            Instruction::Allocate { source, .. } => {
                Some((Rc::as_ptr(source), (&**source, source.layout.as_deref().and_then(layouts::of))))
            }
            _ => None,
        };
        let mut world = Self {
            program,
            first_name: first_name as u32,
            checks_accesses: specification.usual_checks().any(|it| it.hazard == Some(Hazard::InvalidAccess))
                && specification.switches.is_empty(),
            checks_writes: specification.has_kind(CheckKind::Uninitialised),
            checks_leaks: program.functions.values().any(asks_about_heap),
            ignores_unwritten: checks_every_use(specification),
            heap_askers: Vec::new(),
            initial: Vec::new(),
            addressed: Vec::new(),
            callees: SecondaryMap::new(),
            circles: SecondaryMap::new(),
            footprints: Vec::new(),
            outlines: program.functions.values().map(|_| OnceCell::new()).collect(),
            sites: program.functions.values().flat_map(Function::instructions).filter_map(site).collect(),
        };
        let globals = program.globals.iter().map(|(id, global)| world.object_of(id, global));
        let code = |site| Kind::new(Natures::CONSTANT, 1, site as u32);
        let functions = (program.globals.len()..first_name)
            .map(|site| Object::new(code(site), Size::Exact(0.into()), Contents::default()));
        world.initial = globals.chain(functions).map(Rc::new).collect();
        world.link();
        world
    }

    fn link(&mut self) {
        let program = self.program;
        let stored = self.initial.iter().flat_map(|object| &object.digest().pointees).copied();
        let named = program.functions.values().flat_map(|function| self.named_in(function));
        let addressed = BTreeSet::from_iter(stored.chain(named).filter_map(|id| self.function_at(id)));
        self.addressed = addressed.into_iter().collect();
        let mut graph = DiGraph::<(), ()>::new();
        let nodes = Vec::from_iter(program.functions.keys().map(|_| graph.add_node(())));
        for (id, function) in &program.functions {
            let callees = function.instructions().flat_map(|it| self.possible_callees(function, it));
            self.callees[id] = BTreeSet::from_iter(callees).into_iter().collect();
            graph.extend_with_edges(self.callees[id].iter().map(|callee| (nodes[id.index()], nodes[callee.index()])));
        }
        // No state lists the constants, so what they point to is in every function's reach.
        let constants = (0..self.first_name).filter_map(|id| self.constant(id));
        let everywhere = BTreeSet::from_iter(constants.flat_map(|object| &object.digest().pointees).copied());
        for (index, circle) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
            let (members, mut globals) = (circle.iter().map(|node| FunctionId::new(node.index())), everywhere.clone());
            for id in members.clone() {
                self.circles[id] = index;
            }
            let calls_asker =
                |id| self.callees[id].iter().any(|it| self.heap_askers.get(self.circles[*it]) == Some(&true));
            let asks = self.checks_leaks
                && members.clone().any(|id| asks_about_heap(&program.functions[id]) || calls_asker(id));
            self.heap_askers.push(asks);
            for id in members {
                globals.extend(self.named_in(&program.functions[id]));
                globals.extend(self.callees[id].iter().flat_map(|it| self.footprints.get(self.circles[*it])).flatten());
            }
            self.footprints.push(globals.into_iter().filter(|id| self.constant(*id).is_none()).collect());
        }
    }

    fn named_in(&self, function: &Function) -> impl Iterator<Item = ObjectId> {
        function.instructions().filter_map(|instruction| match instruction {
            Instruction::Assign { value: Expression::Address(symbol), .. } => Some(self.id_of(*symbol)),
            _ => None,
        })
    }

    pub fn possible_callees(&self, caller: &Function, instruction: &Instruction) -> Vec<FunctionId> {
        match instruction {
            Instruction::Call { callee: Callee::Direct(callee), .. } => vec![*callee],
            Instruction::Call { callee: Callee::Indirect(pointer), arguments, results } => {
                let table = tables::read_by(caller, *pointer).and_then(|it| self.constant(it.as_u32()));
                let listed =
                    table.filter(|it| !it.kind.natures.may_be(Natures::EXTERNAL)).map(|it| &it.digest().pointees);
                let is_listed = |id| listed.is_none_or(|it| it.contains(&self.id_of(Symbol::Function(id))));
                let all = self.addressed.iter().copied();
                all.filter(|id| is_listed(*id) && self.fits(*id, caller, arguments, results)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// A function without parameters ignores any arguments.
    pub fn fits(&self, callee: FunctionId, caller: &Function, arguments: &[Operand], results: &[VariableId]) -> bool {
        let callee = &self.program.functions[callee];
        let parameters = callee.parameters.iter().map(|it| callee.variables[*it].ty);
        (callee.parameters.is_empty() || parameters.eq(arguments.iter().map(|it| caller.type_of(*it))))
            && callee.results.iter().map(|it| it.ty).eq(results.iter().map(|it| caller.variables[*it].ty))
    }

    pub fn id_of(&self, symbol: Symbol) -> ObjectId {
        match symbol {
            Symbol::Global(global) => global.as_u32(),
            Symbol::Function(function) => self.program.globals.len() as u32 + function.as_u32(),
        }
    }

    pub fn function_at(&self, id: ObjectId) -> Option<FunctionId> {
        id.checked_sub(self.program.globals.len() as u32).filter(|_| id < self.first_name).map(FunctionId::from_u32)
    }

    pub fn site_of(&self, source: &ObjectSource) -> u32 {
        self.first_name + self.sites.get_index_of(&std::ptr::from_ref(source)).expect("it allocates") as u32
    }

    /// Of an object from this site. The type of a block is that of an array, whatever it is used for.
    pub fn layout_of(&self, site: u32, size: &Form) -> Option<Rc<Layout>> {
        let (source, layout) = &self.sites[(site - self.first_name) as usize];
        match source.layout.as_deref() {
            Some(SourceType::Array { element, length: None }) if layouts::is_header(element, size) => {
                layouts::of(element)
            }
            _ => layout.clone(),
        }
    }

    /// The limit of a pointer that came from a flexible member.
    pub fn endless(&self) -> Form {
        Range::of_type(self.program.pointer_width, true).high.into()
    }

    pub fn has_type(&self, site: u32) -> bool {
        let index = site.checked_sub(self.first_name);
        index.is_none_or(|index| self.sites.get_index(index as usize).is_some_and(|it| it.1.0.layout.is_some()))
    }

    pub fn asks_about_heap(&self, function: FunctionId) -> bool {
        self.heap_askers[self.circles[function]]
    }

    /// If all these objects have one.
    pub fn common_size<'a>(&'a self, heap: &'a Heap, objects: &[ObjectId]) -> Option<&'a Form> {
        let mut sizes = objects.iter().map(|id| self.object(heap, *id).exact_size());
        let first = sizes.next()??;
        sizes.all(|size| size.is_some_and(|size| size.is_same(first))).then_some(first)
    }

    /// The size of the very object that the pointer points into, if it does.
    pub fn extent_of(&self, pointer: &Pointer, heap: &Heap, facts: &mut Facts) -> Form {
        self.common_size(heap, &pointer.objects).or(pointer.extent.as_ref()).cloned().unwrap_or_else(|| {
            let sizes = pointer.objects.iter().map(|id| self.object(heap, *id).sizes(facts)).reduce(Range::hull);
            facts.fresh(sizes.expect("it has a target"))
        })
    }

    pub fn name_of(&self, site: u32) -> Option<String> {
        let source = match site.checked_sub(self.first_name) {
            Some(index) => self.sites.get_index(index as usize)?.1.0,
            None => &self.program.globals.get(GlobalId::from_u32(site))?.source,
        };
        source.name.as_ref().map(|name| name.text.clone())
    }

    /// With the functions themselves.
    pub fn all_callees(&self, functions: impl IntoIterator<Item = FunctionId>) -> BTreeSet<FunctionId> {
        let (mut found, mut pending) = (BTreeSet::new(), Vec::from_iter(functions));
        while let Some(id) = pending.pop() {
            pending.extend(self.callees[id].iter().filter(|_| !found.contains(&id)));
            found.insert(id);
        }
        found
    }

    pub fn footprint(&self, function: FunctionId) -> &[ObjectId] {
        &self.footprints[self.circles[function]]
    }

    pub fn outline(&self, function: FunctionId) -> &Outline {
        self.outlines[function.index()].get_or_init(|| Outline::of(&self.program.functions[function]))
    }

    pub fn constant(&self, id: ObjectId) -> Option<&Rc<Object>> {
        self.initial.get(id as usize).filter(|object| object.kind.natures.may_be(Natures::CONSTANT))
    }

    pub fn object<'a>(&'a self, heap: &'a Heap, id: ObjectId) -> &'a Rc<Object> {
        self.constant(id).or_else(|| heap.get(id)).expect("a state has all that its pointers lead to")
    }

    /// All that the roots lead to, through constants too.
    pub fn reach(&self, heap: &Heap, roots: &[ObjectId]) -> Vec<ObjectId> {
        let (mut found, mut pending) = (BTreeSet::new(), roots.to_vec());
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                pending.extend(&self.object(heap, id).digest().pointees);
            }
        }
        found.into_iter().collect()
    }

    /// What a choice of the environment may hold, in each byte or as a whole.
    pub fn chosen_at(&self, site: InputId, width: u32) -> Blur {
        match self.program.inputs[site].is_unwritten() && self.checks_writes {
            true => Blur { gaps: Bits::ALL, ..if self.ignores_unwritten { Blur::none() } else { Blur::any(width) } },
            false => Blur::any(width),
        }
    }

    /// As a caller of the entry function would see it.
    pub fn initial_state(&self) -> State {
        let variables = (0..self.first_name).filter(|id| self.constant(*id).is_none());
        State {
            registers: Vec::new(),
            heap: variables.map(|id| (id, self.initial[id as usize].clone())).collect(),
            facts: Facts { next: self.first_name, ..Facts::default() },
            checks_leaks: self.checks_leaks,
            ..State::default()
        }
    }

    fn object_of(&self, id: GlobalId, global: &Global) -> Object {
        let mut natures = if global.is_constant { Natures::CONSTANT } else { Natures::FIXED };
        let contents = match &global.initial {
            Initial::Scalars(scalars) => self.contents_of(scalars, global.size),
            Initial::Arbitrary(_) => {
                natures = natures.and(Natures::EXTERNAL);
                Contents::uniform(global.size, Blur::any(8))
            }
        };
        let layout = global.source.layout.as_deref().filter(|_| !global.is_constant).and_then(layouts::of);
        let kind = Kind { layout, ..Kind::new(natures, global.source.alignment.unwrap_or(1), id.as_u32()) };
        let presence = i128::from(self.checks_leaks).into();
        Object { presence, ..Object::new(kind, Size::Exact(i128::from(global.size).into()), contents) }
    }

    fn contents_of(&self, scalars: &[(u64, InitialScalar)], size: u64) -> Contents {
        let (mut contents, zeros) = (Contents::default(), || Fill::of(1, Blur::zero()));
        for &(at, scalar) in scalars {
            let (value, width): (Held, _) = match scalar {
                InitialScalar::Number(number) => (Form::from(number.value).into(), number.width),
                InitialScalar::Address { symbol, offset } => {
                    (Pointer::to(self.id_of(symbol), offset.into()).into(), self.program.pointer_width)
                }
            };
            if contents.end() < at {
                contents.push(Run::new(contents.end(), at, zeros()));
            }
            contents.push(Run::new(at, at + u64::from(width / 8), Fill::holding(value)));
        }
        let end = contents.end();
        let unit = contents.runs.last().map_or(1, Run::period);
        let is_table = scalars
            .iter()
            .all(|it| matches!(it.1, InitialScalar::Number(number) if u64::from(number.width / 8) == unit));
        if is_table && scalars.len() > LONGEST_TABLE && end % unit == 0 {
            let positions = crate::memory::Positions { first: 0, last: end - unit, step: unit };
            let blur = contents.gather(positions, unit, &Facts::default());
            contents.runs = vec![Run::new(0, end, Fill::of(unit, blur))];
        }
        if end < size {
            contents.push(Run::new(end, size, zeros()));
        }
        contents
    }
}
