//! Prints the predicates that ipsmp finds for a program, or why there are none:
//!
//! ```sh
//! cargo run --example predicates -- c-examples/post-condition.realizable.c
//! ```

use std::time::Duration;

use ipsmp::{Options, Problem};

fn main() -> Result<(), ipsmp::Error> {
    let problem = Problem::new(std::env::args_os().skip(1));
    let outcome = ipsmp::verify(&problem, &Options::new().timeout(Duration::from_secs(60)))?;

    println!("{}", outcome.verdict);
    if let Some(violation) = &outcome.violation {
        for point in &outcome.forced {
            println!("{} forces {} at {}", point.position, point.predicate, point.point);
        }
        println!("{} fails", violation.position);
    } else if let Some(reason) = &outcome.reason {
        println!("{reason}");
    } else {
        for predicate in &outcome.predicates {
            println!("{}({}) = {}", predicate.name, predicate.parameters.join(", "), predicate.expression);
        }
    }
    Ok(())
}
