//! Times whole processes: stabex, the hand-specialized baselines and, on request, Storm and SPIN.
//!
//! `cargo bench --bench engine -- [--binary PATH] [--peers PYTHON] [WORD…]` runs the workloads whose
//! names hold a word, or all. PATH is another build of stabex to time, and PYTHON is an interpreter
//! that has stormpy. It needs GNU time.

mod baselines;
mod workloads;

use std::process::Command;
use std::time::Instant;

use serde_json::Value as Json;
use workloads::{WORKLOADS, Workload};

const STABEX: &str = env!("CARGO_BIN_EXE_stabex");
const PEERS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/engine/peers.py");
const RUNS: u64 = 4000;
/// Whatever takes less than this is timed five times, and the median counts.
const SHORT_SECONDS: f64 = 5.0;

/// Seconds, peak megabytes and what was printed.
fn run_once(command: &[&str]) -> (f64, f64, String) {
    let start = Instant::now();
    let output = Command::new("time")
        .args(["-f", "%M"])
        .args(command)
        .output()
        .expect("GNU time is installed");
    let seconds = start.elapsed().as_secs_f64();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?} failed: {errors}");
    let kilobytes: f64 =
        errors.lines().last().and_then(|line| line.parse().ok()).expect("time prints the peak");
    (seconds, kilobytes / 1024.0, String::from_utf8_lossy(&output.stdout).into_owned())
}

fn measure(workload: &str, who: &str, command: &[&str], answer: &str) {
    let mut runs = vec![run_once(command)];
    if runs[0].0 < SHORT_SECONDS {
        runs.extend((1..5).map(|_| run_once(command)));
    }
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (seconds, megabytes, printed) = &runs[runs.len() / 2];
    let json: Json = serde_json::from_str(printed.lines().last().unwrap_or_default())
        .expect("the last line is JSON");
    let answer = json.pointer(answer).expect("the answer is printed");
    println!("{workload:<19} {who:<20} {seconds:>8.2} s {megabytes:>7.0} MB  {answer}");
}

fn main() {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let (binary, arguments) = match &arguments[..] {
        ["--binary", binary, rest @ ..] => (*binary, rest),
        all => (STABEX, all),
    };
    let (python, words) = match arguments {
        ["--baseline", "worst"] => return println!("{}", baselines::worst_steps()),
        ["--baseline", "runs"] => {
            let (moves, rounds) = baselines::random_runs(1000, RUNS);
            return println!(
                "{} rounds in a run\n{}",
                rounds as f64 / RUNS as f64,
                moves as f64 / RUNS as f64
            );
        }
        ["--peers", python, words @ ..] => (Some(*python), words),
        words => (None, words),
    };
    let this = std::env::current_exe().expect("the benchmark has a path").display().to_string();
    let is_chosen = |workload: &&Workload| {
        words.is_empty() || words.iter().any(|word| workload.name.contains(word))
    };
    for Workload { name, arguments, answer, baseline, peers } in WORKLOADS.iter().filter(is_chosen)
    {
        let command: Vec<&str> =
            [binary].into_iter().chain(arguments.split(' ')).chain(["--json"]).collect();
        measure(name, "stabex", &command, answer);
        if ["million", "diagrams", "largest", "rounds", "survey"]
            .iter()
            .all(|it| !name.starts_with(it))
        {
            measure(name, "stabex, one thread", &[&command[..], &["--threads=1"]].concat(), answer);
        }
        if let Some(baseline) = baseline {
            measure(name, "hand-specialized", &[&this, "--baseline", baseline], "");
        }
        for (python, peer) in
            python.iter().flat_map(|python| peers.iter().map(move |peer| (python, peer)))
        {
            let command: Vec<&str> = [*python, PEERS].into_iter().chain(peer.split(' ')).collect();
            measure(
                name,
                &format!("peer: {}", peer.split(' ').next().unwrap_or_default()),
                &command,
                "",
            );
        }
    }
}
