//! The parts that several commands' JSON reports share.

use num_bigint::BigUint;
use serde::{Serialize, Serializer};
use serde_json::Number;
use serde_json::value::RawValue;

use crate::model::{Datum, Scalar, System, Value, Variable};
use crate::network::TopologyChange;

/// A JSON object whose keys are known only at run time. The keys are written in the order given.
pub struct Object<V>(Vec<(String, V)>);

impl<V> Object<V> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl<K: Into<String>, V> FromIterator<(K, V)> for Object<V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        Self(entries.into_iter().map(|(key, value)| (key.into(), value)).collect())
    }
}

impl<V: Serialize> Serialize for Object<V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

/// An integer of any size, which is written with all its digits.
pub struct Exact(pub BigUint);

impl Serialize for Exact {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        RawValue::from_string(self.0.to_string())
            .map_err(serde::ser::Error::custom)?
            .serialize(serializer)
    }
}

#[derive(Serialize)]
#[serde(untagged)]
enum Cell {
    Integer(Value),
    Boolean(bool),
    /// Written as `null`.
    None,
    Name(String),
    List(Vec<Self>),
}

impl Cell {
    fn new(system: &System, datum: Datum) -> Self {
        match datum {
            Datum::One(Scalar::Integer | Scalar::Optional, value) => Self::Integer(value),
            Datum::One(Scalar::Boolean, value) => Self::Boolean(value == 1),
            Datum::One(scalar @ (Scalar::Symbol | Scalar::Node), value) => {
                Self::Name(system.show(scalar, value))
            }
            Datum::None => Self::None,
            Datum::Set(items) | Datum::List(items) => {
                Self::List(items.into_iter().map(|it| Self::new(system, it)).collect())
            }
        }
    }
}

/// A configuration as JSON: for each variable, the list of its values in node order.
#[derive(Serialize)]
pub struct ConfigurationJson(Object<Vec<Cell>>);

impl ConfigurationJson {
    pub fn new(system: &System, configuration: &[Value]) -> Self {
        let column = |variable: &Variable| {
            let cells =
                system.column(configuration, variable).map(|datum| Cell::new(system, datum));
            (variable.name.clone(), cells.collect())
        };
        Self(system.variables().iter().map(column).collect())
    }
}

/// A command's report for each value of a sweep.
#[derive(Serialize)]
pub struct SweepJson<'a, R> {
    pub sweep: &'a str,
    pub points: Vec<PointJson<R>>,
}

#[derive(Serialize)]
pub struct PointJson<R> {
    value: Option<Number>,
    report: R,
}

impl<R> PointJson<R> {
    pub fn new(value: Option<&str>, report: R) -> Self {
        let number = |text: &str| match text.parse::<i64>() {
            Ok(integer) => Some(integer.into()),
            Err(_) => Number::from_f64(text.parse().ok()?),
        };
        Self { value: value.and_then(number), report }
    }
}

/// A change of the network, as a scenario file writes it.
#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ChangeJson {
    Cut([String; 2]),
    Link(Vec<String>),
    Leave(String),
    Join { node: String, links: Vec<String> },
}

impl ChangeJson {
    pub fn new(change: &TopologyChange) -> Self {
        match change.clone() {
            TopologyChange::Cut(ends) => Self::Cut(ends),
            TopologyChange::Link(ends, weight) => {
                Self::Link(ends.into_iter().chain(weight).collect())
            }
            TopologyChange::Leave(node) => Self::Leave(node),
            TopologyChange::Join { node, links } => Self::Join { node, links },
        }
    }
}
