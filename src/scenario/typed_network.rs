//! Networks that are typed as edges, as in `a-b b-c`, or as changes, as in `+a-c -b`.

use std::collections::HashMap;

use petgraph::unionfind::UnionFind;
use std::path::Path;

use super::yaml::emit::{list, scalar};
use crate::error::{Error, Result};
use crate::network::Network;

const FORMS: &str = "write edges as `a-b b-c`; `+a-c` adds an edge, `-a-b` removes one, and `-a` \
    removes a node";

#[derive(Default)]
struct Draft {
    nodes: Vec<String>,
    /// Whether `a-b` is an arrow from a to b.
    is_directed: bool,
    /// The two ends of each edge, and its weight if it has one.
    edges: Vec<([String; 2], Option<String>)>,
}

/// Returns whether the text is a list of edges or of changes, and not a family or a file.
pub fn is_typed_network(text: &str) -> bool {
    let looks_like_a_path =
        !text.contains(' ') && !text.starts_with(['+', '-']) && text.contains(['.', '/']);
    text.contains('-')
        && !text.contains(['(', '{'])
        && !looks_like_a_path
        && !Path::new(text).is_file()
}

/// Returns the value of the key `topology` for what was typed. Changes apply to `old`. A ring or a
/// chain is oriented if `old` is, and edges are arrows if those of `old` are.
pub fn topology(text: &str, old: &Network) -> Result<String> {
    let is_change = text.starts_with(['+', '-']);
    let mut draft = if is_change { Draft::of(old) } else { Draft::default() };
    draft.is_directed = old.is_directed();
    for word in text.split([' ', ',']).filter(|word| !word.is_empty()) {
        let (path, weight) = match word.rsplit_once(':') {
            Some((path, weight)) if weight.parse::<f64>().is_ok() => (path, Some(weight)),
            _ => (word, None),
        };
        let ends = ends(path.strip_prefix(['+', '-']).unwrap_or(path), old);
        match word.starts_with('-') {
            _ if ends.contains(&"") => {
                return Err(Error::new(format!("`{word}` lacks the name of a node")).help(FORMS));
            }
            true => draft.remove(&ends)?,
            false => draft.add(&ends, weight),
        }
    }
    Ok(draft.written(old.is_oriented()))
}

/// Splits `a-b-c` into names. The name of a node of `old` may itself contain a dash.
fn ends<'a>(path: &'a str, old: &Network) -> Vec<&'a str> {
    let is_known = |name: &str| old.find(name).is_some();
    let splits = || path.match_indices('-').map(|(at, _)| [&path[..at], &path[at + 1..]]);
    let joins_new = |&[a, b]: &[&str; 2]| {
        is_known(a) && a.contains('-') && !b.contains('-')
            || is_known(b) && b.contains('-') && !a.contains('-')
    };
    match splits()
        .find(|ends| ends.iter().all(|it| is_known(it)))
        .or_else(|| splits().find(joins_new))
    {
        _ if is_known(path) => vec![path],
        Some(ends) => ends.into(),
        None => path.split('-').collect(),
    }
}

impl Draft {
    fn of(network: &Network) -> Self {
        let name = |node| network.name(node).into_owned();
        let edge = |(a, b)| {
            let ends =
                if network.is_oriented() && network.succ(a) != Some(b) { [b, a] } else { [a, b] };
            (ends.map(name), network.weights().between(a, b).next().map(str::to_owned))
        };
        Self {
            nodes: network.nodes().map(name).collect(),
            edges: network.edges().map(edge).collect(),
            ..Self::default()
        }
    }

    /// Removes the edge between two nodes, and returns whether there was one.
    fn unlink(&mut self, pair: &[&str]) -> bool {
        let before = self.edges.len();
        let is_one_way = self.is_directed && pair.len() == 2;
        let is_it = |ends: &[String; 2]| {
            if is_one_way {
                ends == pair
            } else {
                pair.iter().all(|it| ends.iter().any(|end| end == it))
            }
        };
        self.edges.retain(|(ends, _)| !is_it(ends));
        self.edges.len() < before
    }

    fn add(&mut self, path: &[&str], weight: Option<&str>) {
        for &name in path {
            if self.nodes.iter().all(|known| known != name) {
                self.nodes.push(name.to_owned());
            }
        }
        for pair in path.windows(2) {
            self.unlink(pair);
            self.edges.push(([pair[0], pair[1]].map(str::to_owned), weight.map(str::to_owned)));
        }
    }

    fn remove(&mut self, path: &[&str]) -> Result<()> {
        if let [name] = path {
            let place = self.nodes.iter().position(|known| known == name);
            let unknown = || Error::new(format!("there is no node `{name}`")).help(FORMS);
            self.nodes.remove(place.ok_or_else(unknown)?);
            self.unlink(path);
        }
        match path.windows(2).find(|pair| !self.unlink(pair)) {
            Some(pair) => {
                Err(Error::new(format!("there is no edge `{}`", pair.join("-"))).help(FORMS))
            }
            None => Ok(()),
        }
    }

    fn is_connected(&self) -> bool {
        let numbers: HashMap<_, _> = self.nodes.iter().zip(0..).collect();
        let mut parts = UnionFind::<usize>::new(self.nodes.len());
        let joins = self.edges.iter().filter(|([a, b], _)| parts.union(numbers[a], numbers[b]));
        joins.count() + 1 == self.nodes.len()
    }

    fn written(&self, was_oriented: bool) -> String {
        let mut degrees = HashMap::new();
        self.edges
            .iter()
            .flat_map(|(ends, _)| ends)
            .for_each(|end| *degrees.entry(end).or_insert(0) += 1);
        let is_oriented =
            was_oriented && degrees.values().all(|&degree| degree <= 2) && self.is_connected();
        let edges = self
            .edges
            .iter()
            .map(|(ends, weight)| list(ends.iter().chain(weight).map(|it| scalar(it))));
        format!(
            "{{nodes: {}, edges: {}{}}}",
            list(self.nodes.iter().map(|name| scalar(name))),
            list(edges),
            match (self.is_directed, is_oriented && !self.edges.is_empty()) {
                (true, _) => ", directed: true",
                (false, true) => ", oriented: true",
                (false, false) => "",
            }
        )
    }
}
