//! Parses the DOT language in one pass.
//!
//! The crates that parse DOT either keep no positions, recurse without a limit, or are under the
//! GPL.

use std::borrow::Cow;
use std::ops::Range;

use super::dot_lexer::{Lexer, Token};
use super::dot_scope::{EdgeAttributes, Scopes};
use super::{Attribute, Format, GraphFile, too_many};
use crate::error::{Error, Result, Span};
use crate::network::MAX_EDGES;

const MAX_DEPTH: usize = 64;

const KEYWORDS: [&str; 6] = ["strict", "graph", "digraph", "subgraph", "node", "edge"];

/// Whether `file` starts like a DOT file. The `{` is required, because an edge list may have a node
/// called `graph`.
pub fn opens(file: &Span) -> bool {
    let parser = Parser::new(file, GraphFile::new("", file, Format::Dot));
    parser.is_ok_and(|mut parser| parser.header().is_ok() && parser.sees('{'))
}

pub fn read(file: &Span, graph: GraphFile) -> Result<GraphFile> {
    let mut parser = Parser::new(file, graph)?;
    parser.header()?;
    parser.block(0)?;
    parser.take(';')?;
    if ["strict", "graph", "digraph"].iter().any(|keyword| parser.sees_keyword(keyword)) {
        return Err(parser.graph.second_graph(&file.text()[parser.place]));
    }
    if parser.token != Token::End {
        let error = parser.here().error("there is more after the graph's closing `}`");
        return Err(error.help("remove it, or check that each `}` has its `{`"));
    }
    parser.graph.directed = !parser.undirected;
    Ok(parser.graph)
}

struct Parser<'a> {
    file: &'a Span,
    lexer: Lexer<'a>,
    token: Token<'a>,
    place: Range<usize>,
    graph: GraphFile,
    undirected: bool,
    /// Whether the graph has the name that `stabex export` gives it.
    has_export_name: bool,
    scopes: Scopes,
    /// Every mention of a node, in the order of the file. The members of a subgraph are a range of
    /// this list.
    mentions: Vec<u32>,
    /// How many members of subgraphs have been listed so far as ends of edges.
    gathered: usize,
}

/// One end of an edge.
enum End {
    Nodes(Range<usize>),
    Subgraph(usize),
}

impl<'a> Parser<'a> {
    fn new(file: &'a Span, graph: GraphFile) -> Result<Self> {
        let mut lexer = Lexer::new(file);
        let (token, place) = lexer.next()?;
        Ok(Self {
            file,
            lexer,
            token,
            place,
            graph,
            undirected: false,
            has_export_name: false,
            scopes: Scopes::default(),
            mentions: Vec::new(),
            gathered: 0,
        })
    }

