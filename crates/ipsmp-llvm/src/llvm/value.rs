//! Constants, globals, functions, blocks and instructions.

use std::borrow::Cow;
use std::iter::successors;

pub use inkwell::llvm_sys::LLVMValueKind as ValueKind;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::{LLVMAttributeRef, LLVMBasicBlockRef, LLVMValueRef};
use inkwell::llvm_sys::{LLVMAtomicOrdering, LLVMAtomicRMWBinOp, LLVMIntPredicate, LLVMLinkage, LLVMOpcode};

use super::types::{Type, TypeKind, take_message};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Value(pub(super) LLVMValueRef);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct BasicBlock(LLVMBasicBlockRef);

#[derive(Clone, Copy)]
pub enum AttributePlace {
    Function,
    Result,
    Parameter(usize),
}

// SAFETY, for this file: the handles are live (see the parent module), and of the stated kind.
impl Value {
    pub(super) fn new(raw: LLVMValueRef) -> Option<Self> {
        (!raw.is_null()).then_some(Self(raw))
    }

    pub fn kind(self) -> ValueKind {
        unsafe { LLVMGetValueKind(self.0) }
    }

    pub fn ty(self) -> Type {
        Type(unsafe { LLVMTypeOf(self.0) })
    }

    pub fn name(&self) -> Cow<'_, str> {
        let mut length = 0;
        unsafe { String::from_utf8_lossy(bytes(LLVMGetValueName2(self.0, &mut length), length)) }
    }

    pub fn source_name(self) -> String {
        crate::names::display_name(&self.name())
    }

    pub fn text(self) -> String {
        unsafe { take_message(LLVMPrintValueToString(self.0)) }
    }

    /// `None` unless it is an instruction or a constant expression.
    pub fn opcode(self) -> Option<LLVMOpcode> {
        match self.kind() {
            ValueKind::LLVMInstructionValueKind => Some(unsafe { LLVMGetInstructionOpcode(self.0) }),
            ValueKind::LLVMConstantExprValueKind => Some(unsafe { LLVMGetConstOpcode(self.0) }),
            _ => None,
        }
    }

    pub fn is(self, opcode: LLVMOpcode) -> bool {
        self.opcode() == Some(opcode)
    }

    pub fn is_function(self) -> bool {
        self.kind() == ValueKind::LLVMFunctionValueKind
    }

    pub fn is_global_variable(self) -> bool {
        self.kind() == ValueKind::LLVMGlobalVariableValueKind
    }

    pub fn is_constant(self) -> bool {
        unsafe { LLVMIsConstant(self.0) != 0 }
    }

    /// Whether it is a constant whose bits are all zero.
    pub fn is_zero(self) -> bool {
        unsafe { LLVMIsNull(self.0) != 0 }
    }

    /// Of an instruction or a constant.
    pub fn operand_count(self) -> usize {
        unsafe { LLVMGetNumOperands(self.0) as usize }
    }

    /// Of an instruction or a constant.
    pub fn operand(self, index: usize) -> Self {
        assert!(index < self.operand_count());
        Self(unsafe { LLVMGetOperand(self.0, index as u32) })
    }

    /// One for each use.
    pub fn users(self) -> impl Iterator<Item = Self> {
        let live = |raw: inkwell::llvm_sys::prelude::LLVMUseRef| (!raw.is_null()).then_some(raw);
        successors(live(unsafe { LLVMGetFirstUse(self.0) }), move |&raw| live(unsafe { LLVMGetNextUse(raw) }))
            .map(|raw| Self(unsafe { LLVMGetUser(raw) }))
    }

    pub fn is_used(self) -> bool {
        self.users().next().is_some()
    }

    pub fn only_user(self) -> Option<Self> {
        let mut users = self.users();
        users.next().filter(|_| users.next().is_none())
    }

    /// Looks through aliases, and through casts from pointer to pointer.
    pub fn resolved(mut self) -> Self {
        while self.kind() == ValueKind::LLVMGlobalAliasValueKind
            || self.is(LLVMOpcode::LLVMBitCast) && self.ty().kind() == TypeKind::Pointer
        {
            self = self.operand(0);
        }
        self
    }

    /// What an address is computed from.
    pub fn base(self) -> Self {
        let mut base = self.resolved();
        while base.is(LLVMOpcode::LLVMGetElementPtr) || base.calls("llvm.ptr.annotation") {
            base = base.operand(0).resolved();
        }
        base
    }
}

