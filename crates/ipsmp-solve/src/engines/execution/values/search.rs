//! All the states of a program, function by function.

use std::collections::VecDeque;

use cranelift_entity::{EntityRef, SecondaryMap};
use ipsmp_check::GaveUp;
use ipsmp_interp::{Action, Address};
use ipsmp_ir::{Callee, FunctionId, Instruction, Operand, Terminator, VariableId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::state::State;
use super::transfer::Transfer;

const LONGEST_PATH: usize = 1 << 18;
/// In bytes, beside its state.
const NODE_WEIGHT: usize = 96;

/// The statements of an execution that seems to fail or to meet an obstacle, if there is one.
pub fn path_to_alarm(transfer: Transfer, memory: usize) -> Result<Option<Vec<Address>>, GaveUp> {
    let (contexts, numbers, nodes, waiting, seen) = Default::default();
    let reach = transfer.outline.globals_in_reach(transfer.tracked);
    let mut search = Search { transfer, reach, contexts, numbers, nodes, waiting, seen, weight: 0 };
    search.context_of(transfer.outline.code.program.entry, transfer.initial(), None);
    while let Some((node, state)) = search.waiting.pop_front() {
        if let Some(alarm) = search.follow(node, state) {
            log::trace!("values: {} nodes in {} contexts", search.nodes.len(), search.contexts.len());
            return Ok(Some(search.path_to(alarm).ok_or("the path to a failure is too long")?));
        }
        if search.weight > memory {
            return Err("there are too many states".into());
        }
    }
    Ok(None)
}

/// The start of a straight run of statements, in one state.
struct Node {
    context: usize,
    address: Address,
    /// `None` at the start of its function.
    before: Option<Place>,
    /// If `before` is a call, where the callee returned.
    exit: Option<Place>,
}

/// A statement in the run of a node.
type Place = (usize, Address);

/// A function with its first state.
struct Context {
    function: FunctionId,
    first_caller: Option<Place>,
    calls: Vec<Call>,
    exits: Vec<(State, Place)>,
}

#[derive(Clone)]
struct Call {
    place: Place,
    state: State,
    lent: Vec<u32>,
}

struct Search<'a> {
    transfer: Transfer<'a>,
    reach: SecondaryMap<FunctionId, Vec<VariableId>>,
    contexts: Vec<Context>,
    numbers: FxHashMap<(FunctionId, State), usize>,
    nodes: Vec<Node>,
    waiting: VecDeque<(usize, State)>,
    seen: FxHashSet<(usize, Address, State)>,
    weight: usize,
}

