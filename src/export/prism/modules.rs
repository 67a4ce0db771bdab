//! Writes the text of the model. Each node is a module, and the modules synchronize so that exactly
//! the sets of nodes that the daemon may pick can move together.

use super::{Branch, Command, Model};
use crate::error::{Error, Result};
use crate::lower::{MAX_ITEMS, too_large};
use crate::model::{CellId, Coding, Scalar, Value, Values};
use crate::network::{Network, Node};
use crate::schedule::{Chances, Daemon, SetSize, Subsets, volunteering_odds};
use crate::text::listing;

const MAX_INDEPENDENT_SETS: usize = 5_000;
const MAX_BYTES: usize = 64 << 20;

/// Makes a comment. Storm accepts only ASCII, even in a comment, so other characters are escaped.
fn comment(text: &str) -> String {
    let plain = |c: char| {
        if matches!(c, ' '..='~') { c.to_string() } else { c.escape_unicode().to_string() }
    };
    format!("// {}", text.chars().map(plain).collect::<String>())
}

fn indicator(condition: &str) -> String {
    format!("(({condition}) ? 1 : 0)")
}

/// Numbers the non-empty sets of `movers` in which no two nodes are neighbors. Returns, for each
/// node, the numbers of the sets that contain it.
fn independent_sets(daemon: Daemon, network: &Network, movers: &[Node]) -> Result<Vec<Vec<usize>>> {
    let mut sets = Subsets::new(daemon, movers.len());
    let listed: Vec<_> = std::iter::from_fn(|| sets.next_among(movers, network))
        .take(MAX_INDEPENDENT_SETS + 1)
        .collect();
    if listed.len() > MAX_INDEPENDENT_SETS || sets.gave_up() {
        let message = format!(
            "the locally central daemon has over {MAX_INDEPENDENT_SETS} sets to choose from"
        );
        return Err(Error::new(message)
            .help("export a smaller network, another daemon, or `--to prism-dtmc`"));
    }
    let mut memberships = vec![Vec::new(); network.len()];
    for (number, set) in (1..).zip(listed) {
        set.into_iter().for_each(|node| memberships[node].push(number));
    }
    Ok(memberships)
}

