//! Reads GraphML. Entities that a document defines are never expanded, and no other file is opened.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::{GraphFile, locate};
use crate::error::{Error, Result, Span};

/// The attribute with which yEd marks a node as a group.
const YED_GROUP: &str = "yfiles.foldertype";

/// Returns the name of the outermost element, or `None` if the file is not XML.
pub fn root_element(file: &Span) -> Option<String> {
    let mut reader = Reader::from_str(file.text());
    let mut is_declared = false;
    loop {
        match reader.read_event().ok()? {
            Event::Decl(_) | Event::DocType(_) => is_declared = true,
            Event::Start(tag) | Event::Empty(tag) => {
                // Without a declaration or a closing tag, `<a> <b>` is a line of an edge list.
                let is_xml = is_declared
                    || (file.text().contains("</") && file.text().trim_end().ends_with('>'));
                return is_xml.then(|| tag.local_name().into_inner().to_owned());
            }
            Event::Text(text) if text.trim().is_empty() => {}
            Event::Comment(_) | Event::PI(_) => {}
            _ => return None,
        }
    }
}

pub fn opens(file: &Span) -> bool {
    file.text().trim_start().starts_with("<graphml")
        || file.text().trim_start().starts_with('<')
            && root_element(file).is_some_and(|it| it == "graphml")
}

/// An element whose start tag has been read, but not its end tag.
enum Element {
    Key { id: String },
    Default,
    Graph { is_outermost: bool },
    Node(u32),
    Edge(usize),
    Data { key: String },
    Other,
}

/// An attribute's declaration, from a `<key>` element.
struct Key {
    name: String,
    /// `node`, `edge`, `graph` or `all`.
    domain: String,
}

/// An edge that has been read. Edges are added last, because they may come before their nodes.
struct Edge<'a> {
    ends: [String; 2],
    weight: Option<Arc<str>>,
    is_arrow: bool,
    at: &'a str,
}

struct Document<'a> {
    file: &'a Span,
    graph: &'a mut GraphFile,
    /// The open elements, from the outermost, each with its start tag.
    open: Vec<(Element, &'a str)>,
    keys: HashMap<String, Key>,
    node_defaults: Vec<u32>,
    default_weight: Option<Arc<str>>,
    edges: Vec<Edge<'a>>,
    /// The nodes that stand for a group of other nodes, each with its start tag.
    groups: BTreeMap<u32, &'a str>,
    /// Whether edges are arrows by default. It is `None` before the first `<graph>`.
    arrows: Option<bool>,
}

pub fn read(file: &Span, graph: &mut GraphFile) -> Result<()> {
    let (open, keys, node_defaults, edges, groups) = Default::default();
    graph.directed = true;
    let mut document = Document {
        file,
        graph,
        open,
        keys,
        node_defaults,
        default_weight: None,
        edges,
        groups,
        arrows: None,
    };
    document.parse()?;
    let Document { graph, edges, default_weight, groups, .. } = document;
    remove_groups(groups, &edges, graph);
    for Edge { ends: [from, to], weight, is_arrow, at } in edges {
        let ends = [graph.declared(&from, at)?, graph.declared(&to, at)?];
        let known = graph.edges.len();
        graph.connect(ends, None, at)?;
        graph.weigh(known..graph.edges.len(), weight.as_ref().or(default_weight.as_ref()));
        if is_arrow {
            graph.mark_arrows(known..graph.edges.len());
        }
    }
    Ok(())
}

/// Removes the nodes that only hold other nodes, such as the groups of yEd. A group at which an edge
/// ends stays, as an ordinary node.
fn remove_groups(mut groups: BTreeMap<u32, &str>, edges: &[Edge], graph: &mut GraphFile) {
    if groups.is_empty() {
        return;
    }
    let ends: HashSet<&String> = edges.iter().flat_map(|edge| &edge.ends).collect();
    let has_no_edge = |node: &u32, _: &mut &str| !ends.contains(&graph.names[*node as usize]);
    let removed = groups.extract_if(.., has_no_edge).map(|(node, _)| node).collect();
    graph.remove_nodes(&removed);
    if let Some(at) = groups.values().find(|tag| tag.contains(YED_GROUP)) {
        let reason = "an edge ends at this yEd group, so the group was taken for a node";
        let help = "in yEd, connect the edge to a node inside the group";
        graph.warn(reason, Some(locate(&graph.file, at)), help);
    }
}

impl<'a> Document<'a> {
    fn malformed(&self, at: &str, cause: impl std::fmt::Display) -> Error {
        let error = locate(self.file, at).error(format!("this is not valid XML: {cause}"));
        error.help("check that the file is complete, and write `&` and `<` as `&amp;` and `&lt;`")
    }

