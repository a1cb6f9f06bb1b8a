//! What the type of an object suggests about its arrays and its strings.

use std::rc::Rc;

use ipsmp_ir::{SourceType, View};

use crate::memory::{Grid, Layout};
use crate::numbers::Form;

/// In bytes.
const LARGEST_ELEMENT: u64 = 2048;
const FEWEST_ELEMENTS: u64 = 3;
const MOST_STRINGS: usize = 4;

/// `None` if it has neither.
pub(crate) fn of(ty: &SourceType) -> Option<Rc<Layout>> {
    let mut layout = Layout::default();
    add(&mut layout, ty, 0, true);
    layout.strings.truncate(MOST_STRINGS);
    if let SourceType::Record { fields, .. } = ty {
        let is_alike = |target: &SourceType| matches!(target, SourceType::Record { fields: own, .. } if own.iter().map(|it| &it.name).eq(fields.iter().map(|it| &it.name)));
        layout.has_link = fields.iter().any(|field| match &*field.layout {
            SourceType::Pointer { target, is_link, .. } => *is_link || target.as_deref().is_some_and(is_alike),
            _ => false,
        });
    }
    (layout != Layout::default()).then(|| Rc::new(layout))
}

/// Whether a block of this size is likely to be one such struct, with or without something after it.
pub(super) fn is_header(ty: &SourceType, size: &Form) -> bool {
    let (SourceType::Record { fields, .. }, Some(own @ 1..)) = (ty, ty.size()) else { return false };
    let is_flexible =
        fields.last().is_some_and(|it| matches!(*it.layout, SourceType::Array { length: None | Some(0), .. }));
    let is_whole = Grid { origin: 0, stride: own, end: u64::MAX }.has(size);
    is_flexible || size.as_constant() == Some(own.into()) || !is_whole && size.constant >= own.into()
}

/// For an object of no known type, whose elements are so far apart.
pub(crate) fn with_stride(origin: u64, stride: u64) -> Option<Rc<Layout>> {
    let array = Some((Grid { origin, stride, end: u64::MAX }, None));
    (stride <= LARGEST_ELEMENT).then(|| Rc::new(Layout { array, ..Layout::default() }))
}

fn add(layout: &mut Layout, ty: &SourceType, at: u64, is_whole: bool) {
    match ty {
        SourceType::Record { fields, .. } => {
            fields.iter().for_each(|it| add(layout, &it.layout, at + it.offset, false))
        }
        SourceType::Array { element, length } => match (&**element, element.size()) {
            (SourceType::Scalar { size: 1, .. }, _) => layout.strings.extend(length.map(|length| (at, at + length))),
            (SourceType::Scalar { .. }, _) => {}
            // Spans describe a matrix of numbers better.
            (SourceType::Array { element, .. }, _) if matches!(**element, SourceType::Scalar { size, view } if size > 1 || view != View::Signed) =>
                {}
            (_, Some(stride @ 2..=LARGEST_ELEMENT)) if length.is_none_or(|it| it == 0 || it >= FEWEST_ELEMENTS) => {
                let size = length.filter(|it| *it > 0 && !is_whole).and_then(|length| length.checked_mul(stride));
                let grid = Grid { origin: at, stride, end: size.map_or(u64::MAX, |size| at + size) };
                if layout.array.as_ref().is_none_or(|(other, _)| other.end - other.origin < grid.end - grid.origin) {
                    let strings = of(element).map(|it| it.strings.clone()).filter(|strings| !strings.is_empty());
                    layout.array =
                        Some((grid, strings.map(|strings| Rc::new(Layout { strings, ..Layout::default() }))));
                }
            }
            _ => {}
        },
        SourceType::Scalar { .. } | SourceType::Pointer { .. } => {}
    }
}
