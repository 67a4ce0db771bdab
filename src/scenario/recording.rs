//! Replays what a file records: `steps`, `branches`, `marks`, `cursor` and `stale_initial`.

use super::literal::{self, word};
use super::load::Scenario;
use super::long_lists::{Branch, IN_BRANCH, IN_STEPS, Reader, Step};
use super::yaml::tree::{Content, Yaml};
use crate::error::{Error, Result, Warning};
use crate::execution::{
    EntryId, History, Mark, NamedChange, NamedDraw, NamedEdit, NamedEvent, NamedMove, Point,
    Replay, Runner,
};
use crate::network::TopologyChange;
use crate::progress::Progress;
use crate::schedule::Daemon;

pub(super) const RECORDING_KEYS: [&str; 5] =
    ["steps", "branches", "marks", "cursor", "stale_initial"];

const CHANGE_KEYS: [&str; 4] = ["cut", "link", "leave", "join"];

/// What to do with a step that does not replay. Steps on a branch marked `stale` are always kept.
enum OnFailure {
    Refuse,
    /// Keep the step as stale. The first such failure is stored here.
    KeepAsStale(Option<Error>),
}

impl Scenario {
    /// Replays the recorded steps, and puts the cursor where it was saved, or else at the start.
    /// Fails if a step does not replay.
    pub fn history(&self) -> Result<History> {
        self.history_and_branches().map(|(history, _)| history)
    }

    /// Like `history`, and also returns the last entry of each of the file's branches.
    pub fn history_and_branches(&self) -> Result<(History, Vec<EntryId>)> {
        self.replay(&mut OnFailure::Refuse, &Progress::default())
    }

    /// Like `history`, but keeps the steps that do not replay as stale, and returns a warning about
    /// the first of them.
    pub fn history_with_stale(&self, progress: &Progress) -> Result<(History, Option<Warning>)> {
        let mut on_failure =
            OnFailure::KeepAsStale(self.written.stale_start.as_ref().map(|it| it.error.clone()));
        let (history, _) = self.replay(&mut on_failure, progress)?;
        let OnFailure::KeepAsStale(Some(failure)) = on_failure else { return Ok((history, None)) };
        Ok((history, Some(Warning(failure))))
    }

    fn replay(
        &self,
        on_failure: &mut OnFailure,
        progress: &Progress,
    ) -> Result<(History, Vec<EntryId>)> {
        let root = &self.written.root;
        let mut wanted = read_edits(root.entries_of("stale_initial")?)?;
        match (&self.written.stale_start, &on_failure) {
            (Some(stale), OnFailure::Refuse) => return Err(stale.error.clone()),
            // The values under `stale_initial` were recorded first, so they take precedence.
            (Some(stale), _) => drop(wanted.splice(..0, stale.values.iter().cloned())),
            (None, _) => {}
        }
        let history = History::starting_near(&self.system, self.initial.clone(), wanted);
        if matches!(on_failure, OnFailure::Refuse) {
            history.state().require_defined()?;
        }
        let replay = Replay::new(history, Runner::generator(self.seed), progress);
        let mut player = Player { replay, daemon: self.daemon, branches: Vec::new(), on_failure };

        progress.begin("replaying", count_steps(root));
        let start = Point::Live(EntryId::ROOT);
        player.play_steps(root.get("steps"))?;
        root.get("branches").map_or(Ok(()), |branches| player.play_branches(branches))?;
        root.list_of("marks")?.iter().try_for_each(|mark| player.place_mark(mark))?;
        let cursor = root.get("cursor").map_or(Ok(start), |cursor| player.find(cursor))?;
        let ends = player.replay.branch_ends().to_vec();
        Ok((player.replay.finish(cursor), ends))
    }
}

struct Player<'a> {
    replay: Replay<'a>,
    daemon: Daemon,
    /// For each branch, the step number of its fork, and the branch's points starting with the
    /// fork.
    branches: Vec<(usize, Vec<Point>)>,
    on_failure: &'a mut OnFailure,
}

/// Estimates the number of recorded steps.
pub(super) fn count_steps(holder: &Yaml) -> u64 {
    let count = |key, count_item: fn(&Yaml) -> u64| match holder.get(key).and_then(Yaml::as_text) {
        Some(lines) => lines.lines().count() as u64,
        None => holder.list_of(key).unwrap_or_default().iter().map(count_item).sum(),
    };
    count("steps", |_| 1) + count("branches", count_steps)
}

