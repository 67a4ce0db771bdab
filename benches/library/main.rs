//! Moves a second in campaigns of every bundled algorithm, on networks of about 1,000 nodes, beside
//! a hand-written run of one of them. Whole processes are timed, on one thread.
//!
//! `cargo bench --bench library -- [--binary PATH] [WORD…]` runs the algorithms whose names hold a
//! word, or all. PATH is another build of stabex to time.

mod matching;

use std::process::Command;
use std::time::Instant;

use serde_json::Value as Json;

/// Its size is prime, which the randomized ring and the election on a ring need.
const RING: &str = "ring(997)";
const GRID: &str = "grid(30,30)";
const RANDOM: &str = "random_graph(1000,0.006,1)";
const TREE: &str = "random_tree(1000,1)";
const CHAIN: &str = "chain(1000)";
/// A campaign is made larger until it takes this long.
const SECONDS: f64 = 1.0;
/// Each figure is the median of so many.
const REPEATS: usize = 3;

fn networks(name: &str) -> &'static [&'static str] {
    match name {
        "token-ring" | "dijkstra-k" | "dijkstra-3" | "herman" | "beauquier" | "leader-prime" => {
            &[RING]
        }
        "ring-orientation" => &[RING],
        "dijkstra-4" => &[CHAIN],
        // Its paths have up to N items, and a list is limited to 2^62 values.
        "dfs-paths" => &["ring(30)", "grid(5,5)"],
        "tree-leader" | "tree-centers" | "pif-wave" => &[CHAIN, TREE],
        "population-ranking" | "population-leader" => &["complete(1000)"],
        // They are defined on two nodes.
        "pair" | "stop-and-wait" => &[],
        // It is `bfs-tree` with a run that is recorded on six nodes.
        "tree-heals" => &[],
        _ => &[RING, GRID, RANDOM],
    }
}

fn json(binary: &str, arguments: &[&str]) -> Option<Json> {
    serde_json::from_slice(&Command::new(binary).args(arguments).output().ok()?.stdout).ok()
}

/// The moves and the seconds of a campaign under the scenario's own daemon. A shard has the moves
/// of every run, converged or not.
fn campaign(binary: &str, name: &str, network: &str, runs: f64) -> Option<[f64; 2]> {
    let count = format!("--runs={runs}");
    let start = Instant::now();
    let settings = ["--seed=1", "--threads=1", "--shard=1/1", "--max-steps=5000"];
    let shard = json(
        binary,
        &[&["campaign", name, "--topology", network, &count], &settings[..]].concat(),
    )?;
    let seconds = start.elapsed().as_secs_f64();
    let moves = shard["records"][0].as_array()?.iter().filter_map(|run| run[2].as_f64()).sum();
    Some([moves, seconds])
}

fn median(mut figures: Vec<f64>) -> f64 {
    figures.sort_by(f64::total_cmp);
    figures.get(figures.len() / 2).copied().unwrap_or_default()
}

/// The moves a second of each run of the hand-written `matching`.
#[derive(Default)]
struct Baseline {
    rates: Vec<f64>,
}

impl Baseline {
    fn measure(&mut self) -> f64 {
        let rate = matching::moves_a_second(SECONDS / 4.0);
        self.rates.push(rate);
        rate
    }
}

/// The moves a second, and their ratio to the baseline's. The two take turns, as the speed of a
/// shared machine drifts.
fn beside_baseline(
    binary: &str,
    name: &str,
    network: &str,
    baseline: &mut Baseline,
) -> Option<[f64; 2]> {
    let mut runs = 1.0;
    let mut rates = Vec::new();
    let mut ratios = Vec::new();
    while rates.len() < REPEATS {
        let [moves, seconds] = campaign(binary, name, network, runs)?;
        if seconds < SECONDS && rates.is_empty() {
            runs = (runs * (1.3 * SECONDS / seconds).min(20.0)).ceil();
            continue;
        }
        rates.push(moves / seconds);
        ratios.push(moves / seconds / baseline.measure());
    }
    Some([median(rates), median(ratios)])
}

fn main() {
    let mut words: Vec<String> = std::env::args().skip(1).filter(|it| it != "--bench").collect();
    let place = words.iter().position(|word| word == "--binary");
    let binary = place.and_then(|place| words.drain(place..=place + 1).next_back());
    let binary = binary.as_deref().unwrap_or(env!("CARGO_BIN_EXE_stabex"));
    let print = |name: &str, network: &str, [rate, ratio]: [f64; 2]| {
        println!("{name:<16} {network:<28} {:>8.3} M/s {ratio:>6.2}", rate / 1e6);
    };
    let mut baseline = Baseline::default();
    let library = json(binary, &["list", "--json"]).expect("stabex lists its library");
    let mut rates = Vec::new();
    for scenario in library.as_array().into_iter().flatten() {
        let [name, group] = ["name", "group"].map(|key| scenario[key].as_str().unwrap_or_default());
        // The other groups repeat these algorithms, with a recorded run, a guide or a planted bug.
        let is_algorithm =
            !group.contains("executions") && !["Exercises", "Start here"].contains(&group);
        let is_chosen = words.is_empty() || words.iter().any(|word| name.contains(word));
        for &network in networks(name).iter().filter(|_| is_algorithm && is_chosen) {
            let figures = beside_baseline(binary, name, network, &mut baseline)
                .unwrap_or_else(|| panic!("the campaign of {name} on {network} failed"));
            print(name, network, figures);
            rates.push((figures, format!("{name} {network}")));
        }
    }
    print("hand-written", GRID, [median(baseline.rates), 1.0]);
    rates.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    for (label, place) in [("median", rates.len() / 2), ("slowest", 0)] {
        rates.get(place).into_iter().for_each(|(rate, which)| print(label, which, *rate));
    }
}
