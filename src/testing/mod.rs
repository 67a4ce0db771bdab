//! Helpers for the unit tests, which load scenarios from text and generate small random ones.

mod algorithms;
mod grammar;
mod loose_networks;
mod meetings;
mod recipe;
mod tests;

use proptest::test_runner::{Config, RngSeed};

pub use self::algorithms::{hazardous_scenario, random_scenario, random_table};
pub use self::loose_networks::LooseNetwork;
pub use self::recipe::Recipe;
use crate::random::Rng;
use crate::scenario::{Overrides, Scenario};

pub fn load(text: &str) -> Scenario {
    let overrides = Overrides { seed: Some(1), ..Overrides::default() };
    Scenario::from_text("test", text, None, &overrides)
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// Returns a proptest configuration that runs the same cases every time. The environment variable
/// `PROPTEST_CASES` sets their number.
pub fn seeded(cases: u32) -> Config {
    let cases =
        std::env::var("PROPTEST_CASES").ok().and_then(|more| more.parse().ok()).unwrap_or(cases);
    Config {
        cases,
        rng_seed: RngSeed::Fixed(2007),
        failure_persistence: None,
        max_shrink_iters: 8192,
        ..Config::default()
    }
}

/// Returns a random topology of about 30 nodes at most. Some results also have a `positions` key.
pub fn random_topology(rng: &mut Rng) -> String {
    let n = 3 + rng.index(28);
    let side = 1 + rng.index(5);
    let seed = rng.index(1000);
    match rng.index(14) {
        family @ 0..=3 => format!("{}({n})", ["ring", "chain", "star", "binary_tree"][family]),
        4 => format!("complete({})", 1 + n / 2),
        5 => format!("hypercube({side})"),
        6 => format!("grid({side}, {})", 1 + n / 6),
        7 => format!("torus({side}, {})", 1 + n / 6),
        8 => format!("random_tree({n}, {seed})"),
        9 => {
            let position = |node| format!("p{node}: [{}, {}]", rng.index(6), rng.index(6));
            let positions: Vec<_> = (0..n - side % 2).map(position).collect();
            format!("random_graph({n}, 0.05, {seed})\npositions: {{{}}}", positions.join(", "))
        }
        _ => format!("random_graph({n}, 0.{:02}, {seed})", [2, 5, 10, 20, 40][side - 1]),
    }
}
