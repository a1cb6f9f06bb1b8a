//! What the code does with a value. It is read off unoptimised code, in the order of the text, and so is only a guess.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::values::*;
use crate::llvm::{DataLayout, Opcode, TypeKind, Value};

/// Stands for all of an object.
const ALL: Range<i64> = 0..i64::MAX;

/// One that is longer is no slip.
const LONGEST_STEP_BACK: i64 = 3;

/// For each argument: `r` is read, `w` written, `s` a string, `f` freed, and `n` the number of bytes of the others.
const LIBRARY: [(&[&str], &str); 12] = [
    (&["llvm.memcpy", "llvm.memmove", "memcpy", "memmove"], "wrn"),
    (&["llvm.memset", "memset"], "w.n"),
    (&["memcmp", "strncmp", "strncasecmp"], "rrn"),
    (&["memchr"], "r.n"),
    (&["strnlen"], "rn"),
    (&["snprintf", "vsnprintf", "fgets"], "wns"),
    (&["strncpy"], "wsn"),
    (&["read"], ".wn"),
    (&["write"], ".rn"),
    (&["free", "realloc"], "f"),
    (&["strcpy", "strcat", "sprintf"], "wssssssss"),
    (&["str", "ato", "puts", "fputs", "printf", "sscanf", "__isoc99_sscanf", "fopen", "getenv"], "ssssssss"),
];

/// They keep no argument, give none back, and write only where [`LIBRARY`] says so.
const DISCREET: [&str; 12] = [
    "llvm.memcpy.",
    "llvm.memmove.",
    "llvm.memset.",
    "memcmp",
    "strcmp",
    "strncmp",
    "strlen",
    "strnlen",
    "atoi",
    "puts",
    "fputs",
    "write",
];

#[derive(Clone, Debug, Default)]
pub struct Uses {
    /// A pointer is compared with null, or a number with anything. An assertion does not count.
    pub is_tested: bool,
    pub is_read: bool,
    pub is_written: bool,
    /// Some byte is read before it is written.
    pub is_read_first: bool,
    /// It leads to more than one element.
    pub is_indexed: bool,
    /// The code looks for a terminator there.
    pub is_scanned: bool,
    /// A function of the C library takes it for a string.
    pub is_string: bool,
    /// The code hands on a pointer that lies well before it.
    pub is_moved_back: bool,
    /// The first access is a write.
    pub starts_with_write: bool,
    /// It is stored where it may outlast the call.
    pub is_kept: bool,
    /// It goes somewhere where we lose track of it.
    pub is_lost: bool,
    /// The other fields may have missed a use. Unlike them, this errs only towards `true`.
    pub may_escape: bool,
    pub is_freed: bool,
    /// The largest that an access needs.
    pub alignment: u64,
    /// The argument that says how far it reaches.
    pub bound: Option<usize>,
    /// The offsets that are written, as far as they are constant.
    pub written: Vec<Range<i64>>,
    read_first: Vec<Range<i64>>,
    is_followed: bool,
    goes_to_test: bool,
}

impl Uses {
    pub fn accepts_null(&self) -> bool {
        self.is_tested || self.goes_to_test && !self.is_followed
    }

    fn of_library(name: &str, index: usize) -> Self {
        let matches = |own: &&str| name == *own || name.starts_with(own) && (own.len() == 3 || own.contains('.'));
        let letters = LIBRARY.iter().find(|(names, _)| names.iter().any(matches)).map_or("", |it| it.1);
        let mut uses = Self { is_followed: true, is_indexed: true, bound: letters.find('n'), ..Self::default() };
        match letters.as_bytes().get(index) {
            Some(b'w') => (uses.is_written, uses.written) = (true, vec![ALL]),
            Some(b'f') => uses = Self { is_freed: true, is_tested: true, ..Self::default() },
            Some(letter @ (b'r' | b's')) => {
                (uses.is_read, uses.read_first, uses.is_scanned) = (true, vec![ALL], *letter == b's');
                (uses.bound, uses.is_string) = (uses.bound.filter(|_| !uses.is_scanned), uses.is_scanned);
            }
            _ => uses = Self { is_followed: true, is_lost: true, ..Self::default() },
        }
        let is_discreet = DISCREET.iter().any(|it| name == *it || it.ends_with('.') && name.starts_with(it));
        Self { may_escape: !is_discreet, ..uses }
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.is_read |= other.is_read;
        self.is_written |= other.is_written;
        self.is_indexed |= other.is_indexed;
        self.is_scanned |= other.is_scanned;
        self.is_string |= other.is_string;
        self.is_moved_back |= other.is_moved_back;
        self.is_kept |= other.is_kept;
        self.is_lost |= other.is_lost;
        self.may_escape |= other.may_escape;
        self.alignment = self.alignment.max(other.alignment);
    }
}

