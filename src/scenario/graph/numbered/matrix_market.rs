//! Matrix Market, in coordinate form: a line `ROW COLUMN [VALUE]` for each edge.

use super::{before_comment, words};
use crate::error::{Result, Span};
use crate::scenario::graph::{GraphFile, data_lines};

fn banner(file: &Span) -> String {
    data_lines(file, &[]).next().unwrap_or_default().to_lowercase()
}

fn is_banner(line: &str) -> bool {
    line.starts_with('%') && line.trim_start_matches('%').to_lowercase().starts_with("matrixmarket")
}

pub fn opens(file: &Span) -> bool {
    is_banner(&banner(file))
}

pub fn read(file: &Span, graph: &mut GraphFile) -> Result<()> {
    let mut lines = data_lines(file, &['%']).map(words);
    let Some(sizes) = lines.next() else { return Ok(()) };
    if banner(file).contains(" array") {
        let help = "convert it: python3 -c \"import sys, numpy, scipy.io; \
                    numpy.savetxt('net.txt', scipy.io.mmread(sys.argv[1]), '%g')\" FILE";
        return Err(graph
            .error("", "only the `coordinate` form of Matrix Market is read")
            .help(help));
    }
    let [rows, columns, entries] = sizes[..] else {
        return Err(graph.unexpected(sizes[0], "`ROWS COLUMNS ENTRIES`"));
    };
    if rows != columns {
        let error = graph.error(columns, "this matrix is not square");
        return Err(error.help("an adjacency matrix has a row and a column for each node"));
    }
    if let Some(second) = data_lines(file, &[])
        .filter(|line| is_banner(line))
        .nth(1)
        .filter(|second| second.as_ptr() > rows.as_ptr())
    {
        return Err(graph.second_graph(second));
    }
    graph.number_nodes(rows)?;
    graph.directed = banner(file).contains("general");
    let mut listed = 0;
    for line in lines {
        let [from, to, values @ ..] = &line[..] else {
            return Err(graph.unexpected(line[0], "an entry such as `2 1`"));
        };
        graph.join(from, to, before_comment(values).first().copied())?;
        listed += 1;
    }
    graph.compare_edge_count(entries, listed)
}