    fn advance(&mut self) -> Result<Token<'a>> {
        let (next, place) = self.lexer.next()?;
        self.place = place;
        Ok(std::mem::replace(&mut self.token, next))
    }

    fn here(&self) -> Span {
        self.file.part(self.place.clone())
    }

    fn expected(&self, what: &str) -> Error {
        match self.token {
            Token::End => self.here().error(format!("the file ends where {what} should be")),
            _ => self.here().error(format!("expected {what}, found `{}`", self.here().text())),
        }
    }

    fn sees(&self, mark: char) -> bool {
        self.token == Token::Mark(mark)
    }

    fn sees_keyword(&self, keyword: &str) -> bool {
        matches!(self.token, Token::Bare(word) if word.eq_ignore_ascii_case(keyword))
    }

    fn take(&mut self, mark: char) -> Result<bool> {
        Ok(self.sees(mark) && self.advance().map(|_| true)?)
    }

    fn take_keyword(&mut self, keyword: &str) -> Result<bool> {
        Ok(self.sees_keyword(keyword) && self.advance().map(|_| true)?)
    }

    /// Reads a name, a number or quoted text, and returns it with its position. `what` describes it
    /// for an error.
    fn word(&mut self, what: &str) -> Result<(Cow<'a, str>, Range<usize>)> {
        let mut place = self.place.clone();
        let mut text = match &mut self.token {
            Token::Bare(word) => Cow::Borrowed(*word),
            Token::Quoted(text) => std::mem::take(text),
            _ => return Err(self.expected(what)),
        };
        self.advance()?;
        while self.take('+')? {
            let Token::Quoted(more) = &self.token else {
                return Err(self.expected("quoted text after `+`"));
            };
            text.to_mut().push_str(more);
            place.end = self.place.end;
            self.advance()?;
        }
        Ok((text, place))
    }

    fn header(&mut self) -> Result<()> {
        self.take_keyword("strict")?;
        if !self.take_keyword("graph")? && !self.take_keyword("digraph")? {
            let help = "a DOT file looks like `graph { a -- b -- c }`";
            return Err(self.expected("`graph` or `digraph`").help(help));
        }
        self.has_export_name = self.title()?.is_some_and(|name| name == "configuration");
        Ok(())
    }

    fn title(&mut self) -> Result<Option<Cow<'a, str>>> {
        if self.sees('{') { Ok(None) } else { Ok(Some(self.word("`{`")?.0)) }
    }

    fn block(&mut self, depth: usize) -> Result<()> {
        let opening = self.place.clone();
        if depth > MAX_DEPTH {
            return Err(self.here().error(too_many(MAX_DEPTH as u64, "nested subgraphs")));
        }
        if !self.take('{')? {
            return Err(self.expected("`{`"));
        }
        while !self.take('}')? {
            if self.token == Token::End {
                let error = self.file.part(opening).error("this `{` is never closed");
                return Err(error.help("add the missing `}`"));
            }
            if !self.take(';')? {
                self.statement(depth)?;
            }
        }
        Ok(())
    }

    fn statement(&mut self, depth: usize) -> Result<()> {
        if ["graph", "node", "edge"].iter().any(|keyword| self.sees_keyword(keyword)) {
            return self.shared_attributes(depth);
        }
        let mut end = if self.sees('{') || self.sees_keyword("subgraph") {
            self.subgraph(depth)?
        } else {
            let (name, place) = self.node_name()?;
            if self.take('=')? {
                let attribute = self.value_of(name)?;
                self.graph.graph_attributes.extend((depth == 0).then_some(attribute));
                return Ok(());
            }
            self.nodes(name, place)?
        };
        // For each `--` or `->` of this statement: the edges that it makes, and whether it is an
        // arrow. Edges inside a subgraph at either end are not included.
        let mut joined = Vec::new();
        while let Token::Edge { arrow } = self.token {
            self.undirected |= !arrow;
            let place = self.place.clone();
            self.advance()?;
            let next = if self.sees('{') || self.sees_keyword("subgraph") {
                self.subgraph(depth)?
            } else {
                let (name, place) = self.node_name()?;
                self.nodes(name, place)?
            };
            let targets = self.members(&next)?;
            let known = self.graph.edges.len();
            for from in self.members(&end)? {
                for &to in &targets {
                    self.graph.connect([from, to], None, &self.file.text()[place.clone()])?;
                }
            }
            joined.push((known..self.graph.edges.len(), arrow));
            end = next;
        }
        let attributes = self.attributes()?;
        let defaults = &self.scopes.in_force.of_edges;
        let EdgeAttributes { weight, is_one_way } = EdgeAttributes::among(&attributes).or(defaults);
        // An export draws its edges without arrowheads, and then adds arrowheads for pointers.
        let shows_pointers = self.has_export_name && defaults.is_one_way == Some(false);
        for (edges, arrow) in &joined {
            self.graph.weigh(edges.clone(), weight.as_ref());
            if *arrow && is_one_way != Some(false) && !shows_pointers {
                self.graph.mark_arrows(edges.clone());
            }
        }
        if let (End::Nodes(mentions), []) = (end, &joined[..]) {
            for attribute in attributes {
                let number = self.graph.keep(attribute);
                for mention in mentions.clone() {
                    self.graph.set(self.mentions[mention], number)?;
                }
            }
        }
        Ok(())
    }

    /// Reads a statement `graph [...]`, `node [...]` or `edge [...]`.
    fn shared_attributes(&mut self, depth: usize) -> Result<()> {
        let of_graph = self.sees_keyword("graph");
        let of_nodes = self.sees_keyword("node");
        let keyword = self.here();
        self.advance()?;
        if !self.sees('[') {
            return Err(reserved(&keyword));
        }
        let attributes = self.attributes()?;
        if of_nodes {
            for attribute in attributes {
                let number = self.graph.keep(attribute);
                self.scopes.set_for_nodes(number, &self.graph.attributes)?;
            }
        } else if !of_graph {
            self.scopes.set_for_edges(&EdgeAttributes::among(&attributes));
        } else if depth == 0 {
            self.graph.graph_attributes.extend(attributes);
        }
        Ok(())
    }

    fn subgraph(&mut self, depth: usize) -> Result<End> {
        let title = if self.take_keyword("subgraph")? { self.title()? } else { None };
        let start = self.mentions.len();
        let outer = self.scopes.enter(title.as_deref(), &self.graph.attributes)?;
        self.block(depth + 1)?;
        Ok(End::Subgraph(self.scopes.leave(outer, start..self.mentions.len())))
    }

    fn members(&mut self, end: &End) -> Result<Vec<u32>> {
        let parts = match end {
            End::Nodes(mentions) => return Ok(self.mentions[mentions.clone()].to_vec()),
            End::Subgraph(subgraph) => self.scopes.mentions(*subgraph),
        };
        self.gathered += parts.iter().map(Range::len).sum::<usize>();
        if self.gathered as u64 > 2 * MAX_EDGES {
            return Err(self.here().error(too_many(MAX_EDGES, "edges")));
        }
        let mut members: Vec<u32> =
            parts.iter().flat_map(|part| &self.mentions[part.clone()]).copied().collect();
        members.sort_unstable();
        members.dedup();
        Ok(members)
    }

    fn node_name(&mut self) -> Result<(Cow<'a, str>, Range<usize>)> {
        if KEYWORDS.iter().any(|keyword| self.sees_keyword(keyword)) {
            return Err(reserved(&self.here()));
        }
        self.word("a node")
    }

    /// Reads `a` or `a, b, c`, after its first name. A port such as `a:n` affects only the drawing,
    /// and is skipped.
    fn nodes(&mut self, mut name: Cow<'a, str>, mut place: Range<usize>) -> Result<End> {
        let start = self.mentions.len();
        loop {
            let known = self.graph.names.len();
            let node = self.graph.node(&name, &self.file.text()[place])?;
            if self.graph.names.len() > known {
                for &default in &self.scopes.in_force.of_nodes {
                    self.graph.set(node, default)?;
                }
            }
            self.mentions.push(node);
            while self.take(':')? {
                self.word("a port")?;
            }
            if !self.take(',')? {
                return Ok(End::Nodes(start..self.mentions.len()));
            }
            (name, place) = self.node_name()?;
        }
    }

    fn attributes(&mut self) -> Result<Vec<Attribute>> {
        let mut attributes = Vec::new();
        while self.take('[')? {
            while !self.take(']')? {
                if self.take(',')? || self.take(';')? {
                    continue;
                }
                let (key, _) = self.word("an attribute or `]`")?;
                if !self.take('=')? {
                    return Err(self.expected("`=`").help("write an attribute as `name=value`"));
                }
                attributes.push(self.value_of(key)?);
            }
        }
        Ok(attributes)
    }

    fn value_of(&mut self, key: Cow<str>) -> Result<Attribute> {
        let (value, place) = self.word("a value")?;
        Ok(self.graph.attribute(&key, &value, &self.file.text()[place]))
    }
}

fn reserved(keyword: &Span) -> Error {
    let word = keyword.text();
    keyword
        .error(format!("`{word}` is a keyword of DOT"))
        .help(format!("to use it as a name, write `\"{word}\"`"))
}
