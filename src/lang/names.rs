//! What each name in a scenario stands for.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use std::fmt::Debug;
use std::sync::Arc;

use super::advice;
use super::lexer::{is_name, keyword};
use super::syntax::Syntax;
use super::typed::{Attribute, CellId, Rational, Scalar, Type, Value, VariableId};
use crate::error::{Error, Result, Span};
use crate::text::grouped;

const MAX_ITEMS: usize = 1_000_000;

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    One(Scalar, Value),
    Many(Scalar, Vec<Value>),
    /// A tuple, or a collection of tuples or collections.
    Nested(Type, Vec<Self>),
    Decimal(Rational),
    /// An integer that came from a division that rounded down, such as `1 / 3`. Using it as a
    /// probability is an error.
    Rounded(Value),
}

impl Constant {
    /// Returns the number of items in this constant, at all depths.
    fn items(&self) -> usize {
        match self {
            Self::Many(_, items) => items.len(),
            Self::Nested(_, parts) => parts.iter().map(|part| 1 + part.items()).sum(),
            Self::One(..) | Self::Decimal(_) | Self::Rounded(_) => 0,
        }
    }
}

/// What the type checker knows about a variable.
#[derive(Clone, Copy, Debug)]
pub struct Declared {
    pub id: VariableId,
    /// The type of the value in one cell.
    pub ty: Type,
    pub is_link: bool,
    /// The variable's cell, if it has only one and the value is stored there without encoding.
    pub plain_cell: Option<CellId>,
}

#[derive(Debug)]
pub struct Definition {
    pub parameters: Vec<Span>,
    pub body: Syntax,
}

#[derive(Clone, Debug)]
pub enum Meaning {
    /// A param of the scenario. A declaration in the algorithm may reuse its name and then hides
    /// it, because an algorithm may be written without knowing the scenario.
    Param(Constant),
    Constant(Constant),
    Symbol(Value),
    Variable(Declared),
    Input(usize, Scalar),
    Definition(Arc<Definition>),
}

pub const NODE_BUILT_INS: &[(&str, Attribute)] = &[
    ("id", Attribute::Id),
    ("degree", Attribute::Degree),
    ("neighbors", Attribute::Neighbors),
    ("neighbours", Attribute::Neighbors),
    ("pred", Attribute::Pred),
    ("succ", Attribute::Succ),
    ("enabled", Attribute::Enabled),
];

const OTHER_BUILT_INS: &[&str] = &["self", "nodes", "terminal", "N", "max_degree", "diameter"];

/// The facts about the network that the type checker needs.
#[derive(Clone, Debug)]
pub struct NetworkFacts {
    pub size: usize,
    pub max_degree: usize,
    pub oriented: bool,
    pub topology: Arc<dyn Topology>,
}

pub trait Topology: Debug + Send + Sync {
    /// Returns the index of the node with this name.
    fn place(&self, name: &str) -> Option<usize>;
    /// Returns an error if the weight of some edge is not an integer.
    fn require_integer_weights(&self) -> Result<()>;
    /// Returns an error unless the weights can be added up along paths.
    fn require_summable_weights(&self) -> Result<()>;
}

#[derive(Clone, Debug, Default)]
pub struct Names {
    meanings: BTreeMap<String, Meaning>,
    symbols: Vec<String>,
    /// The total number of items in the params and constants that are collections.
    items: usize,
    /// This is `None` while the params and the topology are being read.
    pub network: Option<NetworkFacts>,
    /// Whether the domain of some variable has both symbols and `none`.
    pub has_optional_symbols: bool,
    /// The index of the first variable of the layer being compiled. The layer may not assign
    /// earlier variables.
    pub first_assignable: usize,
    /// Where each name of the algorithm was declared.
    places: HashMap<String, Span>,
}

fn built_ins<'a>() -> impl Iterator<Item = &'a str> {
    NODE_BUILT_INS.iter().map(|(name, _)| *name).chain(OTHER_BUILT_INS.iter().copied())
}

impl Names {
    pub fn get(&self, name: &str) -> Option<&Meaning> {
        self.meanings.get(name)
    }

    pub fn place_of(&self, name: &str) -> Option<&Span> {
        self.places.get(name)
    }

    pub fn all(&self) -> impl Iterator<Item = &str> {
        self.meanings.keys().map(String::as_str).chain(built_ins())
    }

