//! Turns a panic in a child into an [`Ending`], with nothing printed.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::ending::Ending;

thread_local! {
    static CATCHING: Cell<bool> = const { Cell::new(false) };
    static PLACE: Cell<String> = const { Cell::new(String::new()) };
}

/// Call before forking: in the child, the hook's lock could be held by a thread that no longer exists.
/// Panics outside [`catch`] still go to the host program's hook.
pub(crate) fn install_hook() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        let host_hook = panic::take_hook();
        panic::set_hook(Box::new(move |information| {
            PLACE.set(information.location().map(ToString::to_string).unwrap_or_default());
            if !CATCHING.get() || log::log_enabled!(log::Level::Debug) {
                host_hook(information);
            }
        }));
    });
}

/// Runs the whole life of a child.
pub(crate) fn catch(body: impl FnOnce()) -> Ending {
    CATCHING.set(true);
    let Err(payload) = panic::catch_unwind(AssertUnwindSafe(body)) else { return Ending::Exited(0) };
    let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
    Ending::Panicked { message: text.unwrap_or("no message").to_owned(), place: PLACE.take() }
}
