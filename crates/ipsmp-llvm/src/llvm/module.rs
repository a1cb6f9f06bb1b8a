//! Parsing and linking modules.

use std::ffi::{CStr, CString, c_void};
use std::iter::successors;
use std::sync::Once;

use inkwell::context::Context;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::ir_reader::LLVMParseIRInContext;
use inkwell::llvm_sys::prelude::{LLVMDiagnosticInfoRef, LLVMModuleRef};
use inkwell::llvm_sys::support::LLVMParseCommandLineOptions;
use inkwell::llvm_sys::target::LLVMGetModuleDataLayout;

use super::types::{DataLayout, Type, TypeKind, take_message};
use super::value::{Value, bytes};

pub struct OwnedModule<'context>(inkwell::module::Module<'context>);

#[derive(Clone, Copy)]
pub struct Module(LLVMModuleRef);

// SAFETY, for this file: the handles come from the live context or module, and what LLVM takes over
// is not used again.

/// A context in which bad input is an error to return: LLVM's own reaction is to exit.
pub fn new_context() -> Context {
    extern "C" fn ignore(_: LLVMDiagnosticInfoRef, _: *mut c_void) {}
    static OPTIONS: Once = Once::new();
    // The upgrade verifies every module that has debug information, and aborts if one is broken.
    OPTIONS.call_once(|| unsafe {
        let arguments = [c"ipsmp".as_ptr(), c"-disable-auto-upgrade-debug-info".as_ptr()];
        LLVMParseCommandLineOptions(arguments.len() as i32, arguments.as_ptr(), c"".as_ptr());
    });
    let context = Context::create();
    unsafe { LLVMContextSetDiagnosticHandler(context.raw(), Some(ignore), std::ptr::null_mut()) };
    context
}

impl<'context> OwnedModule<'context> {
    /// Reads bitcode or assembly. An error starts with `module:line:column:` where it has a place.
    pub fn parse(context: &'context Context, contents: &[u8]) -> Result<Self, String> {
        let (mut module, mut message) = (std::ptr::null_mut(), std::ptr::null_mut());
        unsafe {
            let buffer =
                LLVMCreateMemoryBufferWithMemoryRangeCopy(contents.as_ptr().cast(), contents.len(), c"module".as_ptr());
            if LLVMParseIRInContext(context.raw(), buffer, &mut module, &mut message) != 0 {
                return Err(take_message(message));
            }
            // The C interface can read debug intrinsics, but not debug records.
            LLVMSetIsNewDbgInfoFormat(module, 0);
            Ok(Self(inkwell::module::Module::new(module)))
        }
    }

    /// Checks a module that did not come from our own compiler. Faulty debug information is dropped.
    pub fn verify(&self) -> Result<(), String> {
        if self.0.verify().is_ok() {
            return Ok(());
        }
        self.0.strip_debug_info();
        self.0.verify().map_err(|message| message.to_string_lossy().into_owned())
    }

    pub fn link(&self, other: Self) -> Result<(), String> {
        self.0.link_in_module(other.0).map_err(|message| message.to_string_lossy().into_owned())
    }

    pub fn copy(&self) -> Self {
        Self(unsafe { inkwell::module::Module::new(LLVMCloneModule(self.0.as_mut_ptr())) })
    }

    pub fn bitcode(&self) -> Vec<u8> {
        self.0.write_bitcode_to_memory().as_slice().to_vec()
    }

    pub fn get(&self) -> Module {
        Module(self.0.as_mut_ptr())
    }
}

impl Module {
    pub fn layout(self) -> DataLayout {
        DataLayout(unsafe { LLVMGetModuleDataLayout(self.0) })
    }

    pub fn triple(self) -> String {
        unsafe { CStr::from_ptr(LLVMGetTarget(self.0)) }.to_string_lossy().into_owned()
    }

    pub fn functions(self) -> impl Iterator<Item = Value> {
        let first = Value::new(unsafe { LLVMGetFirstFunction(self.0) });
        successors(first, |function| Value::new(unsafe { LLVMGetNextFunction(function.0) }))
    }

    pub fn function(self, name: &str) -> Option<Value> {
        Value::new(unsafe { LLVMGetNamedFunction(self.0, CString::new(name).ok()?.as_ptr()) })
    }

    pub fn globals(self) -> impl Iterator<Item = Value> {
        let first = Value::new(unsafe { LLVMGetFirstGlobal(self.0) });
        successors(first, |global| Value::new(unsafe { LLVMGetNextGlobal(global.0) }))
    }

    pub fn global(self, name: &str) -> Option<Value> {
        Value::new(unsafe { LLVMGetNamedGlobal(self.0, CString::new(name).ok()?.as_ptr()) })
    }

    /// Declares an undefined global of one byte.
    pub fn declare_byte(self, name: &str) -> Value {
        let name = CString::new(name).unwrap_or_default();
        Value(unsafe { LLVMAddGlobal(self.0, LLVMInt8TypeInContext(LLVMGetModuleContext(self.0)), name.as_ptr()) })
    }

