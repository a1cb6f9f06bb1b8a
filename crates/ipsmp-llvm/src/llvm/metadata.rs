//! Metadata, which is mostly debug information.
//!
//! The C interface has getters for few fields, so the others are read by their place among a
//! node's operands, which LLVM fixes for each version.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::debuginfo::*;
use inkwell::llvm_sys::prelude::{LLVMContextRef, LLVMMetadataRef};

use super::value::{Value, ValueKind, bytes};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Node {
    raw: LLVMMetadataRef,
    context: LLVMContextRef,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NodeKind {
    Location,
    BasicType,
    DerivedType,
    CompositeType,
    FunctionType,
    Subprogram,
    LexicalBlock,
    Subrange,
    Other,
}

// The enumeration in llvm-sys lacks some kinds, so that returning one of those would be undefined.
unsafe extern "C" {
    #[link_name = "LLVMGetMetadataKind"]
    fn metadata_kind(node: LLVMMetadataRef) -> u32;
}

// SAFETY, for this file: the handles are live (see the parent module), and of the stated kind.
impl Value {
    fn node(self, raw: LLVMMetadataRef) -> Option<Node> {
        (!raw.is_null()).then(|| Node { raw, context: unsafe { LLVMGetTypeContext(self.ty().0) } })
    }

    /// The metadata that an argument of a debug intrinsic wraps.
    pub fn as_node(self) -> Option<Node> {
        let is_metadata = self.kind() == ValueKind::LLVMMetadataAsValueValueKind;
        is_metadata.then(|| self.node(unsafe { LLVMValueAsMetadata(self.0) }))?
    }

    /// The value that the first argument of a debug intrinsic describes.
    pub fn described(self) -> Option<Self> {
        let is_value = unsafe { !LLVMIsAValueAsMetadata(self.0).is_null() };
        is_value.then(|| Self(unsafe { LLVMGetOperand(self.0, 0) }))
    }

    /// Of an instruction.
    pub fn location(self) -> Option<Node> {
        self.node(unsafe { LLVMInstructionGetDebugLoc(self.0) })
    }

    /// Of an instruction: the attachment of this name.
    pub fn attachment(self, name: &str) -> Option<Node> {
        unsafe {
            let context = LLVMGetTypeContext(self.ty().0);
            let kind = LLVMGetMDKindIDInContext(context, name.as_ptr().cast(), name.len() as u32);
            Self::new(LLVMGetMetadata(self.0, kind))?.as_node()
        }
    }

    /// Of a function.
    pub fn subprogram(self) -> Option<Node> {
        self.node(unsafe { LLVMGetSubprogram(self.0) })
    }

    /// Of a global variable: its source variable, unless it holds only a part of one.
    pub fn source_variable(self) -> Option<Node> {
        const DEBUG_ATTACHMENT: u32 = 0;
        unsafe {
            let mut count = 0;
            let entries = LLVMGlobalCopyAllMetadata(self.0, &mut count);
            let found = (0..count as u32)
                .find(|index| LLVMValueMetadataEntriesGetKind(entries, *index) == DEBUG_ATTACHMENT)
                .map(|index| LLVMValueMetadataEntriesGetMetadata(entries, index));
            LLVMDisposeValueMetadataEntries(entries);
            let expression = self.node(LLVMDIGlobalVariableExpressionGetExpression(found?));
            let variable = self.node(LLVMDIGlobalVariableExpressionGetVariable(found?));
            variable.filter(|_| expression.is_none_or(Node::is_empty_expression))
        }
    }
}

impl Node {
    pub fn kind(self) -> NodeKind {
        use LLVMMetadataKind::*;
        let kinds = [
            (LLVMDILocationMetadataKind as u32, NodeKind::Location),
            (LLVMDIBasicTypeMetadataKind as u32, NodeKind::BasicType),
            (LLVMDIDerivedTypeMetadataKind as u32, NodeKind::DerivedType),
            (LLVMDICompositeTypeMetadataKind as u32, NodeKind::CompositeType),
            (LLVMDISubroutineTypeMetadataKind as u32, NodeKind::FunctionType),
            (LLVMDISubprogramMetadataKind as u32, NodeKind::Subprogram),
            (LLVMDILexicalBlockMetadataKind as u32, NodeKind::LexicalBlock),
            (LLVMDILexicalBlockFileMetadataKind as u32, NodeKind::LexicalBlock),
            (LLVMDISubrangeMetadataKind as u32, NodeKind::Subrange),
        ];
        let own = unsafe { metadata_kind(self.raw) };
        kinds.iter().find(|(number, _)| *number == own).map_or(NodeKind::Other, |(_, kind)| *kind)
    }

    fn value(self) -> Value {
        Value(unsafe { LLVMMetadataAsValue(self.context, self.raw) })
    }

    fn with(self, raw: LLVMMetadataRef) -> Option<Self> {
        (!raw.is_null()).then_some(Self { raw, ..self })
    }

    fn operand(self, index: usize) -> Option<Value> {
        let value = self.value();
        (index < value.operand_count()).then(|| Value::new(unsafe { LLVMGetOperand(value.0, index as u32) }))?
    }

    fn child(self, index: usize) -> Option<Self> {
        self.operand(index)?.as_node()
    }

    fn text_at(self, index: usize) -> String {
        let Some(operand) = self.operand(index) else { return String::new() };
        let mut length = 0;
        String::from_utf8_lossy(unsafe { bytes(LLVMGetMDString(operand.0, &mut length), length as usize) }).into_owned()
    }

    /// Of a tuple.
    pub fn items(self) -> Vec<Option<Self>> {
        (0..self.value().operand_count()).map(|index| self.child(index)).collect()
    }

    /// Of an expression.
    pub fn is_empty_expression(self) -> bool {
        self.raw == unsafe { empty_expression(self.context) }
    }

    /// Of a location: its scope, line and column.
    pub fn place(self) -> (Self, u32, u32) {
        unsafe {
            let scope = Self { raw: LLVMDILocationGetScope(self.raw), ..self };
            (scope, LLVMDILocationGetLine(self.raw), LLVMDILocationGetColumn(self.raw))
        }
    }

    /// Of a scope.
    pub fn file(self) -> Option<Self> {
        self.with(unsafe { LLVMDIScopeGetFile(self.raw) })
    }

    /// Of a file: its directory and its name.
    pub fn path(self) -> (PathBuf, PathBuf) {
        let read = |getter: unsafe extern "C" fn(LLVMMetadataRef, *mut u32) -> *const std::ffi::c_char| {
            let mut length = 0;
            Path::new(OsStr::from_bytes(unsafe { bytes(getter(self.raw, &mut length), length as usize) })).to_owned()
        };
        (read(LLVMDIFileGetDirectory), read(LLVMDIFileGetFilename))
    }

    /// Of a scope: the source's own. clang makes one more where the file changes.
    pub fn source_scope(self) -> Self {
        let is_file = unsafe { metadata_kind(self.raw) } == LLVMMetadataKind::LLVMDILexicalBlockFileMetadataKind as u32;
        self.parent_scope().filter(|_| is_file).map_or(self, Self::source_scope)
    }

    /// Of a lexical block.
    pub fn parent_scope(self) -> Option<Self> {
        self.child(1)
    }

    /// Of a type or a subprogram.
    pub fn name(self) -> String {
        self.text_at(2)
    }

    /// Of a subprogram.
    pub fn line(self) -> u32 {
        unsafe { LLVMDISubprogramGetLine(self.raw) }
    }

    /// Of a subprogram. Only the printer gives its file's language.
    pub fn is_in_c(self) -> bool {
        self.child(5).is_some_and(|unit| !unit.value().text().contains("DW_LANG_C_plus_plus"))
    }

    /// Of a subprogram: the type of its result, then those of its parameters.
    pub fn signature(self) -> Vec<Option<Self>> {
        self.child(4).and_then(|ty| ty.child(3)).map(Self::items).unwrap_or_default()
    }

    /// Of a variable.
    pub fn variable_name(self) -> String {
        self.text_at(1)
    }

    /// Of a variable: its scope, file and line.
    pub fn variable_place(self) -> (Option<Self>, Option<Self>, u32) {
        (self.child(0), self.child(2), unsafe { LLVMDIVariableGetLine(self.raw) })
    }

    /// Of a variable, a derived type or a composite type.
    pub fn base_type(self) -> Option<Self> {
        self.child(3)
    }

    /// Of a composite type.
    pub fn elements(self) -> Vec<Self> {
        self.child(4).map(Self::items).unwrap_or_default().into_iter().flatten().collect()
    }

    /// Of a subrange.
    pub fn count(self) -> Option<u64> {
        self.operand(0)?.bits()?.try_into().ok()
    }

    /// Of a type: its DWARF tag.
    pub fn tag(self) -> u16 {
        unsafe { LLVMGetDINodeTag(self.raw) }
    }

    /// Of a type, in bytes.
    pub fn size(self) -> u64 {
        unsafe { LLVMDITypeGetSizeInBits(self.raw) / 8 }
    }

    /// Of a member or a base class: its byte offset, unless it is a bit-field, static or virtual.
    pub fn member_offset(self) -> Option<u64> {
        let excluded = LLVMDIFlagBitField | LLVMDIFlagStaticMember | LLVMDIFlagVirtual;
        unsafe { (LLVMDITypeGetFlags(self.raw) & excluded == 0).then(|| LLVMDITypeGetOffsetInBits(self.raw) / 8) }
    }

    /// Of an enumeration: whether it is unscoped, and declared outside any function, class or namespace.
    pub fn has_global_enumerators(self) -> bool {
        self.child(1).is_none() && unsafe { LLVMDITypeGetFlags(self.raw) } & LLVMDIFlagEnumClass == 0
    }

    /// Of an enumerator: its value and its name. Only the printer gives the value.
    pub fn enumerator(self) -> Option<(i128, String)> {
        let value = self.value().text().rsplit_once("value: ")?.1.split([',', ')']).next()?.parse().ok()?;
        Some((value, self.text_at(0)))
    }

    /// Of a basic type: its DWARF encoding, such as `unsigned_char`. Only the printer gives it.
    pub fn encoding(self) -> String {
        let text = self.value().text();
        let rest = text.rsplit_once("DW_ATE_").map_or("", |(_, rest)| rest);
        rest.split([',', ')']).next().unwrap_or_default().to_owned()
    }
}

/// Expressions are unique in their context, so this one can be compared by address.
unsafe fn empty_expression(context: LLVMContextRef) -> LLVMMetadataRef {
    unsafe {
        let module = LLVMModuleCreateWithNameInContext(c"".as_ptr(), context);
        let builder = LLVMCreateDIBuilder(module);
        let expression = LLVMDIBuilderCreateExpression(builder, std::ptr::null_mut(), 0);
        LLVMDisposeDIBuilder(builder);
        LLVMDisposeModule(module);
        expression
    }
}
