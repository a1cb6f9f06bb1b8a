//! Where the source turns checks on or off.

use ipsmp_ir::{Specification, Switch};

use crate::compile::Linked;
use crate::debug::SourceFiles;
use crate::options::LoadOptions;

/// That of the options, with what the pragmas say.
pub fn specification(linked: &Linked, options: &LoadOptions, files: &mut SourceFiles) -> Specification {
    let mut specification = options.specification_with(&linked.switches);
    for switch in &linked.switches {
        let (file, lines) = (files.of_path(&switch.file), (*switch.lines.start(), *switch.lines.end()));
        for check in options.switchable.get(&switch.check).into_iter().flatten() {
            specification.switches.push(Switch { file, lines, check: check.name.clone(), is_on: switch.is_on });
        }
    }
    specification
}
