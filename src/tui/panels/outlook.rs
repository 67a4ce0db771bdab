//! Shows whether the current configuration converges, and in how many steps, according to the
//! checker.

use std::cmp::Ordering;

use ratatui::text::{Line, Span};

use crate::check::{Convergence, Outlook};
use crate::execution::State;
use crate::model::Value;
use crate::text::counted;
use crate::tui::explorer::{Explorer, Guidance};
use crate::tui::keys::{Command, key};
use crate::tui::theme;
use crate::tui::widgets::wrap;
use crate::tui::words::Detail;

const MIN_WIDTH_FOR_PROSPECT: usize = 38;
const CAN_CONVERGE: &str = "can converge, but need not";

/// Returns the last lines of the legitimacy panel.
pub(super) fn lines(explorer: &Explorer, detail: Detail, width: usize) -> Vec<Line<'static>> {
    let lines = match (
        &explorer.analyses.insight.guidance,
        explorer.analyses.insight.outlook(explorer.state()),
    ) {
        (Guidance::Failed(error), _) => {
            let what = if detail == Detail::Full {
                format!(" ({})", error.headline())
            } else {
                String::new()
            };
            vec![Line::styled(
                format!("! an error can arise{what}: {} shows it", key(Command::Check)),
                theme::BAD,
            )]
        }
        _ if explorer.state().is_legitimate() => Vec::new(),
        (_, Some(outlook)) => {
            let mut lines = forecast(outlook, detail);
            let is_open = outlook.convergence == Convergence::Possible
                && explorer.analyses.facts.cycle.is_none();
            let has_room = detail == Detail::Full && width >= MIN_WIDTH_FOR_PROSPECT;
            lines.splice(1..1, (is_open && has_room).then(|| outlook.prospect().into()));
            lines
        }
        (Guidance::Building(_), _) if detail != Detail::Least => {
            vec![Line::styled("looking ahead…", theme::MUTED)]
        }
        (Guidance::TooLarge, _) if detail == Detail::Full => {
            vec![Line::styled("too large to check automatically", theme::MUTED)]
        }
        _ => Vec::new(),
    };
    lines.into_iter().flat_map(|line| wrap(line, width, 2)).collect()
}

fn forecast(outlook: Outlook, detail: Detail) -> Vec<Line<'static>> {
    let (convergence, outlook) = match (outlook.convergence, outlook.distances) {
        (Convergence::Impossible, _) => {
            return vec![Line::styled("cannot converge any more", theme::BAD.bold())];
        }
        (Convergence::Certain, None) => return vec![Line::styled("must converge", theme::GOOD)],
        (Convergence::Possible, None) => return vec![Line::from(CAN_CONVERGE)],
        (convergence, Some(distances)) => (convergence, distances),
    };
    let convergence = match (convergence, outlook.most) {
        (Convergence::Certain, Some(most)) => {
            let steps = counted(most.into(), "step");
            if outlook.fewest == Some(most) {
                return vec![Line::styled(format!("must converge in {steps}"), theme::GOOD)];
            }
            Line::styled(format!("must converge within {steps}"), theme::GOOD)
        }
        _ => Line::from(CAN_CONVERGE),
    };
    let fewest = counted(outlook.fewest.unwrap_or(0).into(), "step");
    let expected = outlook
        .expected
        .map_or("∞".to_owned(), |steps| format!("{steps:.*}", usize::from(steps < 100.0)));
    let both = format!("{fewest} at best, {expected} on average");
    match detail {
        Detail::Full => {
            let random = format!("average random run: {expected} steps");
            vec![convergence, format!("shortest way: {fewest}").into(), random.into()]
        }
        Detail::Short | Detail::Least => vec![convergence, both.into()],
    }
}

/// Says in `words` what can still happen in a configuration, if the checker knows.
pub fn prospect(
    explorer: &Explorer,
    configuration: &[Value],
    words: fn(&Outlook) -> String,
) -> Option<Span<'static>> {
    let outlook = explorer.analyses.insight.guide()?.outlook(configuration)?;
    let style = match outlook.convergence {
        Convergence::Certain => theme::GOOD,
        Convergence::Possible => theme::LOOP,
        Convergence::Impossible => theme::BAD,
    };
    Some(Span::styled(words(&outlook), style))
}

/// Says whether the step to `next` leads nearer to a legitimate configuration.
pub fn comparison(explorer: &Explorer, next: &State) -> Option<Span<'static>> {
    let fewest = |state| explorer.analyses.insight.outlook(state)?.distances?.fewest;
    let then = fewest(next)?;
    let word = match then.cmp(&fewest(explorer.state())?) {
        Ordering::Less => "nearer",
        Ordering::Equal => "as near",
        Ordering::Greater => "further",
    };
    Some(format!(", {word}: {then} to go").into())
}
