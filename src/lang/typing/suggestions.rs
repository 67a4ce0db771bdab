//! The errors for unknown names and wrong types, each with advice on what was probably meant.

use super::{Scope, Typer};
use crate::error::{Error, Span};
use crate::lang::advice;
use crate::lang::names::Meaning;
use crate::lang::syntax::{Form, Syntax};
use crate::lang::typed::*;
use crate::text::{nearest, one_line, shorten, suggest};

/// The letters that papers use for nodes.
const NODE_LETTERS: [&str; 6] = ["p", "q", "i", "j", "u", "v"];

/// Returns the advice on how to read `attribute`, of which each node has its own value.
pub(super) fn how_to_read(attribute: &str) -> String {
    format!(
        "write `{attribute}` for this node's value, and `q.{attribute}` for the value at a node q, \
         which may be `pred`, `succ`, a pointer or a name that `for` binds"
    )
}

/// Returns the error for `attribute[…]`, where a paper means the attribute of another node. `node`
/// is the index, if that is a node.
pub(super) fn indexed_by_node(place: &Span, attribute: &str, node: Option<&Expr>) -> Error {
    let error = place.error(format!("`{attribute}` is not an array over the nodes"));
    error.help(match node.map(|node| one_line(node.span.text())) {
        Some(node) => format!(
            "write `{node}.{attribute}` for the value at that node; for a value on each link, \
             declare the variable as `D per neighbor`"
        ),
        None => how_to_read(attribute),
    })
}

impl<'a> Typer<'a> {
    fn is_local(&self, name: &str) -> bool {
        self.locals.iter().any(|(local, ..)| local.text() == name)
    }

    /// Returns whether `name` is known to stand for a node.
    fn is_node(&self, name: &str) -> bool {
        match self.locals.iter().rev().find(|(local, ..)| local.text() == name) {
            Some((.., ty)) => *ty == NODE,
            None => match self.names.get(name) {
                Some(Meaning::Variable(declared)) => declared.ty == NODE && !declared.is_link,
                Some(Meaning::Input(_, scalar)) => *scalar == Scalar::Node,
                _ => ["pred", "succ", "self"].contains(&name),
            },
        }
    }

    /// Returns the name in `syntax`, if `syntax` is only the name of something that each node has.
    pub(super) fn bare_attribute<'s>(&self, syntax: &'s Syntax) -> Option<&'s str> {
        let Form::Name { node: None, name, arguments: None } = &syntax.form else { return None };
        Some(name.text()).filter(|name| !self.is_local(name) && self.names.belongs_to_nodes(name))
    }

    /// Splits a name such as `x_q` or `xᵢ` into an attribute of nodes and a subscript that names a
    /// node. The attribute may have been declared in other letter case, or with a subscript of its
    /// own, as `x_p`.
    pub(super) fn without_subscript<'s>(&self, name: &'s str) -> Option<(&'a str, &'s str)> {
        let names = self.names;
        let attributes = || names.all().filter(|known| names.belongs_to_nodes(known));
        advice::subscripts(name).find_map(|(stem, subscript)| {
            let first = subscript.split('_').next().unwrap_or_default();
            let names_node = first.chars().count() == 1
                || self.is_node(first)
                || self.is_node(&first.to_lowercase());
            let is_similar = |known: &&str| {
                known.eq_ignore_ascii_case(stem)
                    || advice::subscripts(known)
                        .any(|(own, letter)| own == stem && NODE_LETTERS.contains(&letter))
            };
            let exact = attributes().find(|known| *known == stem);
            Some((exact.or_else(|| attributes().find(is_similar))?, subscript))
                .filter(|_| names_node)
        })
    }

    pub(super) fn unknown_name(&self, name: &Span) -> Error {
        let text = name.text();
        let binder = self.ended_binders.iter().find(|(bound, _)| bound.text() == text);
        if let Some((_, items)) = binder.filter(|_| self.scope == Scope::Statement) {
            let error = name.error(format!("`{text}` is bound only inside its own `for`"));
            return error
                .help(format!("let the daemon pick one with `let {text} := choose({items}); …`"));
        }
        name.error(format!("unknown name `{text}`")).help(self.instead_of_name(text))
    }

    fn instead_of_name(&self, name: &str) -> String {
        if let Some((attribute, subscript)) = self.without_subscript(name) {
            return match self.is_node(subscript) {
                true => format!("write `{subscript}.{attribute}`"),
                false => how_to_read(attribute),
            };
        }
        if let Some(help) = advice::for_name(name) {
            return help;
        }
        let locals = self.locals.iter().map(|(local, ..)| local.text());
        let known = locals.chain(self.names.all()).filter(|known| *known != name);
        let binding = |collection: &str| {
            format!(
                "only `for` binds a name, as in `{name} for {name} in {collection} if CONDITION`"
            )
        };
        match (self.scope, nearest(name, known)) {
            (Scope::Global, _) if NODE_LETTERS.contains(&name) => binding("nodes"),
            (scope, _) if scope != Scope::Constant && NODE_LETTERS.contains(&name) => format!(
                "this node is `self`, and its variables need no prefix; {}",
                binding("neighbors")
            ),
            (_, Some(near)) => format!("did you mean `{near}`?"),
            (Scope::Constant, None) => "declare it first, under `params` or `constants`".to_owned(),
            (_, None) => format!(
                "declare it under `variables`, `inputs`, `define` or `constants`, or bind it with `for {name} in …`"
            ),
        }
    }

    /// Returns the error for `node.name`, where nodes have no attribute `name`.
    pub(super) fn unknown_attribute(&self, node: &Syntax, name: &Span) -> Error {
        let text = name.text();
        let error = name.error(format!("a node has no `{text}`"));
        match self.bare_attribute(node) {
            Some(attribute) if self.is_node(text) => error.help(node_comes_first(text, attribute)),
            Some(attribute) if NODE_LETTERS.contains(&text) => error.help(how_to_read(attribute)),
            _ => error.help(self.instead_of_name(text)),
        }
    }

    /// Adds advice to the type error in `d.par`, which some papers write for `par.d`.
    pub(super) fn with_dot_advice(&self, error: Error, node: &Syntax, name: &Span) -> Error {
        match self.bare_attribute(node).filter(|_| self.is_node(name.text())) {
            Some(attribute) => error.help(node_comes_first(name.text(), attribute)),
            None => error,
        }
    }

    /// Returns the advice for a call of `name`, which is not among the `functions`.
    pub(super) fn instead_of_call(&self, name: &str, functions: &[&str]) -> String {
        match self.names.get(name) {
            Some(Meaning::Variable(declared)) if declared.is_link => format!("write `{name}[q]`"),
            _ if self.names.belongs_to_nodes(name) => how_to_read(name),
            meaning => {
                advice::for_function(name).map(str::to_owned).unwrap_or_else(|| match meaning {
                    Some(_) => {
                        format!("a product is `{name} * (…)`, and an item of a list is `{name}[…]`")
                    }
                    None => suggest(name, functions),
                })
            }
        }
    }

    /// Returns the error for an expression of the wrong type.
    pub(super) fn mismatch(&self, found: &Expr, wanted: &str) -> Error {
        let text = one_line(found.span.text());
        let text = shorten(&text, 40);
        let error = found.span.error(format!("expected {wanted}, but `{text}` is {}", found.ty));
        let involves_range = found.ty == INTEGERS
            || found.ty.item() == Some(INTEGERS)
            || found.ty == INTEGER && wanted == INTEGERS.to_string();
        match self.lints.bracketed_range().filter(|_| involves_range) {
            Some(range) => error.help(format!(
                "`[{range}]` is a list whose only item is a range; drop the brackets and write `{range}`"
            )),
            None => error.help(instead_of_type(found, wanted)),
        }
    }
}