/// Constants.
impl Value {
    /// The signed reading of an integer constant, or of the bits of a floating one.
    pub fn bits(self) -> Option<i128> {
        match (self.kind(), self.ty().kind()) {
            (ValueKind::LLVMConstantIntValueKind, TypeKind::Integer(..=64)) => {
                Some(unsafe { LLVMConstIntGetSExtValue(self.0) }.into())
            }
            // The C interface has no getter for wider constants.
            (ValueKind::LLVMConstantIntValueKind, _) => self.text().rsplit(' ').next()?.parse().ok(),
            (ValueKind::LLVMConstantFPValueKind, TypeKind::Float(width)) => unsafe {
                let integer = LLVMIntTypeInContext(LLVMGetTypeContext(self.ty().0), width);
                Self(LLVMConstBitCast(self.0, integer)).bits()
            },
            _ => None,
        }
    }

    /// Of a constant struct, array or vector.
    pub fn element(self, index: u64) -> Option<Self> {
        Self::new(unsafe { LLVMGetAggregateElement(self.0, index.try_into().ok()?) })
    }

    /// The text of a constant global that holds a C string, with its terminator.
    pub fn string(self) -> Option<String> {
        Some(self).filter(|global| global.is_read_only())?.initialiser()?.characters()
    }

    /// Of a constant array, up to its terminator.
    pub fn characters(self) -> Option<String> {
        if self.is_zero() {
            return Some(String::new());
        }
        if self.kind() != ValueKind::LLVMConstantDataArrayValueKind || unsafe { LLVMIsConstantString(self.0) } == 0 {
            return None;
        }
        let mut length = 0;
        let text = unsafe { bytes(LLVMGetAsString(self.0, &mut length), length) };
        let end = text.iter().position(|byte| *byte == 0)?;
        Some(String::from_utf8_lossy(&text[..end]).into_owned())
    }

    pub fn is_read_only(self) -> bool {
        self.is_global_variable() && unsafe { LLVMIsGlobalConstant(self.0) != 0 }
    }

    /// Of a global variable.
    pub fn initialiser(self) -> Option<Self> {
        Self::new(unsafe { LLVMGetInitializer(self.0) })
    }

    /// Of a global variable or a function: the type of what lies at its address.
    pub fn contents_type(self) -> Type {
        Type(unsafe { LLVMGlobalGetValueType(self.0) })
    }

    /// Of a global variable or a function.
    pub fn is_declaration(self) -> bool {
        unsafe { LLVMIsDeclaration(self.0) != 0 }
    }

    /// Of a global variable or a function; empty if it names none.
    pub fn section(self) -> String {
        let name = unsafe { LLVMGetSection(self.0) };
        if name.is_null() { String::new() } else { unsafe { std::ffi::CStr::from_ptr(name) }.to_string_lossy().into() }
    }

    /// Of a global variable: whether the linker may give it the address of another with the same contents.
    pub fn may_be_merged(self) -> bool {
        self.is_read_only()
            && unsafe { LLVMGetUnnamedAddress(self.0) == inkwell::llvm_sys::LLVMUnnamedAddr::LLVMGlobalUnnamedAddr }
    }

    /// Of a global variable or a function.
    pub fn is_static(self) -> bool {
        unsafe { LLVMGetLinkage(self.0) == LLVMLinkage::LLVMInternalLinkage }
    }

    /// Of a global variable or a function: whether a second definition would be an error.
    pub fn is_strong_definition(self) -> bool {
        !self.is_declaration() && unsafe { LLVMGetLinkage(self.0) == LLVMLinkage::LLVMExternalLinkage }
    }

    /// Of a function: whether it has a body that other files may call, and that is no copy of an inline one.
    pub fn is_exported(self) -> bool {
        let is_weak = unsafe { LLVMGetLinkage(self.0) == LLVMLinkage::LLVMWeakAnyLinkage };
        self.is_strong_definition() || is_weak && !self.is_declaration()
    }

    /// Of a function: whether a shared library would keep it to itself.
    pub fn is_hidden(self) -> bool {
        unsafe { LLVMGetVisibility(self.0) == inkwell::llvm_sys::LLVMVisibility::LLVMHiddenVisibility }
    }

    /// Of a global variable: whether it has no initialiser in the source, and other files may define it too.
    pub fn is_common(self) -> bool {
        assert!(self.is_global_variable());
        unsafe { LLVMGetLinkage(self.0) == inkwell::llvm_sys::LLVMLinkage::LLVMCommonLinkage }
    }

    /// Of a definition: it gives way to any that is linked before it.
    pub fn make_weak(self) {
        unsafe { LLVMSetLinkage(self.0, LLVMLinkage::LLVMWeakAnyLinkage) }
    }