/// A value that was computed from the one in question.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Derived {
    value: Value,
    /// `None` if it is not constant.
    offset: Option<i64>,
    /// It is sure to be the value itself.
    is_same: bool,
}

pub(super) struct UseFinder {
    layout: DataLayout,
    of_arguments: FxHashMap<Value, Rc<Uses>>,
    /// Of each instruction in its function.
    ranks: FxHashMap<Value, usize>,
}

struct Walk {
    uses: Uses,
    pending: Vec<Derived>,
    /// Each with twice its rank, or one more if its callee makes it late, and whether it writes.
    accesses: Vec<(usize, bool, Range<i64>)>,
}

impl UseFinder {
    pub fn new(layout: DataLayout) -> Self {
        Self { layout, of_arguments: FxHashMap::default(), ranks: FxHashMap::default() }
    }

    pub fn of_argument(&mut self, argument: Value) -> Rc<Uses> {
        if let Some(known) = self.of_arguments.get(&argument) {
            return known.clone();
        }
        // What a recursion sees.
        self.of_arguments.insert(argument, Rc::new(Uses { may_escape: true, ..Uses::default() }));
        let uses = Rc::new(stacker::maybe_grow(1 << 16, 1 << 20, || self.of_value(argument, |_| true)));
        self.of_arguments.insert(argument, uses.clone());
        uses
    }

    /// By the instructions that pass the test.
    pub fn of_value(&mut self, value: Value, counts: impl Fn(Value) -> bool) -> Uses {
        let start = Derived { value, offset: Some(0), is_same: true };
        let mut walk = Walk { uses: Uses::default(), pending: vec![start], accesses: Vec::new() };
        let (mut seen, mut offsets) = (FxHashSet::default(), FxHashMap::default());
        while let Some(mut derived) = walk.pending.pop() {
            if *offsets.entry(derived.value).or_insert(derived.offset) != derived.offset {
                (derived.offset, derived.is_same, walk.uses.is_indexed) = (None, false, true);
            }
            if seen.insert(derived) {
                for user in derived.value.users() {
                    if user.is_constant() {
                        walk.pending.extend(user.opcode().map(|_| Derived {
                            value: user,
                            offset: None,
                            is_same: false,
                        }));
                    } else if counts(user) && (!is_added(user) || user.is(Opcode::LLVMGetElementPtr)) {
                        self.follow(&mut walk, derived, user);
                    }
                }
            }
        }
        let Walk { mut uses, mut accesses, .. } = walk;
        accesses.sort_by_key(|it| (it.0, it.1));
        uses.starts_with_write = accesses.first().is_some_and(|it| it.1);
        accesses.sort_by_key(|it| (it.0 / 2, it.1));
        for (_, is_write, bytes) in accesses {
            let known = if is_write { &uses.written } else { &uses.read_first };
            if !uses.written.iter().chain(known).any(|it| it.start <= bytes.start && bytes.end <= it.end) {
                if is_write { &mut uses.written } else { &mut uses.read_first }.push(bytes);
            }
        }
        let may_escape = uses.may_escape || uses.is_kept || uses.is_lost;
        Uses { is_read_first: !uses.read_first.is_empty(), may_escape, ..uses }
    }

    fn rank(&mut self, instruction: Value) -> usize {
        if !self.ranks.contains_key(&instruction) {
            self.ranks.extend(instruction.block().function().instructions().zip(0..));
        }
        self.ranks[&instruction]
    }

