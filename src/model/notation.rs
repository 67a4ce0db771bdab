//! Formats and parses values and configurations.

use super::domain::Values;
use super::system::System;
use super::variable::{Coding, EncodingError, Variable};
use crate::error::Error;
use crate::lang::names::Meaning;
use crate::lang::typed::{CellId, NO_NUMBER, NONE, Scalar, Value};
use crate::network::Node;
use crate::text::listing;

/// Messages show the whole configuration of a network with up to this many nodes.
const MOST_NODES_DESCRIBED: usize = 40;

/// The decoded value of a variable.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Datum {
    One(Scalar, Value),
    None,
    Set(Vec<Self>),
    /// The items of a list, or the cells of a `per neighbor` variable in port order.
    List(Vec<Self>),
}

impl Datum {
    pub fn one(scalar: Scalar, value: Value) -> Self {
        match (scalar, value) {
            (Scalar::Node | Scalar::Symbol, NONE) | (Scalar::Optional, NO_NUMBER) => Self::None,
            _ => Self::One(scalar, value),
        }
    }

    /// Formats the value. `one` formats each single value, and `between` separates items.
    pub fn written(&self, between: &str, one: &impl Fn(Scalar, Value) -> String) -> String {
        let joined = |items: &[Self]| {
            items.iter().map(|item| item.written(between, one)).collect::<Vec<_>>().join(between)
        };
        match self {
            &Self::One(scalar, value) => one(scalar, value),
            Self::None => one(Scalar::Node, NONE),
            Self::Set(items) => format!("{{{}}}", joined(items)),
            Self::List(items) => format!("[{}]", joined(items)),
        }
    }
}

impl System {
    /// Formats a single value. Node names are not escaped, so pass the result through
    /// `text::printable` for a terminal.
    pub fn show(&self, scalar: Scalar, value: Value) -> String {
        match (Datum::one(scalar, value), scalar) {
            (Datum::None, _) => "none".to_owned(),
            (_, Scalar::Integer | Scalar::Optional) => value.to_string(),
            (_, Scalar::Boolean) => (value == 1).to_string(),
            (_, Scalar::Symbol) => self.rules.names.symbol(value).to_owned(),
            (_, Scalar::Node) => self.network.name(Node::from_value(value)).into_owned(),
        }
    }

    pub fn show_datum(&self, datum: &Datum) -> String {
        datum.written(", ", &|scalar, value| self.show(scalar, value))
    }

    /// Decodes the value in one cell of a variable.
    pub fn decode(&self, node: Node, variable: &Variable, code: Value) -> Datum {
        let codec = variable.at(&self.network, node);
        let scalar = variable.scalar;
        let items = || codec.decode_items(code).map(|item| Datum::one(scalar, item)).collect();
        match variable.coding {
            Coding::Plain => Datum::one(scalar, code),
            Coding::Optional => Datum::one(Scalar::Optional, codec.decode(code)),
            Coding::Set => Datum::Set(items()),
            Coding::List => Datum::List(items()),
        }
    }

    /// Decodes a whole variable from `values`, which are all the cells of the node.
    pub fn datum(&self, node: Node, variable: &Variable, values: &[Value]) -> Datum {
        let cells = variable.cells(&self.network, node);
        match variable.is_link {
            true => {
                Datum::List(cells.map(|cell| self.decode(node, variable, values[cell])).collect())
            }
            false => self.decode(node, variable, values[variable.first_cell]),
        }
    }

    pub fn show_variable(&self, node: Node, variable: &Variable, values: &[Value]) -> String {
        self.show_datum(&self.datum(node, variable, values))
    }

    pub fn show_cell(&self, node: Node, cell: CellId, code: Value) -> String {
        self.show_datum(&self.decode(node, self.layout.variable_of(cell), code))
    }

    /// Returns the name of a cell: `x`, or `seen[p1]` for the cell of a link.
    pub fn cell_name(&self, node: Node, cell: CellId) -> String {
        let name = &self.layout.variable_of(cell).name;
        match self.layout.port(cell).and_then(|port| self.network.ports(node).get(port)) {
            Some(&neighbor) => format!("{name}[{}]", self.network.name(neighbor)),
            None => name.clone(),
        }
    }

    /// Returns the value of a variable at each node, in node order.
    pub fn column(
        &self,
        configuration: &[Value],
        variable: &Variable,
    ) -> impl Iterator<Item = Datum> {
        Node::enumerate(self.layout.by_node(configuration))
            .map(|(node, values)| self.datum(node, variable, values))
    }

