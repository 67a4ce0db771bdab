//! A verdict in sentences, and a proof as LaTeX.

use super::verify::Argument;
use super::{Claim, Networks, Proof, Table, Theorem, Verdict};
use crate::error::{Error, Result, Span};
use crate::execution::History;
use crate::export::escape::latex;
use crate::export::{Exhibit, Link, RowKind, Sheet};
use crate::model::Named;
use crate::scenario::{Scenario, Template};
use crate::text::{capitalized, counted, one_line, printable, shorten};

/// The most cases of a potential that are printed.
const MAX_CASES_SHOWN: usize = 24;

impl Claim {
    /// Returns the networks and the daemon, as in "every ring of 3 or more nodes, under the central daemon".
    pub fn words(self) -> String {
        let networks = match self.networks {
            Networks::Rings { from } => format!("every ring of {from} or more nodes"),
            Networks::Chains { from } => format!("every chain of {from} or more nodes"),
            Networks::Connected { max_degree } => format!(
                "every connected network of 2 or more nodes with degrees up to {max_degree}"
            ),
        };
        format!("{networks}, under the {} daemon", self.daemon)
    }
}

impl Theorem {
    /// Returns the bound on the moves for each node, rounded up to four decimal places.
    pub fn rounded_bound(self) -> Option<f64> {
        let (bound, unit) = self.moves_per_node?;
        Some(
            (u128::from(bound.unsigned_abs()) * 10_000).div_ceil(unit.unsigned_abs().into()) as f64
                / 10_000.0,
        )
    }
}

impl Proof {
    /// States the theorem in one sentence.
    pub fn statement(&self) -> String {
        let claim = self.certificate.claim.words();
        let ending = match self.theorem.rounded_bound() {
            Some(bound) => format!(
                "every execution ends in a legitimate configuration after at most {}N moves",
                if bound == 1.0 { String::new() } else { bound.to_string() }
            ),
            None => {
                "every execution reaches a legitimate configuration and stays legitimate".to_owned()
            }
        };
        format!(
            "On {claim} and without any fairness, the algorithm is self-stabilizing: from any configuration, {ending}."
        )
    }

    /// Returns the sum of the weights, as an expression for `potential:`.
    pub fn potential(&self) -> Option<String> {
        let (last, others) = self.tables.split_last()?;
        let case = |table: &Table| {
            Some(format!("if max_degree == {} then {} else ", table.max_degree, table.sum()?))
        };
        Some(others.iter().map(case).collect::<Option<String>>()? + &last.sum()?)
    }

    fn method(&self) -> String {
        match (&self.certificate.argument, self.tables.first()) {
            (Argument::Rankings(rankings), _) => format!(
                "The proof is a list of {}. Each step between illegitimate configurations lowers one of them, and raises none before it. \
                 A ranking weighs each node by its neighborhood, its position, and the counts of the goal before it. It gives no linear bound.",
                counted(rankings.len() as u64, "ranking")
            ),
            (Argument::Potentials(_), table) => {
                let own = if self.tables.len() > 1 {
                    " Each value of max_degree has weights of its own."
                } else {
                    ""
                };
                let unit = table
                    .filter(|it| it.unit > 1)
                    .map_or(String::new(), |it| format!(" by at least {}", it.unit));
                format!(
                    "The proof is a potential. Each node has a weight, and each move lowers the sum of the weights{unit}.{own}"
                )
            }
        }
    }

    fn heading(&self, table: &Table) -> String {
        let degree = if self.tables.len() > 1 {
            format!(", if max_degree is {},", table.max_degree)
        } else {
            String::new()
        };
        format!("A node {}{degree} has the weight of the first case that applies:", table.node)
    }

    fn add_to(&self, sheet: &mut Sheet, open: Option<&Scenario>) {
        sheet.add(RowKind::Paragraph, format!("Proved. {}", self.statement()), None);
        sheet.blank();
        sheet.add(RowKind::Paragraph, self.method(), None);
        if let Some(link) = open.and_then(|scenario| self.link_to_weights(scenario)) {
            sheet.add(
                RowKind::Sentence,
                "Step through it, and watch the weights fall.",
                Some(link),
            );
        }
        let Some(table) = self.tables.first() else { return };
        sheet.blank();
        if !(1..=MAX_CASES_SHOWN).contains(&table.cases.len()) {
            sheet.say("The weights have too many cases to be shown here.");
            return sheet.add(
                RowKind::ShellAdvice,
                "--certificate FILE and --latex FILE write them.",
                None,
            );
        }
        sheet.say(self.heading(table));
        for (weight, condition) in &table.cases {
            sheet.say(format!(
                "{weight:4}  {}",
                if condition.is_empty() { "otherwise" } else { condition }
            ));
        }
        sheet.add(
            RowKind::ShellAdvice,
            "--json has the sum as an expression for `potential:`.",
            None,
        );
    }

