//! Which definition a name means, where stubs replace some and others are removed.

use std::path::Path;

use ipsmp_ir::{InputError, Warning};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::llvm::{Module, Value};
use crate::options::{InputFile, LoadOptions};

const FILE_LOCAL: &str = "__CPROVER_file_local_";

/// Prepares the modules for linking, in their order, which has the stubs first. Returns warnings.
pub fn resolve(modules: &[(&InputFile, Module)], options: &LoadOptions) -> Result<Vec<Warning>, InputError> {
    let names = modules.iter().flat_map(|(_, module)| module.functions()).map(|function| function.name().into_owned());
    let exported: FxHashSet<String> =
        names.chain(options.removed_bodies.iter().cloned()).filter(|name| name.starts_with(FILE_LOCAL)).collect();
    let mut unmatched = options.removed_bodies.clone();
    let mut owners = FxHashMap::<String, &InputFile>::default();
    for &(file, module) in modules {
        for function in module.functions().filter(|function| !function.is_declaration()).collect::<Vec<_>>() {
            if let Some(name) = exported_name(function, &file.path).filter(|name| exported.contains(name)) {
                module.export(function, &name);
            }
            let is_renamed = function.is_static() && options.conventions.renames_statics;
            if !file.is_stub && !is_renamed && options.removed_bodies.iter().any(|name| *name == function.name()) {
                unmatched.retain(|name| *name != function.name());
                module.remove_body(function);
            }
        }
        for symbol in module.functions().chain(module.globals()).filter(|symbol| symbol.is_strong_definition()) {
            match owners.get(&*symbol.name()) {
                None => _ = owners.insert(symbol.name().into_owned(), file),
                Some(owner) if owner.is_stub && !file.is_stub || options.conventions.first_definition_wins => {
                    symbol.make_weak()
                }
                Some(owner) => {
                    let message = format!(
                        "`{}` is defined in both {} and {}",
                        symbol.name(),
                        owner.path.display(),
                        file.path.display()
                    );
                    return Err(InputError::new(message).with_help(
                        "pass only the files of one executable, and name one that replaces definitions with --stubs",
                    ));
                }
            }
        }
    }
    let unmatched = unmatched.into_iter().filter(|_| options.proof.is_none());
    Ok(unmatched.map(Warning::NoBodyToRemove).collect())
}

/// The name by which CBMC lets other files call a static function.
fn exported_name(function: Value, compiled: &Path) -> Option<String> {
    function.is_static().then_some(())?;
    let path = function.subprogram().and_then(|it| it.file()).map_or_else(|| compiled.to_owned(), |file| file.path().1);
    let file = path.file_name()?.to_string_lossy().replace(|it: char| !it.is_alphanumeric(), "_");
    Some(format!("{FILE_LOCAL}{file}_{}", function.name()))
}
