//! The history as a tree: switching branches, bookmarks, pruning, and comparing two steps.

use std::collections::HashSet;

use ratatui::text::Line;

use super::{Choice, Explorer, Popup};
use crate::error::Result;
use crate::execution::{EntryId, History, Mark, Point, RecordedLoop, RecordedLoops};
use crate::network::Node;
use crate::progress::Progress;
use crate::text::{counted, grouped, listing, printable};
use crate::tui::keys::{Command, key};
use crate::tui::task::Work;
use crate::tui::theme;
use crate::tui::words;

const MAX_ROWS: usize = 500;

impl Explorer {
    pub fn go_to(&mut self, id: EntryId) {
        self.document.history.go_to(id);
        self.moved();
    }

    pub(super) fn switch_branch(&mut self, forward: bool) {
        let Some(fork) = self.analyses.facts.fork else {
            return self
                .refuse("The history has no other branch up to this step. Rewind and take a different step to make one.");
        };
        let line = self.document.history.line();
        let branches: Vec<_> = self.document.history.tree().children(line[fork - 1]).collect();
        let current = branches.iter().position(|&id| id == line[fork]).unwrap_or(0);
        let next = (current + if forward { 1 } else { branches.len() - 1 }) % branches.len();
        self.go_to(branches[next]);
        let number = next + 1;
        let end = self.document.history.end();
        self.say(format!(
            "Branch {number} of {} at step {fork}; it runs to step {end}.",
            branches.len()
        ));
    }

    pub(super) fn ask_for_note(&mut self) {
        let id = self.document.history.current();
        let old = self.document.history.tree().mark(id).cloned();
        let hint = match old {
            Some(_) => "Change the note, or type - to remove the bookmark.",
            None => "Type a note, or just press [enter] for a bookmark without one.",
        };
        let title = format!("Bookmark step {}", grouped(self.document.history.position() as u64));
        let question = Popup::ask(title, &old.unwrap_or_default().note, move |explorer, typed| {
            let mark = Mark { bookmark: true, note: typed.to_owned() };
            explorer
                .document
                .history
                .set_mark(id, if typed == "-" { Mark::default() } else { mark });
            explorer.document.version += 1;
            Ok(())
        });
        self.show(question.on_topic("note").saying(hint));
    }

    /// Returns the menu of bookmarks, stale branches, and the `ends` of loops and live branches. If the menu
    /// is cut short, also returns a heading that says so.
    pub fn places(&self, ends: Vec<(EntryId, String)>) -> (Vec<Choice>, Option<String>) {
        let history = &self.document.history;
        let place = |point, text| {
            Choice::new(text, move |explorer| {
                match point {
                    Point::Live(id) => explorer.go_to(id),
                    Point::Stale { branch, .. } => explorer.show_stale(branch),
                }
                Ok(())
            })
        };
        let marks = history.marks().map(|(point, mark)| {
            let stale = if matches!(point, Point::Live(_)) { "" } else { "stale " };
            let step = history.step_number(point);
            let note = printable(&mark.note);
            place(point, format!("⚑ {stale}step {step}  {note}"))
        });
        let ends = ends.into_iter().map(|(leaf, text)| place(Point::Live(leaf), text));
        let choices: Vec<_> =
            marks.chain(self.stale_choices()).chain(ends).take(MAX_ROWS).collect();
        let heading = (choices.len() == MAX_ROWS).then(|| format!("The first {MAX_ROWS}:"));
        (choices, heading)
    }

    pub(super) fn ask_to_prune(&mut self) {
        let cut = self.document.history.current();
        if cut == EntryId::ROOT {
            return self.refuse(format!(
                "The start cannot be pruned. {} draws a new start.",
                key(Command::Shuffle)
            ));
        }
        let history = self.document.history.clone();
        let work = move |_: &_| Ok(pruned_by(&history, cut));
        self.start_task(Work::Counting, work, move |explorer, what| {
            let prune = Choice::new(format!("remove {what} for good"), move |explorer| {
                explorer.prune(cut);
                Ok(())
            });
            let choices = vec![prune.on("yD"), Choice::new("keep them", |_| Ok(())).on("n")];
            let step = explorer.document.history.position();
            let text = format!("Step {step} and all that follows it, on every branch.");
            explorer.show(Popup::menu("Prune?", choices).saying(text));
            Ok(())
        });
    }

    fn prune(&mut self, cut: EntryId) {
        let mut history = self.document.history.clone();
        let work = move |progress: &_| history.prune(cut, progress).map(|()| history);
        self.start_task(Work::Pruning, work, |explorer, history| {
            explorer.adopt(history, false);
            Ok(())
        });
    }

