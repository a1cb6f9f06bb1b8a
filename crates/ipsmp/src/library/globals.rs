//! Gives the globals that a library changes any values, so that a proof needs no invariant of them.

use ipsmp_drivers::Library;
use ipsmp_ir::{Initial, InputKind, InputSite, Keeper, Program, SourceType};

/// The program is the lowered driver. Returns false if one holds a pointer, since any bytes would not stand for every address.
pub fn free(program: &mut Program, library: &Library) -> bool {
    for global in program.globals.values_mut() {
        let name = global.source.name.as_ref().map(|it| it.text.clone()).unwrap_or_default();
        let is_own = matches!(global.keeper, Keeper::Program | Keeper::Implied) && !name.starts_with("__ipsmp_");
        if is_own
            && !global.is_constant
            && matches!(global.initial, Initial::Scalars(_))
            && !library.keeps_first_value(&name)
        {
            if global.source.layout.as_deref().is_none_or(SourceType::has_pointer) {
                return false;
            }
            let site = InputSite::new(InputKind::ExternalGlobal { name }, Default::default());
            global.initial = Initial::Arbitrary(program.inputs.push(site));
        }
    }
    true
}
