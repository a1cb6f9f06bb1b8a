//! The loop that runs the bytecode.

use ipsmp_ir::Comparison;

use super::Machine;
use crate::code::{Code, Fork, Operation};
use crate::memory::Memory;
use crate::value::{Address, ObjectId, Slot};

/// Watches the decisions of an execution.
pub(crate) trait Probe {
    const IS_BLIND: bool = false;

    fn compare(&mut self, at: Address, holds: bool, left: i64, right: i64);

    /// The innermost open call may have changed.
    #[inline(always)]
    fn is_inside(&mut self, _call: Address) {}

    #[inline(always)]
    fn arrives(&mut self, _at: usize) {}
}

impl Probe for () {
    const IS_BLIND: bool = true;

    #[inline(always)]
    fn compare(&mut self, _at: Address, _holds: bool, _left: i64, _right: i64) {}
}

/// The registers, whose count is a power of two. Masking an index proves it in range.
struct Registers<'r>(&'r mut [Slot]);

impl Registers<'_> {
    #[inline(always)]
    fn get(&self, register: u32) -> &Slot {
        &self.0[register as usize & (self.0.len() - 1)]
    }

    #[inline(always)]
    fn set(&mut self, register: u32, low: i64, tag: i64) -> &mut Slot {
        let slot = &mut self.0[register as usize & (self.0.len() - 1)];
        (slot.low, slot.tag) = (low, tag);
        slot
    }

    #[inline(always)]
    fn copy(&mut self, target: u32, source: u32) -> Option<()> {
        let Slot { low, tag, .. } = *self.get(source);
        self.set(target, low, tag);
        if tag < 0 {
            self.set(target, low, tag).high = self.get(source).high;
        }
        Some(())
    }

    #[inline(always)]
    fn number(&self, register: u32) -> Option<i64> {
        Some(self.get(register)).filter(|slot| slot.tag == 0).map(|slot| slot.low)
    }

    /// Its object and its offset.
    #[inline(always)]
    fn pointer(&self, register: u32) -> Option<(ObjectId, i64)> {
        Some(self.get(register)).filter(|slot| slot.tag > 0).map(|slot| (ObjectId(slot.tag as u64), slot.low))
    }

    /// Of a pointer, or of a number that leads to no object.
    #[inline(always)]
    fn tag_and_offset(&self, register: u32, memory: &Memory) -> Option<(i64, i64)> {
        let Slot { low, tag, .. } = *self.get(register);
        (tag > 0 || tag == 0 && (low == 0 || memory.layout.is_none())).then_some((tag, low))
    }

    #[inline(always)]
    fn answer(&mut self, target: u32, number: Option<i64>) -> Option<()> {
        self.set(target, number?, 0);
        Some(())
    }

    /// Of two pointers into one object.
    #[inline(always)]
    fn distance(&mut self, spare: u8, [target, left, right]: [u32; 3]) -> Option<()> {
        let (left, right) = self.pointer(left).zip(self.pointer(right)).filter(|(left, right)| left.0 == right.0)?;
        self.answer(target, exact(left.1.checked_sub(right.1), spare))
    }

    /// Those of an address that its object's alignment settles.
    #[inline(never)]
    fn low_bits(&mut self, [target, pointer, mask]: [u32; 3], code: &Code, memory: &Memory) -> Option<()> {
        let ((object, offset), mask) = self.pointer(pointer).zip(self.number(mask))?;
        let alignment = code.source_of(memory.object(object)?.origin)?.alignment?;
        self.answer(target, ((mask as u64) < alignment).then_some(offset & mask))
    }

    #[inline(always)]
    fn unary(&mut self, [target, source]: [u32; 2], operator: impl FnOnce(i64) -> i64) -> Option<()> {
        self.set(target, operator(self.number(source)?), 0);
        Some(())
    }

    #[inline(always)]
    fn binary(
        &mut self,
        [target, left, right]: [u32; 3],
        operator: impl FnOnce(i64, i64) -> Option<i64>,
    ) -> Option<()> {
        let (left, right) = (self.get(left), self.get(right));
        if left.tag | right.tag != 0 {
            return None;
        }
        self.set(target, operator(left.low, right.low)?, 0);
        Some(())
    }

    #[inline(always)]
    fn offset(&mut self, spare: u8, target: u32, base: u32, distance: i64) -> Option<()> {
        let Slot { low, tag, .. } = *Some(self.get(base)).filter(|base| base.tag >= 0)?;
        self.set(target, exact(low.checked_add(distance), spare)?, tag);
        Some(())
    }

    #[inline(always)]
    fn compare(
        &self,
        comparison: Comparison,
        left: u32,
        right: u32,
        at: usize,
        probe: &mut impl Probe,
    ) -> Option<bool> {
        use Comparison::*;
        let (left, right) = (self.get(left), self.get(right));
        let holds = if left.tag | right.tag == 0 {
            match comparison {
                Equal => left.low == right.low,
                NotEqual => left.low != right.low,
                SignedLess => left.low < right.low,
                SignedLessOrEqual => left.low <= right.low,
                UnsignedLess => (left.low as u64) < right.low as u64,
                UnsignedLessOrEqual => left.low as u64 <= right.low as u64,
            }
        } else {
            let is_pointer_or_null = |slot: &Slot| slot.tag > 0 || slot.tag | slot.low == 0;
            match comparison {
                _ if !is_pointer_or_null(left) || !is_pointer_or_null(right) => return None,
                // Whether two objects may share an address depends on the memory.
                _ if left.tag != right.tag && left.tag != 0 && right.tag != 0 => return None,
                Equal | NotEqual => (left.tag == right.tag && left.low == right.low) == (comparison == Equal),
                _ if left.tag != right.tag => return None,
                SignedLess | UnsignedLess => left.low < right.low,
                SignedLessOrEqual | UnsignedLessOrEqual => left.low <= right.low,
            }
        };
        probe.compare(at as Address, holds, left.low, right.low);
        Some(holds)
    }
}

