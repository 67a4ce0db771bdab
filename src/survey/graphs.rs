//! The graphs of a survey: a class of them, or those of a file.

use std::ops::RangeInclusive;
use std::path::Path;

use sha2::{Digest, Sha256};

use crate::error::{Error, Result, Span, Warning};
use crate::network::{Canonical, GraphClass, MAX_SMALL, SmallGraph, distinct_among};
use crate::progress::Progress;
use crate::scenario::files::reading;
use crate::scenario::graph::read_stream;
use crate::sort;
use crate::text::counted;

pub enum Graphs {
    Class(GraphClass, RangeInclusive<usize>),
    /// The graphs of a file, sorted by their number of nodes.
    Listed(Vec<Canonical>),
}

/// What the graphs of a file may be.
#[derive(Clone, Copy)]
pub struct Accepted {
    pub disconnected: bool,
    pub arrows: bool,
}

pub fn sizes(text: &str) -> Result<RangeInclusive<usize>, String> {
    let (low, high) = text.split_once("..").unwrap_or((text, text));
    let range = low.trim().parse().ok().zip(high.trim().parse().ok()).map(|(low, high)| low..=high);
    let fits = |range: &RangeInclusive<usize>| {
        !range.is_empty() && *range.start() > 0 && *range.end() <= MAX_SMALL
    };
    range
        .filter(fits)
        .ok_or(format!("write LOW..HIGH or one number, from 1 to {MAX_SMALL}, as in 2..6"))
}

impl Graphs {
    /// `given` is the name of a class, a path, or `-` for standard input.
    pub fn open(
        given: &Path,
        sizes: Option<RangeInclusive<usize>>,
        accepted: Accepted,
        warnings: &mut Vec<Warning>,
        progress: &Progress,
    ) -> Result<Self> {
        let class = match given.to_str() {
            Some("trees") => GraphClass::Trees,
            Some("connected") => GraphClass::Connected,
            Some("all") if !given.exists() => GraphClass::All,
            Some("digraphs") if !given.exists() => GraphClass::Digraphs,
            _ => {
                return Self::read(
                    given,
                    sizes.unwrap_or(0..=MAX_SMALL),
                    accepted,
                    warnings,
                    progress,
                );
            }
        };
        if class == GraphClass::All && !accepted.disconnected {
            return Err(Error::new(
                "`all` has disconnected graphs, and the algorithm needs a connected one",
            )
            .help("write `connected: false` in the algorithm, or use --graphs connected"));
        } else if accepted.arrows && class != GraphClass::Digraphs {
            return Err(Error::new(format!("the graphs of `{}` have no arrows", given.display()))
                .help("use --graphs digraphs, or --directed with a file of digraph6 lines"));
        }
        let sizes =
            sizes.ok_or_else(|| Error::new("a survey needs its sizes").help("add --nodes 2..5"))?;
        if *sizes.end() > class.most_nodes() {
            let message =
                format!("`{}` is listed up to {} nodes", given.display(), class.most_nodes());
            return Err(Error::limit(message)
                .help("for some larger ones, use `geng -c … | stabex survey … --graphs -`"));
        }
        Ok(Self::Class(class, sizes))
    }

    fn read(
        path: &Path,
        sizes: RangeInclusive<usize>,
        accepted: Accepted,
        warnings: &mut Vec<Warning>,
        progress: &Progress,
    ) -> Result<Self> {
        progress.begin("reading graphs", 0);
        let (name, text) = match path.to_str() {
            Some("-") => (
                "standard input".to_owned(),
                reading::read_from("standard input", std::io::stdin())?,
            ),
            _ if !path.exists() => {
                let message =
                    format!("`{}` is neither a class of graphs nor a file", path.display());
                return Err(Error::new(message)
                    .help("write trees, connected, all, digraphs, or the path of a graph6 file"));
            }
            _ => (path.display().to_string(), reading::read(path)?),
        };
        let (mut graphs, warning) = read_stream(&Span::named(&name, text), accepted.arrows)?;
        warnings.extend(warning);
        graphs.retain(|graph| sizes.contains(&graph.len()));
        let apart = graphs
            .extract_if(.., |graph| {
                graph.len() == 0 || !accepted.disconnected && !graph.is_connected()
            })
            .count();
        if apart > 0 {
            let message =
                format!("{name} has {}, left out", counted(apart as u64, "disconnected graph"));
            warnings.push(Warning(
                Error::new(message)
                    .help("the algorithm does not say `connected: false`; `geng -c` writes only connected graphs"),
            ));
        }
        if graphs.is_empty() {
            return Err(Error::new(format!("{name} has no connected graph of the sizes wanted"))
                .help("check --nodes, and the command that wrote it"));
        }
        sort::by_key(&mut graphs, SmallGraph::len);
        let mut classes = Vec::new();
        for same in graphs.chunk_by(|a, b| a.len() == b.len()) {
            classes.append(&mut distinct_among(same)?);
        }
        Ok(Self::Listed(classes))
    }

    /// Returns the numbers of nodes, of which there is at least one.
    pub fn sizes(&self) -> Vec<usize> {
        match self {
            Self::Class(_, sizes) => sizes.clone().collect(),
            Self::Listed(classes) => sort::distinct(classes.iter().map(|it| it.graph.len())),
        }
    }

    pub fn are_directed(&self) -> bool {
        matches!(self, Self::Class(GraphClass::Digraphs, _))
    }

    pub fn classes(&self, nodes: usize, progress: &Progress) -> Result<Vec<Canonical>> {
        match self {
            Self::Class(class, _) => class.all(nodes, progress),
            Self::Listed(classes) => {
                Ok(classes.iter().filter(|it| it.graph.len() == nodes).cloned().collect())
            }
        }
    }

    pub fn words(&self) -> String {
        match self {
            Self::Class(GraphClass::Trees, _) => "all trees".to_owned(),
            Self::Class(GraphClass::Connected, _) => "all connected graphs".to_owned(),
            Self::Class(GraphClass::All, _) => "all graphs, connected or not".to_owned(),
            Self::Class(GraphClass::Digraphs, _) => {
                "all strongly connected directed graphs".to_owned()
            }
            Self::Listed(classes) => counted(classes.len() as u64, "given graph"),
        }
    }

    /// Returns a hash by which `merge` sees that shards are of the same graphs.
    pub fn fingerprint(&self) -> String {
        let mut digest = Sha256::new_with_prefix(format!("{} {:?}", self.words(), self.sizes()));
        if let Self::Listed(classes) = self {
            let rows = classes.iter().flat_map(|class| &class.graph.0);
            rows.for_each(|row| digest.update(row.to_le_bytes()));
        }
        digest.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
    }
}
