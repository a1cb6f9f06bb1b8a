//! Data races: SV-COMP's `no-data-race`. They can occur only where the turn passes, so the pass for threads inserts
//! the assertions as it goes.

use ipsmp_ir::Hazard;

use super::pass::{CheckPass, Method};

pub const CHECK: CheckPass = CheckPass {
    native_sanitiser: Some("thread"),
    hazard: Some(Hazard::Race),
    ..CheckPass::new("data-race", "two threads race", Method::WithThreads)
};
