//! End-to-end tests, in one binary because each costs a link.
//!
//! Every file `<name>.<verdict>.c` (or `.cpp`) under `tests/cases` and `c-examples` is a test: see
//! [`cases`]. [`engines`] and [`ir`] also read their tests from files. The other modules test the command line, each listing its functions with [`trials!`].

/// Defines a module's `trials()` from its test functions.
macro_rules! trials {
    ($($test:ident),* $(,)?) => {
        pub fn trials() -> Vec<libtest_mimic::Trial> {
            let module = module_path!().rsplit("::").next().unwrap();
            vec![$(libtest_mimic::Trial::test(format!("{module}::{}", stringify!($test)), || {
                $test();
                Ok(())
            })),*]
        }
    };
}

mod abstract_states;
mod background;
mod bad_input;
mod batch;
mod boolean_programs;
mod builds;
mod cases;
mod cbmc;
mod checks;
mod command_line;
mod contracts;
mod engines;
mod front_end;
mod fuzz_targets;
mod installation;
mod ir;
mod libraries;
mod library;
mod limits;
mod other_solvers;
mod outputs;
mod pointers;
mod proof_rules;
mod reports;
mod support;
mod sv_comp;
mod whole_programs;
mod witness_format;

fn main() -> std::process::ExitCode {
    let groups = [
        abstract_states::trials,
        bad_input::trials,
        batch::trials,
        boolean_programs::trials,
        builds::trials,
        cases::trials,
        cbmc::trials,
        contracts::trials,
        pointers::trials,
        checks::trials,
        engines::trials,
        ir::trials,
        command_line::trials,
        libraries::trials,
        library::trials,
        limits::trials,
        other_solvers::trials,
        outputs::trials,
        proof_rules::trials,
        reports::trials,
        sv_comp::trials,
        front_end::trials,
        fuzz_targets::trials,
        installation::trials,
        whole_programs::trials,
    ];
    let trials = groups.iter().flat_map(|group| group()).collect();
    libtest_mimic::run(&libtest_mimic::Arguments::from_args(), trials).exit_code()
}
