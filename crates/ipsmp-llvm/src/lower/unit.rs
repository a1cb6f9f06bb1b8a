//! The tables of the program, which fill as functions name what is in them.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use cranelift_entity::{EntityRef, PrimaryMap};
use ipsmp_ir::{
    Contract, Errors, External, ExternalId, ExternalRole, FunctionId, Global, GlobalId, Hole, HoleId, InputId,
    InputKind, InputSite, Location, Scalar, TemplateId, View,
};
use rustc_hash::FxHashMap;

use super::builder::Lowered;
use super::contracted::{Contracts, Statements, is_checked};
use super::jumpers::Jumpers;
use super::quiet_handlers::QuietHandlers;
use super::roles::{Role, role_of};
use super::signature::Signature;
use crate::catalogue::{argument_uses, is_library_variable};
use crate::compile::Flaw;
use crate::debug::{SourceFiles, SourceTypes};
use crate::llvm::{DataLayout, Module, Value};
use crate::names::plain_name;
use crate::options::LoadOptions;

pub struct Unit<'a> {
    pub options: &'a LoadOptions,
    /// That of the options, less what a problem with holes does without.
    pub specification: ipsmp_ir::Specification,
    pub statements: Statements,
    pub contracts: Contracts,
    pub module: Module,
    pub layout: DataLayout,
    pub files: SourceFiles,
    pub types: SourceTypes,
    /// Only for traces. What `types` gives depends on what it has read, and names must not change that.
    pub types_for_names: SourceTypes,
    /// The functions named so far, each to be lowered in turn.
    pub functions: PrimaryMap<FunctionId, Value>,
    pub globals: PrimaryMap<GlobalId, Global>,
    pub global_ids: FxHashMap<Value, GlobalId>,
    pub inputs: PrimaryMap<InputId, InputSite>,
    pub externals: PrimaryMap<ExternalId, External>,
    pub templates: FxHashMap<Value, TemplateId>,
    pub holes: PrimaryMap<HoleId, Hole>,
    /// The unknown functions that reachable code calls.
    pub assumed: BTreeSet<String>,
    pub flaws: Vec<Flaw>,
    /// The variable behind `errno`, if the program looks at it.
    pub errno: Option<Value>,
    /// Whether the program declares a variable that neither it nor the library defines.
    pub has_external_variables: bool,
    /// Whether the program makes a pointer of a number anywhere, as it must to reach a device.
    pub has_fixed_addresses: OnceCell<bool>,
    /// The weak symbols that reachable code names, and nothing defines.
    pub absent: BTreeSet<String>,
    /// The variable that holds an exception in flight, if the program may catch one.
    pub flying: Option<Value>,
    /// The types that handlers name, in the order of their selectors.
    pub caught_types: Vec<Value>,
    /// The functions that a `longjmp` may leave.
    pub jumpers: Jumpers,
    pub quiet_handlers: QuietHandlers,
    pub looks_into_output_streams: OnceCell<bool>,
    pub changes_rounding: bool,
    pub has_threads: bool,
    /// Whether the program names a function that frees memory.
    pub frees: bool,
    pub destructors: OnceCell<Vec<Value>>,
    /// The first string literal with each text, by its contents.
    pub literals: FxHashMap<Value, Value>,
    function_ids: FxHashMap<Value, FunctionId>,
    external_ids: FxHashMap<Value, ExternalId>,
    wrappers: FxHashMap<Value, Value>,
    signatures: FxHashMap<Value, Lowered<Rc<Signature>>>,
    roles: FxHashMap<Value, Role>,
}

impl<'a> Unit<'a> {
    pub fn new(options: &'a LoadOptions, module: Module, files: SourceFiles, templates: &[Value]) -> Self {
        Self {
            options,
            specification: options.specification.clone(),
            statements: Statements::find(module),
            contracts: Contracts::default(),
            module,
            layout: module.layout(),
            files,
            types: SourceTypes::new(module.layout().pointer_width()),
            types_for_names: SourceTypes::new(module.layout().pointer_width()),
            functions: PrimaryMap::new(),
            globals: PrimaryMap::new(),
            global_ids: FxHashMap::default(),
            inputs: PrimaryMap::new(),
            externals: PrimaryMap::new(),
            templates: templates
                .iter()
                .enumerate()
                .map(|(index, function)| (*function, TemplateId::new(index)))
                .collect(),
            holes: PrimaryMap::new(),
            assumed: BTreeSet::new(),
            flaws: Vec::new(),
            errno: module.global("__ipsmp_errno").filter(|_| module.function("__errno_location").is_some()),
            has_fixed_addresses: OnceCell::new(),
            absent: BTreeSet::new(),
            flying: module.global("__ipsmp_flying").filter(|_| may_catch(module)),
            caught_types: Vec::new(),
            jumpers: Jumpers::of(module),
            quiet_handlers: if has_threads(module) { QuietHandlers::default() } else { QuietHandlers::of(module) },
            looks_into_output_streams: OnceCell::new(),
            has_threads: has_threads(module),
            changes_rounding: module.function("fesetround").is_some_and(Value::is_used),
            has_external_variables: module
                .globals()
                .any(|global| global.is_declaration() && !is_library_variable(&global.name())),
            frees: module.functions().any(|function| {
                ["free", "realloc", "_Zdl", "_Zda"].iter().any(|start| function.name().starts_with(start))
            }),
            destructors: OnceCell::new(),
            literals: FxHashMap::default(),
            function_ids: FxHashMap::default(),
            external_ids: FxHashMap::default(),
            wrappers: FxHashMap::default(),
            signatures: FxHashMap::default(),
            roles: FxHashMap::default(),
        }
    }

