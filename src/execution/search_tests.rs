//! Compares look-ahead and the predecessor search with the definition of a step.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::*;
use crate::model::{Configuration, System};
use crate::network::Node;
use crate::scenario::{Overrides, Scenario};
use crate::schedule::Daemon;

fn systems() -> Vec<System> {
    let open = |name: &str, size: &str, transform| {
        let sets = Vec::from_iter((!size.is_empty()).then(|| ("n".to_owned(), size.to_owned())));
        let overrides = Overrides { sets, transform, ..Overrides::default() };
        let path = format!("{}/tests/cases/{name}.yaml", env!("CARGO_MANIFEST_DIR"));
        Scenario::open(Path::new(&path), &overrides).unwrap().system
    };
    vec![
        open("token", "4", false),
        open("herman", "5", false),
        open("leader-oscillates", "", false),
        open("leaky", "", false),
        open("pair", "", true),
    ]
}

/// Returns the Cartesian product of the lists.
fn product<T: Clone>(lists: impl Iterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    lists.fold(vec![Vec::new()], |starts, list| {
        let extend = |start: &Vec<T>| {
            list.iter()
                .map(|item| [&start[..], std::slice::from_ref(item)].concat())
                .collect::<Vec<_>>()
        };
        starts.iter().flat_map(extend).collect()
    })
}

fn states(system: &System) -> Vec<State> {
    let places = system.layout().cells();
    let configurations =
        product(places.map(|(node, variable)| system.domain(node, variable).iter().collect()));
    configurations
        .into_iter()
        .map(|configuration| State::new(system, configuration).unwrap())
        .collect()
}

/// Lets each node stay or move in each of its ways, and keeps the combinations that the daemon
/// permits.
fn steps_by_definition(state: &State, daemon: Daemon) -> Vec<Vec<Alternative>> {
    let options = |node| {
        [None]
            .into_iter()
            .chain(Alternative::all(state, node).unwrap().into_iter().map(Some))
            .collect()
    };
    let steps = product(state.system().network().nodes().map(options));
    let steps = steps.into_iter().map(|step| step.into_iter().flatten().collect::<Vec<_>>());
    steps
        .filter(|step| {
            daemon.permit(state, &step.iter().map(|way| way.node).collect::<Vec<Node>>()).is_ok()
        })
        .collect()
}

fn after(state: &State, step: &[Alternative]) -> Configuration {
    let history = History::new(state.system(), state.configuration().to_vec()).unwrap();
    history.destination(step).unwrap().state.configuration().to_vec()
}

#[test]
fn look_ahead_lists_each_step_once_with_the_fewest_movers_first() {
    for (state, daemon) in systems()
        .iter()
        .flat_map(states)
        .flat_map(|state| Daemon::ALL.map(|daemon| (state.clone(), daemon)))
    {
        let mut lookahead = Lookahead::new(&state, daemon);
        let listed: Vec<_> = std::iter::from_fn(|| lookahead.next_step().unwrap()).collect();
        let expected = steps_by_definition(&state, daemon);
        assert_eq!(listed.len(), expected.len(), "{daemon} at {:?}", state.configuration());
        assert!(expected.iter().all(|step| listed.contains(step)));
        assert!(listed.is_sorted_by_key(Vec::len) && !lookahead.gave_up());
    }
}

#[test]
fn predecessors_are_exactly_the_configurations_with_a_step_here() {
    for (system, daemon) in
        systems().iter().flat_map(|system| Daemon::ALL.map(|daemon| (system, daemon)))
    {
        let mut sources: BTreeMap<Configuration, BTreeSet<Configuration>> = BTreeMap::new();
        for state in states(system) {
            for step in steps_by_definition(&state, daemon) {
                sources
                    .entry(after(&state, &step))
                    .or_default()
                    .insert(state.configuration().to_vec());
            }
        }
        for state in states(system) {
            let Predecessors { found, gave_up } =
                Predecessors::of(&state, daemon, Predecessors::BUDGET);
            let mut earlier: Vec<_> = found.iter().map(|each| each.configuration(&state)).collect();
            for (configuration, each) in earlier.iter().zip(&found) {
                assert_eq!(
                    after(&State::new(system, configuration.clone()).unwrap(), &each.step),
                    state.configuration()
                );
            }
            earlier.sort();
            assert_eq!(
                earlier,
                Vec::from_iter(sources.remove(state.configuration()).unwrap_or_default())
            );
            assert!(!gave_up);
        }
    }
}

#[test]
fn a_search_out_of_budget_says_so() {
    assert!(Predecessors::of(&states(&systems()[0])[0], Daemon::Distributed, 5).gave_up);
}
