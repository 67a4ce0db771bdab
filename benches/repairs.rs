//! Plants a random edit in an action of each self-stabilizing bundled algorithm, and times `stabex repair` on it.
//!
//! `cargo bench --bench repairs -- [--binary PATH] [SEED…]` makes one round for each seed. The default is 1, 2 and 3.

use std::process::{Command, Output};
use std::time::Instant;

use serde_json::Value as Json;
use sha2::{Digest, Sha256};

#[rustfmt::skip]
const SWAPS: [(&str, &str); 12] = [
    (" == ", " != "), (" < ", " > "), (" < ", " <= "), (" > ", " >= "), (" and ", " or "), (" + ", " - "),
    ("any(", "all("), ("min(", "max("), ("pred", "succ"), ("true", "false"), (" 0", " 1"), (" 1", " 2"),
];

fn run(binary: &str, arguments: &[&str]) -> Output {
    Command::new(binary).args(arguments).output().expect("stabex starts")
}

/// Returns each line that differs from an action's by a swap, or lacks a `not` or a conjunct of the guard.
fn edited_lines(line: &str) -> Vec<String> {
    let changes = SWAPS.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).chain([("not ", "")]);
    let swap = |(old, new): (&'static str, &'static str)| {
        line.match_indices(old)
            .map(move |(at, _)| [&line[..at], new, &line[at + old.len()..]].concat())
    };
    let mut lines: Vec<String> = changes.flat_map(swap).collect();
    if let Some((label, (guard, body))) =
        line.split_once(": ").and_then(|(label, rest)| Some((label, rest.split_once(" ->")?)))
    {
        let parts: Vec<&str> = guard.split(" and ").collect();
        let without = |at: usize| [&parts[..at], &parts[at + 1..]].concat().join(" and ");
        lines.extend((0..parts.len()).map(|at| format!("{label}: {} ->{body}", without(at))));
    }
    lines
}

/// Returns each text that differs from a scenario by one edit of an action.
fn edited_texts(text: &str) -> Vec<String> {
    let lines: Vec<&str> = text.lines().collect();
    let indent = |line: &str| line.len() - line.trim_start().len();
    let headings = (0..lines.len()).filter(|&at| lines[at].trim() == "actions:");
    let lines = &lines;
    let actions = headings.flat_map(|heading| {
        (heading + 1..lines.len()).take_while(move |&at| indent(lines[at]) > indent(lines[heading]))
    });
    let with = |at: usize, new: String| {
        [&lines[..at], &[&new[..]], &lines[at + 1..], &[""]].concat().join("\n")
    };
    actions
        .flat_map(|at| edited_lines(lines[at]).into_iter().map(move |new| with(at, new)))
        .collect()
}

/// Returns the exit status of a check that requires self-stabilization.
fn status(binary: &str, scenario: &str) -> Option<i32> {
    run(
        binary,
        &["check", scenario, "--only=self.unfair", "--require=self.unfair", "--max-memory=100M"],
    )
    .status
    .code()
}

/// Writes the algorithm to `file`, with an edit after which the checker refutes it.
fn plant(binary: &str, name: &str, seed: &str, file: &str) -> bool {
    _ = std::fs::remove_file(file);
    run(binary, &["new", file, "--from", name]);
    let mut texts = edited_texts(&std::fs::read_to_string(file).expect("the copy exists"));
    texts.sort_by_cached_key(|text| Sha256::digest(format!("{seed}{text}")));
    texts.iter().any(|text| std::fs::write(file, text).is_ok() && status(binary, file) == Some(1))
}

fn main() {
    let mut seeds: Vec<String> = std::env::args().skip(1).filter(|it| it != "--bench").collect();
    let binary = &match seeds.iter().position(|it| it == "--binary") {
        Some(at) => seeds.drain(at..at + 2).next_back().expect("a path follows --binary"),
        None => env!("CARGO_BIN_EXE_stabex").to_owned(),
    };
    if seeds.is_empty() {
        seeds = ["1", "2", "3"].map(str::to_owned).to_vec();
    }
    let json = |arguments: &[&str]| {
        serde_json::from_slice::<Json>(&run(binary, arguments).stdout).expect("JSON")
    };
    let listed = json(&["list", "--json"]);
    let names = listed.as_array().into_iter().flatten().filter_map(|it| it["name"].as_str());
    let names: Vec<&str> = names.filter(|name| status(binary, name) == Some(0)).collect();
    let folder = tempfile::tempdir().expect("a folder");
    let file = &folder.path().join("planted.yaml").display().to_string();
    let (mut times, mut rates, mut mended, mut mended_if_silent) = (Vec::new(), Vec::new(), 0, 0);
    for (seed, name) in seeds.iter().flat_map(|seed| names.iter().map(move |name| (seed, name))) {
        if !plant(binary, name, seed, file) {
            println!("{name:20} no edit of an action breaks it");
            continue;
        }
        let start = Instant::now();
        let result = json(&["repair", file, "--json", "--timeout=30s"]);
        let (seconds, candidates) =
            (start.elapsed().as_secs_f64(), result["candidates"].as_f64().unwrap_or(0.0));
        let is_mended = result["repairs"][0].is_object();
        println!(
            "{name:20} {:10} {seconds:5.2} s {candidates:6} candidates",
            if is_mended { "mended" } else { "NOT MENDED" }
        );
        times.push(seconds);
        rates.push(candidates / seconds);
        mended += usize::from(is_mended);
        // An edit that keeps a silent algorithm moving can be taken back only if silence is asked for.
        if !is_mended && result["silencing"] != 0 {
            let result =
                json(&["repair", file, "--json", "--timeout=30s", "--require=self.unfair,silent"]);
            mended_if_silent += usize::from(result["repairs"][0].is_object());
        }
    }
    times.sort_by(f64::total_cmp);
    rates.sort_by(f64::total_cmp);
    let (middle, last) = (times.len() / 2, times.len() - 1);
    println!(
        "{mended} of {} mended, and {mended_if_silent} more if `silent` is required",
        times.len()
    );
    println!("seconds: median {:.2}, slowest {:.1}", times[middle], times[last]);
    println!("candidates a second: median {:.0}, slowest {:.0}", rates[middle], rates[0]);
}