    /// The assembly that stands outside functions.
    pub fn assembly(self) -> String {
        let mut length = 0;
        String::from_utf8_lossy(unsafe { bytes(LLVMGetModuleInlineAsm(self.0, &mut length), length) }).into_owned()
    }

    /// The entries of one of LLVM's own arrays, such as `llvm.global_ctors`.
    pub fn table(self, name: &str) -> Vec<Value> {
        let Some(array) = self.global(name).and_then(Value::initialiser) else { return Vec::new() };
        (0..array.operand_count()).map(|index| array.operand(index)).collect()
    }

    /// Gives a function an attribute of our own, which lasts through linking.
    pub fn mark(self, function: Value, name: &str) {
        unsafe {
            let context = LLVMGetModuleContext(self.0);
            let attribute =
                LLVMCreateStringAttribute(context, name.as_ptr().cast(), name.len() as u32, c"".as_ptr(), 0);
            LLVMAddAttributeAtIndex(function.0, u32::MAX, attribute);
        }
    }

    /// Lets other modules call a static function by this name.
    pub fn export(self, function: Value, name: &str) {
        let (kept, unused) = match self.function(name) {
            Some(own) if !own.is_declaration() => (own, Some(function)),
            declared => (function, declared),
        };
        unused.into_iter().for_each(|unused| replace(unused, kept));
        unsafe { LLVMSetValueName2(kept.0, name.as_ptr().cast(), name.len()) }
        function.eq(&kept).then(|| kept.make_weak());
    }

    /// No handle of the instruction may be used afterwards.
    pub fn replace_instruction(self, instruction: Value, value: Value) {
        unsafe {
            LLVMReplaceAllUsesWith(instruction.0, value.0);
            LLVMInstructionEraseFromParent(instruction.0);
        }
    }

    /// Puts a declaration in place of a function.
    pub fn remove_body(self, function: Value) {
        let (name, declared) = (
            function.name().into_owned(),
            Value(unsafe { LLVMAddFunction(self.0, c"".as_ptr(), function.contents_type().0) }),
        );
        replace(function, declared);
        unsafe { LLVMSetValueName2(declared.0, name.as_ptr().cast(), name.len()) }
    }

    /// Adds a function that calls `callee` with its fixed parameters.
    pub fn add_wrapper(self, callee: Value) -> Value {
        let parameters = Vec::from_iter(callee.parameters().map(Value::ty));
        self.add_caller(callee, callee.contents_type(), &parameters)
    }

    /// Adds a function from a pointer to a pointer, which calls `callee` as if that had the same type.
    pub fn add_adapter(self, callee: Value) -> Value {
        let pointer = callee.ty();
        let ty = Type(unsafe { LLVMFunctionType(pointer.0, [pointer.0].as_mut_ptr(), 1, 0) });
        self.add_caller(callee, ty, &[pointer])
    }

    pub fn set_operand(self, instruction: Value, index: usize, value: Value) {
        assert!(index < instruction.operand_count() && instruction.operand(index).ty() == value.ty());
        unsafe { LLVMSetOperand(instruction.0, index as u32, value.0) }
    }

    /// `ty` is the type of the call.
    fn add_caller(self, callee: Value, ty: Type, parameters: &[Type]) -> Value {
        let mut types = Vec::from_iter(parameters.iter().map(|parameter| parameter.0));
        let name = CString::new(format!("{}.wrapper", callee.name())).unwrap_or_default();
        unsafe {
            let context = LLVMGetModuleContext(self.0);
            let fixed = LLVMFunctionType(ty.result().0, types.as_mut_ptr(), types.len() as u32, 0);
            let wrapper = Value(LLVMAddFunction(self.0, name.as_ptr(), fixed));
            let builder = LLVMCreateBuilderInContext(context);
            LLVMPositionBuilderAtEnd(builder, LLVMAppendBasicBlockInContext(context, wrapper.0, c"".as_ptr()));
            let mut arguments: Vec<_> = wrapper.parameters().map(|parameter| parameter.0).collect();
            let count = arguments.len() as u32;
            let call = LLVMBuildCall2(builder, ty.0, callee.0, arguments.as_mut_ptr(), count, c"".as_ptr());
            match ty.result().kind() {
                TypeKind::Void => LLVMBuildRetVoid(builder),
                _ => LLVMBuildRet(builder, call),
            };
            LLVMDisposeBuilder(builder);
            wrapper
        }
    }
}

/// The old function stays, unused and without a name, so that no handle dangles.
fn replace(old: Value, new: Value) {
    unsafe {
        LLVMReplaceAllUsesWith(old.0, new.0);
        LLVMSetValueName2(old.0, c"".as_ptr(), 0);
        if !old.is_declaration() {
            LLVMSetLinkage(old.0, inkwell::llvm_sys::LLVMLinkage::LLVMInternalLinkage);
        }
    }
}
