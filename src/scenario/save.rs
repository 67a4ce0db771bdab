//! Writes an exploration as a scenario file that needs no other file.

use std::collections::{HashMap, VecDeque};

use super::files::reading::MAX_FILE_BYTES;
use super::load::{Overrides, Scenario, Written};
use super::yaml::emit::{self, line, list, map, scalar, section};
use super::{algorithm, literal, positions, topology};
use crate::error::{Error, Result};
use crate::execution::{
    EntryId, Event, History, Mark, NamedChange, NamedDraw, NamedEdit, NamedEvent, NamedMove, Point,
    Spelling,
};
use crate::model::{Input, Scalar, System, Value, Word};
use crate::network::TopologyChange;
use crate::network::layout::LayoutKind;
use crate::progress::Progress;
use crate::schedule::Daemon;
use crate::sort;

impl Scenario {
    /// Returns the text of this scenario with the whole tree of `history`. The key `steps` holds
    /// the current branch.
    pub fn render(&self, history: &History) -> String {
        let mut out = self.head(history);
        let progress = &Progress::default();
        let recording = Recording { history, daemon: self.daemon, progress, max_bytes: usize::MAX };
        recording.write(&mut out).expect("only cancelling or the limit fails it");
        out
    }

    /// Like `render`, but reports progress, and fails if stabex could not open the text again.
    pub fn text_to_save(&self, history: &History, progress: &Progress) -> Result<String> {
        self.text_within(MAX_FILE_BYTES as usize, history, progress)
    }

    pub(super) fn text_within(
        &self,
        max_bytes: usize,
        history: &History,
        progress: &Progress,
    ) -> Result<String> {
        let mut out = self.head(history);
        let recording = Recording { history, daemon: self.daemon, progress, max_bytes };
        recording.require_room(&out)?;
        // The steps replay because they were recorded, but the rest may pass a limit of the loader.
        Self::from_text("the saved file", &out, None, &Overrides::default()).map_err(|error| {
            Error::new(format!(
                "nothing is saved, because the file would not open: {}",
                error.in_a_line()
            ))
        })?;
        progress.begin("", history.step_count() as u64);
        recording.write(&mut out)?;
        recording.require_room(&out)?;
        Ok(out)
    }

    /// Returns the text of the keys from `version` to `initial`.
    fn head(&self, history: &History) -> String {
        let exercise = self.exercise.as_ref();
        let mut stale = history.stale().branches.iter().flat_map(|branch| &branch.events);
        let version = if self.system.has_named_parts()
            || history.tree().change_count() > 0
            || stale.any(|event| matches!(event, NamedEvent::Change(_)))
            || self.system.lints().needs_version_3()
            || self
                .watches
                .iter()
                .chain(&self.breakpoints)
                .any(|it| self.system.lints_of(&it.expr).needs_version_3())
            || self.written.topology.iter().any(|it| it.get("directed").is_some())
            || algorithm::layers(&self.written.algorithm).iter().any(|layer| {
                ["connected", "writes", "fairness"].iter().any(|key| layer.get(key).is_some())
            })
            || !self.suspended.is_empty()
            || exercise.is_some_and(|exercise| exercise.is_guided)
            || self
                .written
                .root
                .get("exercise")
                .filter(|_| exercise.is_some())
                .is_some_and(|it| it.get("hints").is_some())
        {
            3
        } else if history.stale().branches.is_empty() && exercise.is_none() && self.fits_version_1()
        {
            1
        } else {
            2
        };
        format!(
            "version: {version}\n{}{}{}",
            self.definition(),
            self.setting(history),
            start(history)
        )
    }

    /// Returns the text of the keys `params` and `algorithm`.
    pub fn algorithm_as_text(&self) -> String {
        let mut out = self.params_as_text();
        emit::entry(&mut out, 0, "algorithm", &self.written.algorithm);
        out
    }

    fn params_as_text(&self) -> String {
        let mut out = String::new();
        let params = self.written.params.iter();
        section(
            &mut out,
            "params",
            params.map(|(name, value)| format!("{}: {}", scalar(name.text()), line(value.text()))),
        );
        out
    }

    /// Returns the text of the keys that exploring never changes.
    pub(super) fn definition(&self) -> String {
        let written = &*self.written;
        let mut out = String::new();
        out += &format!("name: {}\n", line(&self.name));
        if !self.description.is_empty() {
            out += &format!("description: {}\n", line(&self.description));
        }
        if let Some(exercise) = written.root.get("exercise").filter(|_| self.exercise.is_some()) {
            emit::entry(&mut out, 0, "exercise", exercise);
        }
        out += &self.params_as_text();
        match &written.topology {
            Some(topology) => emit::entry(&mut out, 0, "topology", topology),
            None => out += &topology::spelled_out(self.system.network()),
        }
        section(&mut out, "positions", positions::spelled_out(self.system.network()));
        if self.layout != LayoutKind::Auto {
            out += &format!("layout: {}\n", self.layout.name());
        }
        emit::entry(&mut out, 0, "algorithm", &written.algorithm);
        section(&mut out, "inputs", inputs(&self.system, written));
        out
    }

