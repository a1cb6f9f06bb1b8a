//! Which number says how long a buffer is.

use ipsmp_llvm::api::{CType, Uses};

use crate::names::{affinity, is_place, is_size};

/// A parameter, or a member of a struct.
#[derive(Clone, Copy)]
pub struct Sibling<'a> {
    pub name: &'a str,
    pub ty: &'a CType,
    pub uses: &'a Uses,
}

#[derive(Clone, Copy, Debug)]
pub struct Length {
    pub sibling: usize,
    pub is_guess: bool,
}

impl Sibling<'_> {
    pub fn is_to_characters(&self) -> bool {
        matches!(self.ty, CType::Pointer { target, .. } if matches!(&**target, CType::Integer(it) if it.is_character))
    }

    /// The code looks for its terminator.
    pub fn is_text(&self) -> bool {
        let is_to_bytes =
            matches!(self.ty, CType::Pointer { target, .. } if matches!(&**target, CType::Integer(it) if it.size == 1));
        self.is_to_characters() && self.uses.is_scanned || is_to_bytes && self.uses.is_string
    }

    /// It may also point to the number, if the function reads that.
    fn may_be_length(&self) -> bool {
        match self.ty {
            CType::Integer(it) => {
                it.enumerators.is_empty() && (it.is_size || is_size(self.name)) && !is_place(self.name)
            }
            CType::Pointer { target, .. } => {
                let is_wide = matches!(&**target, CType::Integer(it) if it.size > 1);
                is_wide && is_size(self.name) && self.uses.is_read_first && !self.uses.is_indexed
            }
            _ => false,
        }
    }
}

/// For each sibling. Only those for which `may_be_buffer` holds get one.
pub fn pair(siblings: &[Sibling], may_be_buffer: impl Fn(usize) -> bool) -> Vec<Option<Length>> {
    let sizes = Vec::from_iter((0..siblings.len()).filter(|it| siblings[*it].may_be_length()));
    let buffers = Vec::from_iter((0..siblings.len()).filter(|it| may_be_buffer(*it) && !sizes.contains(it)));
    let mut lengths = vec![None::<Length>; siblings.len()];
    let is_integer = |index: &usize| matches!(siblings[*index].ty, CType::Integer(_));
    for &buffer in &buffers {
        let named =
            sizes.iter().map(|it| (affinity(siblings[buffer].name, siblings[*it].name), *it)).filter(|it| it.0 > 0);
        let nearest =
            named.max_by_key(|(affinity, size)| (*affinity, *size > buffer, std::cmp::Reverse(size.abs_diff(buffer))));
        let bound = siblings[buffer].uses.bound.filter(is_integer);
        lengths[buffer] = nearest.map(|it| it.1).or(bound).map(|sibling| Length { sibling, is_guess: false });
    }
    // Without such a sign, a string ends at its terminator.
    let is_string = |it: usize| siblings[it].is_text();
    let is_idle = |it: usize| {
        let Uses { is_read, is_written, is_indexed, is_kept, is_lost, .. } = *siblings[it].uses;
        !(is_read || is_written || is_indexed || is_kept || is_lost)
    };
    let lacking = |lengths: &[Option<Length>]| {
        Vec::from_iter(buffers.iter().copied().filter(|it| lengths[*it].is_none() && !is_string(*it) && !is_idle(*it)))
    };
    let unused = |lengths: &[Option<Length>]| {
        Vec::from_iter(sizes.iter().copied().filter(|it| lengths.iter().flatten().all(|own| own.sibling != *it)))
    };
    let is_in_row = lacking(&lengths).windows(2).any(|pair| pair[0] + 1 == pair[1]);
    if !is_in_row || lacking(&lengths).len() != unused(&lengths).len() {
        for step in [1, -1] {
            for buffer in lacking(&lengths) {
                let neighbour = buffer.checked_add_signed(step).filter(|it| unused(&lengths).contains(it));
                // `element_size, count` and the like are factors.
                let is_guess = |size: usize| is_in_row || unused(&lengths).contains(&(size + 1));
                lengths[buffer] = neighbour.map(|sibling| Length { sibling, is_guess: is_guess(sibling) });
            }
        }
    }
    for (buffer, sibling) in lacking(&lengths).into_iter().zip(unused(&lengths)) {
        lengths[buffer] = Some(Length { sibling, is_guess: true });
    }
    // As in `compare(left, right, count)`.
    for buffer in lacking(&lengths).into_iter().rev() {
        let next = lengths.get(buffer + 1).copied().flatten().filter(|_| siblings[buffer].uses.is_indexed);
        lengths[buffer] = next.map(|it| Length { is_guess: true, ..it });
    }
    lengths
}