    /// Of a global variable or a function: whether it is declared `weak` and may have no address.
    pub fn may_be_absent(self) -> bool {
        unsafe { LLVMGetLinkage(self.0) == LLVMLinkage::LLVMExternalWeakLinkage }
    }
}

/// Functions and calls.
impl Value {
    pub fn parameters(self) -> impl Iterator<Item = Self> {
        (0..unsafe { LLVMCountParams(self.0) }).map(move |index| Self(unsafe { LLVMGetParam(self.0, index) }))
    }

    /// `None` unless it is a parameter.
    pub fn owner(self) -> Option<Self> {
        (self.kind() == ValueKind::LLVMArgumentValueKind).then(|| Self(unsafe { LLVMGetParamParent(self.0) }))
    }

    pub fn blocks(self) -> impl Iterator<Item = BasicBlock> {
        let live = |raw: LLVMBasicBlockRef| (!raw.is_null()).then_some(BasicBlock(raw));
        successors(live(unsafe { LLVMGetFirstBasicBlock(self.0) }), move |block| {
            live(unsafe { LLVMGetNextBasicBlock(block.0) })
        })
    }

    pub fn instructions(self) -> impl Iterator<Item = Self> {
        self.blocks().flat_map(BasicBlock::instructions)
    }

    pub fn is_call(self) -> bool {
        matches!(self.opcode(), Some(LLVMOpcode::LLVMCall | LLVMOpcode::LLVMInvoke))
    }

    /// Of a call.
    pub fn called(self) -> Self {
        Self(unsafe { LLVMGetCalledValue(self.0) }).resolved()
    }

    /// `None` unless it is a direct call.
    pub fn called_function(self) -> Option<Self> {
        self.is_call().then(|| self.called()).filter(|callee| callee.is_function())
    }

    /// Whether it is a direct call of a function whose name starts so.
    pub fn calls(self, prefix: &str) -> bool {
        self.called_function().is_some_and(|callee| callee.name().starts_with(prefix))
    }

    /// Of a call.
    pub fn called_type(self) -> Type {
        Type(unsafe { LLVMGetCalledFunctionType(self.0) })
    }

    /// Of a call.
    pub fn arguments(self) -> impl ExactSizeIterator<Item = Self> {
        (0..unsafe { LLVMGetNumArgOperands(self.0) } as usize).map(move |index| self.operand(index))
    }

    /// Of a function or a call.
    pub fn has_attribute(self, place: AttributePlace, name: &str) -> bool {
        !self.attribute(place, name).is_null()
    }

    /// Of a function or a call: the type that an attribute such as `byval` carries.
    pub fn attribute_type(self, parameter: usize, name: &str) -> Option<Type> {
        let attribute = self.attribute(AttributePlace::Parameter(parameter), name);
        (!attribute.is_null()).then(|| Type(unsafe { LLVMGetTypeAttributeValue(attribute) }))
    }

    /// Of a function or a call: what it promises of a pointer.
    pub fn parameter_alignment(self, parameter: usize) -> Option<u64> {
        let attribute = self.attribute(AttributePlace::Parameter(parameter), "align");
        (!attribute.is_null()).then(|| unsafe { LLVMGetEnumAttributeValue(attribute) })
    }

    /// Of a function. x86 has a calling convention for it, and the other processors an attribute.
    pub fn is_interrupt_handler(self) -> bool {
        let convention = unsafe { LLVMGetFunctionCallConv(self.0) };
        convention == inkwell::llvm_sys::LLVMCallConv::LLVMX86INTRCallConv as u32
            || self.has_attribute(AttributePlace::Function, "interrupt")
    }

    /// Of a function: the value of an attribute such as `target-features`; empty if it has none.
    pub fn attribute_text(self, name: &str) -> String {
        let (attribute, mut length) = (self.attribute(AttributePlace::Function, name), 0);
        if attribute.is_null() || unsafe { LLVMIsStringAttribute(attribute) } == 0 {
            return String::new();
        }
        let text = unsafe { bytes(LLVMGetStringAttributeValue(attribute, &mut length), length as usize) };
        String::from_utf8_lossy(text).into_owned()
    }