    /// Returns whether each node has its own value for `name`.
    pub fn belongs_to_nodes(&self, name: &str) -> bool {
        match self.get(name) {
            Some(Meaning::Variable(_) | Meaning::Input(..) | Meaning::Definition(_)) => true,
            Some(Meaning::Param(_) | Meaning::Constant(_) | Meaning::Symbol(_)) => false,
            None => NODE_BUILT_INS.iter().any(|(known, _)| *known == name),
        }
    }

    /// Returns whether `name` is a valid name that is neither reserved nor built in.
    pub fn is_free(name: &str) -> bool {
        is_name(name) && keyword(name).is_none() && built_ins().all(|known| known != name)
    }

    /// Returns these params without those that each network defines itself. A param such as `N` only
    /// repeats the value for the scenario's own network.
    pub fn for_another_network(&self) -> Result<Self> {
        let mut names = Self::default();
        for (name, meaning) in self.meanings.iter().filter(|(name, _)| !Self::is_of_network(name)) {
            names.declare(&Span::named(name, name), meaning.clone())?;
        }
        Ok(names)
    }

    pub fn is_of_network(name: &str) -> bool {
        ["N", "max_degree", "diameter"].contains(&name)
    }

    pub fn declare(&mut self, name: &Span, meaning: Meaning) -> Result<()> {
        let text = name.text();
        if !is_name(text) {
            let error = name.error(format!("`{text}` cannot be a name"));
            return Err(error.help(match text.contains(advice::is_combining_accent) {
                true => advice::DECOMPOSED_ACCENT,
                false => "use letters, digits and `_`, starting with a letter",
            }));
        }
        let may_be_built_in =
            matches!((&meaning, text), (Meaning::Param(_), "N" | "max_degree" | "diameter"));
        let taken_by = match self.get(text) {
            _ if keyword(text).is_some() => Some("a word of the language"),
            _ if !may_be_built_in && built_ins().any(|known| known == text) => Some("built in"),
            Some(Meaning::Constant(_)) => Some("a constant"),
            Some(Meaning::Symbol(_)) => Some("a symbol"),
            Some(Meaning::Variable(..)) => Some("a variable"),
            Some(Meaning::Input(..)) => Some("an input"),
            Some(Meaning::Definition(_)) => Some("a definition"),
            Some(Meaning::Param(_)) | None => None,
        };
        if let Some(what) = taken_by {
            let error = name.error(format!("`{text}` is already {what}"));
            let error = self.places.get(text).into_iter().fold(error, Error::first_at);
            return Err(error.help(format!("choose another name, such as `my_{text}`")));
        }
        if let Meaning::Param(value) | Meaning::Constant(value) = &meaning {
            self.items += value.items();
        }
        if !matches!(meaning, Meaning::Param(_)) {
            self.places.insert(text.to_owned(), name.clone());
        }
        if self.items > MAX_ITEMS {
            let message = format!(
                "the constant collections pass the limit of {} items",
                grouped(MAX_ITEMS as u64)
            );
            return Err(name
                .error(message)
                .help("write a long range where it is used, or under `define`"));
        }
        self.meanings.insert(text.to_owned(), meaning);
        Ok(())
    }

    /// Returns the number of a symbol, and declares the symbol if it is new. The domains of several
    /// variables may share a symbol.
    pub fn declare_symbol(&mut self, name: &Span) -> Result<Value> {
        if let Some(Meaning::Symbol(number)) = self.get(name.text()) {
            return Ok(*number);
        }
        let number = self.symbols.len() as Value;
        self.declare(name, Meaning::Symbol(number))?;
        self.symbols.push(name.text().to_owned());
        Ok(number)
    }

    pub fn symbol(&self, number: Value) -> &str {
        &self.symbols[number as usize]
    }

    /// Makes `N` and `max_degree` known. A param may have one of these names only if it has the
    /// same value.
    pub fn set_network(&mut self, facts: NetworkFacts) -> Result<()> {
        for (name, value) in [("N", facts.size), ("max_degree", facts.max_degree)] {
            let agreed = Constant::One(Scalar::Integer, value as Value);
            if matches!(self.get(name), Some(Meaning::Param(given)) if *given != agreed) {
                let message = format!(
                    "the param `{name}` differs from the network's `{name}`, which is {value}"
                );
                return Err(Error::new(message).help("give the param another name"));
            }
        }
        self.network = Some(facts);
        Ok(())
    }
}