    /// Returns whether format version 1 can express the scenario. That version has a smaller
    /// language, and no weights, positions or layout.
    fn fits_version_1(&self) -> bool {
        let network = self.system.network();
        let mut probes = self.watches.iter().chain(&self.breakpoints);
        let is_left_out = |weight| weight == "1" && self.written.topology.is_none();
        network.weights().all().all(is_left_out)
            && !self.system.lints().needs_version_2()
            && !self.written.topology_needs_version_2
            && probes.all(|probe| !self.system.lints_of(&probe.expr).needs_version_2())
            && network.positions().is_empty()
            && self.layout == LayoutKind::Auto
    }

    fn setting(&self, history: &History) -> String {
        let mut out = String::new();
        if history.system().is_transformed() {
            out += "transform: true\n";
        }
        out += &format!("daemon: {}\nseed: {}\n", self.daemon, self.seed);
        let watches = self.watches.iter().map(|watch| {
            format!("{}: {}", scalar(&watch.name), line(watch.expr.span.whole_text()))
        });
        section(&mut out, "watch", watches);
        section(
            &mut out,
            "breakpoints",
            self.breakpoints.iter().map(|each| format!("- {}", line(each.expr.span.whole_text()))),
        );
        let of_kind = |is_breakpoint| {
            self.suspended.iter().filter(move |probe| probe.is_breakpoint == is_breakpoint)
        };
        let mut suspended = String::new();
        let watches = of_kind(false).map(|it| format!("{}: {}", scalar(&it.name), line(&it.text)));
        section(&mut suspended, "watch", watches);
        section(
            &mut suspended,
            "breakpoints",
            of_kind(true).map(|it| format!("- {}", line(&it.text))),
        );
        section(&mut out, "suspended", suspended.lines().map(str::to_owned));
        out
    }
}

/// Returns the lines of the `inputs` section. Inputs that a graph file or the explorer set are listed node by node,
/// and the others stay as the user wrote them.
fn inputs(system: &System, written: &Written) -> Vec<String> {
    let saved = |input: &Input| {
        let values = match written.outside_inputs.contains(&input.name) {
            true => list(input.values.iter().map(|&each| value(system, input.scalar, each))),
            false => {
                let given = written.root.entries_of("inputs").ok()?.iter();
                given
                    .filter(|(name, _)| name.as_text() == Some(&input.name))
                    .map(|(_, values)| emit::flow(values))
                    .next()?
            }
        };
        Some(format!("{}: {values}", scalar(&input.name)))
    };
    system.inputs().iter().filter_map(saved).collect()
}

/// Returns the text of the key `initial`.
pub(super) fn start(history: &History) -> String {
    let system = history.initial_system();
    let columns = system.variables().iter().map(|variable| {
        let values = system.column(history.initial(), variable);
        let values = list(values.map(|each| literal::written(&system.literal(&each))));
        format!("{}: {values}", scalar(&variable.name))
    });
    let mut out = String::new();
    section(&mut out, "initial", columns);
    out
}

/// Writes the keys that follow `initial`.
struct Recording<'a> {
    history: &'a History,
    daemon: Daemon,
    progress: &'a Progress,
    max_bytes: usize,
}

/// A branch's number in the file, and a step number on it.
type Place = (usize, usize);

