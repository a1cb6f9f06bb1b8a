//! Types as C that needs no header.

use std::collections::BTreeSet;

use ipsmp_llvm::api::{Api, CType, Integer, Signature};

pub struct Types<'a> {
    api: &'a Api,
    declared: BTreeSet<usize>,
    defined: BTreeSet<usize>,
    definitions: Vec<String>,
}

pub fn scalar_name(ty: &CType, pointer_size: u64) -> &'static str {
    match ty {
        CType::Bool => "_Bool",
        CType::Float { size: 2 } => "_Float16",
        CType::Float { size: 4 } => "float",
        CType::Float { size: 8 } => "double",
        CType::Float { .. } => "long double",
        CType::Integer(Integer { is_character: true, .. }) => "char",
        CType::Integer(Integer { is_size: true, .. }) => "size_t",
        CType::Integer(Integer { size, is_signed, .. }) => {
            let names = match size {
                1 => ["unsigned char", "signed char"],
                2 => ["unsigned short", "short"],
                4 => ["unsigned", "int"],
                8 if pointer_size == 8 => ["unsigned long", "long"],
                8 => ["unsigned long long", "long long"],
                _ => ["unsigned __int128", "__int128"],
            };
            names[usize::from(*is_signed)]
        }
        _ => "void",
    }
}

impl<'a> Types<'a> {
    pub fn new(api: &'a Api) -> Self {
        Self { api, declared: BTreeSet::new(), defined: BTreeSet::new(), definitions: Vec::new() }
    }

    /// Of all the structs that have been named.
    pub fn lines(&self) -> Vec<String> {
        let declarations = self.declared.difference(&self.defined).map(|it| format!("{};", self.tag(*it)));
        let early = self.defined.iter().map(|it| format!("{};", self.tag(*it)));
        declarations.chain(early).chain(self.definitions.iter().cloned()).collect()
    }

    fn tag(&self, record: usize) -> String {
        let record = &self.api.records[record];
        format!("{} {}", if record.is_union { "union" } else { "struct" }, record.name)
    }

    /// Without qualifiers.
    pub fn declaration(&mut self, ty: &CType, name: &str) -> String {
        let grouped = || if name.starts_with('*') { format!("({name})") } else { name.to_owned() };
        let base = match ty {
            CType::Pointer { target, .. } => return self.declaration(target, &format!("*{name}")),
            CType::Array { element, length } => {
                let length = length.map(|it| it.to_string()).unwrap_or_default();
                return self.declaration(element, &format!("{}[{length}]", grouped()));
            }
            CType::Function(signature) => return self.prototype(signature, &grouped(), &[]),
            CType::Record(record) => {
                self.declared.insert(*record);
                if !name.starts_with('*') {
                    self.define(*record);
                }
                self.tag(*record)
            }
            _ => scalar_name(ty, self.api.pointer_size).to_owned(),
        };
        format!("{base} {name}").trim_end().to_owned()
    }

    pub fn prototype(&mut self, signature: &Signature, name: &str, parameters: &[String]) -> String {
        let named = signature.parameters.iter().enumerate();
        let mut list =
            Vec::from_iter(named.map(|(at, ty)| self.declaration(ty, parameters.get(at).map_or("", |it| it))));
        list.extend(match (list.is_empty(), signature.is_variadic) {
            (true, false) => Some("void".to_owned()),
            (false, true) => Some("...".to_owned()),
            _ => None,
        });
        self.declaration(&signature.result, &format!("{name}({})", list.join(", ")))
    }

    /// The debug information has no attributes, and bit-fields are left out. So gaps are filled, and a struct is packed
    /// if its members would not otherwise lie where they do.
    pub fn define(&mut self, record: usize) {
        let own = &self.api.records[record];
        let Some(size) = own.size.filter(|_| self.defined.insert(record)) else { return };
        let (is_packed, mut end, mut lines) = (self.is_packed(record), 0u64, Vec::new());
        let filling = |from: u64, to: u64| format!("  unsigned char unnamed_bytes_{from}[{}];", to - from);
        for member in own.members.iter().filter(|it| it.ty != CType::Other) {
            let alignment = if is_packed { 1 } else { self.alignment(&member.ty) };
            lines.extend(
                (!own.is_union && end.next_multiple_of(alignment) < member.offset).then(|| filling(end, member.offset)),
            );
            lines.push(format!("  {};", self.declaration(&member.ty, &member.name)));
            end = end.max(member.offset + self.size(&member.ty));
        }
        if end.next_multiple_of(self.alignment(&CType::Record(record))) < size {
            lines.push(filling(if own.is_union { 0 } else { end }, size));
        }
        self.definitions.push(format!("{} {{", self.tag(record)));
        self.definitions.extend(lines);
        self.definitions.push(format!("}}{};", if is_packed { " __attribute__((packed))" } else { "" }));
        self.definitions
            .push(format!("_Static_assert(sizeof({}) == {size}, \"the library's size\");", self.tag(record)));
    }

    fn is_packed(&self, record: usize) -> bool {
        let own = &self.api.records[record];
        own.members.iter().any(|it| !(it.offset | own.size.unwrap_or(0)).is_multiple_of(self.alignment(&it.ty)))
    }

    /// `void` counts in bytes.
    pub fn size(&self, ty: &CType) -> u64 {
        match ty {
            CType::Integer(Integer { size, .. }) | CType::Float { size } => *size,
            CType::Pointer { .. } => self.api.pointer_size,
            CType::Array { element, length } => self.size(element) * length.unwrap_or(0),
            CType::Record(record) => self.api.records[*record].size.unwrap_or(1),
            _ => 1,
        }
    }

    fn alignment(&self, ty: &CType) -> u64 {
        match ty {
            CType::Array { element, .. } => self.alignment(element),
            CType::Record(record) if self.is_packed(*record) => 1,
            CType::Record(record) => {
                self.api.records[*record].members.iter().map(|it| self.alignment(&it.ty)).max().unwrap_or(1)
            }
            _ => self.size(ty).min(if self.api.pointer_size == 8 { 16 } else { 4 }),
        }
    }
}
