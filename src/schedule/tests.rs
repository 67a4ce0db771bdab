//! Tests that a daemon's rule, its two enumerations and its random draws agree.

use std::collections::BTreeMap;

use super::*;
use crate::model::ActionSet;
use crate::network::{Family, Network, Node};
use crate::random::Rng;

impl Situation for (Network, SchedulerState) {
    fn network(&self) -> &Network {
        &self.0
    }

    fn scheduler(&self) -> &SchedulerState {
        &self.1
    }
}

#[test]
fn listings_and_draws_follow_the_rule() {
    const DRAWS: usize = 4000;
    for (seed, daemon) in (0..12).flat_map(|seed| Daemon::ALL.map(|daemon| (seed, daemon))) {
        let network = Family::RandomGraph { n: 6, seed, chance: 0.2 }.network().unwrap();
        let mut rng = Rng::new(seed);
        let enabled: Vec<Node> = network.nodes().filter(|_| rng.below(3) > 0).collect();
        let mut scheduler = SchedulerState::new(network.len());
        enabled.iter().for_each(|&node| scheduler.set_actions(node, ActionSet::from_bits(1)));
        let state = (network, scheduler);

        let subset = |mask: usize| {
            enabled
                .iter()
                .enumerate()
                .filter(move |(at, _)| mask >> at & 1 == 1)
                .map(|(_, &node)| node)
        };
        let subsets = (0..1 << enabled.len()).map(|mask| subset(mask).collect::<Vec<_>>());
        let mut admitted: Vec<_> = subsets.filter(|nodes| daemon.admits(&state, nodes)).collect();
        admitted.sort();

        let mut lazily = Subsets::new(daemon, enabled.len());
        let mut listed: Vec<_> =
            std::iter::from_fn(|| lazily.next_among(&enabled, &state.0)).collect();
        listed.sort();
        assert_eq!(listed, admitted, "{daemon}, seed {seed}");

        let mut chances = BTreeMap::new();
        WeightedSets::default().for_each(daemon, &enabled, &state.0, |places, chance| {
            chances.insert(places.iter().map(|&place| enabled[place]).collect::<Vec<_>>(), chance);
        });
        assert!(chances.keys().eq(&admitted), "{daemon}, seed {seed}");

        let mut moves = Vec::new();
        for _ in 0..DRAWS {
            daemon.choose(&state, &mut rng, &mut moves);
            let nodes: Vec<_> = moves.iter().map(|&(node, _)| node).collect();
            *chances.get_mut(&nodes).expect("it is listed") -= 1.0 / DRAWS as f64;
        }
        assert!(
            chances.values().all(|left| left.abs() < 0.03),
            "{daemon}, seed {seed}: {chances:?}"
        );
    }
}
