//! Opens the scenario with other params, another topology or another seed.

use super::{Explorer, Kind};
use crate::execution::History;
use crate::scenario::{Variant, Variation};
use crate::text::{counted, listing};
use crate::tui::keys::{Command, key};
use crate::tui::notice::Tone;

impl Explorer {
    pub fn open_variant(&mut self, variation: &Variation, variant: Variant, history: History) {
        let Variant { scenario, origin, left_out } = variant;
        let network = scenario.system.network();
        let nodes = counted(network.len() as u64, "node");
        let edges = counted(network.edge_count() as u64, "edge");
        let (kind, news) = match variation {
            Variation::Seed(seed) => (Kind::NewStart, format!("Started from seed {seed}.")),
            Variation::AsWritten => (Kind::NewStart, "Started as the scenario is written.".into()),
            Variation::Fixed => (
                Kind::Variant(scenario.overridden()),
                format!("The bug is fixed: {} checks that.", key(Command::Check)),
            ),
            Variation::Edges(_) => (
                Kind::Variant(scenario.overridden()),
                format!("Now on {nodes} and {edges}, with the values that still fit."),
            ),
            Variation::Params(_) | Variation::Topology(_) | Variation::Inputs(_) => {
                (Kind::Variant(scenario.overridden()), format!("Now on {nodes} and {edges}."))
            }
        };
        let next = self.open_successor(kind, scenario, history);
        next.document.source.note_read(&next.document.scenario, origin);
        let left_out = (!left_out.is_empty()).then(|| {
            let keys = listing(left_out.iter().map(|key| format!("`{key}`")), 4);
            format!("Left out what does not fit: {keys}.")
        });
        let back = format!("{} goes back.", key(Command::Previous));
        let problems = [next.describe_problems(), next.restore_probes()];
        let tone = if problems.iter().any(Option::is_some) { Tone::Refusal } else { Tone::Plain };
        let sentences = [Some(news), left_out].into_iter().chain(problems).chain([Some(back)]);
        next.tell(tone, sentences.flatten().collect::<Vec<_>>().join(" "));
    }

    pub(super) fn refuse_answer(&mut self) {
        self.refuse(format!(
            "This scenario is not an exercise. {} lists the exercises, and {} checks any scenario.",
            key(Command::Open),
            key(Command::Check)
        ));
    }
}
