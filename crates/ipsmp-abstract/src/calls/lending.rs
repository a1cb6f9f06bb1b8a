//! Which pieces a call gets in place of their wholes.

use std::rc::Rc;

use ipsmp_ir::{FunctionId, SourceType};

use crate::memory::{Held, Layout, Object, ObjectId, Objects, Piece, Pointer, State, Value};
use crate::world::{World, layouts};

/// One bit for each of a function's first parameters.
pub(crate) type Parameters = u64;

/// Each piece with the parameters that point into it.
#[derive(Default)]
pub(crate) struct Loan(Vec<(Piece, Parameters)>);

struct Wish {
    whole: ObjectId,
    range: (u64, u64),
    layout: Option<Rc<Layout>>,
    parameters: Parameters,
}

impl Loan {
    /// The arguments then point into the pieces. The caller gets two more registers for each, which keep it and its whole.
    pub fn of(
        world: &World,
        caller: &mut State,
        (callee, allowed): (FunctionId, Parameters),
        arguments: &mut [Held],
    ) -> Self {
        let (function, mut wishes, mut roots) = (&world.program.functions[callee], Vec::new(), Objects::new());
        for (index, (held, parameter)) in arguments.iter().zip(&function.parameters).enumerate() {
            let bit = 1_u64.checked_shl(index as u32).unwrap_or(0) & allowed;
            let pointee = function.variables[*parameter].pointee.as_deref();
            let is_single = || world.outline(callee).single.contains(*parameter);
            match wish(caller, held, || pointee.filter(|_| is_single())).filter(|_| bit != 0) {
                Some(wish) => wishes.push(Wish { parameters: bit, ..wish }),
                None => roots.extend_from_slice(held.objects()),
            }
        }
        if wishes.is_empty() || world.asks_about_heap(callee) {
            return Self::default();
        }
        roots.extend_from_slice(world.footprint(callee));
        let mut loan = Self::default();
        for Wish { whole, range, layout, parameters } in out_of_reach(caller, united(wishes), roots) {
            let piece = caller.cut(whole, range, layout);
            for (_, held) in arguments.iter_mut().enumerate().take(64).filter(|it| parameters >> it.0 & 1 == 1) {
                let Value::Pointer(pointer) = &held.value else { unreachable!("it has a target") };
                held.value = piece.pointer_for(pointer, &world.endless()).into();
            }
            caller.registers.extend([piece.id, whole].map(|id| Held::from(Pointer::to(id, 0))));
            loan.0.push((piece, parameters));
        }
        loan
    }

    /// None if it is another object.
    pub fn parameters_for(&self, id: ObjectId) -> Parameters {
        self.0.iter().find(|it| it.0.id == id).map_or(0, |it| it.1)
    }

    /// The caller had so many registers. It fails with the parameters whose piece is still pointed to.
    pub fn end(&self, mut state: State, registers: usize) -> Result<State, Parameters> {
        state.registers.drain(registers..registers + 2 * self.0.len());
        self.0.iter().rev().try_for_each(|(piece, parameters)| state.put_back(piece).ok_or(*parameters))?;
        Ok(state)
    }
}

/// The member that the pointer is limited to, or else one value of its type.
fn wish<'t>(caller: &State, held: &Held, pointee: impl Fn() -> Option<&'t SourceType>) -> Option<Wish> {
    let (Value::Pointer(pointer), &[whole]) = (&held.value, held.objects()) else { return None };
    let (object, facts) = (caller.heap.get(whole)?, &caller.facts);
    let constant = |form| u64::try_from(facts.rough_range(form).as_constant()?).ok();
    let (range, layout) = match (pointee(), pointer.limits.as_deref()) {
        (Some(ty), _) => {
            let start = constant(&pointer.offset)?;
            ((start, start.checked_add(ty.size()?)?), layouts::of(ty))
        }
        (None, Some(limits)) if limits.is_exact => ((constant(&limits.from)?, constant(&limits.to)?), None),
        (None, _) => return None,
    };
    let is_all = range.0 == 0 && object.sizes(facts).high == range.1.into();
    (!is_all && object.can_be_cut(range, facts) && !has_table(object, range, layout.as_deref())).then_some(Wish {
        whole,
        range,
        layout,
        parameters: 0,
    })
}

/// A piece could not bring one back.
fn has_table(object: &Object, (start, end): (u64, u64), layout: Option<&Layout>) -> bool {
    layout.is_some_and(|it| it.array.is_some())
        || object.kind.grid().is_some_and(|grid| start < grid.end && grid.origin < end && end - start > grid.stride)
}

/// Those that overlap become one.
fn united(mut wishes: Vec<Wish>) -> Vec<Wish> {
    wishes.sort_by_key(|it| (it.whole, it.range));
    wishes.dedup_by(|later, earlier| {
        let overlaps = later.whole == earlier.whole && later.range.0 < earlier.range.1;
        if overlaps {
            earlier.layout = earlier.layout.take().filter(|_| later.range == earlier.range);
            earlier.range.1 = earlier.range.1.max(later.range.1);
            earlier.parameters |= later.parameters;
        }
        overlaps
    });
    wishes
}

/// Those whose whole the callee could not reach in another way, from the roots or from a piece.
fn out_of_reach(caller: &State, mut wishes: Vec<Wish>, mut roots: Objects) -> Vec<Wish> {
    for wish in &wishes {
        let runs = caller.heap.get(wish.whole).expect("it is there").contents.overlapping(wish.range.0, wish.range.1);
        roots.extend(runs.flat_map(|run| run.pointees()));
    }
    let reached = caller.heap.reachable(roots);
    wishes.retain(|wish| reached.get(wish.whole).is_none());
    wishes
}
