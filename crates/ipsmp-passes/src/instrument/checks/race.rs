//! Data races: SV-COMP's `no-data-race`. They can occur only where the turn passes, so the pass for threads inserts
//! the assertions as it goes.

use ipsmp_ir::{CheckKind, Hazard};

use super::pass::{CheckPass, Method};

pub const CHECK: CheckPass = CheckPass {
    native_sanitiser: Some("thread"),
    hazard: Some(Hazard::Race),
    ..CheckPass::new(CheckKind::DataRace, "two threads race", Method::WithThreads)
};