    fn parse(&mut self) -> Result<()> {
        let whole = self.file.text();
        let between = |start: u64, end: u64| whole.get(start as usize..end as usize).unwrap_or("");
        let mut reader = Reader::from_str(whole);
        // `text` collects the text since the last tag, which starts at `text_start`.
        let mut text = String::new();
        let mut text_start = 0;
        loop {
            let start = reader.buffer_position();
            let event = reader.read_event().map_err(|cause| {
                self.malformed(between(reader.error_position(), reader.error_position()), cause)
            })?;
            let at = between(start, reader.buffer_position());
            match &event {
                Event::Start(tag) | Event::Empty(tag) => {
                    let element = self.start(tag, at)?;
                    self.open.push((element, at));
                    text.clear();
                    text_start = reader.buffer_position();
                }
                Event::Text(part) => text += part,
                Event::CData(part) => text += part,
                Event::GeneralRef(_) => {
                    text += &unescape(at).map_err(|it| self.malformed(at, it))?
                }
                Event::Eof => {
                    let unclosed = |(_, at): &(_, &str)| self.malformed(at, "this is never closed");
                    return self.open.last().map(unclosed).map_or(Ok(()), Err);
                }
                _ => {}
            }
            if matches!(event, Event::Empty(_) | Event::End(_)) {
                self.end(std::mem::take(&mut text).trim(), between(text_start, start))?;
            }
        }
    }

    fn start(&mut self, tag: &BytesStart, at: &'a str) -> Result<Element> {
        let mut attributes = HashMap::new();
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|cause| self.malformed(at, cause))?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            let value = value.map_err(|cause| self.malformed(at, cause))?;
            attributes.insert(attribute.key.into_inner(), value);
        }
        let file = self.file;
        let name = tag.local_name().into_inner();
        let optional = |key: &str| attributes.get(key).map(|value| value.to_string());
        let required = |key: &str| {
            let missing = || locate(file, at).error(format!("this `{name}` has no `{key}`"));
            optional(key).ok_or_else(|| missing().help(format!("add {key}=\"…\"")))
        };
        let refusal = |message, help| Err(locate(file, at).error(message).help(help));
        Ok(match (self.open.last().map(|(parent, _)| parent), name) {
            (Some(Element::Other), "key") if self.open.len() == 1 => {
                let id = required("id")?;
                let name = optional("attr.name").unwrap_or_else(|| id.clone());
                let domain = optional("for").unwrap_or_else(|| "all".to_owned());
                self.keys.insert(id.clone(), Key { name, domain });
                Element::Key { id }
            }
            (Some(Element::Key { .. }), "default") => Element::Default,
            (Some(Element::Other), "graph") if self.open.len() == 1 => {
                let arrows = optional("edgedefault").is_some_and(|it| it == "directed");
                if self.arrows.replace(arrows).is_some() {
                    return Err(self.graph.second_graph(at));
                }
                Element::Graph { is_outermost: true }
            }
            (Some(&Element::Node(node)), "graph") => {
                self.groups.entry(node).or_insert(at);
                Element::Graph { is_outermost: false }
            }
            (Some(Element::Edge(_)), "graph") => Element::Graph { is_outermost: false },
            (Some(Element::Graph { .. }), "node") => {
                let node = self.graph.declare(&required("id")?, at)?;
                self.node_defaults.iter().try_for_each(|&default| self.graph.set(node, default))?;
                self.groups
                    .extend(optional(YED_GROUP).filter(|kind| kind != "leaf").map(|_| (node, at)));
                Element::Node(node)
            }
            (Some(Element::Graph { .. }), "edge") => {
                let arrow = optional("directed").map(|it| it == "true").or(self.arrows);
                let is_arrow = arrow == Some(true);
                self.graph.directed &= is_arrow;
                let ends = [required("source")?, required("target")?];
                self.edges.push(Edge { ends, weight: None, is_arrow, at });
                Element::Edge(self.edges.len() - 1)
            }
            (Some(Element::Graph { .. }), "hyperedge") => {
                return refusal(
                    "a network can have no hyperedges",
                    "replace it with edges between pairs of nodes",
                );
            }
            (Some(Element::Graph { .. } | Element::Node(_)), "locator") => {
                return refusal(
                    "this part of the graph is in another file",
                    "copy that part into this file",
                );
            }
            (Some(Element::Graph { .. } | Element::Node(_) | Element::Edge(_)), "data") => {
                Element::Data { key: required("key")? }
            }
            _ => Element::Other,
        })
    }

    /// Closes the innermost element. `text` is its content, and `written` is that content as a
    /// slice of the file.
    fn end(&mut self, text: &str, written: &str) -> Result<()> {
        let closed = self.open.pop().map(|(element, _)| element);
        match (closed, self.open.last().map(|(parent, _)| parent)) {
            (Some(Element::Default), Some(Element::Key { id })) => {
                let Some(Key { name, domain }) = self.keys.get(id) else { return Ok(()) };
                let is_for = |kind| domain == kind || domain == "all";
                if is_for("node") {
                    let attribute = self.graph.attribute(name, text, written);
                    self.node_defaults.push(self.graph.keep(attribute));
                }
                if is_for("graph") {
                    self.graph.graph_attributes.push(self.graph.attribute(name, text, written));
                }
                if is_for("edge") && name.eq_ignore_ascii_case("weight") {
                    self.default_weight = Some(text.into());
                }
            }
            (Some(Element::Data { key }), Some(owner)) => {
                let name = self.keys.get(&key).map_or(&key, |known| &known.name);
                match *owner {
                    Element::Node(node) => self.graph.give(node, name, text, written)?,
                    Element::Edge(edge) if name.eq_ignore_ascii_case("weight") => {
                        self.edges[edge].weight = Some(text.into());
                    }
                    Element::Graph { is_outermost: true } => {
                        self.graph.graph_attributes.push(self.graph.attribute(name, text, written));
                    }
                    _ => {}
                }
            }
            _ => {}
        }
        Ok(())
    }
}
