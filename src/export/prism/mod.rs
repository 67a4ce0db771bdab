//! Writes the system as a PRISM model. The rules are lowered separately for each node, and then
//! printed.

mod modules;
mod printer;
mod probabilities;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, HashSet};

use self::printer::{Printer, fits};
use crate::error::{Error, Result, Stop};
use crate::lower::{Factor, LocalRule, Lowering, MAX_ITEMS, NodeFacts, Term, Terms, too_large};
use crate::model::{ActionId, CellId, Coding, Scalar, System, Value, Values};
use crate::network::Node;
use crate::schedule::Daemon;

/// The most operators and operands that lowering may visit for the whole model.
const MAX_WORK: usize = 5_000_000;
/// The most combinations of choices and random outcomes in one action.
const MAX_WAYS: usize = 10_000;

/// A PRISM command: one action of one node, with one pick for each `choose`. The strings are PRISM
/// expressions.
struct Command {
    label: String,
    guard: String,
    branches: Vec<Branch>,
}

/// One probabilistic branch of a command.
#[derive(Clone)]
struct Branch {
    /// The branch's probability is the product of these factors.
    factors: Vec<String>,
    /// Each cell that changes, with the expression for its new value.
    updates: Vec<(CellId, String)>,
}

struct Model<'a> {
    system: &'a System,
    daemon: Daemon,
    randomized: bool,
    /// Each cell's name in the model, without the node's number.
    stems: Vec<String>,
    commands: Vec<Vec<Command>>,
    /// For each node, the condition under which it is enabled.
    enabled: Vec<String>,
    legitimate: String,
    /// The condition that the initial states satisfy.
    assumption: String,
    /// The conditions under which stabex would stop with an error.
    failures: Vec<String>,
    text: String,
}

/// Returns an MDP whose nondeterministic choices are the daemon's. If `randomized` is true, returns
/// the DTMC of the randomized daemon instead.
pub fn model(system: &System, title: &str, daemon: Daemon, randomized: bool) -> Result<String> {
    let mut model = Model::new(system, daemon, randomized)?;
    model.write(title).map(|()| model.text)
}

/// Returns a distinct ASCII name for each cell. The model appends `_` and the node's number, so the
/// result cannot clash with a PRISM keyword or with the name of a formula.
fn stems(system: &System) -> Vec<String> {
    let mut taken = HashSet::new();
    let stem = |name: String| {
        let mut stem: String = name.chars().map(|c| if c.is_ascii() { c } else { 'u' }).collect();
        while !taken.insert(stem.clone()) {
            stem.push('x');
        }
        stem
    };
    let name = |cell| {
        let name = &system.layout().variable_of(cell).name;
        let port = system.layout().port(cell);
        port.map_or(name.clone(), |port| format!("{name}_port{port}"))
    };
    system.cell_ids().map(name).map(stem).collect()
}

impl<'a> Model<'a> {
    fn new(system: &'a System, daemon: Daemon, randomized: bool) -> Result<Self> {
        let network = system.network();
        if network.len() > MAX_ITEMS {
            return Err(too_large(&format!("a network of over {MAX_ITEMS} nodes")));
        }
        if system.writes_neighbors() {
            let message = "a PRISM module writes only its own variables, so `writes: neighbors` cannot be exported";
            return Err(Error::stopped(Stop::Unsupported, message)
                .help("`stabex check` takes the algorithm as it is"));
        }
        let stems = stems(system);
        let (commands, enabled, legitimate, assumption, failures, text) = Default::default();
        let mut model = Self {
            system,
            daemon,
            randomized,
            stems,
            commands,
            enabled,
            legitimate,
            assumption,
            failures,
            text,
        };
        let terms = Terms::default();
        let facts = NodeFacts::of(system);
        let layout = system.layout();
        let printer = Printer::new(layout.cells().map(|(node, at)| model.name(node, at)).collect());
        let variables: Vec<Term> = layout
            .cells()
            .enumerate()
            .map(|(index, place)| variable(system, &terms, index, place))
            .collect::<Result<_>>()?;
        let encoding = |node, cell| variables[layout.place(node, cell)];
        let inspector = |term| printer.require_fitting(term);
        let mut lowering = Lowering::new(&terms, &facts, MAX_WORK);
        lowering.encoding = Some(&encoding);
        lowering.inspector = Some(&inspector);

        let mut enabled = Vec::new();
        for node in network.nodes() {
            lowering.set_node(node);
            let mut commands = Vec::new();
            let mut guards = Vec::new();
            for (id, action) in ActionId::enumerate(system.actions()) {
                let rule = lowering.rule(id)?;
                let command = model.commands(&printer, node, &action.label, &rule);
                commands.extend(command.map_err(|error| error.at(&action.source))?);
                guards.push(rule.guard.value);
            }
            model.commands.push(commands);
            enabled.push(terms.any(guards));
            model.enabled.push(printer.text(enabled[node])?);
        }
        (0..).zip(&enabled).for_each(|(node, &term)| printer.name(term, format!("enabled{node}")));
        printer.name(terms.any(enabled).negated(), "terminal".to_owned());
        let legitimate = lowering.expression(system.legitimate())?;
        model.legitimate = printer.text(legitimate.value)?;
        let assumed = system.assumption().map(|it| lowering.expression(it)).transpose()?;
        model.assumption = printer.operand(assumed.map_or(terms.truth(true), |it| it.value))?;
        model.fail(&printer, assumed.map_or(terms.truth(false), |it| it.fails), &[])?;
        model.fail(&printer, legitimate.fails, &[]).map(|()| model)
    }

