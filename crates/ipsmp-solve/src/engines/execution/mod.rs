//! The engines that run the executable form: on concrete values, on symbolic ones and on abstract ones.

pub mod explore;
pub mod fuzz;
mod set;
pub mod shapes;
pub mod survey;
pub mod values;

/// The executable form of a C program, in which `input()` is any `int`.
#[cfg(test)]
fn compile(source: &str) -> ipsmp_ir::Program {
    let file = tempfile::Builder::new().suffix(".c").tempfile().unwrap();
    std::fs::write(&file, source).unwrap();
    let clang_arguments =
        ["-includeipsmp.h", "-includestdlib.h", "-Dinput=__VERIFIER_nondet_int"].map(String::from).into();
    let files = vec![ipsmp_llvm::InputFile::new(file.path())];
    let mut program =
        ipsmp_llvm::load(&ipsmp_llvm::LoadOptions { files, clang_arguments, ..Default::default() }).unwrap().program;
    ipsmp_passes::instrument(&mut program).unwrap();
    program
}
