//! What a function that the caller gives to the library is taken to do.

use ipsmp_llvm::api::{CType, Integer, Signature};

use crate::names::has_word;

fn is_to_void(ty: &CType) -> bool {
    matches!(ty, CType::Pointer { target, .. } if **target == CType::Void)
}

/// If it seems to stand for `malloc` or its kin: the prototype of that, and the call.
pub fn allocator(signature: &Signature, name: &str) -> Option<(&'static str, String)> {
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
        (result, [count, size], _) if is_to_void(result) && name.contains("calloc") => {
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

/// The function of the C library that it is taken to work like.
pub fn model_of(signature: &Signature, name: &str) -> Option<String> {
    let call = allocator(signature, name)?.1;
    Some(call.trim_start_matches("return ").split('(').next()?.to_owned())
}

/// What a callback does with one of its arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    /// It is no pointer to something that could be written, or it is the caller's own.
    Ignored,
    /// As many bytes as the next argument says.
    Filled,
    /// A number, which is at most that argument if there is one.
    Set(Option<usize>),
    LeftAlone,
}

pub fn uses_of(signature: &Signature) -> Vec<Use> {
    let mut room = None;
    let of_one = |(index, ty): (usize, &CType)| {
        let CType::Pointer { target, is_to_constant: false } = ty else { return Use::Ignored };
        let is_size = |it: &CType| matches!(it, CType::Integer(it) if it.is_size || index > 0 && !it.is_signed);
        match &**target {
            CType::Void | CType::Integer(Integer { size: 1, .. })
                if signature.parameters.get(index + 1).is_some_and(is_size) =>
            {
                room = Some(index + 1);
                Use::Filled
            }
            CType::Integer(Integer { size: 2..=8, .. }) => Use::Set(room),
            CType::Void | CType::Function(_) => Use::Ignored,
            _ => Use::LeftAlone,
        }
    };
    signature.parameters.iter().enumerate().map(of_one).collect()
}

pub fn can_write(signature: &Signature, name: &str) -> bool {
    let is_number =
        matches!(signature.result, CType::Void | CType::Bool | CType::Integer(_) | CType::Float { size: 4 | 8 });
    is_number || allocator(signature, name).is_some()
}
