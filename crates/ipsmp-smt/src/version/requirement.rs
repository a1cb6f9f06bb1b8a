//! The Z3 that ipsmp needs. The build script includes this file too.

/// The release of the `z3-solver` wheel in `scripts/z3-requirements.txt`.
pub const PINNED: &str = "5.5.0.0";

/// Older releases number their operators differently from the `z3-sys` bindings.
pub const OLDEST: [u32; 3] = [5, 3, 0];

pub fn advice() -> String {
    let [major, minor, _] = OLDEST;
    format!(
        "ipsmp needs Z3 {major}.{minor} or later. This command installs it where the build looks first:\n\n    \
         python3 -m pip install --target \"${{XDG_DATA_HOME:-$HOME/.local/share}}/ipsmp/z3-{PINNED}\" \
         z3-solver=={PINNED}"
    )
}