    pub fn is_x86(&self) -> bool {
        let triple = self.module.triple();
        ["x86_64-", "i386-", "i486-", "i586-", "i686-"].iter().any(|start| triple.starts_with(start))
    }

    pub fn is_lowered(&self, function: Value) -> bool {
        self.function_ids.contains_key(&function)
    }

    /// Of a function with a body.
    pub fn function_id(&mut self, function: Value) -> FunctionId {
        *self.function_ids.entry(function).or_insert_with(|| self.functions.push(function))
    }

    /// What a pointer to `function` calls: a wrapper, if a direct call would be lowered specially.
    pub fn function_address(&mut self, function: Value) -> FunctionId {
        let function = self.callee_for(function);
        let name = function.name();
        // A wrapper takes no further arguments.
        let has_listed_uses =
            self.is_called(&name) && argument_uses(&name).next().is_some() && !function.contents_type().is_variadic();
        if !function.is_declaration() && !self.is_error(function) && !has_listed_uses {
            return self.function_id(function);
        }
        let wrapper = *self.wrappers.entry(function).or_insert_with(|| self.module.add_wrapper(function));
        self.function_id(wrapper)
    }

    /// What a call of this function goes to.
    pub fn callee_for(&mut self, function: Value) -> Value {
        let Some(statement) = self.statements.of(function) else { return function };
        if !self.is_lowered(statement) {
            let contract = Contract {
                statement: self.function_id(statement),
                body: is_checked(function, self.options).then(|| self.function_id(function)),
                start: None,
                name: function.source_name().into(),
                location: self.files.of_function(if function.is_declaration() { statement } else { function }),
                is_variadic: function.contents_type().is_variadic(),
                parts_objects: match &self.options.proof {
                    Some(proof) => !proof.has_dynamic_frames,
                    None => self.statements.asks_about_objects(function),
                },
                has_freshness_of_cbmc: self.options.proof.is_some(),
            };
            self.contracts.table.push(contract);
            self.contracts.subjects.push(function);
        }
        statement
    }

    pub fn signature(&mut self, function: Value) -> Lowered<Rc<Signature>> {
        let compute = || Signature::of(function, self.layout, &mut self.types).map(Rc::new);
        self.signatures.entry(function).or_insert_with(compute).clone()
    }

    pub fn role(&mut self, function: Value) -> Role {
        *self.roles.entry(function).or_insert_with(|| role_of(function))
    }

    /// Whether to call it violates the property, whatever its body.
    pub fn is_error(&mut self, function: Value) -> bool {
        match &self.options.specification.errors {
            Errors::Assertions => matches!(self.role(function), Role::Error | Role::FailedAssertion),
            Errors::CallOf(name) => plain_name(&function.name()) == name,
            Errors::None => false,
        }
    }

    pub fn input(&mut self, kind: InputKind, location: Location) -> InputId {
        self.inputs.push(InputSite::new(kind, location))
    }

    pub fn external_id(&mut self, function: Value) -> ExternalId {
        if let Some(known) = self.external_ids.get(&function) {
            return *known;
        }
        let role = if function.is_declaration() { self.role(function).external() } else { ExternalRole::Library };
        let mut external = External {
            name: function.name().trim_start_matches('\u{1}').to_owned(),
            role,
            parameters: Vec::new(),
            is_variadic: function.contents_type().is_variadic(),
            results: Vec::new(),
        };
        if let Ok(signature) = self.signature(function) {
            external.parameters = signature.parameters.iter().flatten().map(|piece| piece.scalar()).collect();
            external.results = signature.results.iter().map(|piece| piece.scalar()).collect();
        }
        if let [result] = &mut external.results[..]
            && result.view == View::Signed
            && names_unsigned_type(&external.name)
        {
            result.view = View::Unsigned;
        }
        if matches!(role, ExternalRole::Assume | ExternalRole::Assert) && external.parameters.is_empty() {
            // Without a prototype, a harness may read only as many bits as every call passes.
            let conditions = function.users().filter(|user| user.is_call()).filter_map(|call| call.arguments().next());
            let width =
                conditions.map(|condition| self.layout.size(condition.ty()).clamp(4, 8) as u32 * 8).min().unwrap_or(32);
            (external.parameters, external.is_variadic) = (vec![Scalar { width, view: View::Signed }], false);
        }
        let id = self.externals.push(external);
        self.external_ids.insert(function, id);
        id
    }
}

/// Whether a handler may do more than terminate, or than clean up for the library and throw again.
fn may_catch(module: Module) -> bool {
    let catches = module.function("__cxa_begin_catch").into_iter().flat_map(Value::users).filter(|user| user.is_call());
    catches.map(|call| call.block().function()).any(|function| {
        let is_of_library =
            ["_ZSt", "_ZNSt", "_ZNKSt", "_ZN9__gnu_cxx"].iter().any(|start| function.name().starts_with(start));
        let passes_on = is_of_library && function.instructions().any(|instruction| instruction.calls("__cxa_rethrow"));
        !passes_on && function.name() != "__clang_call_terminate"
    })
}

fn has_threads(module: Module) -> bool {
    ["pthread_create", "thrd_create", "__ipsmp_start_block"]
        .iter()
        .filter_map(|name| module.function(name))
        .any(Value::is_used)
        && module.function("__ipsmp_spawn").is_some()
}

/// clang describes no declaration whose name is reserved, so there the name must tell.
fn names_unsigned_type(function: &str) -> bool {
    let ty = plain_name(function).strip_prefix("__VERIFIER_nondet_").unwrap_or_default();
    ty.starts_with(['u', 'U']) || ["size_t", "sector_t", "pthread_t"].contains(&ty)
}