    pub(super) fn compare(&mut self) {
        let now = self.document.history.position();
        let here = self.state().configuration().to_vec();
        let Some((then, there)) = self.selection.pinned.take() else {
            self.selection.pinned = Some((now, here));
            return self.say(format!(
                "Pinned. Go to another step, on any branch, and press {} again.",
                key(Command::Compare)
            ));
        };
        let system = self.system();
        let there = self.system().adopt(&there);
        let differs = |&node: &Node| {
            system.layout().values(&there, node) != system.layout().values(&here, node)
        };
        let differing: Vec<_> = system.network().nodes().filter(differs).collect();
        let summary = match differing.len() {
            0 => "The two configurations are the same.".to_owned(),
            count => format!(
                "They differ at {} of {}.",
                grouped(count as u64),
                counted(system.network().len() as u64, "node")
            ),
        };
        let row = |&node: &Node| {
            let changes = words::changes(
                system,
                node,
                system.layout().values(&there, node),
                system.layout().values(&here, node),
            );
            Line::from(format!("{}  {changes}", words::name(system, node)))
        };
        let lines = [Line::styled(summary, theme::STRONG)]
            .into_iter()
            .chain(differing.iter().take(MAX_ROWS).map(row));
        self.show(Popup::page(format!("Pinned step {then} → step {now}"), lines.collect()));
    }
}

/// Returns the last entry and a description of each loop and each branch, up to `MAX_ROWS` of them.
/// This visits the whole tree.
pub fn branch_ends(history: &History, progress: &Progress) -> Result<Vec<(EntryId, String)>> {
    let RecordedLoops { found, is_complete } = history.loops(progress)?;
    let mut ends: Vec<_> = found.iter().map(|it| (it.end, describe_loop(history, it))).collect();
    if let Some((_, last)) = ends.last_mut().filter(|_| !is_complete) {
        *last += "; there may be more";
    }
    let is_leaf = |&id: &EntryId| history.tree().children(id).next().is_none();
    let leaves = subtree(history, EntryId::ROOT).filter(is_leaf).take(MAX_ROWS);
    ends.extend(leaves.map(|leaf| (leaf, describe_branch(history, leaf))));
    Ok(ends)
}

fn describe_loop(history: &History, RecordedLoop { cycle, end }: &RecordedLoop) -> String {
    let which = if history.line().get(cycle.end()) == Some(end) { "this" } else { "another" };
    let title = words::loop_title(cycle.fairness, cycle.length);
    format!("↻ {title}, from step {} of {which} branch", cycle.start)
}

fn describe_branch(history: &History, leaf: EntryId) -> String {
    let tree = history.tree();
    let end = &history.tree()[leaf];
    let ending = match (end.legitimate, end.enabled) {
        (true, _) => "legitimate",
        (false, 0) => "deadlocked",
        (false, _) => "illegitimate",
    };
    let mut ancestors = std::iter::successors(Some(leaf), |&id| tree.parent(id));
    let fork =
        ancestors.find(|&id| tree.parent(id).is_some_and(|p| tree.children(p).nth(1).is_some()));
    let start = fork
        .map(|id| format!(", by {} at step {}", words::event(history, id, 20), tree[id].position));
    let which = if history.line().last() == Some(&leaf) { "this branch" } else { "a branch" };
    let steps = counted(end.position.into(), "step");
    format!("{which} of {steps}{}: {ending}", start.unwrap_or_default())
}

/// Returns `id` and all its descendants, depth first.
fn subtree(history: &History, id: EntryId) -> impl Iterator<Item = EntryId> {
    let mut waiting = vec![id];
    std::iter::from_fn(move || {
        let id = waiting.pop()?;
        let first = waiting.len();
        waiting.extend(history.tree().children(id));
        waiting[first..].reverse();
        Some(id)
    })
}

/// Describes what pruning at `cut` would remove, as in `9 steps, 2 stale steps, 1 bookmark`.
fn pruned_by(history: &History, cut: EntryId) -> String {
    let (going, stale): (HashSet<_>, _) = (subtree(history, cut).collect(), history.stale());
    let goes = |point| going.contains(&stale.anchor(point));
    let branches = stale.branches.iter().filter(|branch| goes(branch.fork));
    let counts = [
        (going.len(), "step"),
        (branches.map(|branch| branch.events.len()).sum(), "stale step"),
        (history.marks().filter(|&(point, _)| goes(point)).count(), "bookmark"),
    ];
    let counts = counts.into_iter().filter(|&(count, _)| count > 0);
    listing(counts.map(|(count, noun)| counted(count as u64, noun)), 3)
}
