//! Parses the domain of a variable, and evaluates it at each node.

use std::collections::HashSet;

use super::build::Builder;
use super::domain::{Domain, Values};
use super::spec::DomainSpec;
use super::variable::{Coding, Variable};
use crate::error::{Result, Span};
use crate::lang::advice;
use crate::lang::names::Names;
use crate::lang::parser::{self, DomainSyntax, Holder, ItemsSyntax};
use crate::lang::syntax::Syntax;
use crate::lang::typed::*;
use crate::lang::typing::Scope;
use crate::network::Node;
use crate::text::{grouped, one_line};

const MAX_DOMAIN_SIZE: u64 = 1 << 32;
/// The number of bits available for encoding a set or a list in a cell.
const CODE_BITS: u64 = 62;

/// A parsed domain whose bounds are not evaluated yet, because they may use inputs.
pub(super) struct PendingDomain {
    pub scalar: Scalar,
    pub coding: Coding,
    pub is_link: bool,
    /// The possible items. This is `None` for a range, whose bounds are evaluated later.
    known_items: Option<Domain>,
    syntax: DomainSyntax,
    written: String,
}

impl Builder {
    /// Parses a domain and declares its symbols.
    pub fn read_domain(&mut self, spec: &DomainSpec) -> Result<PendingDomain> {
        let (syntax, written) = match spec {
            DomainSpec::Text(source) => (parser::domain(source)?, one_line(source.text())),
            // The paper writes a range in brackets.
            DomainSpec::Listed(items)
                if items.len() == 1
                    && ["..", "…"].iter().any(|dots| items[0].text().contains(dots)) =>
            {
                (parser::domain(&items[0])?, one_line(items[0].text()))
            }
            DomainSpec::Listed(items) => {
                let texts: Vec<_> = items.iter().map(Span::text).collect();
                (DomainSyntax::listed(items.clone()), format!("[{}]", texts.join(", ")))
            }
        };
        let or_none = syntax.or_none;
        let (scalar, known_items) = match &syntax.items {
            ItemsSyntax::Boolean => (Scalar::Boolean, Some(Domain::Range(0, 1))),
            &ItemsSyntax::Neighbor { or_self } => {
                (Scalar::Node, Some(Domain::Neighbor { or_self, or_none }))
            }
            ItemsSyntax::Listed(items) => {
                self.listed(items, or_none).map(|(it, all)| (it, Some(all)))?
            }
            ItemsSyntax::Range(_) | ItemsSyntax::Unbounded { .. } => (Scalar::Integer, None),
        };
        let coding = match syntax.holder {
            Holder::Set => Coding::Set,
            Holder::List(_) => Coding::List,
            Holder::Single if or_none && scalar == Scalar::Integer => Coding::Optional,
            Holder::Single => Coding::Plain,
        };
        let is_new = match syntax.items {
            ItemsSyntax::Neighbor { or_self } => or_self,
            ItemsSyntax::Unbounded { .. } => true,
            ItemsSyntax::Boolean | ItemsSyntax::Listed(_) | ItemsSyntax::Range(_) => or_none,
        };
        if is_new || coding != Coding::Plain || syntax.is_link {
            self.rules().lints.note_version_2();
        }
        Ok(PendingDomain { scalar, coding, is_link: syntax.is_link, known_items, syntax, written })
    }

    fn listed(&mut self, items: &[Span], or_none: bool) -> Result<(Scalar, Domain)> {
        let is_number = |item: &Span| item.text().parse::<Value>().ok();
        let numeric = items.iter().all(|item| is_number(item).is_some());
        if !numeric {
            require_symbols(items)?;
        }
        let mut values = Vec::new();
        let mut seen = HashSet::new();
        for item in items {
            let value = match is_number(item) {
                Some(number) if numeric => number,
                _ => self.rules().names.declare_symbol(item)?,
            };
            if !seen.insert(value) {
                return Err(item
                    .error(format!("`{}` is listed twice", item.text()))
                    .help("remove one of the two"));
            }
            values.push(value);
        }
        if or_none && !numeric {
            values.push(NONE);
            self.rules().names.has_optional_symbols = true;
        }
        Ok((if numeric { Scalar::Integer } else { Scalar::Symbol }, Domain::Listed(values)))
    }

    fn at_each_node(&mut self, syntax: &Syntax) -> Result<Vec<Value>> {
        let expr = self.typer(Scope::Setup).expect(syntax, INTEGER)?;
        self.evaluate_everywhere(&expr)
    }

    fn range(&mut self, [low, high]: &[Syntax; 2]) -> Result<Domain> {
        let lows = self.at_each_node(low)?;
        Ok(Domain::ranges(lows.into_iter().zip(self.at_each_node(high)?).collect()))
    }

