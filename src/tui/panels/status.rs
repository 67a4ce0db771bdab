//! The line above the bottom bar: a message, or else what is going on.

use ratatui::text::{Line, Span};

use crate::check::Defect;
use crate::job::Job;
use crate::schedule::SetSize;
use crate::text::{grouped, printable};
use crate::tui::explorer::{Document, Explorer, Goal, Kind};
use crate::tui::keys::{Command, Offer, key};
use crate::tui::paths;
use crate::tui::task::Work;
use crate::tui::theme;
use crate::tui::words;

const BAR_WIDTH: usize = 16;

pub fn progress((work, job): (Work, &Job<()>), keys: &str) -> Line<'static> {
    let progress = &job.progress;
    let amount = match (progress.fraction(), progress.done()) {
        (Some(fraction), _) => {
            let filled = (fraction * BAR_WIDTH as f64) as usize;
            format!(
                "{}{} {:.0}%",
                "█".repeat(filled),
                "░".repeat(BAR_WIDTH - filled),
                100.0 * fraction
            )
        }
        (None, 0) => String::new(),
        (None, done) => grouped(done),
    };
    let label = work.label();
    let seconds = job.started.elapsed().as_secs();
    let parts =
        [format!("» {label}, {seconds} s"), printable(&progress.activity()).into_owned(), amount];
    let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
    Line::from(vec![
        Span::styled(parts.join("  "), theme::ENABLED),
        Span::styled(format!("  {}", printable(keys)), theme::STRONG),
    ])
}

pub fn activity(explorer: &Explorer) -> Line<'static> {
    let pace = format!(
        "at {}: {} faster, {} slower,",
        explorer.playback.speed.words(),
        key(Command::Faster),
        key(Command::Slower)
    );
    let running = explorer.playback.run.as_ref().map(|run| match &run.goal {
        Goal::Legitimacy => format!("Running {pace}"),
        Goal::Loop { .. } => format!("Playing the loop {pace}"),
        Goal::Round => "Finishing the round:".to_owned(),
        Goal::Step(step) => format!("Running to step {}:", grouped(*step as u64)),
        Goal::Until(condition) => format!("Running until {}:", printable(&condition.name)),
        Goal::BackUntil(condition) => format!("Going back until {}:", printable(&condition.name)),
    });
    if let Some(running) = running {
        return Span::styled(format!("» {running} {} pauses.", key(Command::Run)), theme::ENABLED)
            .into();
    }
    if let Some(sentence) = explorer.partner_sentence() {
        return Span::styled(sentence, theme::SELECTED).into();
    }
    if !explorer.selection.nodes.is_empty() {
        let nodes: Vec<_> = explorer.selection.nodes.keys().copied().collect();
        let names = words::names(explorer.system(), &nodes, 8);
        return Span::styled(
            format!("Selected: {names}. [enter] fires, [esc] clears."),
            theme::SELECTED,
        )
        .into();
    }
    if let Some(path) = explorer.document.source.missing_file() {
        let text = format!(
            "! {} is gone. The explorer keeps what it last read, and {} saves that.",
            paths::shown(path),
            key(Command::Save)
        );
        return Span::styled(text, theme::BAD).into();
    }
    if explorer.document.source.failure.is_some() {
        let text = format!(
            "! The file did not load, so the old algorithm is running. {} says why.",
            key(Command::About)
        );
        return Span::styled(text, theme::BAD).into();
    }
    if let Some(filter) = &explorer.selection.filter {
        return Span::styled(printable(&filter.sentence()).into_owned(), theme::POINTER).into();
    }
    let pinned = explorer
        .selection
        .pinned
        .as_ref()
        .map(|(step, _)| format!("Step {step} is pinned; {} compares.", key(Command::Compare)));
    let following = explorer.selection.follows.then(|| {
        format!("The cursor follows the enabled nodes; {} stops that.", key(Command::Follow))
    });
    let no_return = || explorer.no_return_sentence().filter(|_| !explorer.state().is_legitimate());
    Span::styled(pinned.or(following).or_else(no_return).unwrap_or_default(), theme::MUTED).into()
}

/// Returns the commands that the bottom bar puts first in the present situation. `offered_by_app`
/// are those that do not depend on the explorer.
pub fn offers(explorer: &Explorer, offered_by_app: &[Offer]) -> Vec<Offer> {
    use Offer::{Key, Typed};
    let Document { scenario, history, source, .. } = &explorer.document;
    let is_running = explorer.playback.run.is_some();
    let has_loop = explorer.analyses.facts.cycle.is_some();
    let is_witness = source.kind.is_witness();
    let selects = scenario.daemon.size() == SetSize::Any;
    let defect = explorer
        .counterexample()
        .filter(|_| !is_running && !explorer.is_guided())
        .map(|it| it.defect);
    let diagnoses = defect.is_some() && scenario.allows_hints();
    let has_error = source.failure.is_some() || explorer.fault().is_some();
    let can_go_back =
        explorer.passed_point_of_no_return().is_some() && !explorer.state().is_legitimate();
    let offers = [
        (is_running, Key(Command::Run, "pause")),
        (explorer.view.causes.is_some(), Typed(":why")),
        (has_loop && !is_running, Key(Command::PlayLoop, "play loop")),
        (has_loop, Key(Command::Inspect, "explain")),
        (can_go_back, Key(Command::BackToLoop, "go back")),
        (
            (is_witness || has_loop) && history.position() < history.end(),
            Key(Command::Forward, "step"),
        ),
        (diagnoses && source.kind != Kind::Shrunk, Typed(":shrink")),
        (diagnoses && defect != Some(Defect::Deadlock), Typed(":blame")),
        (
            defect == Some(Defect::Deadlock)
                && history.position() > 0
                && explorer.view.causes.is_none(),
            Typed(":why"),
        ),
        (defect.is_some() || has_error, Key(Command::Editor, "edit rule")),
        (
            !is_witness && defect.is_none() && explorer.analyses.insight.has_counterexample(),
            Key(Command::Check, "open witness"),
        ),
        (selects && !has_loop && !is_witness, Key(Command::Select, "select")),
    ];
    let own = offers.into_iter().filter_map(|(applies, offer)| applies.then_some(offer));
    own.chain(offered_by_app.iter().copied().filter(|_| !is_running)).collect()
}