fn node_comes_first(node: &str, attribute: &str) -> String {
    format!("the node comes before the dot: write `{node}.{attribute}`")
}

fn instead_of_type(found: &Expr, wanted: &str) -> &'static str {
    let is_list_of_one = matches!(&found.unwrapped().kind, Kind::List(items) if items.len() == 1);
    match (found.ty, wanted) {
        (Type::Decimal, _) => "decimals are only for probabilities, as in `coin(0.5)`",
        (BOOLEAN, "an integer") => "to use a boolean as a number, write `if C then 1 else 0`",
        (INTEGER, "a boolean") if ["0", "1"].contains(&found.span.text()) => {
            "the booleans are `true` and `false`; declare a bit that holds a number as `0..1`"
        }
        (INTEGER, "a boolean") => "compare it with something, as in `x != 0`",
        (INTEGER, _) if found.span.text() == "N" && wanted.starts_with("a collection") => {
            advice::NEIGHBORS
        }
        (NODE, "an integer" | "a symbol")
            if matches!(found.unwrapped().kind, Kind::Constant(NONE)) =>
        {
            "to allow `none`, declare the variable as `D or none`"
        }
        (Type::Tuple(_), _) => "take one part of it with `[0]`, `[1]` and so on",
        (NODE, "an integer") => {
            "a node is not a number; `port(q)` is its index in `neighbors`, and `q.id` is its identifier"
        }
        (Type::Many(&BOOLEAN), "a collection of integers") => {
            "to count the true ones, write `count(p for p in nodes if CONDITION)`"
        }
        (NODES, "a collection of integers") => {
            "nodes have no order; `first(…)` takes the first one, which for neighbors is in port order"
        }
        (Type::Many(_), "a boolean" | "an integer") if is_list_of_one => {
            "square brackets make a list; group with parentheses, as in `(P)`"
        }
        (Type::Many(_), "a boolean") => "reduce it with `any(…)`, `all(…)` or `count(…) > 0`",
        (Type::Many(_), "a single value" | "a node" | "an integer") => {
            "take one item with `first(…)`, `min(…)` or `[0]`, or the length with `count(…)`"
        }
        _ => "values of different types never mix; check the domain under `variables`",
    }
}