    fn follow(&mut self, walk: &mut Walk, from: Derived, user: Value) {
        use Opcode::*;
        let uses = &mut walk.uses;
        match user.opcode() {
            Some(LLVMStore) if user.operand(0) == from.value => self.follow_store(walk, from, user),
            Some(opcode @ (LLVMLoad | LLVMStore)) => {
                let (is_write, ty) =
                    if opcode == LLVMStore { (true, user.operand(0).ty()) } else { (false, user.ty()) };
                (uses.is_followed, uses.alignment) = (true, uses.alignment.max(user.alignment().unwrap_or(1)));
                *(if is_write { &mut uses.is_written } else { &mut uses.is_read }) = true;
                uses.is_scanned |= ty.kind() == TypeKind::Integer(8) && is_tested_for_zero(user, 0);
                let (rank, size) = (self.rank(user), self.layout.size(ty) as i64);
                walk.accesses.extend(moved(&(0..size), from.offset, is_write).map(|it| (2 * rank, is_write, it)));
            }
            Some(LLVMGetElementPtr) if user.operand(0) == from.value => {
                let first = (user.operand_count() > 1).then(|| user.operand(1));
                if let Some(index) = first.filter(|it| !it.is_zero()) {
                    uses.is_indexed = true;
                    uses.bound = uses.bound.or_else(|| bound_of(user, index));
                }
                let is_less_argument =
                    |it: Value| it.is(LLVMSub) && it.operand(0).is_zero() && argument_behind(it.operand(1)).is_some();
                let is_before = self.offset_of(user).is_some_and(|it| it < -LONGEST_STEP_BACK)
                    || first.is_some_and(is_less_argument);
                uses.is_moved_back |= from.is_same && is_before;
                let offset = from.offset.zip(self.offset_of(user)).and_then(|(start, more)| start.checked_add(more));
                walk.pending.push(Derived { value: user, offset, is_same: false });
            }
            Some(LLVMICmp | LLVMFCmp | LLVMSwitch) => {
                let is_pointer = from.value.ty().kind() == TypeKind::Pointer;
                let is_test = !is_pointer || from.is_same && [0, 1].into_iter().any(|it| user.operand(it).is_zero());
                uses.is_tested |= is_test && !user.block().terminator().successors().any(ends_in_failure);
            }
            Some(LLVMCall | LLVMInvoke) if !is_marker(user) => self.follow_call(walk, from, user),
            Some(LLVMPHI | LLVMSelect | LLVMAnd) => walk.pending.push(Derived { value: user, is_same: false, ..from }),
            _ if is_cast(user) => walk.pending.push(Derived { value: user, ..from }),
            Some(LLVMRet | LLVMAtomicRMW | LLVMAtomicCmpXchg | LLVMInsertValue) => uses.is_lost = true,
            Some(LLVMPtrToInt) => {
                uses.is_lost |= user.users().any(|it| !is_added(it) && !it.is(LLVMSub));
                uses.may_escape |=
                    user.users().any(|it| !is_added(it) && (it.operand_count() < 2 || !it.operand(1).is(LLVMPtrToInt)));
            }
            _ => uses.may_escape |= !is_marker(user),
        }
    }

    fn follow_store(&mut self, walk: &mut Walk, from: Derived, store: Value) {
        let variable = store.operand(1);
        let is_plain = |it: Value| it.is(Opcode::LLVMLoad) || it.is(Opcode::LLVMStore) && it.operand(0) != variable;
        if !variable.is(Opcode::LLVMAlloca) {
            *(if is_local(variable) { &mut walk.uses.is_lost } else { &mut walk.uses.is_kept }) = true;
            return;
        }
        walk.uses.is_lost |= variable.users().any(|it| !is_plain(it) && !is_marker(it) && !is_added(it));
        let start = self.rank(store);
        let end = stores_to(variable).map(|it| self.rank(it)).filter(|it| *it > start).min().unwrap_or(usize::MAX);
        for load in variable.users().filter(|it| it.is(Opcode::LLVMLoad)) {
            let is_same = from.is_same && (start..end).contains(&self.rank(load));
            walk.pending.push(Derived { value: load, is_same, ..from });
        }
    }

