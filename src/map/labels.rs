//! The text of the vertices and edges in a map of configurations.

use unicode_width::UnicodeWidthStr;

use crate::check::{Convergence, Outlook};
use crate::execution::{Move, State};
use crate::model::{Datum, Scalar, System, Value, Variable};
use crate::network::Node;
use crate::text::{capitalized, counted, in_words, shorten};

const MAX_WIDTH: usize = 24;
const MAX_VALUE_LINES: usize = 3;
const MAX_NODES_IN_LEGEND: usize = 8;
const MAX_MOVERS_WIDTH: usize = 9;

/// Writes a value as briefly as possible: `T` and `F` for booleans, and `-` for none.
fn brief(system: &System, datum: &Datum) -> String {
    let text = datum.written(",", &|scalar, value| match scalar {
        Scalar::Boolean => if value == 1 { "T" } else { "F" }.to_owned(),
        _ => system.show(scalar, value),
    });
    if text == "none" { "-".to_owned() } else { text }
}

/// Returns for each configuration its values, one line for each variable, and a legend. If that
/// would be too large, a configuration instead says how it differs from the first.
pub(super) fn values(states: &[&State]) -> (Vec<Vec<String>>, String) {
    let system = states[0].system();
    let in_full = |state: &&State| -> Vec<_> {
        let line = |variable: &Variable| {
            let values = system.column(state.configuration(), variable);
            values.map(|datum| brief(system, &datum)).collect::<Vec<_>>().join(" ")
        };
        system.variables().iter().map(line).collect()
    };
    let may_fit =
        system.network().len() <= MAX_WIDTH && system.variables().len() <= MAX_VALUE_LINES;
    let all = may_fit.then(|| states.iter().map(in_full).collect::<Vec<_>>());
    match all.filter(|all| all.iter().flatten().all(|line| line.width() <= MAX_WIDTH)) {
        Some(all) => {
            let names: Vec<_> = system.variables().iter().map(|it| &it.name).collect();
            let network = system.network();
            let nodes: Vec<_> =
                network.nodes().map(|node| shorten(&network.name(node), 8).into_owned()).collect();
            let nodes = match &nodes[..] {
                [first, second, .., last] if nodes.len() > MAX_NODES_IN_LEGEND => {
                    format!("{first} {second} … {last}")
                }
                _ => nodes.join(" "),
            };
            (all, format!("the values of {} at {nodes}", in_words(&names)))
        }
        None => {
            let all = states.iter().map(|state| differences(state, states[0].configuration()));
            (all.collect(), "differences from the present configuration".to_owned())
        }
    }
}

fn differences(state: &State, present: &[Value]) -> Vec<String> {
    let system = state.system();
    let before = |node| system.layout().values(present, node);
    let differing: Vec<_> =
        system.network().nodes().filter(|&it| state.values(it) != before(it)).collect();
    let line = |&node: &Node| {
        let change = |variable: &Variable| {
            let mut cells = variable.cells(system.network(), node);
            cells.any(|cell| state.values(node)[cell] != before(node)[cell]).then(|| {
                let value = brief(system, &system.datum(node, variable, state.values(node)));
                format!(" {}={value}", variable.name)
            })
        };
        let changes: String = system.variables().iter().filter_map(change).collect();
        shorten(&format!("{}:{changes}", system.network().name(node)), MAX_WIDTH).into_owned()
    };
    match differing.len() {
        0..=MAX_VALUE_LINES => differing.iter().map(line).collect(),
        count => vec![format!("{} differ", counted(count as u64, "node"))],
    }
}

/// Returns a verdict such as `3 to go, may loop`, and the same as sentences.
pub(super) fn verdict(state: &State, outlook: Option<Outlook>) -> (String, String) {
    let (short, long) = match (state.fault(), outlook) {
        (Some(fault), _) => return ("error".to_owned(), format!("{}.", fault.headline())),
        _ if state.is_legitimate() => ("legitimate", "Legitimate."),
        _ if state.is_terminal() => {
            ("deadlock", "A deadlock: illegitimate, and no node is enabled.")
        }
        (None, None) => ("illegitimate", "Illegitimate. The checker knows no more about it."),
        (None, Some(outlook)) => {
            let fewest = outlook.distances.and_then(|it| it.fewest);
            let ahead = match (outlook.convergence, outlook.has_loop_ahead()) {
                (Convergence::Impossible, _) => "cannot converge",
                (_, true) => "may loop",
                (_, false) => "no loop",
            };
            let short = fewest.map(|steps| format!("{steps} to go, ")).unwrap_or_default() + ahead;
            let way =
                fewest.map(|it| format!(" The shortest way has {}.", counted(it.into(), "step")));
            return (
                short,
                format!("{}.{}", capitalized(&outlook.prospect()), way.unwrap_or_default()),
            );
        }
    };
    (short.to_owned(), long.to_owned())
}

/// Names the movers as `:fire` takes them, as in `p0+p3/A2`, or else counts them.
pub(super) fn movers(state: &State, moves: &[Move]) -> String {
    let system = state.system();
    let name = |each: &Move| match state.actions(each.node).len() {
        0 | 1 => system.network().name(each.node).into_owned(),
        _ => {
            format!("{}/{}", system.network().name(each.node), system.actions()[each.action].label)
        }
    };
    let names = moves.iter().take(MAX_MOVERS_WIDTH).map(name).collect::<Vec<_>>().join("+");
    match moves.len() {
        1 => shorten(&names, 2 * MAX_MOVERS_WIDTH).into_owned(),
        _ if names.width() <= MAX_MOVERS_WIDTH => names,
        count => counted(count as u64, "node"),
    }
}
