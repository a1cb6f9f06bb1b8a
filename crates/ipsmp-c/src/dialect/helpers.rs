//! The user's own predicates on memory: functions that a clause calls, and that may give their arguments an object.

use std::collections::{BTreeMap, BTreeSet};

use super::Settings;
use super::built_ins::{OF_CONTRACTS, OF_VALIDITY};
use crate::declarations::Declaration;
use crate::outline::Outline;
use crate::syntax::{Kind, Node};
use crate::tokens::Tokens;
use crate::types::Types;

#[derive(Default)]
pub struct Helpers<'t> {
    pub all: BTreeMap<&'t str, Helper<'t>>,
    pub called: BTreeSet<&'t str>,
    /// In the copy that is being printed, the parameters that stand for their arguments.
    pub shared: Vec<String>,
    /// Whether what is being printed is inside a quantifier.
    pub is_quantified: bool,
}

pub struct Helper<'t> {
    pub declaration: &'t Declaration<'t>,
    pub body: Node,
    pub parameters: Vec<String>,
    /// The numbers of those that may get an object.
    pub shared: BTreeSet<usize>,
}

/// The arguments to which a built-in may give an object.
fn described_arguments(name: &str, settings: &Settings) -> Option<&'static [usize]> {
    match name.strip_prefix("__CPROVER_")? {
        "pointer_in_range_dfcc" => Some(&[1]),
        name if OF_CONTRACTS.contains(&name) => Some(&[0]),
        _ if settings.is_as_cbmc => None,
        "same_object" => Some(&[0, 1]),
        name => OF_VALIDITY.contains(&name).then_some(&[0]),
    }
}

impl<'t> Helpers<'t> {
    pub fn find(tokens: &'t Tokens<'t>, types: &Types, outline: &'t Outline<'t>, settings: &Settings) -> Self {
        let mut helpers = Self::default();
        let mut has_grown = !settings.contracts.is_empty();
        while std::mem::take(&mut has_grown) {
            for (item, declaration) in
                outline.functions().filter(|it| !it.1.is_variadic && it.0.clauses.list.is_empty())
            {
                let Some(body) = item.body.clone() else { continue };
                let describes =
                    |word: &str| described_arguments(word, settings).is_some() || helpers.all.contains_key(word);
                if !helpers.all.contains_key(declaration.name) && tokens.mentions(body.clone(), describes) {
                    let parameters = declaration.parameters(tokens).into_iter().map(|it| it.name).collect();
                    let (body, shared) = (Node::parse(tokens, types, body), BTreeSet::new());
                    helpers.all.insert(declaration.name, Helper { declaration, body, parameters, shared });
                    has_grown = true;
                }
            }
            for name in Vec::from_iter(helpers.all.keys().copied()) {
                let shared = helpers.shared_by(&helpers.all[name], tokens, settings);
                has_grown |= helpers.all[name].shared != shared;
                helpers.all.entry(name).and_modify(|helper| helper.shared = shared);
            }
        }
        helpers
    }

    fn shared_by(&self, helper: &Helper, tokens: &Tokens, settings: &Settings) -> BTreeSet<usize> {
        let number_of = |node: &Node| {
            let name = Some(node.unbracketed()).filter(|it| it.kind == Kind::Atom)?.name(tokens)?;
            helper.parameters.iter().position(|parameter| parameter == name)
        };
        let (mut described, mut changed) = (BTreeSet::new(), BTreeSet::new());
        for node in helper.body.descendants() {
            if node.assigns(tokens) || node.kind == Kind::Prefix && node.operator(tokens) == "&" {
                changed.extend(node.children.first().and_then(number_of));
            } else if let Some(callee) = node.name(tokens).filter(|_| node.kind == Kind::Call) {
                let own = self.all.get(callee).into_iter().flat_map(|other| &other.shared);
                let places = described_arguments(callee, settings).into_iter().flatten().chain(own);
                described.extend(places.filter_map(|place| number_of(node.children.get(place + 1)?)));
            }
        }
        &described - &changed
    }

    /// Whether these tokens name one of the built-ins that pass the test, by themselves or through helpers.
    pub fn lead_to(&self, tokens: &Tokens, range: std::ops::Range<usize>, test: impl Fn(&str) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![range], BTreeSet::new());
        while let Some(range) = pending.pop() {
            for word in range.map(|index| tokens.at(index)) {
                if word.strip_prefix("__CPROVER_").is_some_and(&test) {
                    return true;
                }
                pending
                    .extend(self.all.get(word).filter(|_| seen.insert(word)).map(|helper| helper.body.tokens.clone()));
            }
        }
        false
    }
}
