//! The entry points of the fuzzers in `tests/fuzz`. An input may give an error, but never a panic.

use crate::error::{Result, Span};
use crate::execution::Runner;
use crate::export::{Figure, csv, dot, prism};
use crate::model::Scratch;
use crate::scenario::files::encoding::decode;
use crate::scenario::files::unpack::unpack;
use crate::scenario::graph::GraphFile;
use crate::scenario::{Overrides, Scenario};
use crate::schedule::Daemon;
use crate::text::printable;

/// Larger networks are not run, because they would only slow the fuzzer down.
const MOST_NODES: usize = 12;

/// Asserts that an error can be printed and contains no terminal control characters.
fn assert_printable(result: Result<()>) {
    if let Err(error) = result {
        assert!(error.to_string().split('\n').all(|line| printable(line) == line));
    }
}

/// Uses the text as an action if it contains an arrow, and otherwise as `legitimate`.
pub fn expression(bytes: &[u8]) {
    let Ok(text) = std::str::from_utf8(bytes) else { return };
    let quoted = serde_json::Value::from(text);
    let (action, legitimate) = match text.contains("->") {
        true => (quoted.to_string(), "terminal".to_owned()),
        false => ("b -> b := false".to_owned(), quoted.to_string()),
    };
    assert_printable(exercise(&format!(
        "topology: chain(3)\nalgorithm:\n  constants: {{K: 3, half: 0.5, table: [2, 0, 1]}}\n  inputs: {{w: id * 2}}\n  \
         variables: {{x: -1..K, b: bool, s: [red, blue], par: neighbor or none, c: 0..2 per neighbor, \
         kids: set of neighbor, trail: list of 0..1 up to 2, n: 0.. from 0..1, o: 0..1 or none}}\n  \
         define: {{low(q): q.x < x, fans: q for q in neighbors if q.par == self}}\n  \
         actions:\n    A: {action}\n  legitimate: {legitimate}\n"
    )));
}

pub fn scenario(bytes: &[u8]) {
    assert_printable(decode("fuzz", bytes).and_then(|text| exercise(&text)));
}

pub fn graph(bytes: &[u8]) {
    let text = unpack("fuzz", bytes.to_vec(), 100_000).and_then(|bytes| decode("fuzz", &bytes));
    assert_printable(text.and_then(|text| {
        let graph = GraphFile::read("fuzz", &Span::named("fuzz", text), None)?;
        graph.warnings().into_iter().for_each(|warning| assert_printable(Err(warning.0)));
        assert!(
            graph.edges.iter().all(|&(a, b)| a != b && (a.max(b) as usize) < graph.names.len())
        );
        Ok(())
    }));
}

/// Loads, runs and exports a scenario, and asserts that saving and loading it restores the
/// configuration.
fn exercise(text: &str) -> Result<()> {
    let overrides = Overrides { seed: Some(1), ..Overrides::default() };
    let scenario = Scenario::from_text("fuzz", text, None, &overrides)?;
    if scenario.system.network().len() > MOST_NODES {
        return Ok(());
    }
    assert_printable(prism::model(&scenario.system, "", Daemon::Central, true).map(drop));
    let mut history = scenario.history()?;
    let mut rng = Runner::generator(1);
    for _ in 0..4 {
        if !history.state().is_terminal() {
            history.random_step(scenario.daemon, &mut rng)?;
        }
    }
    let saved = scenario.render(&history);
    let again =
        Scenario::from_text("saved", &saved, None, &overrides).and_then(|again| again.history());
    let again = again.unwrap_or_else(|error| panic!("{error}\n{saved}"));
    assert_eq!(again.state().configuration(), history.state().configuration(), "{saved}");
    let mut scratch = Scratch::default();
    for watch in &scenario.watches {
        history.state().evaluator(&mut scratch).show(&watch.expr, None)?;
    }
    csv::rows(&history).and(dot::configuration(history.state(), ""))?;
    Figure::new(&mut history, 0..=0, "", scenario.layout).map(drop)
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    #[test]
    fn kept_inputs_do_no_harm() {
        let kept = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/fuzz");
        let targets = [
            ("expression", super::expression as fn(&[u8])),
            ("scenario", super::scenario),
            ("graph", super::graph),
        ];
        for (name, target) in targets {
            let files = kept
                .join(name)
                .read_dir()
                .unwrap()
                .map(|file| std::fs::read(file.unwrap().path()).unwrap());
            assert_ne!(files.map(|bytes| target(&bytes)).count(), 0);
        }
    }
}
