//! Shows whether the current configuration converges, and in how many steps, according to the
//! checker.

use std::cmp::Ordering;

use ratatui::text::{Line, Span};

use crate::check::{Convergence, Outlook};
use crate::execution::State;
use crate::text::counted;
use crate::tui::explorer::{Explorer, Guidance};
use crate::tui::keys::{Command, key};
use crate::tui::theme;
use crate::tui::widgets::wrap;
use crate::tui::words::Detail;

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
        (_, Some(outlook)) => forecast(outlook, detail),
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

/// Says whether the step to `next` leads nearer to a legitimate configuration.
pub fn comparison(explorer: &Explorer, next: &State) -> Option<Span<'static>> {
    let then = explorer.analyses.insight.outlook(next)?;
    if then.convergence == Convergence::Impossible {
        return Some(Span::styled(", cannot converge", theme::BAD));
    }
    let then = then.distances?.fewest?;
    let now = explorer.analyses.insight.outlook(explorer.state())?;
    let (word, style) = match then.cmp(&now.distances?.fewest?) {
        Ordering::Less => ("nearer", theme::GOOD),
        Ordering::Equal => ("as near", theme::MUTED),
        Ordering::Greater => ("further", theme::BAD),
    };
    Some(Span::styled(format!(", {word}: {then} to go"), style))
}
