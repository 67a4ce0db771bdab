//! Times the explorer as a user meets it: keys go into a pseudo-terminal, and the clock stops when
//! the answer is on its screen. docs/performance.md has the figures.

#[path = "../tests/cli/pty.rs"]
#[expect(dead_code, reason = "only the tests resize the terminal")]
mod pty;

use std::path::Path;
use std::time::{Duration, Instant};

use pty::Pty;

const STEPS: usize = 1_000_000;
const JUMPS: usize = 200;
const PRESSES: usize = 10;
/// A frame is complete once the terminal has been silent this long.
const SILENCE: Duration = Duration::from_millis(5);
/// Keys are pressed on a screen that has been still this long.
const REST: Duration = Duration::from_millis(60);
const KEYS: [(&str, &str); 18] = [
    ("down", "\x1b[B"),
    ("page", "\x1b[6~"),
    ("next enabled", "\t"),
    ("step", "\x1b[C"),
    ("rewind", "\x1b[D"),
    ("select", " "),
    ("fire", "\r"),
    ("zoom", "z"),
    ("zoom back", "z"),
    ("neighbors", "."),
    ("space-time", "v"),
    ("map", "v"),
    ("step on the map", "\r"),
    ("rewind on the map", "\x1b[D"),
    ("next column", "\t"),
    ("network", "v"),
    ("look ahead", "L"),
    ("details", "i"),
];

fn main() {
    let folder = tempfile::tempdir().unwrap();
    println!("A million central steps on a ring of 1,000 nodes");
    for algorithm in ["dijkstra-k", "token-ring"] {
        long_history(folder.path(), algorithm);
    }
    println!("\nKeys with 10,000 nodes");
    for (algorithm, topology, daemon) in [
        ("dijkstra-k", "ring(10000)", "central"),
        ("dijkstra-k", "ring(10000)", "distributed"),
        ("tree-leader", "binary_tree(10000)", "central"),
        ("coloring", "grid(100, 100)", "central"),
        ("coloring", "random_graph(10000, 0.0004, 1)", "central"),
        ("bfs-tree", "grid(100, 100)", "central"),
        ("herman", "ring(10001)", "synchronous"),
    ] {
        large_network(folder.path(), algorithm, topology, daemon);
    }
}

fn open(folder: &Path, algorithm: &str, topology: &str, daemon: &str) -> Pty {
    let scenario =
        format!("topology: {topology}\nalgorithm: {algorithm}\ndaemon: {daemon}\nseed: 1\n");
    std::fs::write(folder.join("bench.yaml"), scenario).unwrap();
    let command = pty::command(env!("CARGO_BIN_EXE_stabex"), &["bench.yaml"], folder);
    let mut pty = Pty::start(command, 140, 40);
    pty.wait_for("step 0");
    pty
}

/// The time from pressing keys to the end of the frame that answers them.
fn answer(pty: &mut Pty, keys: &str) -> Duration {
    while pty.listen(REST) {}
    let pressed = Instant::now();
    assert!(pty.send(keys).listen(Duration::from_secs(10)), "no answer to {keys:?}");
    let mut answered = pressed.elapsed();
    while pty.listen(SILENCE) {
        answered = pressed.elapsed();
    }
    answered
}

fn spread(mut times: Vec<Duration>) -> String {
    times.sort();
    format!("median {:.1?}, slowest {:.1?}", times[times.len() / 2], times[times.len() - 1])
}

/// Linux alone tells.
fn peak_memory(pty: &Pty) -> Option<String> {
    let status =
        std::fs::read_to_string(format!("/proc/{}/status", pty.child.process_id()?)).ok()?;
    let kibibytes =
        status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<u64>().ok()?;
    Some(format!("{} MB", kibibytes * 1024 / 1_000_000))
}

fn long_history(folder: &Path, algorithm: &str) {
    let mut pty = open(folder, algorithm, "ring(1000)", "central");
    let started = Instant::now();
    pty.send(&format!("g+{STEPS}\r")).wait_for(&format!("step {STEPS} ·"));
    let recorded = started.elapsed();
    let jump = |jump: usize| {
        let step = jump * 618_033 % STEPS;
        answer(&mut pty, &format!("g{step}"));
        let time = answer(&mut pty, "\r");
        pty.wait_for(&format!("step {step} of"));
        time
    };
    let jumps = spread((1..=JUMPS).map(jump).collect());
    println!("  {algorithm}: recorded in {recorded:.1?}; jumps: {jumps}");
    let mut report = |what: &str, keys: &str, label: &str| {
        let (took, answers) = long_work(&mut pty, keys, label);
        let memory = peak_memory(&pty).unwrap_or("unknown".to_owned());
        println!(
            "    {what}: {took:.1?}; keys meanwhile: {}; peak memory {memory}",
            spread(answers)
        );
    };
    report("saving", &format!("s{algorithm}-saved\r"), "» Saving");
    report("toggling the transformer", "t", "» Toggling");
    report("and back", "t", "» Toggling");
    report("pruning the last 10 steps", &format!("g{}\rDy", STEPS - 9), "» Pruning");
    report("opening", &format!(":open {algorithm}-saved.yaml\r"), "» Opening");
}

/// How long the work with this label takes, and how soon a key that switches the view is answered during it.
fn long_work(pty: &mut Pty, keys: &str, label: &str) -> (Duration, Vec<Duration>) {
    const VIEW: &str = "┌ Network";
    while pty.listen(REST) {}
    let started = Instant::now();
    let mut answers = Vec::new();
    pty.send(keys).wait_for(label);
    let has_ended = |screen: &vt100::Screen| !screen.contents().contains(label);
    while !has_ended(pty.parser.screen()) {
        let was_shown = pty.parser.screen().contents().contains(VIEW);
        let pressed = Instant::now();
        pty.send(".").wait_until("the other view", |screen| {
            screen.contents().contains(VIEW) != was_shown || has_ended(screen)
        });
        answers.push(pressed.elapsed());
        while pressed.elapsed() < REST / 3 {
            pty.listen(SILENCE);
        }
    }
    (started.elapsed(), answers)
}

fn large_network(folder: &Path, algorithm: &str, topology: &str, daemon: &str) {
    let mut pty = open(folder, algorithm, topology, daemon);
    let mut times = Vec::new();
    for _ in 0..PRESSES {
        times.extend(KEYS.map(|(name, keys)| (answer(&mut pty, keys), name)));
        // Closes the details, and then the look-ahead.
        answer(&mut pty, "qq");
    }
    let slowest = times.iter().max().map_or("", |&(_, name)| name);
    let times = spread(times.into_iter().map(|(time, _)| time).collect());
    println!("  {algorithm} on {topology}, {daemon}: {times} ({slowest})");
}
