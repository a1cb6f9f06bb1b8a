//! Which Z3 this process has loaded.

mod requirement;

/// The `z3` program that came with the library on the machine that built this crate. For tests.
pub const Z3_PROGRAM: &str = env!("IPSMP_Z3_PROGRAM");

/// Another library, loaded earlier, has put an old Z3 in the place of the one that ipsmp was built with.
#[derive(Debug, thiserror::Error)]
#[error(
    "this process has loaded Z3 {found}, which is too old. If LD_PRELOAD or another library of this program brings \
     it in, remove that; otherwise build ipsmp again.\n{}",
    requirement::advice()
)]
pub struct OldZ3 {
    found: String,
}

/// Call before any other use of Z3: an old one would misread what it is given.
pub fn check_z3_version() -> Result<(), OldZ3> {
    if loaded_version() >= requirement::OLDEST { Ok(()) } else { Err(OldZ3 { found: z3_version() }) }
}

/// Such as `5.5.0`.
pub fn z3_version() -> String {
    loaded_version().map(|number| number.to_string()).join(".")
}

fn loaded_version() -> [u32; 3] {
    let [mut major, mut minor, mut patch, mut revision] = [0; 4];
    // SAFETY: each pointer is to a live integer.
    unsafe { z3_sys::Z3_get_version(&mut major, &mut minor, &mut patch, &mut revision) };
    [major, minor, patch]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_current_z3_is_loaded() {
        assert!(check_z3_version().is_ok(), "loaded Z3 {}", z3_version());
    }

    #[test]
    fn the_advice_names_the_release_that_make_fetches() {
        let requirements = include_str!("../../../scripts/z3-requirements.txt");
        assert!(requirements.contains(&format!("z3-solver=={} ", requirement::PINNED)));
    }
}
