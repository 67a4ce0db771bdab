//! Finds the actions that are never enabled, and the parts of guards that never matter. Both are
//! usually typing mistakes.
//!
//! A *part* is an operand of `and` or `or`. It never matters if leaving it out changes no guard, at
//! no node and in no configuration. Most actions and parts are cleared by a few random
//! configurations. For each of the others, the checker decides whether any configuration clears it.

use serde::Serialize;

use crate::check::{Limits, Options, Query, check};
use crate::error::{Result, Span};
use crate::lang::typed::{BOOLEAN, Comparison, Expr, Kind};
use crate::model::{CellId, Evaluator, Scratch, System, Value};
use crate::network::Node;
use crate::progress::Progress;
use crate::random::Rng;
use crate::schedule::Daemon;
use crate::text::{in_words, one_line, shorten};

/// The random configurations that are tried, and the cells that they may draw in all.
const MAX_SAMPLES: usize = 4_000;
const MAX_CELLS_DRAWN: usize = 400_000;
/// How many parts are examined, and how many questions go to the checker.
const MAX_PARTS: usize = 200;
const MAX_CHECKS: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Item {
    pub action: String,
    /// The text of a part of the guard, or `None` for the whole action.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub part: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Unused {
    pub items: Vec<Item>,
    /// What no random configuration cleared, and the checker could not decide.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unsettled: Vec<Item>,
}

/// An item, with the condition under which a node shows that the item is used.
struct Suspect {
    item: Item,
    is_used: Expr,
}

impl Unused {
    pub fn of(system: &System, progress: &Progress) -> Result<Self> {
        progress.begin("looking for unused rules", 0);
        let mut unused = Self::default();
        // Of an unbounded variable, only the starting values could be tried.
        if system.is_unbounded() {
            return Ok(unused);
        }
        let mut checks = 0;
        for Suspect { item, is_used } in uncleared(system, suspects(system), progress)? {
            let is_listed = |it: &Item| it.action == item.action && it.part.is_none();
            if unused.items.iter().chain(&unused.unsettled).any(is_listed) {
                continue;
            }
            // Once the system has proved too large for one question, it is so for the others too.
            checks += 1;
            let is_asked = checks <= MAX_CHECKS && unused.unsettled.is_empty();
            let verdict = is_asked.then(|| holds_somewhere(system, &is_used, progress));
            match verdict.transpose()?.flatten() {
                Some(true) => {}
                Some(false) => unused.items.push(item),
                None => unused.unsettled.push(item),
            }
        }
        Ok(unused)
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty() && self.unsettled.is_empty()
    }

    /// Returns a sentence for each item, and one for all that is unsettled. They hold text from the scenario.
    pub fn sentences(&self) -> Vec<String> {
        let sure = self.items.iter().map(|Item { action, part }| match part {
            None => format!("Action {action} is never enabled on this network."),
            Some(part) => format!(
                "In the guard of {action}, `{}` never matters on this network.",
                shorten(part, 80)
            ),
        });
        let unsure = (!self.unsettled.is_empty()).then(|| {
            let mut actions: Vec<_> = self.unsettled.iter().map(|it| &it.action).collect();
            actions.dedup();
            format!(
                "The search for unused rules could not settle the guards of {}.",
                in_words(&actions)
            )
        });
        sure.chain(unsure).collect()
    }
}

fn boolean(kind: Kind, like: &Expr) -> Expr {
    Expr::new(kind, BOOLEAN, &like.span)
}

/// Lists the actions, and then the parts. A part inside a definition counts as one part in all the
/// guards that use the definition, and is left out if anything but a guard uses it too.
fn suspects(system: &System) -> Vec<Suspect> {
    let actions = system.actions();
    let mut all = Vec::new();
    for action in actions {
        let outranking = actions[..action.outranked_by].iter();
        let mut conditions: Vec<_> =
            outranking.map(|it| boolean(Kind::Not(it.guard.clone().into()), &it.guard)).collect();
        conditions.push(action.guard.clone());
        let item = Item { action: action.label.clone(), part: None };
        all.push(Suspect { item, is_used: boolean(Kind::And(conditions), &action.guard) });
    }
    let mut known = Vec::new();
    system.expressions_outside_guards().into_iter().for_each(|expr| add_parts(expr, &mut known));
    for action in actions {
        let first = known.len();
        add_parts(&action.guard, &mut known);
        for part in known[first..].iter().take(MAX_PARTS.saturating_sub(all.len())) {
            let changes = actions.iter().filter_map(|other| {
                let mut shorter = other.guard.clone();
                let sides =
                    leave_out(&mut shorter, part).then(|| [other.guard.clone(), shorter])?;
                Some(boolean(Kind::Compare(Comparison::NotEqual, sides.into()), &other.guard))
            });
            let item = Item { action: action.label.clone(), part: Some(one_line(part.text())) };
            all.push(Suspect {
                item,
                is_used: boolean(Kind::Or(changes.collect()), &action.guard),
            });
        }
    }
    all
}