impl Search<'_> {
    /// Gives the alarm, if it comes to one.
    fn follow(&mut self, node: usize, state: State) -> Option<Place> {
        let (transfer, outline) = (self.transfer, self.transfer.outline);
        let (mut runs, mut successors) = (vec![(self.nodes[node].address, state)], Vec::new());
        while let Some((address, state)) = runs.pop() {
            let (action, place) = (&outline.code.statements[address as usize].action, (node, address));
            if transfer.raises_alarm(&state, action) {
                return Some(place);
            }
            match action {
                Action::Do(Instruction::Call { callee, arguments, .. }) => {
                    for callee in outline.callees(address) {
                        self.call(place, state.clone(), *callee, arguments);
                    }
                    // It may be a function outside the program, which changes no register.
                    if matches!(callee, Callee::Indirect(_)) {
                        transfer.step(state, address, &mut |next, state| successors.push((next, state)));
                    }
                }
                Action::End(Terminator::Return(values)) => self.leave(place, state, values),
                _ => transfer.step(state, address, &mut |next, state| successors.push((next, state))),
            }
            let is_straight = matches!(action, Action::Do(_)) && successors.len() == 1;
            for (next, state) in successors.drain(..) {
                match is_straight && !outline.is_join[next as usize] {
                    true => runs.push((next, state)),
                    false => self.go_on(next, &state, place, None),
                }
            }
        }
        None
    }

    fn go_on(&mut self, address: Address, state: &State, before: Place, exit: Option<Place>) {
        let (outline, context) = (self.transfer.outline, self.nodes[before.0].context);
        let is_kept =
            |it| outline.is_global.contains(it) || outline.code.live_before(address).binary_search(&it).is_ok();
        self.add(Node { context, address, before: Some(before), exit }, state.canonical(outline.code, is_kept));
    }

    fn add(&mut self, node: Node, state: State) {
        if self.seen.insert((node.context, node.address, state.clone())) {
            self.weight += NODE_WEIGHT + 2 * state.weight();
            self.waiting.push_back((self.nodes.len(), state));
            self.nodes.push(node);
        }
    }

    fn context_of(&mut self, function: FunctionId, entry: State, first_caller: Option<Place>) -> usize {
        let context = *self.numbers.entry((function, entry.clone())).or_insert(self.contexts.len());
        if context == self.contexts.len() {
            self.contexts.push(Context { function, first_caller, calls: Vec::new(), exits: Vec::new() });
            let address = self.transfer.outline.code.routines[function].blocks[0];
            self.add(Node { context, address, before: None, exit: None }, entry);
        }
        context
    }

    fn call(&mut self, place: Place, mut state: State, callee: FunctionId, arguments: &[Operand]) {
        let transfer = self.transfer;
        let parameters =
            transfer.outline.code.routines[callee].parameters.iter().copied().zip(arguments.iter().copied());
        let globals = self.reach[callee].iter().map(|global| (*global, Operand::from(*global)));
        let passed = parameters.chain(globals).filter(|(register, _)| transfer.is_tracked(*register));
        let mut passed: Vec<_> =
            passed.filter_map(|(register, value)| Some((register, transfer.read(&mut state, value)?))).collect();
        passed.sort_unstable_by_key(|it| it.0);
        let (entry, lent) = state.lend(passed.into_iter());
        let (context, call) = (self.context_of(callee, entry, Some(place)), Call { place, state, lent });
        for exit in 0..self.contexts[context].exits.len() {
            self.resume(&call, context, exit);
        }
        self.weight += call.state.weight();
        self.contexts[context].calls.push(call);
    }

    fn leave(&mut self, place: Place, mut state: State, values: &[Operand]) {
        let (outline, context) = (self.transfer.outline, self.nodes[place.0].context);
        for (index, value) in values.iter().enumerate() {
            let item = self.transfer.read(&mut state, *value);
            state.put(VariableId::new(outline.code.registers.len() + index), item);
        }
        let exit =
            state.canonical(outline.code, |it| outline.is_global.contains(it) || !outline.code.registers.is_valid(it));
        if self.seen.insert((context, Address::MAX, exit.clone())) {
            self.contexts[context].exits.push((exit, place));
            let (calls, exit) =
                (std::mem::take(&mut self.contexts[context].calls), self.contexts[context].exits.len() - 1);
            for call in &calls {
                self.resume(call, context, exit);
            }
            self.contexts[context].calls = calls;
        }
    }

    fn resume(&mut self, call: &Call, context: usize, exit: usize) {
        let (Context { function, exits, .. }, code) = (&self.contexts[context], self.transfer.outline.code);
        let (mut state, results) = (call.state.clone(), code.statements[call.place.1 as usize].action.targets());
        state.forget(|it| results.contains(&it) || self.reach[*function].binary_search(&it).is_ok());
        for (register, item) in state.take_back(&exits[exit].0, &call.lent) {
            let register = register.index().checked_sub(code.registers.len()).map_or(register, |index| results[index]);
            state.put(register, Some(item).filter(|_| self.transfer.is_tracked(register)));
        }
        self.go_on(call.place.1 + 1, &state, call.place, Some(exits[exit].1));
    }

    fn path_to(&self, alarm: Place) -> Option<Vec<Address>> {
        let (mut path, mut open_calls, mut place) = (Vec::new(), Vec::new(), Some(alarm));
        while let Some((node, last)) = place {
            let Node { context, address, before, exit } = self.nodes[node];
            path.extend((address..=last).rev());
            open_calls.extend(exit.and(before));
            place = exit.or(before).or_else(|| open_calls.pop()).or(self.contexts[context].first_caller);
            if path.len() >= LONGEST_PATH {
                return None;
            }
        }
        path.reverse();
        Some(path)
    }
}
