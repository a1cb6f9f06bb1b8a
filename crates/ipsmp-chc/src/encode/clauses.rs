//! The clauses that leave a region: one for each relation that it concludes.

use std::collections::BTreeMap;

use super::paths::Path;
use super::record::ClauseRecord;
use super::region::{Point, Region};
use crate::{Atom, Clause, Premise, RelationId, Sort, Term};

pub(super) fn leaving(region: &Region) -> Vec<(Clause, ClauseRecord)> {
    let ending = |path: Path, head: Option<Atom>| {
        let exit = Exit { path, position: region.events.len(), taken: region.paths.condition(path) };
        clause(region, &[exit], head)
    };
    let mut clauses: Vec<_> = region.endings.iter().map(|(path, head)| ending(*path, head.clone())).collect();
    if let Some(path) = region.unsupported {
        let (query, record) = ending(path, None);
        clauses.push((query, ClauseRecord { is_about_unsupported: true, ..record }));
    }
    let mut forcings: BTreeMap<RelationId, Vec<&Point>> = BTreeMap::new();
    for point in &region.forcings {
        forcings.entry(point.atom.relation).or_default().push(point);
    }
    clauses.extend(forcings.values().map(|points| forcing(region, points)));
    clauses
}

struct Exit {
    path: Path,
    position: usize,
    /// The first exit where this holds is the one taken.
    taken: Term,
}

/// One execution may force a relation several times. A free choice says which time the clause is about.
fn forcing(region: &Region, points: &[&Point]) -> (Clause, ClauseRecord) {
    let exit = |(index, point): (usize, &&Point)| {
        let is_last_chance = points.len() - index <= 16
            && points[index + 1..].iter().all(|later| region.paths.plainly_exclude(point.path, later.path));
        let chosen = if is_last_chance { Term::boolean(true) } else { Term::fresh("stop", Sort::Bool) };
        Exit { path: point.path, position: point.position, taken: region.paths.condition(point.path).and(chosen) }
    };
    let exits: Vec<Exit> = points.iter().enumerate().map(exit).collect();
    let mut head = points[points.len() - 1].atom.clone();
    for (point, exit) in points.iter().zip(&exits).rev() {
        for (merged, own) in head.arguments.iter_mut().zip(&point.atom.arguments) {
            *merged = exit.taken.ite(*own, *merged);
        }
    }
    clause(region, &exits, Some(head))
}

fn clause(region: &Region, exits: &[Exit], head: Option<Atom>) -> (Clause, ClauseRecord) {
    let start = region.start.iter().map(|atom| (Premise { guard: Term::boolean(true), atom: atom.clone() }, None));
    let (mut premises, mut positions): (Vec<_>, Vec<_>) = start.unzip();
    let (mut later_exits, mut has_left) = (exits, Term::boolean(false));
    for point in &region.premises {
        while let [exit, rest @ ..] = later_exits
            && exit.position <= point.position
        {
            (later_exits, has_left) = (rest, has_left.or(exit.taken));
        }
        if later_exits.iter().all(|exit| region.paths.plainly_exclude(point.path, exit.path)) {
            continue;
        }
        let is_on_the_way = later_exits.iter().all(|exit| region.paths.is_prefix(point.path, exit.path));
        let reached = if is_on_the_way { Term::boolean(true) } else { region.paths.condition(point.path) };
        premises.push(Premise { guard: reached.and(!has_left), atom: point.atom.clone() });
        positions.push(Some(point.position));
    }
    let record = ClauseRecord {
        events: region.events.clone(),
        exits: exits.iter().map(|exit| (exit.position, exit.taken)).collect(),
        premises: positions,
        is_about_unsupported: false,
    };
    (Clause { premises, constraint: Term::any(exits.iter().map(|exit| exit.taken)), head }, record)
}