/// Adds the places of the parts of `expr` that are not known yet.
fn add_parts(expr: &Expr, known: &mut Vec<Span>) {
    if let Kind::And(parts) | Kind::Or(parts) = &expr.kind {
        for part in parts {
            // A constant may be there for other values of the params. The premise of `implies` becomes
            // an operand of `or`, but stands in no file in that form.
            let is_written = !part.span.is_same(&expr.span)
                && !matches!(part.kind, Kind::Constant(_))
                && part.span.location().file == expr.span.location().file;
            if is_written && known.iter().all(|span| !span.is_same(&part.span)) {
                known.push(part.span.clone());
            }
        }
    }
    expr.operands().into_iter().for_each(|operand| add_parts(operand, known));
}

/// Replaces each operand that stands at `part` by the constant that has no effect. Returns whether
/// there was one.
fn leave_out(expr: &mut Expr, part: &Span) -> bool {
    let neutral = match expr.kind {
        Kind::And(_) => Some(1),
        Kind::Or(_) => Some(0),
        _ => None,
    };
    let mut is_found = false;
    for operand in expr.operands_mut() {
        match neutral.filter(|_| operand.span.is_same(part)) {
            Some(value) => (operand.kind, is_found) = (Kind::Constant(value), true),
            None => is_found |= leave_out(operand, part),
        }
    }
    is_found
}

/// Returns the suspects that no random configuration shows to be used. An error counts as a use,
/// because a part such as `par != none` is there to prevent it.
fn uncleared(
    system: &System,
    mut suspects: Vec<Suspect>,
    progress: &Progress,
) -> Result<Vec<Suspect>> {
    let network = system.network();
    let mut rng = Rng::new(0);
    let mut scratch = Scratch::default();
    let mut configuration = system.random_configuration(0);
    let mut drawn = 0;
    for sample in 0..MAX_SAMPLES {
        if suspects.is_empty() || drawn > MAX_CELLS_DRAWN {
            break;
        }
        progress.proceed()?;
        // The first and the last node are often special.
        let node = Node::new(
            [0, network.len() - 1]
                .get(sample % 8)
                .copied()
                .unwrap_or_else(|| rng.index(network.len())),
        );
        drawn += (network.ports(node).len() + 1) * system.layout().stride();
        draw_around(system, node, &mut configuration, &mut rng);
        let mut evaluator = Evaluator::new(system, &configuration, &mut scratch);
        suspects.retain(|suspect| evaluator.term(&suspect.is_used, node) == Some(0));
    }
    Ok(suspects)
}

/// Draws the values of a node and its neighbors. Guards often compare values, so these are often
/// equal, one apart, or at an end of their domain.
fn draw_around(system: &System, node: Node, configuration: &mut [Value], rng: &mut Rng) {
    let layout = system.layout();
    for cell in CellId::range(layout.stride()) {
        let shared_kind = (rng.index(2) == 0).then(|| rng.index(5));
        let mut own = None::<Value>;
        for near in [node].into_iter().chain(system.network().neighbors(node)) {
            let starts = layout.starts(near, cell);
            let uniform = starts.get(rng.below(starts.len()));
            let value = match shared_kind.unwrap_or_else(|| rng.index(5)) {
                0 => starts.get([0, starts.len() - 1][rng.index(2)]),
                1 => own.unwrap_or(uniform),
                2 => own.unwrap_or(uniform).wrapping_add([-1, 1][rng.index(2)]),
                3 if layout.variable_of(cell).is_pointer() => node.into(),
                _ => uniform,
            };
            let value =
                if layout.domain(near, cell).position(value).is_some() { value } else { uniform };
            configuration[layout.place(near, cell)] = value;
            own.get_or_insert(value);
        }
    }
}

/// Returns whether `condition` holds or fails to evaluate at some node in some configuration, or
/// `None` if the checker cannot tell.
fn holds_somewhere(system: &System, condition: &Expr, progress: &Progress) -> Result<Option<bool>> {
    let options = Options::only(&[Query::Configurations, Query::Terminal], Limits::BRIEF);
    let report = match check(&system.enabled_where(condition), Daemon::Central, &options, progress)
    {
        Ok(report) => report,
        Err(error) if error.is_fatal() => return Err(error),
        Err(error) => return Ok((!error.is_limit()).then_some(true)),
    };
    let counts = report.count(Query::Terminal).zip(report.count(Query::Configurations));
    Ok(counts.map(|(terminal, all)| terminal != all))
}
