//! What the debug information says about positions, names and types.

use std::fmt;
use std::path::PathBuf;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use crate::View;

crate::index_type!(FileId, "file");

#[derive(Clone, Debug)]
pub struct SourceFile {
    /// The name to show: as the user typed it, where they did.
    pub name: String,
    /// Where to read it.
    pub path: PathBuf,
    /// One of our own headers or library models, which reports hide.
    pub is_runtime: bool,
}

/// A place in a source file. Lines and columns (in bytes) count from 1; 0 is unknown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Location {
    pub file: Option<FileId>,
    pub line: u32,
    pub column: u32,
}

/// A [`Location`] that can be shown without its program.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

/// How the source refers to a variable or an object.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceName {
    /// A C expression: `level`, or `gauge.cells[2]` for a part of an object.
    pub text: String,
    /// The source function that declares it; `None` at file scope.
    pub function: Option<Rc<str>>,
    pub declared: Location,
    /// The last line of the block that declares it, if known.
    pub scope_end: Option<u32>,
    pub spelling: Spelling,
}

impl SourceName {
    /// Starts the names of the variables that our macros and rewritings add. A trace leaves them out.
    pub const OURS: &str = "ipsmp_";

    /// The identifier that its text starts from.
    pub fn root(&self) -> &str {
        root_of(&self.text)
    }
}

/// The identifier that a path such as `gauge.cells[2]` or `*level` starts from.
pub fn root_of(path: &str) -> &str {
    path.trim_start_matches(['*', '(']).split(['.', '[', '-', ')']).next().unwrap_or_default()
}

/// What else it takes to write an expression over a variable as its author would.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Spelling {
    #[default]
    Plain,
    /// A C++ reference, which the IR holds as a pointer.
    Reference,
    /// Its values have these names.
    Enumeration(Rc<[(i128, String)]>),
    /// Flat form only: it is the offset of the named pointer. That points into this region, if there is only one.
    Offset(Option<u32>),
    /// Flat form only: it is the size of the one object of this region, and has no text.
    Size(u32),
}

/// The layout of a source type, with typedefs and qualifiers removed. Sizes are in bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SourceType {
    Scalar {
        size: u64,
        view: View,
    },
    /// `target` is `None` for `void`, functions, and a *link*, by which a type refers back to itself.
    Pointer {
        size: u64,
        target: Option<Rc<SourceType>>,
        is_link: bool,
    },
    Array {
        element: Rc<SourceType>,
        length: Option<u64>,
    },
    /// A struct, class or union. Bit-fields are left out.
    Record {
        size: u64,
        fields: Vec<Field>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    /// Empty for an anonymous member or a base class.
    pub name: String,
    pub offset: u64,
    pub layout: Rc<SourceType>,
}

impl SourceType {
    pub fn has_pointer(&self) -> bool {
        match self {
            Self::Scalar { .. } => false,
            Self::Pointer { .. } => true,
            Self::Array { element, .. } => element.has_pointer(),
            Self::Record { fields, .. } => fields.iter().any(|field| field.layout.has_pointer()),
        }
    }

    pub fn size(&self) -> Option<u64> {
        match self {
            Self::Scalar { size, .. } | Self::Pointer { size, .. } | Self::Record { size, .. } => Some(*size),
            Self::Array { element, length } => element.size()?.checked_mul((*length)?),
        }
    }

    /// That of its widest scalar, as far as the offsets and the size allow. Attributes may ask for more.
    pub fn least_alignment(&self) -> u64 {
        let lowest_bit = |bytes: u64| 1 << bytes.trailing_zeros().min(3);
        match self {
            Self::Scalar { size, .. } | Self::Pointer { size, .. } => lowest_bit(*size),
            Self::Array { element, .. } => element.least_alignment(),
            Self::Record { size, fields } => {
                let of_fields = fields.iter().map(|field| field.layout.least_alignment().min(lowest_bit(field.offset)));
                of_fields.max().unwrap_or(1).min(lowest_bit(*size))
            }
        }
    }

    /// The scalar of `size` bytes at `offset`: its access path (such as `.cells[2]`) and its view.
    pub fn scalar_at(&self, offset: u64, size: u64) -> Option<(String, View)> {
        let is_scalar = |part: &Self| matches!(part, Self::Scalar { .. } | Self::Pointer { .. });
        let (path, part) = self.part_at(offset, &|part| is_scalar(part) && part.size() == Some(size))?;
        Some((path, if let Self::Scalar { view, .. } = part { *view } else { View::Pointer }))
    }

    /// Its scalars and pointers with their offsets, but for those in arrays of more than `most` of them. Says whether
    /// that was all.
    pub fn leaves<'t>(&'t self, offset: u64, most: usize, found: &mut Vec<(u64, &'t Self)>) -> bool {
        match self {
            Self::Scalar { .. } | Self::Pointer { .. } => {
                found.push((offset, self));
                true
            }
            Self::Record { fields, .. } => {
                fields.iter().filter(|field| !field.layout.leaves(offset + field.offset, most, found)).count() == 0
            }
            Self::Array { element, length } => {
                let (mut first, stride) = (Vec::new(), element.size().unwrap_or(0));
                let is_whole = element.leaves(offset, most, &mut first);
                let Some(length) =
                    length.filter(|length| length.saturating_mul(first.len().max(1) as u64) <= most as u64)
                else {
                    return false;
                };
                found.extend(
                    (0..length).flat_map(|index| first.iter().map(move |(at, leaf)| (at + index * stride, *leaf))),
                );
                is_whole
            }
        }
    }

    /// The outermost part that starts at `offset` and is wanted, with its access path.
    pub fn part_at(&self, offset: u64, is_wanted: &dyn Fn(&Self) -> bool) -> Option<(String, &Self)> {
        match self {
            _ if offset == 0 && is_wanted(self) => Some((String::new(), self)),
            Self::Scalar { .. } | Self::Pointer { .. } => None,
            Self::Array { element, length } => {
                let stride = element.size()?;
                let index = offset.checked_div(stride).filter(|index| length.is_none_or(|end| *index < end))?;
                let (path, part) = element.part_at(offset % stride, is_wanted)?;
                Some((format!("[{index}]{path}"), part))
            }
            Self::Record { fields, .. } => fields.iter().enumerate().find_map(|(index, field)| {
                let inner = offset.checked_sub(field.offset)?;
                // Only the last can end in an array without a length.
                let is_past = |size: u64| inner >= size.max(1) && index + 1 < fields.len();
                (!field.layout.size().is_some_and(is_past)).then_some(())?;
                let (path, part) = field.layout.part_at(inner, is_wanted)?;
                let dot = if field.name.is_empty() { "" } else { "." };
                Some((format!("{dot}{}{path}", field.name), part))
            }),
        }
    }
}
