//! GML, the Graph Modelling Language: nested lists of keys and values.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use super::{GraphFile, entities, locate, too_many};
use crate::error::{Result, Span};
use crate::network::number;

const MAX_DEPTH: usize = 64;

struct Entry<'a> {
    key: &'a str,
    value: Value<'a>,
}

enum Value<'a> {
    /// A number, or text with its quotes.
    Written(&'a str),
    List(Vec<Entry<'a>>),
}

impl<'a> Entry<'a> {
    fn written(&self) -> Option<&'a str> {
        if let Value::Written(written) = self.value { Some(written) } else { None }
    }

    fn list(&self) -> &[Self] {
        if let Value::List(entries) = &self.value { entries } else { &[] }
    }

    fn get(&self, key: &str) -> Option<&'a str> {
        self.list().iter().find(|entry| entry.key == key)?.written()
    }

    fn all<'e>(&'e self, key: &'e str) -> impl Iterator<Item = &'e Self> {
        self.list().iter().filter(move |entry| entry.key == key)
    }
}

/// Returns a value without its quotes, and with references such as `&ouml;` replaced.
fn text(written: &str) -> Cow<'_, str> {
    entities::decode(written.trim_matches('"'))
}

struct Parser<'a> {
    file: &'a Span,
    rest: &'a str,
}

impl<'a> Parser<'a> {
    /// Returns the next bracket, word or quoted text, or an empty string at the end of the file.
    fn token(&mut self) -> Result<&'a str> {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest = self.rest.trim_start_matches(|c| c != '\n').trim_start();
        }
        let rest = self.rest;
        let length = match rest.chars().next() {
            Some('[' | ']') => 1,
            Some('"') => rest[1..].find('"').map(|end| end + 2).ok_or_else(|| {
                let error = locate(self.file, &rest[..1]).error("this quote is never closed");
                error.help("end the text with a straight `\"`")
            })?,
            _ => rest.find(|c: char| c.is_whitespace() || "[]\"".contains(c)).unwrap_or(rest.len()),
        };
        self.rest = &rest[length..];
        Ok(&rest[..length])
    }

    /// Reads entries up to the `]` that closes `opening`. Without `opening`, reads to the end of
    /// the file.
    fn entries(&mut self, opening: Option<&str>, depth: usize) -> Result<Vec<Entry<'a>>> {
        let file = self.file;
        let fault = |at, message: &str, help| Err(locate(file, at).error(message).help(help));
        let mut entries = Vec::new();
        loop {
            let key = match (self.token()?, opening) {
                ("]", Some(_)) | ("", None) => return Ok(entries),
                ("", Some(at)) => return fault(at, "this `[` is never closed", "add the `]`"),
                (key, _) if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => key,
                (other, _) => {
                    return fault(other, "expected a key", "write `key value`, as in `id 1`");
                }
            };
            let value = match self.token()? {
                "" | "]" => {
                    return fault(key, "this key has no value", "give it one, or remove it");
                }
                at @ "[" if depth == MAX_DEPTH => {
                    return fault(at, &too_many(MAX_DEPTH as u64, "nested lists"), "flatten it");
                }
                at @ "[" => Value::List(self.entries(Some(at), depth + 1)?),
                written => Value::Written(written),
            };
            entries.push(Entry { key, value });
        }
    }
}

/// Whether `graph [` comes first, after at most a few entries such as `Creator`.
pub fn opens(file: &Span) -> bool {
    let mut parser = Parser { file, rest: file.text() };
    (0..8).any(|_| matches!((parser.token(), parser.token()), (Ok("graph"), Ok("["))))
}

/// Returns a node's position as `X,Y`. It comes from NetworkX's `pos X pos Y`, or from `graphics`,
/// in which y grows downward.
fn position(node: &Entry) -> Option<String> {
    if let [x, y, ..] = node.all("pos").filter_map(Entry::written).collect::<Vec<_>>()[..] {
        return Some(format!("{x},{y}"));
    }
    let graphics = node.all("graphics").next().filter(|_| node.get("pos").is_none())?;
    let [x, y] = ["x", "y"].map(|axis| graphics.get(axis)?.parse::<f64>().ok());
    Some(format!("{},{}", x?, 0.0 - y?))
}

/// Returns the entries of the network's nodes. yEd also writes each group of nodes as a node. Such
/// a group is only a frame in the drawing, and is left out unless an edge ends at it.
fn nodes<'e, 'a>(graph: &'e Entry<'a>) -> Vec<&'e Entry<'a>> {
    let key = |id| {
        let id = text(id);
        number::integer(&id).map_or(id, |value| value.to_string().into())
    };
    let is_group = |node: &Entry| node.get("isGroup") == Some("1");
    let has_groups = graph.all("node").any(is_group);
    let edges = graph.all("edge").filter(|_| has_groups);
    let ends: HashSet<_> = edges
        .flat_map(|edge| [edge.get("source"), edge.get("target")])
        .flatten()
        .map(key)
        .collect();
    let has_edge = |node: &Entry<'a>| node.get("id").is_some_and(|id| ends.contains(&key(id)));
    graph.all("node").filter(|node| !is_group(node) || has_edge(node)).collect()
}

/// Reads the file. The nodes are named by their labels if all labels differ, and otherwise by their
/// ids.
pub fn read(file: &Span, graph: &mut GraphFile) -> Result<()> {
    let entries = Parser { file, rest: file.text() }.entries(None, 0)?;
    let mut graphs = entries.iter().filter(|entry| entry.key == "graph");
    let Some(top) = graphs.next() else { return Ok(()) };
    if let Some(second) = graphs.next() {
        return Err(graph.second_graph(second.key));
    }
    graph.directed = top.get("directed") == Some("1");
    for entry in top.list().iter().filter(|it| !["directed", "multigraph"].contains(&it.key)) {
        let attribute = entry.written().map(|it| graph.attribute(entry.key, &text(it), it));
        graph.graph_attributes.extend(attribute);
    }
    let required = |entry: &Entry, key: &str| {
        let missing =
            || locate(file, entry.key).error(format!("this {} has no `{key}`", entry.key));
        entry.get(key).map(|it| locate(file, it)).ok_or_else(|| missing().help("add one"))
    };
    let nodes = nodes(top);
    // An id is a number, so an edge may write the id `01` as `1`.
    let mut by_value = HashMap::new();
    for entry in &nodes {
        let id = required(entry, "id")?;
        let node = graph.declare(&text(id.text()), id.text())?;
        by_value.extend(number::integer(&text(id.text())).map(|value| (value, node)));
        for (key, written) in entry.list().iter().filter_map(|it| Some((it.key, it.written()?))) {
            graph.give(node, key, &text(written), written)?;
        }
        position(entry).iter().try_for_each(|it| graph.give(node, "pos", it, ""))?;
    }
    for entry in top.all("edge") {
        let end = |key| {
            let id = required(entry, key)?;
            let name = text(id.text());
            let same_value = || by_value.get(&number::integer(&name)?).copied();
            graph.declared(&name, id.text()).or_else(|error| same_value().ok_or(error))
        };
        let weight = entry.all("weight").chain(entry.all("value")).next();
        let weight = weight.map(|weight| weight.written().map_or("[…]".into(), text));
        graph.connect([end("source")?, end("target")?], weight.as_deref(), entry.key)?;
    }
    let labels = |key| nodes.iter().map(|node| Some(text(node.get(key)?).into())).collect();
    if !graph.relabel(labels("label")) {
        graph.relabel(labels("name"));
    }
    Ok(())
}