    /// Describes the values that one cell of a variable can hold at a node.
    pub fn show_domain(&self, node: Node, variable: &Variable) -> String {
        let codec = variable.at(&self.network, node);
        let is_unbounded = variable.starts.is_some();
        let items = match (codec.items, variable.scalar) {
            (Values::Range(low, _), _) if is_unbounded && low == NO_NUMBER + 1 => {
                "any integer".to_owned()
            }
            (Values::Range(low, _), _) if is_unbounded => format!("{low} or more"),
            (Values::Range(low, high), Scalar::Integer) => format!("{low}..{high}"),
            (values, scalar) => listing(values.iter().map(|value| self.show(scalar, value)), 12),
        };
        match variable.coding {
            Coding::Plain => items,
            Coding::Optional => format!("{items}, or none"),
            Coding::Set => format!("a set of {items}"),
            Coding::List => format!("a list of {items}, up to {} long", codec.capacity()),
        }
    }

    /// Parses a literal of the given type, in any accepted spelling.
    pub fn parse(&self, scalar: Scalar, text: &str) -> Option<Value> {
        let word = text.trim().to_lowercase();
        let is_none = matches!(&*word, "none" | "null" | "~" | "⊥" | "⟂");
        match scalar {
            Scalar::Optional if is_none => Some(NO_NUMBER),
            Scalar::Integer | Scalar::Optional => word.replace('−', "-").parse().ok(),
            Scalar::Boolean => word.parse::<bool>().ok().map(Value::from),
            Scalar::Symbol => match self.rules.names.get(text.trim()) {
                Some(Meaning::Symbol(number)) => Some(*number),
                _ => (is_none && self.rules.names.has_optional_symbols).then_some(NONE),
            },
            Scalar::Node => self.network.find(text).map(Value::from).or(is_none.then_some(NONE)),
        }
    }

    /// Returns the error for an action that assigns a value outside the variable's domain.
    #[cold]
    pub(super) fn assignment_error(
        &self,
        node: Node,
        variable: &Variable,
        cause: EncodingError,
    ) -> Error {
        let EncodingError::Outside(value) = cause else {
            return self.outside_domain(node, variable, "this list");
        };
        let error = self.outside_domain(
            node,
            variable,
            &format!("`{}`", self.show(variable.scalar, value)),
        );
        match variable.at(&self.network, node).items {
            Values::Range(low, high) if !variable.is_collection() && variable.starts.is_none() => {
                let unbounded = if value > high { format!("{low}..") } else { "int".to_owned() };
                error.note(format!(
                    "if it has no bound, declare it `{unbounded} from {low}..{high}`; capping it can change the verdict"
                ))
            }
            _ => error,
        }
    }

    pub(super) fn outside_domain(&self, node: Node, variable: &Variable, shown: &str) -> Error {
        let name = &variable.name;
        let at = self.network.name(node);
        Error::new(format!("{shown} is outside the domain of `{name}` at {at}"))
            .help(format!("there it can be {}", self.show_domain(node, variable)))
    }

    /// Formats a configuration as `x: [0, 1, 2]; b: [true, …]`, with up to `most` nodes.
    pub fn describe(&self, configuration: &[Value], most: usize) -> String {
        self.describe_nodes(configuration, self.network.nodes(), most)
    }

    fn describe_nodes(
        &self,
        configuration: &[Value],
        nodes: impl Iterator<Item = Node> + Clone,
        most: usize,
    ) -> String {
        let column = |variable: &Variable| {
            let shown =
                |node| self.show_variable(node, variable, self.layout.values(configuration, node));
            format!("{}: [{}]", variable.name, listing(nodes.clone().map(shown), most))
        };
        self.variables().iter().map(column).collect::<Vec<_>>().join("; ")
    }

    pub(super) fn describe_briefly(&self, configuration: &[Value]) -> String {
        format!("in the configuration {}", self.describe(configuration, MOST_NODES_DESCRIBED))
    }

    /// Describes a small configuration in full. In a large one, it describes only `node` and its
    /// neighbors.
    pub(super) fn describe_around(&self, configuration: &[Value], node: Node) -> String {
        if self.network.len() <= MOST_NODES_DESCRIBED {
            return self.describe_briefly(configuration);
        }
        let around: Vec<Node> = [node].into_iter().chain(self.network.neighbors(node)).collect();
        let names =
            listing(around.iter().map(|&node| self.network.name(node)), MOST_NODES_DESCRIBED);
        let seen = self.describe_nodes(configuration, around.iter().copied(), MOST_NODES_DESCRIBED);
        format!("in a configuration where {names} have {seen}")
    }
}