impl Player<'_> {
    fn play_steps(&mut self, list: Option<&Yaml>) -> Result<()> {
        let start = Point::Live(EntryId::ROOT);
        let Some((list, mut reader)) = list.and_then(|list| Some((list, Reader::of(list)?))) else {
            let steps = list.map_or(Ok(&[][..]), Yaml::list)?;
            return self.play_branch(start, steps.iter().map(read_step), false);
        };
        self.play_branch(start, std::iter::from_fn(|| reader.step(IN_STEPS).map(Ok)), false)?;
        if reader.is_at_end() { Ok(()) } else { list.list().map(drop) }
    }

    fn play_branches(&mut self, list: &Yaml) -> Result<()> {
        if let Some(mut reader) = Reader::of(list) {
            while let Some(Branch { from, from_span, is_stale }) = reader.branch() {
                let fork = self.point(from).map_err(|error| error.at(&from_span))?;
                let steps = std::iter::from_fn(|| reader.step(IN_BRANCH).map(Ok));
                self.play_branch(fork, steps, is_stale)?;
            }
            if reader.is_at_end() {
                return Ok(());
            }
        }
        for branch in list.list()? {
            branch.allow_keys(&["from", "stale", "steps"])?;
            let fork = self.find(branch.require("from")?)?;
            let is_stale = branch.get("stale").map_or(Ok(false), Yaml::boolean)?;
            self.play_branch(fork, branch.list_of("steps")?.iter().map(read_step), is_stale)?;
        }
        Ok(())
    }

    fn play_branch(
        &mut self,
        fork: Point,
        steps: impl Iterator<Item = Result<Step>>,
        is_stale: bool,
    ) -> Result<()> {
        let start = self.replay.step_number(fork);
        let mut points = vec![fork];
        let mut at = fork;
        for (number, step) in (start + 1..).zip(steps) {
            let numbered = |error: Error| error.note(format!("in recorded step {number}"));
            let Step { span, event, daemon } = step.map_err(numbered)?;
            let placed = |error: Error| numbered(error.at(&span));
            let played = match at {
                Point::Live(id) if !is_stale => {
                    self.replay.play(id, &event, daemon.unwrap_or(self.daemon)).map(Some)
                }
                _ => Ok(None),
            };
            let played = match (played.map_err(placed), &mut *self.on_failure) {
                (Err(error), OnFailure::KeepAsStale(first)) => {
                    first.get_or_insert(error);
                    None
                }
                (played, _) => played?,
            };
            at = played.unwrap_or_else(|| self.replay.append(at, event));
            points.push(at);
            self.replay.progress().advance(1)?;
        }
        self.replay.end_branch(at);
        self.branches.push((start, points));
        Ok(())
    }

    /// Finds the point that `place` names: `7` is step 7 of `steps`, and `{branch: 2, step: 7}` is
    /// step 7 on branch 2.
    fn find(&self, place: &Yaml) -> Result<Point> {
        let numbers = match place.as_text() {
            Some(_) => (0, place.number()?),
            None => {
                place.allow_keys(&["branch", "step"])?;
                (place.require("branch")?.number()?, place.require("step")?.number()?)
            }
        };
        place.blame(self.point(numbers))
    }

    fn point(&self, (branch, step): (usize, usize)) -> Result<Point> {
        let point = self
            .branches
            .get(branch)
            .and_then(|(start, points)| points.get(step.checked_sub(*start)?));
        point.copied().ok_or_else(|| {
            let help =
                "`steps` is branch 0; `branches` count from 1, and steps from the start of the run";
            Error::new(format!("there is no step {step} on branch {branch}")).help(help)
        })
    }

    fn place_mark(&mut self, mark: &Yaml) -> Result<()> {
        mark.allow_keys(&["at", "bookmark", "note"])?;
        let bookmark = mark.get("bookmark").map_or(Ok(false), Yaml::boolean)?;
        let note = mark.get("note").map_or(Ok(""), Yaml::text)?.to_owned();
        self.replay.add_mark(self.find(mark.require("at")?)?, &Mark { bookmark, note });
        Ok(())
    }
}

