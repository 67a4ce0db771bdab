//! The reduction against the survey of every network.

use super::{Outcome, Survey, Tally, Variety};
use crate::check::{Options, Query};
use crate::error::Result;
use crate::network::GraphClass;
use crate::progress::Progress;
use crate::scenario::Template;
use crate::testing::{Recipe, seeded};

fn survey(text: &str, (class, all_ports): (GraphClass, bool), reduces: bool) -> Result<Tally> {
    let queries = Query::all().filter(|it| it.is_verdict() || it.is_length()).collect();
    let options = Options { queries, witnesses: false, explains: false, ..Options::default() };
    let template =
        &Template::from_text("test", text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let pool = &rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let progress = &Progress::default();
    let survey = Survey {
        template,
        options: &options,
        bounds: &[],
        variety: &Variety { all_ports, is_directed: class == GraphClass::Digraphs, weights: None },
        reduces,
        share: (0, 1),
        pool,
        progress,
    };
    survey.run(&class.all(4, progress)?)
}

fn outcomes(tally: &Result<Tally>) -> Option<Vec<Outcome>> {
    Some(tally.as_ref().ok()?.entries.values().map(|entry| entry.outcome).collect())
}

#[test]
fn skipping_equivalent_networks_changes_no_result() {
    let cases = seeded(120).cases as usize;
    let mut skipped = 0;
    let mut failed = 0;
    for seed in 0..cases as u64 {
        let is_trees = seed % 3 == 0;
        let text = Recipe::of_seed(seed).for_any_network(is_trees);
        let graphs = (if is_trees { GraphClass::Trees } else { GraphClass::Connected }, is_trees);
        let [reduced, whole] = [true, false].map(|reduces| survey(&text, graphs, reduces));
        assert_eq!(outcomes(&reduced), outcomes(&whole), "{text}");
        failed += usize::from(whole.is_err());
        skipped += usize::from(reduced.is_ok_and(|it| it.checked < whole.unwrap().checked));
    }
    assert!(
        skipped >= 30 && (1..cases / 2).contains(&failed),
        "{skipped} reduced, {failed} failed"
    );
}

#[test]
fn skipping_changes_no_result_on_directed_and_split_networks() {
    let mut skipped = 0;
    for seed in 0..u64::from(seeded(10).cases) {
        let (_, text) = Recipe::of_seed(seed).for_loose_network();
        let text = text.replace("K: 3", "K: 2").replace("p0", "nodes[0]");
        let graphs = ([GraphClass::All, GraphClass::Digraphs][seed as usize % 2], false);
        if text.contains("v: neighbor") {
            continue;
        }
        let [reduced, whole] = [true, false].map(|reduces| survey(&text, graphs, reduces));
        assert_eq!(outcomes(&reduced), outcomes(&whole), "{text}");
        skipped += usize::from(reduced.unwrap().checked < whole.unwrap().checked);
    }
    assert!(skipped >= 2, "{skipped}");
}

fn algorithm(inputs: &str, guard: &str, legitimate: &str) -> String {
    format!(
        "algorithm:\n  inputs: {{{inputs}}}\n  variables: {{x: bool}}\n  actions: {{A: '{guard} -> x := false'}}\n  legitimate: {legitimate}\n"
    )
}

#[test]
fn only_what_can_be_seen_multiplies_the_networks() {
    let checked = |inputs, guard, legitimate, all_ports| {
        survey(&algorithm(inputs, guard, legitimate), (GraphClass::Trees, all_ports), true)
            .unwrap()
            .checked
    };
    assert_eq!(checked("", "x and any(q.x for q in neighbors)", "terminal", true), 2);
    // A path and a star, each rooted at an end or inside.
    assert_eq!(checked("root: id == 0", "x and root", "terminal", false), 4);
    // The star has one way to number its ports, and the path three.
    assert_eq!(checked("", "x and first(neighbors).x", "terminal", true), 4);
    assert_eq!(checked("", "x and id > 1", "terminal", false), 16);
    assert_eq!(checked("", "x", "not first(nodes).x", false), 16);
}

#[test]
fn an_error_that_only_some_order_of_neighbors_comes_to_is_found() {
    for test in ["q.degree == 1 or 1 / 0 > 0", "q.degree == 2 or 1 / 0 > 0"] {
        let text =
            algorithm("", &format!("degree == 2 and any({test} for q in neighbors)"), "terminal");
        let error = survey(&text, (GraphClass::Trees, false), true).unwrap_err().to_string();
        assert!(
            error.contains("division by zero") && error.contains("on the network 0-"),
            "{error}"
        );
    }
}

#[test]
fn a_constant_that_sees_the_numbering_tells_networks_apart() {
    let text = algorithm("", "x and K > 1", "all(not p.x for p in nodes)")
        + "  constants: {K: 'dist(nodes[0], nodes[1])'}\n";
    let [reduced, whole] = [true, false].map(|it| survey(&text, (GraphClass::Trees, false), it));
    assert_eq!(outcomes(&reduced), outcomes(&whole));
    let reduced = reduced.unwrap();
    // A path with K = 1, 2 or 3, and a star with K = 1 or 2.
    assert_eq!((reduced.entries["weak"].outcome, reduced.checked), (Outcome::Fails, 5));
}
