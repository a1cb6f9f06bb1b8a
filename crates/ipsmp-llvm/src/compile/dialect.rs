//! What the files in CBMC's dialect say, and so how each is to be rewritten.

use std::collections::BTreeMap;
use std::path::Path;

use ipsmp_c::dialect::{self, Settings};
use ipsmp_c::pragmas::{self, Switch};
use ipsmp_c::{Contracted, Outline, Tokens};
use ipsmp_ir::{InputError, Specification};

use super::proof::OBJECT_BITS;
use super::remedies::{check_nesting, error_at};
use crate::options::{DataModel, InputFile, LoadOptions, is_name_of};

/// What the other files need to know of one.
pub struct Survey {
    /// Without those of static functions that the file has no use for.
    contracts: Vec<Contracted>,
    defined: Vec<String>,
    declared: Vec<String>,
    pub switches: Vec<Switch>,
}

impl Survey {
    /// `None` for plain C, unless that is to be rewritten too.
    pub fn of(tokens: &Tokens, directory: &Path, takes_plain: bool) -> Result<Option<Self>, InputError> {
        let mut switches = pragmas::switches(tokens);
        if !takes_plain && !dialect::is_used(tokens) && switches.is_empty() {
            return Ok(None);
        }
        check_nesting(tokens)?;
        for switch in &mut switches {
            switch.file = directory.join(&switch.file);
        }
        let outline = Outline::of(tokens);
        let needed = dialect::needed_static_contracts(tokens, &outline);
        let contracts = outline.contracts().filter(|it| !it.is_static || needed.contains(&&*it.name)).collect();
        let (defined, declared) = (outline.defined().map(str::to_owned), outline.declared().map(str::to_owned));
        Ok(Some(Self { contracts, defined: defined.collect(), declared: declared.collect(), switches }))
    }
}

pub struct Dialect<'a> {
    options: &'a LoadOptions,
    /// With the checks that pragmas turn on.
    pub specification: Specification,
    /// For each external name with a contract, the number of the file that states it.
    staters: BTreeMap<&'a str, usize>,
    /// The names with a contract, the static ones too.
    holders: Vec<&'a str>,
}

impl<'a> Dialect<'a> {
    pub fn takes_every_file(options: &LoadOptions) -> bool {
        options.proof.is_some() || options.sketches_contracts || !options.added_contracts.is_empty()
    }

    pub fn with_added_contracts(text: Vec<u8>, options: &LoadOptions) -> Vec<u8> {
        let clauses_of = |name: &str, line| options.added_contracts.get(&(name.to_owned(), line)).map(String::as_str);
        if options.added_contracts.is_empty() { text } else { dialect::with_contracts(&Tokens::of(&text), clauses_of) }
    }

    /// The plain files have no survey.
    pub fn of(surveys: &[Option<&'a Survey>], options: &'a LoadOptions) -> Result<Self, InputError> {
        let (mut staters, mut first) = (BTreeMap::new(), BTreeMap::new());
        for (index, survey) in surveys.iter().enumerate().filter_map(|(index, it)| Some((index, (*it)?))) {
            for contract in &survey.contracts {
                let scope = contract.is_static.then_some(index);
                let text = *first.entry((&contract.name, scope)).or_insert(&contract.text);
                // The files of a proof may see a macro in different ways, and CBMC takes one of them.
                if *text != contract.text && !options.conventions.first_definition_wins {
                    let error = error_at(format!("`{}` has a second contract", contract.name), &contract.place);
                    return Err(error.with_help("give it one, in its declaration"));
                }
                // The file of the definition changes least often without it.
                if !contract.is_static
                    && (survey.defined.contains(&contract.name) || !staters.contains_key(&*contract.name))
                {
                    staters.insert(&*contract.name, index);
                }
            }
        }
        let switches = surveys.iter().flatten().flat_map(|survey| &survey.switches);
        let holders = first.into_keys().map(|(name, _)| name.as_str()).collect();
        Ok(Self { options, specification: options.specification_with(switches), staters, holders })
    }

    pub fn settings_for(&self, index: usize, survey: &Survey, file: &InputFile) -> Settings {
        let (options, proof) = (self.options, self.options.proof.as_ref());
        let own = survey.contracts.iter().filter(|it| it.is_static || self.staters[&*it.name] == index);
        let mut contracts = Vec::new();
        for name in own.map(|contract| &contract.name) {
            let Some(proof) = proof else {
                contracts.push((name.clone(), name.clone()));
                continue;
            };
            for listed in proof.checked_contract.iter().chain(&proof.used_contracts) {
                let subject = if listed.holder == listed.function { name } else { &listed.function };
                contracts.extend(is_name_of(&listed.holder, name).then(|| (name.clone(), subject.clone())));
            }
        }
        // To CBMC a function without clauses has a contract too, by which it writes nothing and returns any value.
        for listed in proof.iter().flat_map(|proof| &proof.used_contracts) {
            let is_holder = |name: &str| is_name_of(&listed.holder, name);
            if !self.holders.iter().any(|name| is_holder(name))
                && let Some(name) = survey.declared.iter().find(|name| is_holder(name))
            {
                let subject = if listed.holder == listed.function { name } else { &listed.function };
                contracts.push((name.clone(), subject.clone()));
            }
        }
        contracts.sort();
        contracts.dedup();
        let has_contract = |name: &&String| {
            self.staters.contains_key(name.as_str()) || survey.contracts.iter().any(|it| it.name == **name)
        };
        let sketched = survey.defined.iter().filter(|name| options.sketches_contracts && !has_contract(name));
        let width = if options.data_model == DataModel::Ilp32 { 32 } else { 64 };
        Settings {
            contracts,
            sketches: sketched.cloned().collect(),
            applies_loop_contracts: !options.ignores_loop_contracts && proof.is_none_or(|it| it.applies_loop_contracts),
            is_as_cbmc: proof.is_some(),
            shows_casts: self.specification.checks.values().any(|check| check.sees_casts),
            exported: file.exported.clone(),
            largest_object: 1 << (width - 1 - options.conventions.object_bits.unwrap_or(OBJECT_BITS)),
            refused: Default::default(),
        }
    }
}
