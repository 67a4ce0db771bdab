//! Converts between values as users write them and the codes that cells hold.

use super::notation::Datum;
use super::system::System;
use super::variable::{Coding, EncodingError, Variable};
use crate::error::{Error, Result, Span};
use crate::lang::typed::{CellId, NONE, Scalar, Value};
use crate::network::Node;
use crate::text::counted;

/// A name or a value, with its place if it stands in a file.
#[derive(Clone, Debug)]
pub enum Word {
    Written(Span),
    Plain(String),
}

impl Word {
    pub fn text(&self) -> &str {
        match self {
            Self::Written(span) => span.text(),
            Self::Plain(text) => text,
        }
    }

    /// Calls `read` on the word's text, and attaches the word's place to any error.
    pub fn read<T>(&self, read: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        read(self.text()).map_err(|error| match self {
            Self::Written(span) => error.at(span),
            Self::Plain(_) => error,
        })
    }

    pub fn of_node(system: &System, node: Node) -> Self {
        Self::Plain(system.network().name(node).into_owned())
    }
}

#[derive(Clone, Debug)]
pub enum Literal {
    Word(Word),
    List(Vec<Self>),
    /// A value for each named neighbor.
    Map(Vec<(Word, Self)>),
}

impl Literal {
    fn is_word(&self) -> bool {
        matches!(self, Self::Word(_))
    }
}

impl System {
    /// Formats a single value so that `parse` can read it back.
    pub fn spelled(&self, scalar: Scalar, value: Value) -> String {
        match (scalar, value) {
            (Scalar::Node, NONE) => self.network.none_spelled().to_owned(),
            _ => self.show(scalar, value),
        }
    }

    /// Converts a value to a literal that `read_variable` can read back.
    pub fn literal(&self, datum: &Datum) -> Literal {
        match datum {
            &Datum::One(scalar, value) => Literal::Word(Word::Plain(self.show(scalar, value))),
            Datum::None => Literal::Word(Word::Plain(self.spelled(Scalar::Node, NONE))),
            Datum::Set(items) | Datum::List(items) => {
                Literal::List(items.iter().map(|item| self.literal(item)).collect())
            }
        }
    }

    /// Returns the cells that a literal sets, with their codes. A mapping may leave out some links.
    pub fn read_variable(
        &self,
        node: Node,
        variable: &Variable,
        literal: &Literal,
    ) -> Result<Vec<(CellId, Value)>> {
        let cells = variable.cells(&self.network, node);
        let ports = self.network.ports(node);
        let code = |(cell, literal)| Ok((cell, self.read_cell(node, variable, literal)?));
        match literal {
            Literal::Map(entries) if variable.is_link => {
                let cell = |name: &str| {
                    let port = self
                        .network
                        .node(name)
                        .map(|other| ports.iter().position(|&q| q == other))?;
                    port.and_then(|port| cells.clone().nth(port)).ok_or_else(|| {
                        Error::new(format!(
                            "`{name}` is not a neighbor of {}",
                            self.network.name(node)
                        ))
                        .help(format!("`{}` has a cell for each neighbor", variable.name))
                    })
                };
                entries.iter().map(|(name, literal)| code((name.read(cell)?, literal))).collect()
            }
            Literal::List(each)
                if variable.is_link
                    && !(variable.is_collection() && each.iter().all(Literal::is_word)) =>
            {
                if each.len() != ports.len() {
                    let has = counted(each.len() as u64, "value");
                    let needs = counted(ports.len() as u64, "neighbor");
                    let error = Error::new(format!(
                        "this list has {has} for the {needs} of {}",
                        self.network.name(node)
                    ));
                    return Err(error.help(
                        "give one value for each neighbor in port order, a single value for all, or `{neighbor: value}`",
                    ));
                }
                cells.zip(each).map(code).collect()
            }
            _ => cells.map(|cell| code((cell, literal))).collect(),
        }
    }

    pub fn read_cell(&self, node: Node, variable: &Variable, literal: &Literal) -> Result<Value> {
        let codec = variable.at(&self.network, node);
        let outside = |shown: &str| self.outside_domain(node, variable, shown);
        let scalar =
            if variable.coding == Coding::Optional { Scalar::Optional } else { variable.scalar };
        let single = |literal: &Literal| match literal {
            Literal::Word(word) => word.read(|text| {
                let code = self.parse(scalar, text).and_then(|value| codec.encode(value).ok());
                code.ok_or_else(|| outside(&format!("`{text}`")))
            }),
            Literal::List(_) => Err(outside("a list")),
            Literal::Map(_) => Err(outside("a mapping")),
        };
        match literal {
            _ if !variable.is_collection() => single(literal),
            Literal::List(items) => {
                let items = items.iter().map(single).collect::<Result<Vec<_>>>()?;
                codec.encode_items(&items).map_err(|_: EncodingError| outside("so long a list"))
            }
            Literal::Word(word) => word.read(|text| {
                Err(outside(&format!("`{text}`")).note("write its items in brackets, as in `[]`"))
            }),
            Literal::Map(_) => Err(outside("a mapping").note("write its items in brackets")),
        }
    }
}
