//! A survey as JSON.

use std::cmp::Reverse;

use serde::Serialize;
use serde_json::{Map, Value as Json};

use crate::check::Query;
use crate::cli::json::{Exact, Object};
use crate::survey::{Entry, Numbered, Outcome, Results, Tally};

#[derive(Serialize)]
pub struct SurveyJson<'a> {
    daemon: &'a str,
    /// False if it was stopped, so that sizes are missing.
    complete: bool,
    sizes: Vec<SizeJson<'a>>,
}

#[derive(Serialize)]
struct SizeJson<'a> {
    nodes: usize,
    networks: Exact,
    #[serde(skip_serializing_if = "Option::is_none")]
    with_ports: Option<Exact>,
    checked: u64,
    /// Has the shape of a check's.
    report: Map<String, Json>,
    /// By field: the smallest network on which it fails, or has its maximum.
    found_on: Object<NetworkJson>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    bounds: Vec<BoundJson<'a>>,
}

#[derive(Serialize)]
struct BoundJson<'a> {
    bound: &'a str,
    /// `null` if its figure is unavailable.
    holds: Option<bool>,
    tight: bool,
    /// Where it fails, or else is tight.
    #[serde(skip_serializing_if = "Option::is_none")]
    found_on: Option<NetworkJson>,
}

/// Serves as a scenario's `topology`.
#[derive(Serialize)]
pub struct NetworkJson {
    nodes: Vec<String>,
    /// An edge with a weight has three items.
    edges: Vec<Vec<Json>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    directed: bool,
    #[serde(skip_serializing_if = "Object::is_empty")]
    ports: Object<Vec<String>>,
}

impl NetworkJson {
    pub fn new(network: &Numbered) -> Self {
        let name = |node: usize| format!("p{node}");
        let ports = network
            .reordered()
            .map(|(node, ports)| (name(node), ports.iter().copied().map(name).collect()));
        let edge = |(place, ends): (usize, [usize; 2])| {
            let weight = network.weights.get(place).map(|&it| Json::from(it));
            ends.map(name).into_iter().map(Json::from).chain(weight).collect()
        };
        Self {
            nodes: (0..network.len()).map(name).collect(),
            edges: network.edges().into_iter().enumerate().map(edge).collect(),
            directed: network.is_directed,
            ports: ports.collect(),
        }
    }
}

fn found_on(entry: &Entry) -> Option<NetworkJson> {
    (![Outcome::Holds, Outcome::HoldsForEver, Outcome::Inapplicable].contains(&entry.outcome))
        .then(|| NetworkJson::new(&entry.network))
}

fn size<'a>(results: &'a Results, tally: &'a Tally) -> SizeJson<'a> {
    let fields =
        || results.setting.fields.iter().filter_map(|path| Some((path, tally.entries.get(path)?)));
    let mut report = Map::new();
    for (path, entry) in fields() {
        let (keys, value) = match entry.outcome {
            Outcome::Holds | Outcome::Tight => (path.split_once('.'), true.into()),
            Outcome::Fails => (path.split_once('.'), false.into()),
            Outcome::Finite(length) => (None, length.into()),
            Outcome::Expected(value) if path == Query::AdversarialSteps.path() => {
                (None, f64::from(value).into())
            }
            Outcome::Expected(value) => (Some((path.as_str(), "max")), f64::from(value).into()),
            Outcome::Holding(Reverse(value)) => {
                (Some((path.as_str(), "min")), f64::from(value).into())
            }
            Outcome::Infinite | Outcome::HoldsForEver => (None, Json::Null),
            Outcome::Unavailable => {
                (Some(("unavailable", path.as_str())), entry.words.clone().into())
            }
            Outcome::Inapplicable => continue,
        };
        match keys {
            Some((outer, inner)) => report.entry(outer).or_insert(Json::Null)[inner] = value,
            None => _ = report.insert(path.clone(), value),
        }
    }
    let bound = |bound: &'a String| {
        let entry = tally.entries.get(bound)?;
        let holds =
            (entry.outcome != Outcome::Unavailable).then_some(entry.outcome != Outcome::Fails);
        Some(BoundJson {
            bound,
            holds,
            tight: entry.outcome == Outcome::Tight,
            found_on: found_on(entry),
        })
    };
    SizeJson {
        nodes: tally.nodes,
        networks: Exact(tally.networks.clone()),
        with_ports: results.setting.all_ports.then(|| Exact(tally.with_ports.clone())),
        checked: tally.checked,
        report,
        found_on: fields().filter_map(|(path, entry)| Some((path, found_on(entry)?))).collect(),
        bounds: results.setting.bounds.iter().filter_map(bound).collect(),
    }
}

pub fn survey(results: &Results, complete: bool) -> SurveyJson<'_> {
    let sizes = results.sizes.iter().map(|tally| size(results, tally)).collect();
    SurveyJson { daemon: &results.setting.daemon, complete, sizes }
}
