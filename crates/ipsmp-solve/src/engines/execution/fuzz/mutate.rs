//! Changes to the choices of an earlier run.

use fastrand::Rng;
use ipsmp_interp::random::{Constants, Drawn, Operands, Source, pick};

pub(super) fn values_of(log: &[Drawn]) -> Vec<i128> {
    log.iter().map(|drawn| drawn.value).collect()
}

/// `targets` are comparisons that the run made and that we would like to see go the other way.
pub(super) fn mutate(log: &[Drawn], targets: &[Operands], constants: &Constants, rng: &mut Rng) -> Vec<i128> {
    let mut values = values_of(log);
    for _ in 0..pick(rng, &[1, 1, 1, 2, 2, 4]) {
        let Some(last) = values.len().min(log.len()).checked_sub(1) else { break };
        let (index, other) = (rng.usize(..=last), rng.usize(..=last));
        match rng.u32(..12) {
            0..4 if !targets.is_empty() => aim(&mut values, 0, pick(rng, targets), rng),
            4 => values[index] = values[index].wrapping_add(pick(rng, &[1, -1, 2, -2, 8, -8])),
            5 => values[index] = values[other],
            6 => values[index] ^= 1 << rng.u32(..log[index].scalar.width),
            7 => values.truncate(index),
            8 => values.truncate(last),
            9 => {
                let repeated = values[index..=(index + rng.usize(..8)).min(last)].repeat(pick(rng, &[1, 1, 2, 16]));
                values.splice(index..index, repeated);
            }
            _ => values[index] = constants.draw(Source::Mixed, log[index].scalar, rng),
        }
    }
    values
}

/// Another try at the last choices of a run that ended soon after the comparisons `recent`.
pub(super) fn repair(log: &[Drawn], recent: &[Operands], rng: &mut Rng) -> Vec<i128> {
    let mut values = values_of(log);
    let first = values.len().saturating_sub(pick(rng, &[1, 1, 1, 2, 3, 4, 8]));
    if recent.is_empty() || rng.bool() {
        values.truncate(first);
    } else {
        aim(&mut values, first, pick(rng, recent), rng);
    }
    values
}

/// Changes the latest choices that show in the `refused` arguments of a hole to the `forced` ones.
pub(super) fn steer(log: &[Drawn], refused: &[i128], forced: &[i128], rng: &mut Rng) -> Vec<i128> {
    let mut values = values_of(log);
    let mut free: Vec<usize> = (values.len().saturating_sub(4 * refused.len() + 8)..values.len()).collect();
    // Equal choices are told apart by their order, which need not be that of the arguments.
    if rng.u32(..4) == 0 {
        rng.shuffle(&mut free);
    }
    for (refused, forced) in refused.iter().zip(forced).rev() {
        let shows = |index: &usize| {
            let width = log[*index].scalar.width;
            ipsmp_ir::eval::integers::wrap(values[*index], width) == ipsmp_ir::eval::integers::wrap(*refused, width)
        };
        if let Some(position) = free.iter().rposition(shows) {
            values[free.remove(position)] = *forced;
        }
    }
    values
}

/// Moves a choice so that the operands meet or cross, if one of them depends on it linearly.
fn aim(values: &mut [i128], first_guess: usize, (left, right): Operands, rng: &mut Rng) {
    let (mut from, mut to) = (i128::from(left), i128::from(right));
    if rng.u32(..3) == 0 {
        (from, to) = (to, from);
    }
    let equal: Vec<usize> = (0..values.len()).rev().filter(|index| values[*index] == from).take(4).collect();
    let (index, direction) = match equal[..] {
        [_, ..] if rng.u32(..4) != 0 => (pick(rng, &equal), 1),
        _ if first_guess < values.len() => (rng.usize(first_guess..values.len()), pick(rng, &[1, 1, 1, -1, 2, -2, 4])),
        _ => return,
    };
    values[index] = values[index].wrapping_add((to - from) / direction + pick(rng, &[0, 0, 1, -1]));
}
