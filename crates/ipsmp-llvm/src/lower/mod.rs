//! From a linked LLVM module to the IR's lowered form.

mod arithmetic;
mod bodiless;
mod body;
mod builder;
mod call;
mod choices;
mod control;
mod entry;
mod floats;
mod formats;
mod function;
mod globals;
mod heap;
mod integers;
mod intrinsic;
mod library;
mod lifetimes;
mod markers;
mod memory;
mod operation;
mod pieces;
mod poison;
mod program;
mod roles;
mod sanitisers;
mod signature;
mod slots;
mod speculation;
mod start_up;
mod streams;
mod unit;
mod variadic;
mod views;
mod volatile;

pub use program::lower_program;