    /// Returns a theorem and its proof, for a document that has `amsthm`, `longtable` and a `theorem` environment.
    pub fn latex(&self, name: &str) -> String {
        let mut lines = vec![
            "% Needs \\usepackage{amsthm,longtable} and \\newtheorem{theorem}{Theorem}.".to_owned(),
            format!(
                "\\begin{{theorem}}[{{{}}}]\n{}\n\\end{{theorem}}",
                latex(name),
                latex(&self.statement())
            ),
            format!(
                "\\begin{{proof}}\n{} The inequalities behind this were checked in integers by stabex.",
                latex(&self.method())
            ),
        ];
        for table in self.tables.iter().filter(|table| !table.cases.is_empty()) {
            lines.push(format!(
                "\n{}\n\\begin{{longtable}}{{rp{{0.85\\linewidth}}}}",
                latex(&self.heading(table))
            ));
            lines.extend(table.cases.iter().map(|(weight, condition)| match &condition[..] {
                "" => format!("{weight} & otherwise \\\\"),
                condition => format!(
                    "{weight} & \\raggedright\\texttt{{{}}} \\tabularnewline",
                    latex(condition)
                ),
            }));
            lines.push("\\end{longtable}".to_owned());
        }
        lines.push("\\end{proof}\n".to_owned());
        lines.join("\n")
    }

    /// Returns a link to `scenario` with watches for the weights and their sum, if the proof covers its network.
    fn link_to_weights(&self, scenario: &Scenario) -> Option<Link> {
        let network = scenario.system.network();
        let fits = |table: &&Table| {
            table.max_degree == network.max_degree()
                || (self.tables.len() == 1 && table.max_degree > network.max_degree())
        };
        let table =
            self.tables.iter().find(fits).filter(|_| {
                network.is_connected() && !network.is_directed() && network.len() > 1
            })?;
        let watches = [
            ("sum of weights", table.sum()?),
            ("weight", format!("({}) for {} in nodes", table.weight()?, table.node)),
        ];
        let scenario = scenario.clone();
        Some(Link::new("the scenario, with each node's weight", move |_| {
            let mut scenario = scenario.clone();
            let watch = |(name, text): &(&str, String)| {
                Ok(Named {
                    name: (*name).to_owned(),
                    expr: scenario.system.compile_global(&Span::named(*name, text), None)?,
                })
            };
            let watches = watches.iter().map(watch).collect::<Result<Vec<_>>>()?;
            scenario.watches.retain(|old| watches.iter().all(|new| new.name != old.name));
            scenario.watches.splice(..0, watches);
            let history = History::new(&scenario.system, scenario.initial.clone())?;
            Ok(Exhibit {
                scenario,
                history,
                caption: "each move lowers the sum of the weights".to_owned(),
            })
        }))
    }
}

/// Returns an error as one line, with the place that it points at.
fn reason(error: &Error) -> String {
    let place = error
        .place()
        .zip(error.marked_text())
        .map(|(place, text)| format!("`{}` at {place}: ", shorten(&one_line(text), 60)));
    printable(&(place.unwrap_or_default() + &error.in_full())).into_owned()
}

impl Verdict {
    /// Returns why the claim is not settled, if it is not.
    pub fn reasons(&self) -> Vec<String> {
        match self {
            Self::Unknown { reasons, .. } => reasons.iter().map(reason).collect(),
            Self::Proved(_) | Self::Refuted(_) => Vec::new(),
        }
    }

    /// `open` is the scenario that the explorer shows.
    pub fn sheet(&self, template: &Template, claim: Claim, open: Option<&Scenario>) -> Sheet {
        let name = &template.name;
        let mut sheet = Sheet::default();
        sheet.say(match self {
            Self::Proved(_) => name.to_owned(),
            Self::Refuted(_) | Self::Unknown { .. } => format!("{name}: {}", claim.words()),
        });
        sheet.blank();
        match self {
            Self::Proved(proof) => {
                proof.add_to(&mut sheet, open);
                if template.serves() {
                    sheet.blank();
                    sheet.say("The theorem says nothing about `infinitely_often`.");
                }
            }
            Self::Refuted(found) => {
                let link = Link::to_witness(&found.scenario, &found.witness);
                let sentence =
                    format!("Refuted. On {}, {}.", found.topology, found.witness.caption);
                sheet.add(RowKind::Paragraph, sentence, Some(link));
                sheet.say(format!(
                    "It starts at {}",
                    found.witness.system.describe(&found.witness.start, 32)
                ));
            }
            Self::Unknown { checked_up_to, .. } => {
                let checked = match checked_up_to {
                    0 => "No network was checked for a counterexample.".to_owned(),
                    nodes => format!(
                        "There is no counterexample on up to {nodes} nodes, and no proof for all sizes."
                    ),
                };
                sheet.add(RowKind::Paragraph, format!("Unknown. {checked}"), None);
                for reason in self.reasons() {
                    sheet.blank();
                    sheet.add(RowKind::Paragraph, capitalized(&reason) + ".", None);
                }
            }
        }
        sheet
    }
}