    fn name(&self, node: Node, cell: CellId) -> String {
        format!("{}_{node}", self.stems[cell])
    }

    /// Records that stabex stops with an error if `when` and all the conditions in `given` hold.
    fn fail<'t>(&mut self, printer: &Printer<'t>, when: Term<'t>, given: &[String]) -> Result<()> {
        if !when.is(false) {
            self.failures.push([given, &[printer.operand(when)?]].concat().join(" & "));
        }
        Ok(())
    }

    /// Returns the commands for one action at one node: one for each combination of picks that the
    /// daemon can make. An action that is never enabled has no command.
    fn commands<'t>(
        &mut self,
        printer: &Printer<'t>,
        node: Node,
        label: &str,
        rule: &LocalRule<'t>,
    ) -> Result<Vec<Command>> {
        self.fail(printer, rule.guard.fails, &[])?;
        if rule.guard.value.is(false) {
            return Ok(Vec::new());
        }
        let mut decisions = BTreeMap::<Vec<usize>, (Term, Vec<Branch>)>::new();
        for way in rule.ways(MAX_WAYS)? {
            let choices = if self.randomized { &[][..] } else { &way.choices };
            let mut factors = Vec::new();
            let mut possible = Vec::new();
            let mut guard = rule.guard.value;
            for (place, factor) in way.factors.iter().enumerate() {
                let mut weight = printer.weight(factor)?;
                if let (Factor::Share { present, .. }, true) =
                    (factor, choices.iter().any(|it| it.0 == place))
                {
                    (guard, weight.chance) = (guard.and(*present), None);
                }
                self.failures.extend(
                    weight.fails.map(|fails| [&possible[..], &[fails]].concat().join(" & ")),
                );
                factors.extend(weight.chance);
                possible.extend(weight.possible);
            }
            self.fail(printer, way.fails, &possible)?;
            let mut updates = Vec::new();
            for (cell, value) in way.updates {
                let domain = self.system.domain(node, cell);
                let stored =
                    if let Values::Range(..) = domain { value } else { value.position_in(domain) };
                let text = printer.text(stored)?;
                let changes = domain.len() > 1 && text != self.name(node, cell);
                updates.extend(changes.then_some((cell, text)));
            }
            let decision = decisions.entry(choices.iter().map(|&(_, item)| item).collect());
            decision.or_insert((guard, Vec::new())).1.push(Branch { factors, updates });
        }
        let common = decisions.len() > 1 && decisions.contains_key(&[][..]);
        let common =
            common.then(|| decisions.pop_first()).flatten().map(|(_, (_, branches))| branches);
        let command = |(guard, mut branches): (Term<'t>, Vec<Branch>)| {
            branches.extend(common.iter().flatten().cloned());
            Ok(Command { label: label.to_owned(), guard: printer.text(guard)?, branches })
        };
        decisions.into_values().filter(|(guard, _)| !guard.is(false)).map(command).collect()
    }
}

/// Returns the term for one PRISM variable. The model stores an integer or a boolean as itself, and
/// any other value as its position in the domain.
fn variable<'t>(
    system: &System,
    terms: &'t Terms,
    index: usize,
    (node, at): (Node, CellId),
) -> Result<Term<'t>> {
    let declared = system.layout().variable_of(at);
    if declared.starts.is_some() {
        let error = Error::new(format!(
            "`{}` is unbounded, which a PRISM model cannot hold",
            declared.name
        ));
        return Err(
            error.help("give the variable a range that no execution leaves; `stabex check` reports an error if the range is too small")
        );
    }
    let bounds = match system.domain(node, at) {
        Values::Range(low, high) if fits((low, high)) && fits((0, high - low + 1)) => (low, high),
        values @ (Values::Listed(_) | Values::Pointers { .. })
            if values.len() <= MAX_ITEMS as u64 =>
        {
            (0, values.len() as Value - 1)
        }
        _ => {
            return Err(too_large(&format!("the domain of `{}`", declared.name))
                .help("give the variable a smaller domain"));
        }
    };
    Ok(terms.make(
        crate::lower::Form::Argument(index),
        &[],
        declared.scalar == Scalar::Boolean && declared.coding == Coding::Plain,
        bounds,
    ))
}
