//! Terms on their way between processes, as flat lists of nodes.
//!
//! A variable is sent as its number, which means the same only if it was made before the fork.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Operator, Sort, Term};

impl Serialize for Term {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let nodes = Term::subterms([*self]);
        let place = |term: &Term| nodes.partition_point(|node| node < term);
        let places = |node: &Term| node.operands().iter().map(place).collect::<Vec<_>>();
        serializer.collect_seq(nodes.iter().map(|node| (node.operator(), places(node), node.sort())))
    }
}

impl<'de> Deserialize<'de> for Term {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut nodes: Vec<Term> = Vec::new();
        for (operator, places, sort) in Vec::<(Operator, Vec<usize>, Sort)>::deserialize(deserializer)? {
            let operands: Vec<Term> = places.into_iter().map(|place| nodes[place]).collect();
            nodes.push(Term::build(&operator, &operands, sort));
        }
        nodes.pop().ok_or_else(|| serde::de::Error::custom("a term has at least one node"))
    }
}
