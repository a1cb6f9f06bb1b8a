//! Writes the functions that a driver gives to the library.

use ipsmp_llvm::api::{CType, Signature};

use crate::callback_roles::{Use, allocator, uses_of};
use crate::driver::Meaning;
use crate::states::target_of;
use crate::writer::Writer;

impl Writer<'_> {
    /// It fills the buffers and numbers that it is given, and returns any value.
    pub fn callback(&mut self, signature: &Signature, own_name: &str, path: &str) -> String {
        let name = format!("{}_{}", self.name_like(path), self.callbacks.len());
        let parameters = Vec::from_iter((0..signature.parameters.len()).map(|index| format!("a{index}")));
        let mut lines = vec![(format!("static {} {{", self.types.prototype(signature, &name, &parameters)), None)];
        match allocator(signature, own_name) {
            Some((prototype, call)) => {
                self.prototypes.extend((!prototype.is_empty()).then(|| prototype.to_owned()));
                lines.push((format!("  {call}"), None));
            }
            None => {
                for (index, own) in uses_of(signature).into_iter().enumerate() {
                    match own {
                        Use::Filled => lines.push((
                            format!("  if (a{index}) __VERIFIER_nondet_memory(a{index}, a{});", index + 1),
                            None,
                        )),
                        Use::Set(room) => {
                            let bound =
                                room.map(|it| format!(" __VERIFIER_assume(*a{index} <= a{it});")).unwrap_or_default();
                            let value = self.any(target_of(&signature.parameters[index]));
                            let line = format!("  if (a{index}) {{ *a{index} = {value};{bound} }}");
                            lines.push((line, room.is_none().then(|| self.mark(path, Meaning::Answer))));
                        }
                        Use::Ignored | Use::LeftAlone => {}
                    }
                }
                if signature.result != CType::Void {
                    lines.push((
                        format!("  return {};", self.any(&signature.result)),
                        Some(self.mark(path, Meaning::Answer)),
                    ));
                }
            }
        }
        self.callbacks.extend(lines.into_iter().chain([("}".to_owned(), None), (String::new(), None)]));
        name
    }
}
