//! Shape analysis: a proof if the abstract states run out and none of them fails.

use ipsmp_interp::Code;
use ipsmp_shapes::{Direction, Numbers, Precision, cover};

use crate::check::{self, Checked};
use crate::task::{GaveUp, Notice, Task};

const FIRST: Precision = Precision {
    direction: Direction::Lower,
    numbers: Numbers::ByOwnConstants,
    patience: 8,
    most_unnamed: 5,
    most_steps: 30_000_000,
};
const ATTEMPTS: [Precision; 6] = [
    FIRST,
    Precision { patience: 64, ..FIRST },
    Precision { direction: Direction::Higher, ..FIRST },
    Precision { numbers: Numbers::ByAllConstants(0), ..FIRST },
    Precision { numbers: Numbers::ByAllConstants(32), ..FIRST },
    Precision { most_unnamed: 40, ..FIRST },
];

pub fn run(task: &mut Task) -> Result<Checked, GaveUp> {
    let code = Code::new(task.problem.executable);
    let (mut obstacle, mut has_faded) = (String::new(), false);
    let differs_without_heap =
        |it: &Precision| it.direction == FIRST.direction && it.most_unnamed == FIRST.most_unnamed;
    for precision in ATTEMPTS.into_iter().filter(|it| task.problem.features.has_heap || differs_without_heap(it)) {
        match cover(&code, precision) {
            Ok(_) => return check::trusted(task.problem),
            Err(reason) => obstacle = reason,
        }
        if precision.numbers != FIRST.numbers && !std::mem::replace(&mut has_faded, true) {
            (task.notify)(Notice::Fading);
        }
        log::debug!("shapes with {precision:?}: {obstacle}");
    }
    Err(obstacle.into())
}