    pub fn variable(
        &mut self,
        name: &Span,
        domain: PendingDomain,
        first_cell: CellId,
    ) -> Result<Variable> {
        let PendingDomain { scalar, coding, is_link, known_items, syntax, written } = domain;
        let (items, starts) = match (&syntax.items, known_items) {
            (ItemsSyntax::Range(ends), _) => (self.range(ends)?, None),
            (ItemsSyntax::Unbounded { low, starts }, _) => {
                let least = vec![NO_NUMBER + 1; self.system.network.len()];
                let lows = low.as_ref().map_or(Ok(least), |low| self.at_each_node(low))?;
                let items = Domain::ranges(lows.into_iter().map(|low| (low, Value::MAX)).collect());
                (items, Some(self.range(starts)?))
            }
            (_, known) => (known.expect("only the bounds of ranges are evaluated late"), None),
        };
        let lengths = match &syntax.holder {
            Holder::List(most) => self.at_each_node(most)?,
            Holder::Single | Holder::Set => Vec::new(),
        };
        let network = self.system.network();
        let domain_error = |node: Node, problem: &str, help: &str| {
            let at = network.name(node);
            name.error(format!("the domain of `{}` at {at} {problem}", name.text())).help(help)
        };
        // A lone node has no cell of a variable `per neighbor`.
        for node in network.nodes().filter(|&node| !is_link || !network.ports(node).is_empty()) {
            let all = items.at(network, node);
            let drawn = starts.as_ref().unwrap_or(&items).at(network, node);
            let error = match drawn.len() {
                0 if matches!(coding, Coding::Set | Coding::List) => continue,
                0 => domain_error(node, "is empty", "a variable needs at least one value"),
                _ if coding == Coding::Optional && drawn.get(0) == NO_NUMBER => domain_error(
                    node,
                    "leaves no room for `none`",
                    "give the variable fewer values",
                ),
                _ if starts.is_some() && drawn.bounds().0 < all.bounds().0 => domain_error(
                    node,
                    "starts below its own least value",
                    "raise the range after `from`",
                ),
                1..=MAX_DOMAIN_SIZE => continue,
                _ => domain_error(
                    node,
                    &format!("passes the limit of {} values", grouped(MAX_DOMAIN_SIZE)),
                    "give the variable fewer values",
                ),
            };
            return Err(match drawn {
                Values::Range(low, high) => error.note(format!("it is {low}..{high}")),
                _ => error,
            });
        }
        let highest_code = |node: Node| {
            let count = items.at(network, node).len();
            match lengths.get(node.index()) {
                None if count <= CODE_BITS => Ok((1 << count) - 1),
                None => {
                    let problem =
                        format!("passes the limit of {CODE_BITS} possible items in a set");
                    Err(domain_error(
                        node,
                        &problem,
                        "narrow it; `bool per neighbor` can stand for a set of neighbors",
                    ))
                }
                Some(..0) => {
                    Err(domain_error(node, "is empty", "a list is `up to` 0 items or more"))
                }
                Some(&length) => lists(count, length as u64).ok_or_else(|| {
                    let problem = format!(
                        "passes the limit of 2^{CODE_BITS} different lists, or of {CODE_BITS} items"
                    );
                    domain_error(node, &problem, "shorten the list, or narrow its items")
                }),
            }
        };
        let codes = match (coding, &items) {
            (Coding::Plain, _) => items.clone(),
            (Coding::Optional, Domain::Listed(values)) => {
                let none = values.iter().min().map_or(0, |least| least - 1);
                Domain::Listed([&[none], &values[..]].concat())
            }
            (Coding::Optional, _) => {
                let ends = network.nodes().map(|node| items.at(network, node).bounds());
                Domain::ranges(ends.map(|(low, high)| (low.saturating_sub(1), high)).collect())
            }
            (Coding::Set | Coding::List, _) => Domain::ranges(
                network.nodes().map(|node| Ok((0, highest_code(node)?))).collect::<Result<_>>()?,
            ),
        };
        let name = name.text().to_owned();
        Ok(Variable { name, scalar, items, coding, codes, starts, is_link, first_cell, written })
    }
}

/// Returns an error if the listed values of a domain, which are not all integers, contain an integer
/// or an ellipsis, or are booleans.
fn require_symbols(items: &[Span]) -> Result<()> {
    let texts: Vec<_> = items.iter().map(Span::text).collect();
    let is_number = |text: &&str| text.parse::<Value>().is_ok();
    let is_boolean =
        |text: &&str| ["true", "false", "True", "False", "TRUE", "FALSE"].contains(text);
    let mixed =
        "a list of values holds only plain integers or only symbols; a range is `LOW..HIGH`";
    let help = advice::for_ellipsis(&texts.join(", "))
        .or_else(|| texts.iter().all(is_boolean).then(|| "write the domain `bool`".to_owned()))
        .or_else(|| texts.iter().any(is_number).then(|| mixed.to_owned()));
    let Some(help) = help else { return Ok(()) };
    let is_odd = |item: &&Span| !is_number(&item.text()) && !Names::is_free(item.text());
    let place = items.iter().find(is_odd).or(items.iter().find(|it| !is_number(&it.text())));
    let place = place.unwrap_or(&items[0]);
    Err(place.error(format!("`{}` cannot stand in this list of values", place.text())).help(help))
}

/// Returns the number of lists of 1 to `length` items, where each item has `count` possible values.
/// Returns `None` if they do not fit in a cell.
fn lists(count: u64, length: u64) -> Option<Value> {
    let longer =
        |shorter: u64, _| (shorter + 1).checked_mul(count).filter(|&all| all < 1 << CODE_BITS);
    (length <= CODE_BITS).then(|| (0..length).try_fold(0, longer))?.map(|all| all as Value)
}
