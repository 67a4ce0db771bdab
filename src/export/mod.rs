//! Writes configurations, executions and whole systems in other tools' formats, and results as
//! tables, plots and pages.

pub mod csv;
pub mod dot;
pub mod escape;
mod figure;
pub mod markdown;
mod plot;
pub mod prism;
pub mod report_text;
mod sheet;
pub mod state_graph;
pub mod svg;
pub mod tikz;

use crate::error::Result;
use crate::execution::State;
use crate::model::{Named, Scalar, Scratch, Value};
use crate::network::Node;

pub use figure::Figure;
pub use plot::Plot;
pub use sheet::{Exhibit, Link, RowKind, Sheet, SheetRow};

/// The text and the arrows that a picture shows for one node.
struct NodeLabel {
    name: String,
    /// The inputs and variables, each as `name = value`. A pointer is left out if its arrow says it
    /// all: it is the only pointer variable, and does not point at the node itself.
    values: Vec<String>,
    /// The names of the boolean inputs and the badges that are true.
    badges: Vec<String>,
    /// The labels of the node's enabled actions.
    actions: Vec<String>,
    points_to: Vec<Node>,
}

impl NodeLabel {
    /// Describes `node` in `state`. `inputs` holds the indexes of the inputs to show, and `marked`
    /// the predicates to show as badges.
    fn of(state: &State, node: Node, inputs: &[usize], marked: &[&Named]) -> Result<Self> {
        let system = state.system();
        let cells = state.values(node);
        let pointers = || system.variables().iter().filter(|variable| variable.is_pointer());
        let arrow_suffices = pointers().count() == 1
            && pointers().all(|it| cells[it.first_cell] != Value::from(node));
        let written =
            system.variables().iter().filter(|variable| !variable.is_pointer() || !arrow_suffices);
        let mut scratch = Scratch::default();
        let mut values = Vec::new();
        let mut badges = Vec::new();
        let equation =
            |name: &str, scalar, value| format!("{name} = {}", system.show(scalar, value));
        for input in inputs.iter().map(|&input| &system.inputs()[input]) {
            match (input.scalar, input.values[node]) {
                (Scalar::Boolean, holds) => badges.extend((holds == 1).then(|| input.name.clone())),
                (scalar, value) => values.push(equation(&input.name, scalar, value)),
            }
        }
        for variable in written {
            let cell = |cell| {
                format!(
                    "{} = {}",
                    system.cell_name(node, cell),
                    system.show_cell(node, cell, cells[cell])
                )
            };
            values.extend(variable.cells(system.network(), node).map(cell));
        }
        for badge in marked {
            if state.evaluator(&mut scratch).value_at(&badge.expr, node)? == 1 {
                badges.push(badge.name.clone());
            }
        }
        Ok(Self {
            name: system.network().name(node).into_owned(),
            values,
            badges,
            actions: state
                .actions(node)
                .iter()
                .map(|action| system.actions()[action].label.clone())
                .collect(),
            points_to: pointers()
                .filter_map(|it| Node::pointed_to(cells[it.first_cell]))
                .filter(|&to| to != node)
                .collect(),
        })
    }
}

fn caption(state: &State) -> String {
    let verdict = match (state.is_legitimate(), state.is_terminal()) {
        (true, true) => "legitimate, terminal",
        (true, false) => "legitimate",
        (false, true) => "illegitimate, deadlocked",
        (false, false) => "illegitimate",
    };
    format!("step {}: {verdict}", state.counts().steps)
}
