//! From objects to a folded one that stands for them, and back to one member.

use std::borrow::Cow;

use super::{Contents, Object, Quality, Size, Strings};
use crate::numbers::{Facts, Range};

impl Object {
    /// They belong to one state.
    pub fn folded(members: &[&Self], facts: &Facts) -> Self {
        let plain = Vec::from_iter(members.iter().map(|member| {
            let mut member = member.flattened(facts);
            if member.is_untidy(facts) {
                Cow::to_mut(&mut member).tidy(facts);
            }
            member
        }));
        let (first, rest) = plain.split_first().expect("there is a member");
        let size = match first.exact_size() {
            Some(size) if rest.iter().all(|it| it.exact_size().is_some_and(|own| own.is_same(size))) => {
                first.size.clone()
            }
            _ => Size::Within(plain.iter().map(|it| it.sizes(facts)).reduce(Range::hull).expect("there is a member")),
        };
        let contents = Contents::blend(&Vec::from_iter(plain.iter().map(|member| (&member.contents, facts))));
        let kind = rest.iter().fold(first.kind.clone(), |all, member| all.or(&member.kind));
        let mut all = Self {
            is_many: true,
            life: rest.iter().fold(first.life, |all, member| all.or(member.life)),
            holders: plain.iter().map(|member| member.holders).fold(1, u8::max),
            strings: Strings::common(&Vec::from_iter(plain.iter().map(|member| (&**member, facts)))),
            ..Self::new(kind, size, contents)
        };
        for span in plain.iter().flat_map(|member| &member.spans[Quality::Written]) {
            let is_new = !all.spans[Quality::Written].contains(span);
            if is_new && plain.iter().all(|member| member.has(Quality::Written, span, facts)) {
                all.spans[Quality::Written].push(span.clone());
            }
        }
        all
    }

    /// Any one member of a folded object.
    pub fn member(&self, facts: &mut Facts) -> Self {
        let size = match &self.size {
            Size::Exact(size) => size.clone(),
            Size::Within(sizes) => facts.fresh(*sizes),
        };
        let mut member = Self { is_many: false, size: Size::Exact(size), strings: Strings::default(), ..self.clone() };
        member.digest.take();
        member.contents.mark_written(0, u64::MAX);
        self.strings.teach(&mut member, facts);
        member
    }
}