#[inline(always)]
fn wrap(value: i64, spare: u8) -> i64 {
    value.wrapping_shl(spare.into()).wrapping_shr(spare.into())
}

#[inline(always)]
fn exact(value: Option<i64>, spare: u8) -> Option<i64> {
    value.filter(|value| wrap(*value, spare) == *value)
}

#[inline(always)]
fn natural(value: i64, spare: u8) -> u64 {
    (value as u64).wrapping_shl(spare.into()).wrapping_shr(spare.into())
}

#[inline(always)]
fn amount(value: i64, spare: u8) -> Option<u32> {
    ((value as u64) < 64u64.wrapping_sub(spare.into())).then_some(value as u32)
}

impl Machine<'_> {
    /// Runs until the fuel is gone or a statement needs more than its operation can do.
    pub(super) fn run_operations<P: Probe>(&mut self, probe: &mut P) {
        let code = self.code;
        let operations = &code.operations[..];
        let (mut at, mut fuel) = (self.state.address as usize, self.fuel);
        let (memory, stack) = (&mut self.state.memory, &mut self.state.stack);
        let mut registers = Registers(&mut self.registers);
        assert!(!registers.0.is_empty());
        probe.is_inside(stack.innermost_call());
        probe.arrives(at);

        macro_rules! attempt {
            ($result:expr) => {
                match $result {
                    Some(result) => result,
                    None => break,
                }
            };
        }
        macro_rules! jump {
            ($target:expr) => {{
                at = $target as usize;
                probe.arrives(at);
                fuel = fuel.wrapping_sub(1);
                if fuel <= 0 { break } else { continue }
            }};
        }
        // Two jumps keep the compiler from a conditional move, which would defeat branch prediction.
        macro_rules! branch {
            ($comparison:ident, $fork:ident) => {{
                let Fork { left, right, then, otherwise } = $fork;
                if attempt!(registers.compare(Comparison::$comparison, left, right, at, probe)) {
                    jump!(then)
                }
                std::hint::black_box(());
                jump!(otherwise)
            }};
        }

        loop {
            use Operation::*;
            attempt!(match operations[at] {
                General => break,
                Move([target, source]) => registers.copy(target, source),
                Truncate(spare, it) => registers.unary(it, |value| wrap(value, spare)),
                ZeroExtend(spare, it) => registers.unary(it, |value| natural(value, spare) as i64),
                AddWrapping(spare, it) => registers.binary(it, |x, y| Some(wrap(x.wrapping_add(y), spare))),
                SubtractWrapping(spare, it) => registers
                    .binary(it, |x, y| Some(wrap(x.wrapping_sub(y), spare)))
                    .or_else(|| registers.distance(spare, it)),
                MultiplyWrapping(spare, it) => registers.binary(it, |x, y| Some(wrap(x.wrapping_mul(y), spare))),
                AddExact(spare, it) => registers.binary(it, |x, y| exact(x.checked_add(y), spare)),
                SubtractExact(spare, it) => registers
                    .binary(it, |x, y| exact(x.checked_sub(y), spare))
                    .or_else(|| registers.distance(spare, it)),
                MultiplyExact(spare, it) => registers.binary(it, |x, y| exact(x.checked_mul(y), spare)),
                SignedDivide(it) => registers.binary(it, |x, y| (!matches!(y, -1 | 0)).then(|| x / y)),
                SignedRemainder(it) => registers.binary(it, |x, y| (!matches!(y, -1 | 0)).then(|| x % y)),
                UnsignedDivide(spare, it) => registers
                    .binary(it, |x, y| { Some(wrap(natural(x, spare).checked_div(natural(y, spare))? as i64, spare)) }),
                UnsignedRemainder(spare, it) => registers
                    .binary(it, |x, y| { Some(wrap(natural(x, spare).checked_rem(natural(y, spare))? as i64, spare)) }),
                ShiftLeftWrapping(spare, it) => {
                    registers.binary(it, |x, y| Some(wrap(x.wrapping_shl(amount(y, spare)?), spare)))
                }
                ShiftLeftExact(spare, it) => registers.binary(it, |x, y| {
                    let amount = amount(y, spare)?;
                    exact(Some(x.wrapping_shl(amount)).filter(|result| result.wrapping_shr(amount) == x), spare)
                }),
                SignedShiftRight(spare, it) => registers.binary(it, |x, y| Some(x.wrapping_shr(amount(y, spare)?))),
                UnsignedShiftRight(spare, it) => {
                    registers
                        .binary(it, |x, y| Some(wrap(natural(x, spare).wrapping_shr(amount(y, spare)?) as i64, spare)))
                }
                And(it) => registers.binary(it, |x, y| Some(x & y)).or_else(|| registers.low_bits(it, code, memory)),
                Or(it) => registers.binary(it, |x, y| Some(x | y)),
                Xor(it) => registers.binary(it, |x, y| Some(x ^ y)),
                Compare(comparison, [target, left, right]) => {
                    let holds = attempt!(registers.compare(comparison, left, right, at, probe));
                    registers.set(target, holds.into(), 0);
                    Some(())
                }
                Choose([target, condition, then, otherwise]) => {
                    let holds = attempt!(registers.number(condition)) != 0;
                    registers.copy(target, if holds { then } else { otherwise })
                }
                Offset(spare, [target, base, index], scale, bytes) => {
                    let distance = attempt!(attempt!(registers.number(index)).checked_mul(scale.into()));
                    registers.offset(spare, target, base, attempt!(distance.checked_add(bytes.into())))
                }
                Advance(spare, [target, base], bytes) => registers.offset(spare, target, base, bytes.into()),
                Load(size, [target, address]) => {
                    let address = registers.get(address);
                    let (low, tag) = attempt!(match size {
                        4 => memory.load_fast::<4>(address),
                        8 => memory.load_fast::<8>(address),
                        1 => memory.load_fast::<1>(address),
                        _ => memory.load_fast::<2>(address),
                    });
                    registers.set(target, low, tag);
                    Some(())
                }
                Store(size, [address, value]) => match size {
                    4 => memory.store_fast::<4>(registers.get(address), registers.get(value)),
                    8 => memory.store_fast::<8>(registers.get(address), registers.get(value)),
                    1 => memory.store_fast::<1>(registers.get(address), registers.get(value)),
                    _ => memory.store_fast::<2>(registers.get(address), registers.get(value)),
                },
                Allows(is_write, [target, address, size]) => {
                    let is_sure =
                        memory.allows_fast(registers.get(address), attempt!(registers.number(size)), is_write);
                    is_sure.then(|| _ = registers.set(target, 1, 0))
                }
                OffsetOf([target, pointer]) =>
                    registers.answer(target, registers.tag_and_offset(pointer, memory).map(|it| it.1)),
                SizeOf(spare, [target, pointer]) => {
                    let size = attempt!(memory.object(attempt!(registers.pointer(pointer)).0)).size;
                    registers.answer(target, exact(size.try_into().ok(), spare))
                }
                IsAlive([target, pointer]) => {
                    registers.answer(target, registers.pointer(pointer).map(|it| memory.object(it.0).is_some().into()))
                }
                SameObject([target, left, right]) => {
                    let sides = registers.tag_and_offset(left, memory).zip(registers.tag_and_offset(right, memory));
                    registers.answer(target, sides.map(|(left, right)| (left.0 == right.0).into()))
                }
                Skip => Some(()),
                Require(condition) => registers.number(condition).filter(|holds| *holds != 0).map(drop),
                Jump(target) => jump!(target),
                Branch(fork) => {
                    let holds = attempt!(registers.number(fork.left)) != 0;
                    probe.compare(at as Address, holds, 0, 0);
                    if holds {
                        jump!(fork.then)
                    }
                    std::hint::black_box(());
                    jump!(fork.otherwise)
                }
                Decide(fork, place) if P::IS_BLIND && registers.get(fork.left).tag == 0 => {
                    at = code.decisions.run(place, registers.0, &mut fuel) as usize;
                    if fuel <= 0 { break } else { continue }
                }
                BranchEqual(fork) | Decide(fork, _) => branch!(Equal, fork),
                BranchSignedLess(fork) => branch!(SignedLess, fork),
                BranchUnsignedLess(fork) => branch!(UnsignedLess, fork),
                Switch(value, table) => {
                    let target = code.switches[table as usize].target(attempt!(registers.number(value)));
                    probe.compare(target, true, 0, 0);
                    jump!(target)
                }
                Call(function) => {
                    let start = attempt!(stack.call(code, registers.0, memory, at as Address, function).ok());
                    probe.is_inside(at as Address);
                    jump!(start)
                }
                Return => {
                    let next = attempt!(stack.leave(code, registers.0, memory, at as Address));
                    probe.is_inside(stack.innermost_call());
                    jump!(next)
                }
            });
            at = at.wrapping_add(1);
        }
        (self.state.address, self.fuel) = (at as Address, fuel);
    }
}