impl Recording<'_> {
    fn require_room(&self, text: &str) -> Result<()> {
        if text.len() <= self.max_bytes {
            return Ok(());
        }
        let limit = self.max_bytes >> 20;
        let message = format!(
            "nothing is saved, because the file would pass the limit of {limit} MB that stabex opens"
        );
        Err(Error::limit(message)
            .help("save fewer steps: lower --max-steps, or prune the history in the explorer"))
    }

    fn write(&self, out: &mut String) -> Result<()> {
        let history = self.history;
        let stale = self.history.stale();
        if !stale.branches.is_empty() {
            let entries = stale.start.iter().map(edit);
            section(
                out,
                "stale_initial",
                entries.map(|(node, values)| format!("{node}: {values}")),
            );
        }

        let mut branches = String::new();
        let (branch_of, live_count) = self.write_live(out, &mut branches)?;
        let place_of = |point| match point {
            Point::Live(id) => (branch_of[&id], history.step_number(point)),
            Point::Stale { branch, .. } => (live_count + branch, history.step_number(point)),
        };
        for branch in &stale.branches {
            let fork = place(place_of(branch.fork));
            branches += &format!("  - from: {fork}\n    stale: true\n    steps:\n");
            self.write_steps(&mut branches, "      - ", branch.events.iter().map(event_text))?;
        }
        if !branches.is_empty() {
            out.extend(["branches:\n", &branches]);
        }
        let mut marks: Vec<_> = history.marks().map(|(at, mark)| (place_of(at), mark)).collect();
        sort::by_key(&mut marks, |&(at, _)| at);
        section(out, "marks", marks.into_iter().map(|(at, mark)| mark_item(at, mark)));
        let cursor = history.stale_cursor().map_or((0, history.position()), place_of);
        if cursor != (0, 0) {
            *out += &format!("cursor: {}\n", place(cursor));
        }
        Ok(())
    }

    /// Writes the current branch to `out`, and the other live branches to `branches`. Returns the
    /// branch number of each entry that has a mark or a stale branch, and the number of branches.
    fn write_live(
        &self,
        out: &mut String,
        branches: &mut String,
    ) -> Result<(HashMap<EntryId, usize>, usize)> {
        let tree = self.history.tree();
        let stale = self.history.stale();
        let forks = stale.branches.iter().map(|branch| stale.anchor(branch.fork));
        let mut branch_of: HashMap<_, _> =
            forks.chain(tree.marks().map(|(id, _)| id)).map(|id| (id, 0)).collect();
        // For each branch that is still to be written, its first entry and the place where it forks
        // off.
        let mut waiting = VecDeque::from([(EntryId::ROOT, (0, 0))]);
        let mut branch = 0;
        while let Some((first, fork)) = waiting.pop_front() {
            for id in tree.future(first) {
                let here = (branch, tree[id].position as usize);
                waiting.extend(tree.other_children(id).map(|child| (child, here)));
                branch_of.entry(id).and_modify(|known| *known = branch);
            }
            let steps = tree.future(first).filter(|&id| id != EntryId::ROOT);
            let steps = steps.map(|id| self.event(id));
            if branch > 0 {
                *branches += &format!("  - from: {}\n    steps:\n", place(fork));
                self.write_steps(branches, "      - ", steps)?;
            } else if self.history.end() > 0 {
                *out += "steps:\n";
                self.write_steps(out, "  - ", steps)?;
            }
            branch += 1;
        }
        Ok((branch_of, branch))
    }

    fn write_steps(
        &self,
        out: &mut String,
        bullet: &str,
        mut steps: impl Iterator<Item = String>,
    ) -> Result<()> {
        steps.try_for_each(|step| {
            out.extend([bullet, &step, "\n"]);
            self.require_room(out)?;
            self.progress.advance(1)
        })
    }

    fn event(&self, id: EntryId) -> String {
        let entry = &self.history.tree()[id];
        let text = event_text(&self.history.named(id, Spelling::Brief));
        match entry.event != Event::Step || entry.fits(self.daemon) {
            true => text,
            false if entry.fits(Daemon::Central) => format!("{{moves: {text}, daemon: central}}"),
            false => format!("{{moves: {text}, daemon: distributed}}"),
        }
    }
}

fn place((branch, step): Place) -> String {
    if branch == 0 { step.to_string() } else { format!("{{branch: {branch}, step: {step}}}") }
}

fn mark_item(at: Place, mark: &Mark) -> String {
    let fields = [
        Some(("at", place(at))),
        mark.bookmark.then(|| ("bookmark", "true".to_owned())),
        (!mark.note.is_empty()).then(|| ("note", scalar(&mark.note))),
    ];
    format!("- {}", map(fields.into_iter().flatten().map(|(key, value)| (key.to_owned(), value))))
}

fn value(system: &System, kind: Scalar, value: Value) -> String {
    scalar(&system.spelled(kind, value))
}

fn word(word: &Word) -> String {
    scalar(word.text())
}

fn event_text(event: &NamedEvent) -> String {
    match event {
        NamedEvent::Step(moves) => list(moves.iter().map(one_move)),
        NamedEvent::Edit(edits) => format!("edit: {}", map(edits.iter().map(edit))),
        NamedEvent::Change(NamedChange { change, drawn }) => {
            let names = |names: &[String]| list(names.iter().map(|name| scalar(name)));
            let text = match change {
                TopologyChange::Cut(ends) => format!("cut: {}", names(ends)),
                TopologyChange::Link(ends, weight) => {
                    format!("link: {}", names(&[&ends[..], weight.as_slice()].concat()))
                }
                TopologyChange::Leave(node) => format!("leave: {}", scalar(node)),
                TopologyChange::Join { node, links } => {
                    format!("join: {{node: {}, links: {}}}", scalar(node), names(links))
                }
            };
            if drawn.is_empty() {
                text
            } else {
                format!("{{{text}, drawn: {}}}", map(drawn.iter().map(edit)))
            }
        }
    }
}

fn edit(NamedEdit { node, values }: &NamedEdit) -> (String, String) {
    (
        word(node),
        map(values.iter().map(|(variable, value)| (word(variable), literal::written(value)))),
    )
}

fn one_move(NamedMove { mover, draws }: &NamedMove) -> String {
    let draw = |NamedDraw { value, is_node }: &NamedDraw| match is_node {
        true => format!("{{node: {}}}", word(value)),
        false => word(value),
    };
    match draws.as_deref() {
        None => word(mover),
        Some([only]) => format!("{}: {}", word(mover), draw(only)),
        Some(several) => format!("{}: {}", word(mover), list(several.iter().map(draw))),
    }
}
