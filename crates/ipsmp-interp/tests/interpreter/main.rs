//! The interpreter and its drivers, on programs written in C.

mod fuzz;
mod replay;

use ipsmp_ir::{IntegerModel, Program};
use ipsmp_llvm::{InputFile, LoadOptions};

/// The executable form. The source begins on line 1 of `test.c`.
fn compile(source: &str, integers: IntegerModel) -> Program {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("test.c");
    let declarations = "#include <ipsmp.h>\n#include <stdlib.h>\n#include <string.h>\n#define input __VERIFIER_nondet_int";
    std::fs::write(&path, format!("{declarations}\n#line 1\n{source}")).unwrap();
    let options = LoadOptions { files: vec![InputFile::new(path)], integers, ..LoadOptions::default() };
    let mut program = ipsmp_llvm::load(&options).unwrap().program;
    ipsmp_passes::expand_templates(&mut program).unwrap();
    program
}
