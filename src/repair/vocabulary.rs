//! The names that an algorithm has, and the conditions that can be built from them.

use std::collections::BTreeSet;

use crate::error::Span;
use crate::lang::typed::{BOOLEAN, Scalar, Type};
use crate::model::System;
use crate::scenario::{RuleText, Scenario};

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// Returns the name of a rule without its parameters.
pub fn name_of(rule: &RuleText) -> &str {
    words(&rule.name).next().unwrap_or_default()
}

/// Returns the words of `texts`, and of all definitions and constants that they read.
pub fn read_by(texts: &[String], rules: &[RuleText]) -> BTreeSet<String> {
    let mut waiting: Vec<&str> = texts.iter().flat_map(|text| words(text)).collect();
    let mut read = BTreeSet::new();
    while let Some(word) = waiting.pop() {
        if read.insert(word.to_owned()) {
            let is_it = |rule: &&RuleText| {
                ["definition", "constant"].contains(&rule.kind) && name_of(rule) == word
            };
            waiting.extend(rules.iter().filter(is_it).flat_map(|rule| words(rule.as_written())));
        }
    }
    read
}

pub struct Vocabulary<'a> {
    system: &'a System,
    pub variables: Vec<String>,
    /// What a node has: its variables, inputs and definitions, its degree and perhaps its identifier.
    pub attributes: Vec<String>,
    /// Constants, symbols, `none` and `self`.
    pub constants: Vec<String>,
    /// The attributes that name a node, with `pred` and `succ` if the algorithm reads one of them.
    pub pointers: Vec<String>,
    /// An algorithm whose rules read no identifiers stays anonymous.
    pub identifier: Option<String>,
}

impl<'a> Vocabulary<'a> {
    pub fn new(scenario: &'a Scenario, rules: &[RuleText]) -> Self {
        let system = &scenario.system;
        let variables: Vec<String> = system.variables().iter().map(|it| it.name.clone()).collect();
        let mut all = Self {
            system,
            variables,
            attributes: Vec::new(),
            constants: Vec::new(),
            pointers: Vec::new(),
            identifier: None,
        };
        let read = read_by(&scenario.texts_under(&["actions", "define"]), rules);
        let is_id =
            |values: &[i64]| values.len() > 2 && values.iter().copied().eq(0..values.len() as i64);
        let aliases =
            system.inputs().iter().filter(|it| it.scalar == Scalar::Integer && is_id(&it.values));
        all.identifier = aliases
            .map(|it| it.name.clone())
            .chain(["id".to_owned()])
            .find(|name| read.contains(name));

        let named = |kind: &'static str| {
            rules.iter().filter(move |it| it.kind == kind).map(|it| it.name.clone())
        };
        let inputs = system.inputs().iter().map(|it| it.name.clone());
        let attributes = all.variables.iter().cloned().chain(inputs).chain(named("definition"));
        let attributes = attributes
            .chain(["degree".to_owned(), "neighbors".to_owned()])
            .chain(all.identifier.clone());
        all.attributes = all.compiling(attributes);
        let domains = scenario.texts_under(&["variables"]);
        let in_domains = domains.iter().flat_map(|text| words(text)).map(str::to_owned);
        let constants = in_domains.chain(named("constant")).chain(["0".to_owned()]);
        all.constants = all.compiling(constants.filter(|name| !all.attributes.contains(name)));

        let is_oriented = read.contains("pred") || read.contains("succ");
        let pointers =
            all.attributes.iter().filter(|name| all.type_of(name) == Some(Type::One(Scalar::Node)));
        all.pointers = pointers
            .cloned()
            .chain(["pred", "succ"].map(str::to_owned).into_iter().filter(|_| is_oriented))
            .collect();
        if !all.pointers.is_empty() {
            all.constants = all.compiling(
                all.constants.iter().cloned().chain(["none", "self"].map(str::to_owned)),
            );
        }
        all
    }

    /// Returns the type that an expression has at a node, if it compiles there.
    pub fn type_of(&self, text: &str) -> Option<Type> {
        self.system.type_at_node(&Span::named("", text))
    }

    /// Keeps the first of equal texts, if it compiles.
    fn compiling(&self, texts: impl Iterator<Item = String>) -> Vec<String> {
        let mut seen = BTreeSet::new();
        texts.filter(|text| seen.insert(text.clone()) && self.type_of(text).is_some()).collect()
    }

    /// Returns the simple conditions on `owner`, which is empty for the node itself and otherwise ends with a dot.
    fn conditions_on(&self, owner: &str) -> Vec<String> {
        let mut conditions = Vec::new();
        for name in &self.attributes {
            conditions.extend([format!("{owner}{name}"), format!("not {owner}{name}")]);
            let is_variable =
                self.variables.contains(name) || self.identifier.as_ref() == Some(name);
            let (constants, others) = match (self.type_of(name), owner) {
                (Some(BOOLEAN), "") => continue,
                (Some(BOOLEAN), _) if is_variable => (&[][..], std::slice::from_ref(name)),
                (Some(Type::One(_)), "") if is_variable => {
                    (&self.constants[..], &self.attributes[..])
                }
                (Some(Type::One(_)), _) if is_variable => {
                    (&self.constants[..], std::slice::from_ref(name))
                }
                _ => continue,
            };
            let others = others.iter().filter(|other| !owner.is_empty() || *other != name);
            for other in
                constants.iter().filter(|_| self.identifier.as_ref() != Some(name)).chain(others)
            {
                conditions.extend(
                    ["==", "!=", "<", ">"]
                        .map(|operator| format!("{owner}{name} {operator} {other}")),
                );
            }
        }
        conditions
    }

    /// Returns conditions on a node's own state and on the nodes that it points at.
    pub fn own_conditions(&self) -> Vec<String> {
        let owners =
            [String::new()].into_iter().chain(self.pointers.iter().map(|it| format!("{it}.")));
        let mut conditions: Vec<String> =
            owners.flat_map(|owner| self.conditions_on(&owner)).collect();
        conditions.retain(|text| self.type_of(text) == Some(BOOLEAN));
        conditions
    }

    /// Returns conditions on the neighbor that is called `name`.
    pub fn neighbor_conditions(&self, name: &str) -> Vec<String> {
        let mut conditions = self.conditions_on(&format!("{name}."));
        conditions.extend(
            self.pointers
                .iter()
                .flat_map(|it| ["==", "!="].map(|operator| format!("{name} {operator} {it}"))),
        );
        conditions.retain(|text| {
            self.type_of(&format!("any(({text}) and true for {name} in neighbors)")).is_some()
        });
        conditions
    }

    /// Returns a name that the algorithm does not use.
    pub fn unused_name(&self) -> &'static str {
        ["q", "r", "u", "v"]
            .into_iter()
            .find(|name| self.type_of(name).is_none())
            .unwrap_or("other")
    }
}
