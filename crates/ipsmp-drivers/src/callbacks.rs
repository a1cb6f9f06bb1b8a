//! The functions that a driver gives to the library.

use ipsmp_llvm::api::{CType, Signature};

use crate::driver::Meaning;
use crate::names::has_word;
use crate::writer::Writer;

fn is_to_void(ty: &CType) -> bool {
    matches!(ty, CType::Pointer { target, .. } if **target == CType::Void)
}

/// If it seems to stand for `malloc` or its kin: the prototype of that, and the call.
fn allocator(signature: &Signature, name: &str) -> Option<(&'static str, String)> {
    let of_kind = |is_wanted: fn(&CType) -> bool| {
        Vec::from_iter(
            signature.parameters.iter().enumerate().filter(|it| is_wanted(it.1)).map(|it| format!("a{}", it.0)),
        )
    };
    let (sizes, blocks) = (of_kind(|it| matches!(it, CType::Integer(_))), of_kind(is_to_void));
    let name = name.to_lowercase();
    Some(match (&signature.result, &sizes[..], blocks.last()) {
        (result, [.., size], Some(block)) if is_to_void(result) && name.contains("realloc") => {
            ("void *realloc(void *block, size_t size);", format!("return realloc({block}, {size});"))
        }
        (result, [count, size], _) if is_to_void(result) && name.contains("alloc") => {
            ("void *calloc(size_t count, size_t size);", format!("return calloc({count}, {size});"))
        }
        (result, [size], _) if is_to_void(result) && name.contains("alloc") => ("", format!("return malloc({size});")),
        (CType::Void, _, Some(block))
            if name.ends_with("free") || has_word(&name, &["free", "dealloc", "deallocate"]) =>
        {
            ("void free(void *block);", format!("free({block});"))
        }
        _ => return None,
    })
}

pub fn is_allocator(signature: &Signature, name: &str) -> bool {
    allocator(signature, name).is_some()
}

pub fn can_write(signature: &Signature, name: &str) -> bool {
    let is_number =
        matches!(signature.result, CType::Void | CType::Bool | CType::Integer(_) | CType::Float { size: 4 | 8 });
    is_number || is_allocator(signature, name)
}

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
                let mut room = None;
                for (index, ty) in signature.parameters.iter().enumerate() {
                    let CType::Pointer { target, is_to_constant: false } = ty else { continue };
                    let is_bytes = matches!(**target, CType::Void | CType::Integer(_)) && self.types.size(target) == 1;
                    let is_size =
                        |it: &CType| matches!(it, CType::Integer(it) if it.is_size || index > 0 && !it.is_signed);
                    if is_bytes && signature.parameters.get(index + 1).is_some_and(is_size) {
                        let size = room.insert(&parameters[index + 1]);
                        let fill = format!("  if (a{index}) __VERIFIER_nondet_memory(a{index}, {size});");
                        lines.push((fill, None));
                    } else if matches!(**target, CType::Integer(_)) && !is_bytes {
                        let bound =
                            room.map(|it| format!(" __VERIFIER_assume(*a{index} <= {it});")).unwrap_or_default();
                        let line = format!("  if (a{index}) {{ *a{index} = {};{bound} }}", self.any(target));
                        lines.push((line, room.is_none().then(|| self.mark(path, Meaning::Answer))));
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
