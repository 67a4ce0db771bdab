//! Executions of algorithms that write their neighbors, or are fair to actions or to choices.

use std::collections::BTreeSet;

use crate::check::{Defect, Witness};
use crate::execution::{Alternative, History, Predecessors, Runner, State};
use crate::progress::Progress;
use crate::random::Rng;
use crate::schedule::{Daemon, Fairness};
use crate::testing::{Recipe, load, seeded};

#[test]
fn a_run_is_recorded_saved_and_graded_as_the_plain_evaluator_sees_it() {
    let mut grades = BTreeSet::new();
    for seed in 0..u64::from(seeded(400).cases) {
        let text = Recipe::of_seed(seed).with_meetings()
            + if seed % 5 == 0 { "transform: true\n" } else { "" };
        let scenario = load(&text);
        let system = &scenario.system;
        let start = system.random_configuration(seed);
        let mut runner =
            Runner::new(State::new(system, start.clone()).unwrap(), Daemon::Central, seed);
        let steps = seed % 12 + 2;
        runner.run(steps).unwrap();
        let mut history = History::of_run(system, start, Daemon::Central, seed, steps).unwrap();
        history.seek(history.end());
        let facts =
            |it: &State| (it.configuration().to_vec(), it.enabled_in_order(), it.is_legitimate());
        let fresh = State::new(system, history.state().configuration().to_vec()).unwrap();
        assert_eq!(
            [facts(&runner.state), facts(&fresh)],
            [(); 2].map(|()| facts(history.state())),
            "{text}"
        );
        assert_eq!(runner.state.counts(), history.state().counts(), "{text}");
        let saved = scenario.render(&history);
        assert_eq!(facts(load(&saved).history().unwrap().state()), facts(&fresh), "{saved}");

        let Some(cycle) = history.cycle() else { continue };
        let line = &history.line()[cycle.start..];
        let witness = Witness {
            steps: line[1..].iter().map(|&id| history.moves_of(id)).collect(),
            loop_start: Some(0),
            ..Witness::at(
                system,
                Daemon::Central,
                history.state_at(line[0]).configuration().to_vec(),
            )
        };
        for level in Fairness::ALL {
            let is_shown = Defect::Loop(level).is_shown_by(&witness, &Progress::default()).unwrap();
            assert_eq!(is_shown, level <= cycle.fairness, "{cycle:?}\n{saved}");
        }
        grades.insert((system.fair_to().name(), cycle.fairness));
    }
    assert!(grades.len() >= 8, "{grades:?}");
}

#[test]
fn the_configuration_before_a_meeting_is_among_the_predecessors() {
    let mut searched = 0;
    for seed in 0..u64::from(seeded(200).cases) {
        let text = Recipe::of_seed(seed).with_meetings();
        let system = load(&text).system;
        let mut history = History::new(&system, system.random_configuration(seed)).unwrap();
        if history.state().is_terminal() {
            continue;
        }
        history.random_step(Daemon::Central, &mut Rng::new(seed)).unwrap();
        let after = history.state();
        let Predecessors { found, gave_up } =
            Predecessors::of(after, Daemon::Central, Predecessors::BUDGET);
        for predecessor in &found {
            let mut state = State::new(&system, predecessor.configuration(after)).unwrap();
            state
                .repeat(&Vec::from_iter(predecessor.step.iter().map(Alternative::to_move)))
                .unwrap();
            assert_eq!(state.configuration(), after.configuration(), "{text}");
        }
        assert!(
            gave_up || found.iter().any(|it| it.configuration(after) == history.initial()),
            "{text}"
        );
        searched += usize::from(system.writes_neighbors() && !gave_up);
    }
    assert!(searched >= 20, "{searched}");
}
