//! A clause as BDDs, and the image of sets under it.

use biodivine_lib_bdd::{Bdd, BddVariable, op_function};
use ipsmp_chc::{Atom, Clause, RelationId};
use ipsmp_term::{Term, TermMap};
use rustc_hash::FxHashSet;

use super::circuit;
use super::layout::{Layout, StateBit, Stop};

/// Factors are joined while their conjunction stays this small.
const CLUSTER_NODES: usize = 3000;

pub struct Rule<'a> {
    layout: &'a Layout,
    pub clause: &'a Clause,
    pub variables: Vec<Term>,
    /// Over the clause's variables.
    pub words: TermMap<Vec<Bdd>>,
    /// For each premise: from a set of its relation to the same condition on the clause's variables.
    premises: Vec<Product<'a>>,
    /// From a condition on the clause's variables to what the clause then concludes.
    conclusion: Product<'a>,
}

impl<'a> Rule<'a> {
    pub fn new(clause: &'a Clause, layout: &'a Layout) -> Result<Self, Stop> {
        let conjuncts = clause.constraint.conjuncts();
        let atoms = clause.premises.iter().map(|premise| &premise.atom).chain(&clause.head);
        let arguments = atoms.flat_map(|atom| &atom.arguments);
        let roots = clause.premises.iter().map(|premise| &premise.guard).chain(arguments).chain(&conjuncts).copied();
        let mut words = circuit::build(roots.clone(), layout)?;
        let roots: FxHashSet<Term> = roots.collect();
        words.retain(|term, _| roots.contains(term));

        let now = |bit: &StateBit| bit.now;
        let reading =
            |atom: &Atom| Product::new(layout, links(atom, &words, layout, now), layout.state(atom.relation).map(now));
        let premises = clause.premises.iter().map(|premise| reading(&premise.atom)).collect();
        let variables = clause.variables();
        let mut factors: Vec<Bdd> = conjuncts.iter().map(|conjunct| words[conjunct][0].clone()).collect();
        factors.extend(clause.head.iter().flat_map(|head| links(head, &words, layout, now)));
        let conclusion =
            Product::new(layout, factors, variables.iter().flat_map(|variable| &layout.variables[variable]).copied());
        Ok(Self { layout, clause, variables, words, premises, conclusion })
    }

    pub fn relations(&self) -> impl Iterator<Item = RelationId> {
        self.clause.premises.iter().map(|premise| premise.atom.relation)
    }

    /// `condition` and the premises, given a set for each. Those without a set are left out.
    pub fn body<'s>(&self, condition: Bdd, sets: impl IntoIterator<Item = Option<&'s Bdd>>) -> Result<Bdd, Stop> {
        let mut body = condition;
        for ((premise, reading), set) in self.clause.premises.iter().zip(&self.premises).zip(sets) {
            if let Some(set) = set.filter(|_| !body.is_false()) {
                let holds = self.words[&premise.guard][0].imp(&reading.apply(set.clone())?);
                body = self.layout.charge(body.and(&holds))?;
            }
        }
        Ok(body)
    }

    /// A set of the head's relation; for a query, true or false.
    pub fn conclude(&self, body: Bdd) -> Result<Bdd, Stop> {
        self.conclusion.apply(body)
    }
}

/// For each bit of the atom's parameters, that its `copy` is the argument's bit.
pub fn links(atom: &Atom, words: &TermMap<Vec<Bdd>>, layout: &Layout, copy: fn(&StateBit) -> BddVariable) -> Vec<Bdd> {
    let mut links = Vec::new();
    for (argument, bits) in atom.arguments.iter().zip(&layout.parameters[atom.relation]) {
        let (word, zero) = (&words[argument], layout.all.mk_false());
        for place in 0..word.len().max(bits.len()) {
            let own = bits.get(place).map_or_else(|| zero.clone(), |bit| layout.all.mk_var(copy(bit)));
            links.push(own.iff(word.get(place).unwrap_or(&zero)));
        }
    }
    links.retain(|link| !link.is_true());
    links.sort_by_cached_key(|link| link.support_set().into_iter().max());
    links
}

/// A conjunction that is applied to a set a cluster at a time. Each hidden variable is quantified
/// away after its last cluster, so the whole conjunction is never built.
pub struct Product<'a> {
    layout: &'a Layout,
    clusters: Vec<(Bdd, Vec<BddVariable>)>,
    /// Hidden, and in no cluster.
    unused: Vec<BddVariable>,
}

impl<'a> Product<'a> {
    pub fn new(layout: &'a Layout, factors: Vec<Bdd>, hidden: impl IntoIterator<Item = BddVariable>) -> Self {
        let mut clusters: Vec<(Bdd, Vec<BddVariable>)> = Vec::new();
        for factor in factors {
            let joined = clusters
                .last()
                .and_then(|(last, _)| Bdd::binary_op_with_limit(CLUSTER_NODES, last, &factor, op_function::and));
            if joined.is_some() {
                clusters.pop();
            }
            clusters.push((joined.unwrap_or(factor), Vec::new()));
        }
        let supports: Vec<_> = clusters.iter().map(|(cluster, _)| cluster.support_set()).collect();
        let mut product = Self { layout, clusters, unused: Vec::new() };
        for variable in hidden {
            match supports.iter().rposition(|support| support.contains(&variable)) {
                Some(last) => product.clusters[last].1.push(variable),
                None => product.unused.push(variable),
            }
        }
        product
    }

    pub fn apply(&self, set: Bdd) -> Result<Bdd, Stop> {
        let set = if self.unused.is_empty() { set } else { set.exists(&self.unused) };
        self.clusters.iter().try_fold(set, |set, (cluster, hidden)| {
            self.layout.charge(Bdd::binary_op_with_exists(&set, cluster, op_function::and, hidden))
        })
    }
}