    fn attribute(self, place: AttributePlace, name: &str) -> LLVMAttributeRef {
        let index = match place {
            AttributePlace::Function => u32::MAX,
            AttributePlace::Result => 0,
            AttributePlace::Parameter(index) => index as u32 + 1,
        };
        unsafe {
            match (LLVMGetEnumAttributeKindForName(name.as_ptr().cast(), name.len()), self.is_function()) {
                (0, true) => LLVMGetStringAttributeAtIndex(self.0, index, name.as_ptr().cast(), name.len() as u32),
                (0, false) => std::ptr::null_mut(),
                (kind, true) => LLVMGetEnumAttributeAtIndex(self.0, index, kind),
                (kind, false) => LLVMGetCallSiteEnumAttribute(self.0, index, kind),
            }
        }
    }
}

/// Instructions.
impl Value {
    pub fn block(self) -> BasicBlock {
        BasicBlock(unsafe { LLVMGetInstructionParent(self.0) })
    }

    pub fn next(self) -> Option<Self> {
        Self::new(unsafe { LLVMGetNextInstruction(self.0) })
    }

    /// Of a terminator.
    pub fn successors(self) -> impl Iterator<Item = BasicBlock> {
        assert!(!unsafe { LLVMIsATerminatorInst(self.0) }.is_null());
        (0..unsafe { LLVMGetNumSuccessors(self.0) }).map(move |at| BasicBlock(unsafe { LLVMGetSuccessor(self.0, at) }))
    }

    /// Of a phi.
    pub fn incoming(self) -> impl Iterator<Item = (BasicBlock, Self)> {
        assert!(self.is(LLVMOpcode::LLVMPHI));
        (0..self.operand_count())
            .map(move |at| (BasicBlock(unsafe { LLVMGetIncomingBlock(self.0, at as u32) }), self.operand(at)))
    }

    /// Of an `alloca`.
    pub fn allocated_type(self) -> Type {
        assert!(self.is(LLVMOpcode::LLVMAlloca));
        Type(unsafe { LLVMGetAllocatedType(self.0) })
    }

    /// Of a `getelementptr`, constant or not.
    pub fn indexed_type(self) -> Type {
        assert!(self.is(LLVMOpcode::LLVMGetElementPtr));
        Type(unsafe { LLVMGetGEPSourceElementType(self.0) })
    }

    /// Of an `extractvalue` or `insertvalue`.
    pub fn indices(self) -> Vec<u32> {
        assert!(self.is(LLVMOpcode::LLVMExtractValue) || self.is(LLVMOpcode::LLVMInsertValue));
        unsafe { std::slice::from_raw_parts(LLVMGetIndices(self.0), LLVMGetNumIndices(self.0) as usize) }.to_vec()
    }

    /// Of a `shufflevector`; `None` for a lane that does not matter.
    pub fn mask(self) -> impl Iterator<Item = Option<usize>> {
        assert!(self.is(LLVMOpcode::LLVMShuffleVector));
        (0..unsafe { LLVMGetNumMaskElements(self.0) })
            .map(move |at| unsafe { LLVMGetMaskValue(self.0, at) }.try_into().ok())
    }

    /// Of an `icmp`.
    pub fn predicate(self) -> LLVMIntPredicate {
        unsafe { LLVMGetICmpPredicate(self.0) }
    }

    /// Of an `fcmp`: from the lowest, its bits allow equal, greater, less and unordered.
    pub fn float_predicate(self) -> u32 {
        unsafe { LLVMGetFCmpPredicate(self.0) as u32 }
    }

    /// Of an `atomicrmw`.
    pub fn atomic_operator(self) -> LLVMAtomicRMWBinOp {
        assert!(self.is(LLVMOpcode::LLVMAtomicRMW));
        unsafe { LLVMGetAtomicRMWBinOp(self.0) }
    }

    /// Whether it is an instruction that promises no signed wrap.
    pub fn is_nsw(self) -> bool {
        use LLVMOpcode::*;
        matches!(self.opcode(), Some(LLVMAdd | LLVMSub | LLVMMul | LLVMShl))
            && !self.is_constant()
            && unsafe { LLVMGetNSW(self.0) != 0 }
    }

    /// Whether it is a product that promises no unsigned wrap.
    pub fn is_nuw_product(self) -> bool {
        self.is(LLVMOpcode::LLVMMul) && !self.is_constant() && unsafe { LLVMGetNUW(self.0) != 0 }
    }

    /// Whether it is an `or` whose operands share no bit.
    pub fn is_disjoint(self) -> bool {
        self.is(LLVMOpcode::LLVMOr) && unsafe { LLVMGetIsDisjoint(self.0) != 0 }
    }

