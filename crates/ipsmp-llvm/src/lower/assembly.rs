//! Inline assembly, by its constraints. Its text tells only whether it does anything at all.

use ipsmp_ir::{Grounds, InputKind, Instruction, Operand, Scalar};

use super::body::Body;
use super::builder::{Lowered, trap, unsupported};
use crate::llvm::{TypeKind, Value};

/// Of x86, ARM and RISC-V: they wait, order accesses or mask interrupts, which one thread cannot tell.
const WITHOUT_EFFECT: &[&str] = &[
    "nop", "nop.n", "nop.w", "rep", "pause", "mfence", "lfence", "sfence", "cli", "sti", "dmb", "dsb", "isb", "wfi",
    "wfe", "sev", "yield", "cpsid", "cpsie", "clrex", "fence", "fence.i",
];
const TRAPS: &[&str] = &["ud2", "ud2a", "udf", "unimp"];
/// These may never come back.
const LEAVING: &[&str] =
    &["syscall", "sysenter", "int", "int3", "hlt", "svc", "swi", "bkpt", "ecall", "ebreak", ".byte", ".inst", ".word"];
/// These run code that may do anything.
const CALLS: &[&str] = &["call", "calll", "callq", "ret", "retq", "iret", "iretq", "bl", "blx", "bx", "jal", "jalr"];

impl Body<'_, '_> {
    pub fn lower_assembly(&mut self, call: Value) -> Lowered<()> {
        let (text, constraints) = (call.called().assembly().to_ascii_lowercase(), call.called().constraints());
        let lines = text.lines().flat_map(|line| line.split(['#', '@']).next().unwrap_or_default().split(';'));
        let mnemonics: Vec<_> = lines.filter_map(|line| line.rsplit(": ").next()?.split_whitespace().next()).collect();
        let has = |listed: &[&str]| mnemonics.iter().any(|mnemonic| listed.contains(mnemonic));
        let is_idle = mnemonics.iter().all(|mnemonic| WITHOUT_EFFECT.contains(mnemonic))
            && (!has(&["rep"]) || text.contains("nop"));
        if mnemonics.first().is_some_and(|first| TRAPS.contains(first)) {
            return Err(trap("runs an instruction that traps"));
        }
        let may_call_program = has(CALLS) && !self.calls_only_outside(call);
        if !is_idle && (may_call_program || self.names_symbol(&call.called().assembly())) {
            return Err(unsupported("inline assembly that calls, or that names a variable or function itself"));
        }
        let construct = "inline assembly".to_owned();
        let kind = if is_idle { InputKind::Unspecified { construct } } else { InputKind::Unmodelled { construct } };
        if has(LEAVING) || has(TRAPS) {
            let returns = self.input(kind.clone(), Scalar::TRUTH);
            self.builder.push(Instruction::Assume(returns, Grounds::Input));
        }

        let (pieces, mut arguments) = (self.pieces(call.ty())?, call.arguments().enumerate());
        // For each output, the piece of the result that it is.
        let (mut outputs, mut kept) = (Vec::new(), vec![None; pieces.len()]);
        let (mut written, clobbers_memory) = (Vec::new(), constraints.contains("~{memory}"));
        for constraint in constraints.split(',').filter(|it| !it.is_empty() && !it.starts_with(['~', '!'])) {
            let is_output = constraint.starts_with('=');
            if is_output && !constraint.contains('*') {
                outputs.push(Some(outputs.iter().flatten().count()));
                continue;
            }
            outputs.extend(is_output.then_some(None));
            let Some((index, argument)) = arguments.next() else { break };
            let tie = constraint.parse().ok().and_then(|output: usize| *outputs.get(output)?);
            if let Some(piece) = tie.filter(|_| is_idle) {
                kept[piece] = self.operands(argument)?.first().copied();
            }
            if is_output || clobbers_memory && !constraint.contains('*') && self.may_be_written_through(argument) {
                written.push((argument, call.attribute_type(index, "elementtype").filter(|_| is_output)));
            }
        }
        if outputs.iter().flatten().count() != pieces.len() {
            return Err(unsupported("inline assembly with a vector for an output"));
        }
        for (argument, ty) in written.into_iter().filter(|_| !is_idle) {
            let address = self.address(argument)?;
            match ty.filter(|ty| matches!(ty.kind(), TypeKind::Integer(_) | TypeKind::Float(_)) && !clobbers_memory) {
                Some(ty) => {
                    self.inputs(&kind, &self.pieces(ty)?).into_iter().try_for_each(|part| self.store(address, part))?
                }
                None => {
                    let site = self.unit.input(kind.clone(), self.builder.location);
                    self.builder.push(Instruction::HavocMemory { address, site });
                }
            }
        }
        let result = |(piece, kept): (&super::pieces::Piece, Option<Operand>)| match kept {
            Some(value) if self.builder.width(value) >= piece.width => {
                self.builder.resize(value, piece.width, piece.view)
            }
            _ => self.input(kind.clone(), piece.scalar()),
        };
        let results: Vec<_> = pieces.iter().zip(kept).map(result).collect();
        self.define(call, &results)
    }

    /// The first word of a line is a mnemonic, which may well be a function's name too.
    fn names_symbol(&self, text: &str) -> bool {
        let is_inside = |symbol: Value| !self.unit.options.specification.has_outside() || !symbol.is_declaration();
        let operands = text.split(['\n', ';']).flat_map(|line| line.trim().split_once([' ', '\t']).map(|it| it.1));
        let mut words =
            operands.flat_map(|rest| rest.split(|it: char| !it.is_ascii_alphanumeric() && !"_%".contains(it)));
        words.any(|word| {
            !word.is_empty() && self.unit.module.global(word).or(self.unit.module.function(word)).is_some_and(is_inside)
        })
    }

    /// It is then like a function without a body.
    fn calls_only_outside(&self, call: Value) -> bool {
        self.unit.options.specification.has_outside() && !call.arguments().any(|it| it.resolved().is_function())
    }
}