fn read_step(step: &Yaml) -> Result<Step> {
    let (event, daemon) = step.blame(read_event(step))?;
    Ok(Step { span: step.span(), event, daemon })
}

/// Reads one recorded step, edit or change, and the daemon that the step names, if it names any.
fn read_event(step: &Yaml) -> Result<(NamedEvent, Option<Daemon>)> {
    if let Some(key) = CHANGE_KEYS.into_iter().find(|key| step.get(key).is_some()) {
        step.allow_keys(&[key, "drawn"])?;
        let change = read_change(key, step.require(key)?)?;
        let drawn = read_edits(step.entries_of("drawn")?)?;
        return Ok((NamedEvent::Change(NamedChange { change, drawn }), None));
    }
    let (moves, daemon) = match &step.content {
        Content::Map(_) if step.get("edit").is_some() => {
            step.allow_keys(&["edit"])?;
            return Ok((NamedEvent::Edit(read_edits(step.entries_of("edit")?)?), None));
        }
        Content::Map(_) => {
            step.allow_keys(&[&["moves", "daemon", "edit"][..], &CHANGE_KEYS].concat())?;
            let daemon = step.get("daemon").map(|name| name.blame(name.text()?.parse()));
            (step.require("moves")?.list()?, daemon.transpose()?)
        }
        Content::Text(_) => (std::slice::from_ref(step), None),
        _ => (step.list()?, None),
    };
    Ok((NamedEvent::Step(moves.iter().map(read_move).collect::<Result<_>>()?), daemon))
}

fn read_change(key: &str, value: &Yaml) -> Result<TopologyChange> {
    let text = |item: &Yaml| item.text().map(str::to_owned);
    let wrong = |expected, example| {
        Err(value.expected(expected).help(format!("write, say, `{key}: {example}`")))
    };
    match (key, &value.content) {
        ("leave", Content::Text(_)) => Ok(TopologyChange::Leave(text(value)?)),
        ("leave", _) => wrong("one node", "a"),
        ("join", Content::Map(_)) => {
            value.allow_keys(&["node", "links"])?;
            let links = value.list_of("links")?.iter().map(text).collect::<Result<_>>()?;
            Ok(TopologyChange::Join { node: text(value.require("node")?)?, links })
        }
        ("join", _) => wrong("the new node and its links", "{node: e, links: [a, b]}"),
        _ => match (key, value.list().unwrap_or_default()) {
            ("cut", [a, b]) => Ok(TopologyChange::Cut([text(a)?, text(b)?])),
            ("link", [a, b]) => Ok(TopologyChange::Link([text(a)?, text(b)?], None)),
            ("link", [a, b, weight]) => {
                Ok(TopologyChange::Link([text(a)?, text(b)?], Some(text(weight)?)))
            }
            _ => wrong("the two ends of a link", "[a, b]"),
        },
    }
}

fn read_edits(nodes: &[(Yaml, Yaml)]) -> Result<Vec<NamedEdit>> {
    let edit = |(node, changed): &(Yaml, Yaml)| {
        let values =
            changed.entries()?.iter().map(|(name, value)| Ok((word(name)?, literal::read(value)?)));
        Ok(NamedEdit { node: word(node)?, values: values.collect::<Result<_>>()? })
    };
    nodes.iter().map(edit).collect()
}

/// Reads `NODE` or `NODE/ACTION`, alone or as the key of its random outcomes.
fn read_move(written: &Yaml) -> Result<NamedMove> {
    let Ok([(mover, draws)]) = written.entries() else {
        return Ok(NamedMove { mover: word(written)?, draws: None });
    };
    let draws = match &draws.content {
        Content::List(several) => several,
        _ => std::slice::from_ref(draws),
    };
    let draws = draws.iter().map(read_draw).collect::<Result<_>>()?;
    Ok(NamedMove { mover: word(mover)?, draws: Some(draws) })
}

/// Reads one random outcome: `true`, `3`, a symbol, or `{node: NAME}`.
fn read_draw(draw: &Yaml) -> Result<NamedDraw> {
    let is_node = draw.as_text().is_none();
    let value = if is_node {
        draw.allow_keys(&["node"]).and_then(|()| draw.require("node"))?
    } else {
        draw
    };
    Ok(NamedDraw { value: word(value)?, is_node })
}