    /// Whether it is a volatile load, store or atomic operation.
    pub fn is_volatile(self) -> bool {
        use LLVMOpcode::{LLVMAtomicCmpXchg, LLVMAtomicRMW, LLVMLoad, LLVMStore};
        matches!(self.opcode(), Some(LLVMLoad | LLVMStore | LLVMAtomicRMW | LLVMAtomicCmpXchg))
            && unsafe { LLVMGetVolatile(self.0) != 0 }
    }

    /// Of a load, a store or an atomic operation: where it succeeds, and where it fails. `None` if it is not atomic.
    pub fn atomic_orders(self) -> Option<[LLVMAtomicOrdering; 2]> {
        use LLVMOpcode::{LLVMAtomicCmpXchg, LLVMAtomicRMW, LLVMLoad, LLVMStore};
        let orders = match self.opcode()? {
            LLVMLoad | LLVMStore | LLVMAtomicRMW => [unsafe { LLVMGetOrdering(self.0) }; 2],
            LLVMAtomicCmpXchg => unsafe {
                [LLVMGetCmpXchgSuccessOrdering(self.0), LLVMGetCmpXchgFailureOrdering(self.0)]
            },
            _ => return None,
        };
        (orders[0] != LLVMAtomicOrdering::LLVMAtomicOrderingNotAtomic).then_some(orders)
    }

    pub fn is_thread_local(self) -> bool {
        self.is_global_variable() && unsafe { LLVMIsThreadLocal(self.0) != 0 }
    }

    /// Whether it is a `cmpxchg` that may fail though the values are equal.
    pub fn is_weak(self) -> bool {
        self.is(LLVMOpcode::LLVMAtomicCmpXchg) && unsafe { LLVMGetWeak(self.0) != 0 }
    }

    /// Whether it is a `getelementptr` that promises to stay with its object.
    pub fn is_in_bounds(self) -> bool {
        self.is(LLVMOpcode::LLVMGetElementPtr) && unsafe { LLVMIsInBounds(self.0) != 0 }
    }

    /// Whether it is an instruction that need not follow IEEE 754.
    pub fn has_fast_math_flags(self) -> bool {
        self.kind() == ValueKind::LLVMInstructionValueKind
            && unsafe { LLVMCanValueUseFastMathFlags(self.0) != 0 && LLVMGetFastMathFlags(self.0) != 0 }
    }

    /// Of an access, an `alloca`, a global variable or a function, if it states one.
    pub fn alignment(self) -> Option<u64> {
        use LLVMOpcode::{LLVMAlloca, LLVMAtomicCmpXchg, LLVMAtomicRMW, LLVMLoad, LLVMStore};
        let has_one =
            matches!(self.opcode(), Some(LLVMAlloca | LLVMLoad | LLVMStore | LLVMAtomicRMW | LLVMAtomicCmpXchg));
        assert!(has_one || self.is_global_variable() || self.is_function());
        Some(unsafe { LLVMGetAlignment(self.0) }.into()).filter(|alignment| *alignment != 0)
    }

    /// Of a `landingpad`: whether every exception stops there.
    pub fn is_cleanup(self) -> bool {
        assert!(self.is(LLVMOpcode::LLVMLandingPad));
        unsafe { LLVMIsCleanup(self.0) != 0 }
    }

    /// Of inline assembly.
    pub fn constraints(self) -> String {
        let mut length = 0;
        let text = unsafe { bytes(LLVMGetInlineAsmConstraintString(self.0, &mut length), length) };
        String::from_utf8_lossy(text).into_owned()
    }

    /// Of inline assembly.
    pub fn assembly(self) -> String {
        let mut length = 0;
        String::from_utf8_lossy(unsafe { bytes(LLVMGetInlineAsmAsmString(self.0, &mut length), length) }).into_owned()
    }
}

impl BasicBlock {
    pub fn instructions(self) -> impl Iterator<Item = Value> {
        successors(Value::new(unsafe { LLVMGetFirstInstruction(self.0) }), |instruction| instruction.next())
    }

    pub fn terminator(self) -> Value {
        Value(unsafe { LLVMGetBasicBlockTerminator(self.0) })
    }

    pub fn jumps_here(self) -> impl Iterator<Item = Value> {
        Value(unsafe { LLVMBasicBlockAsValue(self.0) }).users().filter(|user| !user.is_constant())
    }

    pub fn function(self) -> Value {
        Value(unsafe { LLVMGetBasicBlockParent(self.0) })
    }
}

/// The bytes that LLVM owns at `start`, which may be null when there are none.
pub(super) unsafe fn bytes<'a>(start: *const std::ffi::c_char, length: usize) -> &'a [u8] {
    if start.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(start.cast(), length) } }
}