    fn follow_call(&mut self, walk: &mut Walk, from: Derived, call: Value) {
        // It marks a member, and gives its first argument back.
        if call.calls("llvm.ptr.annotation") || call.calls("llvm.expect") || call.calls("llvm.threadlocal") {
            return walk.pending.push(Derived { value: call, ..from });
        }
        walk.uses.is_followed |= call.called() == from.value;
        let (arguments, rank) = (Vec::from_iter(call.arguments()), self.rank(call));
        for index in (0..arguments.len()).filter(|it| arguments[*it] == from.value) {
            let callee = call.called_function();
            let inner = match callee.filter(|it| !it.is_declaration()).and_then(|it| it.parameters().nth(index)) {
                Some(parameter) => self.of_argument(parameter),
                None => Rc::new(Uses::of_library(&callee.map(|it| it.name().into_owned()).unwrap_or_default(), index)),
            };
            let (uses, size) = (&mut walk.uses, inner.bound.and_then(|it| arguments.get(it)));
            uses.add(&inner);
            uses.is_freed |= inner.is_freed && from.offset == Some(0);
            uses.bound = uses.bound.or(size.and_then(|it| argument_behind(*it)).filter(|_| from.offset == Some(0)));
            match inner.accepts_null() {
                true if from.value.ty().kind() != TypeKind::Pointer => uses.is_tested = true,
                true => uses.goes_to_test |= from.is_same,
                false => uses.is_followed |= inner.is_followed,
            }
            let end = size.and_then(|it| i64::try_from(it.bits()?).ok()).unwrap_or(i64::MAX);
            for (is_write, all) in [(false, &inner.read_first), (true, &inner.written)] {
                let own = all.iter().map(|it| if *it == ALL { 0..end } else { it.clone() });
                let is_early = is_write == inner.starts_with_write;
                let timed = |bytes: Range<i64>| {
                    Some((2 * rank + usize::from(!is_early), is_write, moved(&bytes, from.offset, is_write)?))
                };
                walk.accesses.extend(own.filter_map(timed));
            }
        }
    }

    fn offset_of(&self, address: Value) -> Option<i64> {
        let mut ty = address.indexed_type();
        let mut indices = (1..address.operand_count()).map(|it| address.operand(it).bits());
        let mut offset = i64::try_from(indices.next()??).ok()?.checked_mul(self.layout.size(ty) as i64)?;
        for index in indices {
            let (inner, more) = self.layout.member(ty, index?.try_into().ok()?)?;
            (ty, offset) = (inner, offset.checked_add(more as i64)?);
        }
        Some(offset)
    }

    /// The numbers that a function compares with, and the lengths of the arrays that it indexes.
    pub fn constants_of(function: Value) -> BTreeSet<i128> {
        let of_one = |instruction: Value| match instruction.opcode()? {
            Opcode::LLVMICmp => instruction.operand(1).bits(),
            Opcode::LLVMGetElementPtr => match instruction.indexed_type().kind() {
                TypeKind::Array { length, .. } => Some(length.into()),
                _ => None,
            },
            _ => None,
        };
        function.instructions().filter_map(of_one).collect()
    }
}

/// At an unknown offset, a read may be of anything and a write is sure of nothing.
fn moved(bytes: &Range<i64>, offset: Option<i64>, is_write: bool) -> Option<Range<i64>> {
    match offset {
        Some(offset) => Some(bytes.start.saturating_add(offset)..bytes.end.saturating_add(offset)),
        None => (!is_write).then_some(ALL),
    }
}

fn is_tested_for_zero(value: Value, depth: usize) -> bool {
    const MOST_STEPS: usize = 5;
    let leads_to_test = |user: Value| match user.opcode() {
        Some(Opcode::LLVMICmp) => user.operand(1).is_zero() && !is_added(user),
        Some(Opcode::LLVMSwitch) => true,
        Some(Opcode::LLVMStore) => {
            let mut loads = user.operand(1).users().filter(|it| it.is(Opcode::LLVMLoad));
            user.operand(1).is(Opcode::LLVMAlloca) && loads.any(|it| is_tested_for_zero(it, depth + 2))
        }
        _ => is_cast(user) && is_tested_for_zero(user, depth + 1),
    };
    depth < MOST_STEPS && value.users().any(leads_to_test)
}

/// The argument that the index is compared with, or that gives the end of the buffer.
fn bound_of(address: Value, index: Value) -> Option<usize> {
    let is_accessed = |it: Value| it.is(Opcode::LLVMLoad) || it.is(Opcode::LLVMStore) && it.operand(1) == address;
    let variable = variable_behind(index)?;
    let loads = variable.users().filter(|it| it.is(Opcode::LLVMLoad));
    let copies = loads.flat_map(|load| load.users().filter(|it| is_cast(*it)).chain([load]));
    let mut others = copies.flat_map(|copy| {
        let comparisons = copy.users().filter(|it| it.is(Opcode::LLVMICmp) && !is_added(*it));
        comparisons.map(move |it| it.operand(usize::from(it.operand(0) == copy)))
    });
    others.find_map(argument_behind).or(argument_in(variable).filter(|_| !address.users().any(is_accessed)))
}
