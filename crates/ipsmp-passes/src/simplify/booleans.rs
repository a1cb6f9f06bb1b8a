use ipsmp_ir::Program;
pub(crate) fn narrow_booleans(_program: &mut Program) {}
