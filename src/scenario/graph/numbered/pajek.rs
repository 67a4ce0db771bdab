//! Pajek: sections that start with `*Vertices`, `*Edges` and the like.

use super::words;
use crate::error::{Result, Span};
use crate::scenario::graph::{GraphFile, data_lines, quoted};

pub fn opens(file: &Span) -> bool {
    let first = data_lines(file, &['%']).next().and_then(|line| line.split_whitespace().next());
    first.is_some_and(|word| ["*vertices", "*network"].contains(&&*word.to_lowercase()))
}

pub fn read(file: &Span, graph: &mut GraphFile) -> Result<()> {
    let mut section = String::new();
    let mut labels = Vec::new();
    graph.directed = true;
    for line in data_lines(file, &['%']) {
        let words = words(line);
        if line.starts_with('*') {
            section = words[0].to_lowercase();
            match (&*section, words.get(1)) {
                ("*vertices", Some(count)) => graph.number_nodes(count)?,
                ("*network" | "*edges" | "*arcs" | "*edgeslist" | "*arcslist", _) => {}
                _ => return Err(graph.unexpected(words[0], "`*Vertices N`, `*Edges` or `*Arcs`")),
            }
            labels.resize(graph.names.len(), None);
            continue;
        }
        graph.directed &= !section.starts_with("*edges");
        match (&*section, &words[..]) {
            ("*vertices", [node, rest @ ..]) => {
                let label = quoted(line[node.len()..].trim_start(), '"').map(|(text, _)| text);
                labels[graph.declared(node, node)? as usize] =
                    label.or(rest.first().map(|&word| word.to_owned()));
            }
            ("*edges" | "*arcs", [from, to, rest @ ..]) => graph.join(from, to, rest.first())?,
            ("*edgeslist" | "*arcslist", [from, others @ ..]) => {
                others.iter().try_for_each(|to| graph.join(from, to, None))?;
            }
            _ => return Err(graph.unexpected(line, "an edge such as `1 2`")),
        }
    }
    graph.relabel(labels);
    Ok(())
}
