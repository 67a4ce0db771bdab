//! Turns the configurations that a search has found into the vertices and edges of a map.

use super::{Found, Search, Step, Surroundings};
use crate::map::{Destination, Edge, Map, Role, Vertex, labels};
use crate::sort;
use crate::text::{counted, grouped};

impl Search<'_> {
    fn edges(&self) -> Vec<Edge> {
        let mut edges: Vec<Edge> = Vec::new();
        for (from, Found { state, steps, .. }) in self.found.iter().enumerate() {
            for Step { moves, target, emphasis } in steps {
                let Some(to) = self.find(target) else { continue };
                match edges.iter_mut().find(|edge| (edge.from, edge.to) == (from, to)) {
                    Some(edge) => edge.emphasis = edge.emphasis.max(*emphasis),
                    None => edges.push(Edge {
                        from,
                        to,
                        label: labels::movers(state, moves),
                        emphasis: *emphasis,
                    }),
                }
            }
        }
        edges
    }

    /// Returns a sentence about the steps and predecessors of a vertex that the map lacks.
    fn lacking(&self, found: &Found) -> String {
        let mut hidden: Vec<_> =
            found.steps.iter().map(|it| &it.target).filter(|it| self.find(it).is_none()).collect();
        sort::by(&mut hidden, Ord::cmp);
        hidden.dedup();
        let successors = match (hidden.len() as u64, found.has_all_steps) {
            (0, true) => None,
            (count, true) => Some(counted(count, "successor")),
            (0, false) => Some("further successors".to_owned()),
            (count, false) => Some(format!("{count} or more successors")),
        };
        let predecessors =
            (!found.has_all_predecessors).then(|| "any other predecessors".to_owned());
        successors.into_iter().chain(predecessors).collect::<Vec<_>>().join(" and ")
    }

    pub(super) fn into_map(self, is_whole: bool) -> Map {
        let Surroundings { history, guide, .. } = *self.around;
        let (stays, edges): (Vec<_>, Vec<_>) =
            self.edges().into_iter().partition(|it| it.from == it.to);
        let (values, legend) =
            labels::values(&self.found.iter().map(|it| &it.state).collect::<Vec<_>>());
        let leftmost = self.found.iter().map(|it| it.layer).min().unwrap_or(0);
        let vertex = |(number, (found, mut lines)): (usize, (&Found, Vec<String>))| {
            let state = &found.state;
            let outlook = guide.and_then(|guide| guide.outlook(state.configuration()));
            let (verdict, mut details) = labels::verdict(state, outlook);
            lines.push(verdict);
            let stay = stays.iter().find(|edge| edge.from == number);
            lines.extend(stay.map(|edge| format!("{} stays here", edge.label)));
            let visit =
                history.visit_of(state.configuration()).map(|id| (id, history.tree()[id].position));
            lines.extend(visit.map(|(id, step)| match history.line().get(step as usize) {
                _ if number == 0 => format!("now, step {}", grouped(step.into())),
                Some(&own) if own == id => format!("step {}", grouped(step.into())),
                _ => "on another branch".to_owned(),
            }));
            let lacking = self.lacking(found);
            details.extend((!lacking.is_empty()).then(|| format!(" Not drawn: {lacking}.")));
            let role = match (state.is_legitimate(), state.is_terminal() || state.fault().is_some())
            {
                (true, _) => Role::Legitimate,
                (false, true) => Role::Trap,
                (false, false) => Role::of(outlook),
            };
            let layer = (found.layer - leftmost) as usize;
            Vertex {
                lines,
                details,
                role,
                layer,
                destination: Destination::Configuration(found.way.clone()),
            }
        };
        let vertices = self.found.iter().zip(values).enumerate().map(vertex).collect();
        let omitted = match is_whole {
            true => "the whole connected graph".to_owned(),
            false => format!("only {}", counted(self.found.len() as u64, "nearby configuration")),
        };
        Map { vertices, edges, present: Some(0), legend, omitted }
    }
}
