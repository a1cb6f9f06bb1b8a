//! Variables of static storage that a pass adds for its own use.

use ipsmp_ir::{Global, GlobalId, Initial, Instruction, Keeper, ObjectSource, Operand, Program, Scalar};

use crate::builder::Builder;

/// It starts as zero, and no trace shows it.
#[derive(Clone, Copy)]
pub(crate) struct Ghost {
    pub(crate) global: GlobalId,
    scalar: Scalar,
    pointer_width: u32,
}

impl Ghost {
    pub(crate) fn new(program: &mut Program, scalar: Scalar) -> Self {
        let (source, size, initial) =
            (ObjectSource::default(), (scalar.width / 8).into(), Initial::Scalars(Vec::new()));
        let global = program.globals.push(Global {
            source,
            size,
            is_constant: false,
            is_thread_local: false,
            initial,
            keeper: Keeper::Nobody,
        });
        Self { global, scalar, pointer_width: program.pointer_width }
    }

    pub(crate) fn for_each_thread(program: &mut Program, scalar: Scalar) -> Self {
        let ghost = Self::new(program, scalar);
        program.globals[ghost.global].is_thread_local = true;
        ghost
    }

    pub(crate) fn load(self, out: &mut Builder) -> Operand {
        let address = out.address_of(self.global, self.pointer_width);
        let target = out.temporary(self.scalar.width, self.scalar.view);
        out.emit(Instruction::Load { target, address });
        target.into()
    }

    pub(crate) fn store(self, out: &mut Builder, value: Operand) {
        let address = out.address_of(self.global, self.pointer_width);
        out.emit(Instruction::Store { address, value });
    }
}