impl Model<'_> {
    fn line(&mut self, line: impl AsRef<str>) -> Result<()> {
        self.text.extend([line.as_ref(), "\n"]);
        if self.text.len() > MAX_BYTES { Err(too_large("the model passes 64 MB")) } else { Ok(()) }
    }

    /// Whether a step takes two transitions. Under the randomized locally central daemon, the nodes
    /// volunteer in one transition and move in the next.
    fn has_phases(&self) -> bool {
        self.randomized && self.daemon.chances() == Chances::Volunteering
    }

    pub(super) fn write(&mut self, title: &str) -> Result<()> {
        let failures: Vec<_> = self.failures.iter().map(|failure| format!("({failure})")).collect();
        let failure = if failures.is_empty() { "false".to_owned() } else { failures.join(" | ") };
        let legitimate = self.legitimate.clone();
        let network = self.system.network();
        let (kind, form, query) =
            if self.randomized { ("dtmc", "randomized ", "R") } else { ("mdp", "", "Rmax") };
        self.line(comment(title))?;
        self.line(format!(
            "// Under the {form}{} daemon. Every configuration {}is initial.",
            self.daemon,
            if self.system.assumption().is_some() { "that meets `assume` " } else { "" }
        ))?;
        self.line(format!("// Steps to converge: {query}=? [ F \"legitimate\" ]\n\n{kind}\n"))?;
        let each = |stem: &str, sign| {
            network.nodes().map(|p| format!("{stem}{p}")).collect::<Vec<_>>().join(sign)
        };
        for node in network.nodes() {
            self.formulas(node)?;
        }
        self.line(format!("formula terminal = !({});", each("enabled", " | ")))?;
        let movers: Vec<Node> =
            network.nodes().filter(|&node| !self.commands[node].is_empty()).collect();
        let sets = match self.daemon.avoids_conflicts() && !self.randomized {
            true => independent_sets(self.daemon, network, &movers)?,
            false => vec![Vec::new(); network.len()],
        };
        let is_fixed =
            |node| self.system.cell_ids().all(|at| self.system.domain(node, at).len() == 1);
        let lacks_variables = !self.has_phases() && network.nodes().all(is_fixed);
        for node in network.nodes() {
            self.line(format!("\n{}\nmodule node{node}", comment(&network.name(node))))?;
            self.declarations(node)?;
            if node == Node::FIRST && lacks_variables {
                self.line("  unused : bool; // PRISM needs a variable.")?;
            }
            self.behavior(node, &movers, &sets[node])?;
            self.line("endmodule")?;
        }
        let (daemon, initial, rewarded) = match self.has_phases() {
            true => (
                "  tossed : bool;\n  [toss] !tossed -> (tossed'=true);\n  [step] tossed -> (tossed'=false);",
                format!("!tossed & {}", each("!heads", " & ")),
                each("wins", " | "),
            ),
            false => (
                "  [] terminal -> true;",
                if lacks_variables { "!unused" } else { "true" }.to_owned(),
                "true".to_owned(),
            ),
        };
        let initial = match self.system.assumption() {
            Some(_) => format!("{initial} & {}", self.assumption),
            None => initial,
        };
        if !self.daemon.moves_all() {
            self.line(format!("\nmodule daemon\n{daemon}\nendmodule"))?;
        }
        self.line(format!(
            "\ninit {initial} endinit\n\nrewards \"steps\"\n  {rewarded} : 1;\nendrewards\n"
        ))?;
        self.line(format!("label \"legitimate\" = {legitimate};\nlabel \"terminal\" = terminal;"))?;
        self.line(
            "// Where stabex would stop with an error. The model is exact if this never holds.",
        )?;
        self.line(format!("label \"error\" = {failure};"))
    }

    fn formulas(&mut self, node: Node) -> Result<()> {
        self.line(format!("formula enabled{node} = {};", self.enabled[node]))?;
        if self.randomized && self.commands[node].len() > 1 {
            let count: Vec<_> = self.commands[node].iter().map(|it| indicator(&it.guard)).collect();
            self.line(format!("formula choices{node} = max(1, {});", count.join("+")))?;
        }
        if self.has_phases() {
            let neighbors: String = self
                .system
                .network()
                .in_conflict_with(node)
                .map(|q| format!(" & !heads{q}"))
                .collect();
            self.line(format!("formula wins{node} = heads{node}{neighbors};"))?;
        }
        Ok(())
    }

    fn declarations(&mut self, node: Node) -> Result<()> {
        for cell in self.system.cell_ids() {
            let name = self.name(node, cell);
            let declared = self.system.layout().variable_of(cell);
            let legend = |values: Values, first: Value| {
                let meaning =
                    |(at, code)| format!("{at} = {}", self.system.show_cell(node, cell, code));
                comment(&listing(
                    (first..).zip(values.iter().take(MAX_ITEMS + 1)).map(meaning),
                    MAX_ITEMS,
                ))
            };
            match self.system.domain(node, cell) {
                // PRISM has no variables with a single value. The terms use that value directly.
                values if values.len() == 1 => {}
                values @ Values::Range(low, high) if declared.coding != Coding::Plain => {
                    self.line(format!("  {name} : [{low}..{high}]; {}", legend(values, low)))?
                }
                _ if declared.scalar == Scalar::Boolean => {
                    self.line(format!("  {name} : bool;"))?
                }
                Values::Range(low, high) => self.line(format!("  {name} : [{low}..{high}];"))?,
                values => self.line(format!(
                    "  {name} : [0..{}]; {}",
                    values.len() - 1,
                    legend(values, 0)
                ))?,
            }
        }
        Ok(())
    }

    /// Writes the commands of one node, with the synchronization labels that the daemon needs.
    ///
    /// A DTMC picks uniformly among the enabled combinations of commands. In a DTMC each node has
    /// only one command that moves it, so each set of nodes that the daemon may pick is exactly one
    /// combination, and all sets are equally likely.
    fn behavior(&mut self, node: Node, movers: &[Node], sets: &[usize]) -> Result<()> {
        let moves = self.moves(node);
        let offer = |this: &mut Self, label: &str| {
            moves.iter().try_for_each(|command| this.line(format!("  [{label}] {command}")))
        };
        match self.daemon.size() {
            SetSize::One => offer(self, ""),
            SetSize::All => {
                offer(self, "step")?;
                self.line(format!("  [step] !enabled{node} -> true;"))
            }
            // The label `fromK` stands for the steps whose first moving node is K. Node K must move
            // and later nodes may, so no step is empty.
            SetSize::Any if !self.daemon.avoids_conflicts() => {
                movers.iter().take_while(|&&first| first <= node).try_for_each(|&first| {
                    offer(self, &format!("from{first}"))?;
                    if first < node {
                        self.line(format!("  [from{first}] true -> true;"))
                    } else {
                        Ok(())
                    }
                })
            }
            SetSize::Any if self.has_phases() => {
                let neighbors = self.system.network().in_conflict_with(node);
                let neighbors: String =
                    neighbors.map(|q| indicator(&format!("enabled{q}")) + "+").collect();
                let chance = format!("1/({neighbors}{})", volunteering_odds(0));
                let heads = format!("heads{node}");
                self.line(format!("  {heads} : bool;"))?;
                self.line(format!(
                    "  [toss] enabled{node} -> {chance} : ({heads}'=true) + 1-{chance} : true;"
                ))?;
                self.line(format!("  [toss] !enabled{node} -> true;"))?;
                offer(self, "step")?;
                self.line(format!("  [step] !(wins{node} & enabled{node}) -> ({heads}'=false);"))
            }
            SetSize::Any => sets.iter().try_for_each(|set| offer(self, &format!("set{set}"))),
        }
    }

    /// Returns the commands by which `node` moves, without their synchronization labels.
    fn moves(&self, node: Node) -> Vec<String> {
        let commands = &self.commands[node];
        let winning = if self.has_phases() { format!("wins{node} & ") } else { String::new() };
        if !self.randomized || commands.len() < 2 {
            let show = |command: &Command| {
                let guard = if self.has_phases() {
                    format!("({})", command.guard)
                } else {
                    command.guard.clone()
                };
                format!(
                    "{winning}{guard} -> {}; {}",
                    self.updates(node, command, None),
                    comment(&command.label)
                )
            };
            return commands.iter().map(show).collect();
        }
        let share = |command: &Command| {
            let chance = format!("({}/choices{node})", indicator(&command.guard));
            format!("{} {}", self.updates(node, command, Some(chance)), comment(&command.label))
        };
        let shares: Vec<String> = commands.iter().map(share).collect();
        vec![format!("{winning}enabled{node} ->\n      {}\n    ;", shares.join("\n    + "))]
    }

    fn updates(&self, node: Node, command: &Command, share: Option<String>) -> String {
        let show = |way: &Branch| {
            let assign =
                |(cell, value): &(CellId, String)| format!("({}'={value})", self.name(node, *cell));
            let mut update: Vec<String> = way.updates.iter().map(assign).collect();
            update.extend(self.has_phases().then(|| format!("(heads{node}'=false)")));
            let update = if update.is_empty() { "true".to_owned() } else { update.join(" & ") };
            let factors: Vec<&str> = share.iter().chain(&way.factors).map(String::as_str).collect();
            if factors.is_empty() { update } else { format!("{} : {update}", factors.join("*")) }
        };
        command.branches.iter().map(show).collect::<Vec<_>>().join(" + ")
    }
}
