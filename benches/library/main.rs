//! Moves a second in campaigns of every bundled algorithm, on networks of about 1,000 nodes, beside
//! a hand-written run of one of them. Whole processes are timed, on one thread.
//!
//! `cargo bench --bench library -- [--binary PATH] [WORD…]` runs the algorithms whose names hold a
//! word, or all.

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
        // It is defined on two nodes.
        "pair" => &[],
        _ => &[RING, GRID, RANDOM],
    }
}

fn json(binary: &str, arguments: &[&str]) -> Option<Json> {
    serde_json::from_slice(&Command::new(binary).args(arguments).output().ok()?.stdout).ok()
}

/// Under the scenario's own daemon. A shard has the moves of every run, converged or not.
fn moves_a_second(binary: &str, name: &str, network: &str) -> Option<f64> {
    let mut runs = 1.0;
    loop {
        let (count, start) = (format!("--runs={runs}"), Instant::now());
        let settings = ["--seed=1", "--threads=1", "--shard=1/1", "--max-steps=5000"];
        let shard = json(
            binary,
            &[&["campaign", name, "--topology", network, &count], &settings[..]].concat(),
        )?;
        let seconds = start.elapsed().as_secs_f64();
        if seconds >= SECONDS {
            let moves: f64 =
                shard["records"][0].as_array()?.iter().filter_map(|run| run[2].as_f64()).sum();
            return Some(moves / seconds);
        }
        runs = (runs * (1.3 * SECONDS / seconds).min(20.0)).ceil();
    }
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|it| it != "--bench").collect();
    let (binary, words) = match &arguments[..] {
        [flag, path, words @ ..] if flag == "--binary" => (path.as_str(), words),
        words => (env!("CARGO_BIN_EXE_stabex"), words),
    };
    let baseline = matching::moves_a_second(SECONDS);
    let print = |name: &str, network: &str, rate: f64| {
        println!("{name:<16} {network:<28} {:>8.3} M/s {:>6.2}", rate / 1e6, rate / baseline);
    };
    print("hand-written", GRID, baseline);
    let library = json(binary, &["list", "--json"]).expect("stabex lists its library");
    let mut rates = Vec::new();
    for scenario in library.as_array().into_iter().flatten() {
        let [name, group] = ["name", "group"].map(|key| scenario[key].as_str().unwrap_or_default());
        // The other groups repeat these algorithms, with a recorded run or a planted bug.
        let is_algorithm = !group.contains("executions") && group != "Exercises";
        let is_chosen = words.is_empty() || words.iter().any(|word| name.contains(word));
        for &network in networks(name).iter().filter(|_| is_algorithm && is_chosen) {
            let rate = moves_a_second(binary, name, network).unwrap_or(0.0);
            print(name, network, rate);
            rates.push((rate, format!("{name} {network}")));
        }
    }
    rates.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (label, place) in [("median", rates.len() / 2), ("slowest", 0)] {
        rates.get(place).into_iter().for_each(|(rate, which)| print(label, which, *rate));
    }
}
