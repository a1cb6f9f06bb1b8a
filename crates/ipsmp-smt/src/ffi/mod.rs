//! The calls into Z3 that the `z3` crate lacks or does not check.

/// Calls Z3 in this thread's context, and panics if Z3 refuses. The crate turns Z3's error handler
/// off, and a formula that was silently dropped would read as a proof.
macro_rules! call {
    ($function:expr $(, $argument:expr)* $(,)?) => {{
        let context = z3::Context::thread_local().get_z3_context();
        // SAFETY: the context lives as long as the thread, and each handle passed is kept alive by
        // a counted owner for the length of the call. Z3 checks sorts and reports misuse.
        #[allow(clippy::macro_metavars_in_unsafe)]
        let result = unsafe { $function(context $(, $argument)*) };
        if let Some(message) = $crate::ffi::last_error() {
            panic!("Z3 refused {}: {message}", stringify!($function));
        }
        result
    }};
}

mod engines;
mod nodes;

use std::ffi::{CStr, c_char};

pub use engines::Setting;
pub(crate) use engines::{RawFixedpoint, RawModel, RawSolver};
pub(crate) use nodes::*;

fn last_error() -> Option<String> {
    let context = z3::Context::thread_local().get_z3_context();
    // SAFETY: both calls only read the state of a live context.
    unsafe {
        let code = z3_sys::Z3_get_error_code(context);
        (code != z3_sys::ErrorCode::Ok).then(|| text(z3_sys::Z3_get_error_msg(context, code)))
    }
}

fn text(string: *const c_char) -> String {
    // SAFETY: Z3 returns terminated strings that last until the next call, and this one is copied at once.
    unsafe { CStr::from_ptr(string) }.to_string_lossy().into_owned()
}
