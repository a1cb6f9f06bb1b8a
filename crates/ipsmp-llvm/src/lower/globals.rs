//! Global variables and their initial contents.

use cranelift_entity::EntityRef;
use ipsmp_ir::{Constant, Global, GlobalId, Initial, InitialScalar, InputKind, ObjectSource, Operand, Symbol};

use super::builder::{Lowered, read_as, unsupported};
use super::pieces::{Piece, address_step, scalar_of};
use super::signature::refine_view;
use super::unit::Unit;
use crate::catalogue::{is_library_name, is_library_variable, is_linker_symbol};
use crate::debug::Place;
use crate::llvm::{Opcode, TypeKind, Value, ValueKind};
use crate::names::display_name;
use crate::runtime::is_runtime;
use ipsmp_ir::Keeper;

/// What an external object of unknown size is taken to have. No execution is followed past that.
const ASSUMED_SIZE: u64 = 1 << 16;

impl Unit<'_> {
    /// Whether it is a weak symbol that nothing defines, whose address is null.
    pub fn is_absent(&mut self, value: Value) -> bool {
        let is_weak = (value.is_function() || value.is_global_variable()) && value.may_be_absent();
        let name = value.name();
        let is_absent = is_weak && !is_library_name(&name) && !is_library_variable(&name) && !is_linker_symbol(&name);
        self.absent.extend(is_absent.then(|| display_name(&name)));
        is_absent
    }

    /// Of a global variable or a function.
    pub fn symbol(&mut self, value: Value) -> Lowered<Symbol> {
        let mut new = Vec::new();
        let symbol = self.name_symbol(value, &mut new)?;
        // A global counts only together with all that it points to.
        let mut lowered = Vec::new();
        while let Some(global) = new.get(lowered.len()) {
            match self.lower_global(*global, &mut new) {
                Ok(global) => lowered.push(global),
                Err(ending) => {
                    self.global_ids.retain(|_, id| id.index() < self.globals.len());
                    return Err(ending);
                }
            }
        }
        for global in lowered {
            self.globals.push(global);
        }
        Ok(symbol)
    }

    fn name_symbol(&mut self, value: Value, new: &mut Vec<Value>) -> Lowered<Symbol> {
        if !value.is_function() && !value.is_global_variable() {
            return Err(unsupported(match value.kind() {
                ValueKind::LLVMBlockAddressValueKind => "the address of a label".to_owned(),
                _ => format!("the constant `{}`", value.text()),
            }));
        }
        if value.may_be_absent() {
            return Err(unsupported(format!(
                "the address of the weak symbol `{}`, which the library or the linker may define",
                value.name()
            )));
        }
        if value.is_function() {
            return Ok(Symbol::Function(self.function_address(value)));
        }
        if value.is_declaration() && is_linker_symbol(&value.name()) {
            return Err(unsupported(format!("the linker's symbol `{}`", value.name())));
        }
        // The linker makes one object of the equal string literals of all files.
        let literal = value.initialiser().filter(|_| value.may_be_merged() && value.name().starts_with(".str"));
        let value = literal.map_or(value, |contents| *self.literals.entry(contents).or_insert(value));
        Ok(Symbol::Global(*self.global_ids.entry(value).or_insert_with(|| {
            new.push(value);
            GlobalId::new(self.globals.len() + new.len() - 1)
        })))
    }

    fn lower_global(&mut self, global: Value, new: &mut Vec<Value>) -> Lowered<Global> {
        let variable = global.source_variable();
        let ty = variable.and_then(|variable| variable.base_type());
        let mut source = ObjectSource {
            name: variable.and_then(|variable| self.files.name_of(variable)),
            layout: ty.and_then(|ty| self.types.layout(ty)),
            alignment: Some(global.alignment().unwrap_or_else(|| self.layout.alignment(global.contents_type()))),
            allocator: None,
        };
        let (name, mut size) = (global.name().into_owned(), self.layout.size(global.contents_type()));
        if source.name.is_none()
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
            && !name.is_empty()
        {
            let (text, declared) = (display_name(&name), Default::default());
            source.name = Some(ipsmp_ir::SourceName {
                text,
                function: None,
                declared,
                scope_end: None,
                spelling: Default::default(),
            });
        }
        let initial = match global.initialiser() {
            Some(contents) => {
                let mut scalars = Vec::new();
                self.collect_scalars(contents, 0, ty.map(Place::start), &mut scalars, new)?;
                Initial::Scalars(scalars)
            }
            // The C++ run time's tables are only pointed to.
            None if name.starts_with("_ZTVN10__cxxabiv") || name == "__dso_handle" => Initial::Scalars(Vec::new()),
            None if ["stdin", "stdout", "stderr"].contains(&&*name) => {
                let object = format!("_IO_{name}");
                let stream = self.module.global(&object).unwrap_or_else(|| self.module.declare_byte(&object));
                Initial::Scalars(vec![(
                    0,
                    InitialScalar::Address { symbol: self.name_symbol(stream, new)?, offset: 0 },
                )])
            }
            None if is_library_variable(&name) => {
                // clang declares only the first pointer of a `type_info`. The second is its name.
                size *= if name.starts_with("_ZTI") { 2 } else { 1 };
                let construct = format!("the library variable `{}`", display_name(&name));
                Initial::Arbitrary(self.input(InputKind::Unmodelled { construct }, Default::default()))
            }
            // The program cannot look into a struct that it does not define.
            None if size == 0
                && self.options.specification.checks_accesses()
                && global.contents_type().kind() != TypeKind::Other =>
            {
                return Err(unsupported(format!(
                    "the external array `{name}`, whose bounds cannot be checked until its declaration has a size"
                )));
            }
            None => {
                if size == 0 {
                    (size, source.layout) = (ASSUMED_SIZE, None);
                }
                Initial::Arbitrary(self.input(InputKind::ExternalGlobal { name: name.clone() }, Default::default()))
            }
        };
        let is_constant = global.is_read_only() || global.is_common() && ty.is_some_and(crate::debug::is_constant);
        let is_thread_local =
            self.has_threads && !is_constant && (global.is_thread_local() || name.starts_with("__ipsmp_"));
        let keeper = self.keeper_of(global, &source);
        Ok(Global { source, size, is_constant, is_thread_local, initial, keeper })
    }

    fn keeper_of(&mut self, global: Value, source: &ObjectSource) -> Keeper {
        let file = global.source_variable().and_then(|variable| variable.variable_place().1).map(|file| file.path().1);
        let changers = ["fclose", "fcloseall", "freopen", "freopen64", "ungetc"];
        let changes_streams = changers.iter().any(|name| self.module.function(name).is_some_and(Value::is_used));
        match (&*global.name(), file.filter(|file| is_runtime(file))) {
            ("__ipsmp_errno", _) => Keeper::Implied,
            ("__dso_handle", _) => Keeper::Nobody,
            ("stdin" | "stdout" | "stderr", _) if global.users().all(|it| it.is(Opcode::LLVMLoad)) => Keeper::Nobody,
            ("_IO_stdin" | "_IO_stdout" | "_IO_stderr", _) if !changes_streams => Keeper::Nobody,
            (_, Some(file)) if file.ends_with("uninterpreted.c") => Keeper::Nobody,
            (_, Some(_)) => Keeper::Library,
            (name, _) if global.is_declaration() && is_library_variable(name) => Keeper::Library,
            _ if source.name.as_ref().is_some_and(|name| name.function.is_some()) => Keeper::Implied,
            _ => Keeper::Program,
        }
    }

    fn collect_scalars(
        &mut self,
        constant: Value,
        offset: u64,
        place: Option<Place>,
        scalars: &mut Vec<(u64, InitialScalar)>,
        new: &mut Vec<Value>,
    ) -> Lowered<()> {
        if constant.is_zero()
            || matches!(constant.kind(), ValueKind::LLVMUndefValueValueKind | ValueKind::LLVMPoisonValueKind)
        {
            return Ok(());
        }
        let ty = constant.ty();
        let count = match ty.kind() {
            // The lanes of such a vector are packed, and those of an array are not.
            TypeKind::Vector { element, .. }
                if scalar_of(self.layout, element)
                    .is_none_or(|lane| u64::from(lane.width) != 8 * self.layout.size(element)) =>
            {
                return Err(strange_initialiser(constant));
            }
            TypeKind::Struct => ty.field_count().into(),
            TypeKind::Array { length, .. } | TypeKind::Vector { length, .. } => length,
            _ => {
                let scalar = self.initial_scalar(constant, place.map(|place| place.moved(offset as i64)), new)?;
                scalars.push((offset, scalar));
                0
            }
        };
        for index in 0..count {
            let member = constant.element(index).zip(self.layout.member(ty, index));
            let (element, (_, start)) = member.ok_or_else(|| strange_initialiser(constant))?;
            self.collect_scalars(element, offset + start, place, scalars, new)?;
        }
        Ok(())
    }

    fn initial_scalar(
        &mut self,
        constant: Value,
        place: Option<Place>,
        new: &mut Vec<Value>,
    ) -> Lowered<InitialScalar> {
        let scalar = scalar_of(self.layout, constant.ty()).ok_or_else(|| strange_initialiser(constant))?;
        let mut piece = Piece { offset: 0, width: scalar.width.next_multiple_of(8), view: scalar.view };
        refine_view(&mut piece, place, &mut self.types);
        let number = |value: i128| {
            let value = read_as(Operand::constant(value, scalar.width), piece.view)
                .as_constant()
                .map_or(value, |read| read.value);
            Ok(InitialScalar::Number(Constant { value, width: piece.width }))
        };
        let (mut base, mut offset) = (constant.resolved(), 0_i64);
        loop {
            if let Some(value) = base.bits().or((base.is_zero() || self.is_absent(base)).then_some(0)) {
                return number(value.wrapping_add(offset.into()));
            }
            let is_whole = |value: Value| {
                scalar_of(self.layout, value.ty()).is_some_and(|own| own.width == self.layout.pointer_width())
            };
            let step = match base.opcode() {
                None => return Ok(InitialScalar::Address { symbol: self.name_symbol(base, new)?, offset }),
                Some(Opcode::LLVMGetElementPtr) => {
                    address_step(self.layout, base).filter(|step| step.indices.is_empty()).map(|step| step.bytes)
                }
                Some(Opcode::LLVMIntToPtr | Opcode::LLVMPtrToInt) => {
                    (is_whole(base) && is_whole(base.operand(0))).then_some(0)
                }
                Some(Opcode::LLVMAdd) => base.operand(1).bits().map(|bytes| bytes as i64),
                Some(_) => None,
            };
            offset = offset.wrapping_add(step.ok_or_else(|| strange_initialiser(constant))?);
            base = base.operand(0).resolved();
        }
    }
}

fn strange_initialiser(constant: Value) -> ipsmp_ir::Terminator {
    unsupported(format!("the initialiser `{}`", constant.text()))
}
