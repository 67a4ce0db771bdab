//! Names the unknowns, for the certificate. No proof depends on which names they get.

use super::automaton::Vertex;
use super::trees::Shown;
use super::views::{View, Views};
use super::windows::{Change, Place, State};

impl Views {
    pub fn end_name(&self, end: usize) -> String {
        let end = &self.ends[end];
        let value = |(variable, shown): (&crate::model::Variable, &Shown)| {
            let text = match shown {
                Shown::Value(_, text) => text,
                Shown::Nowhere => "none",
                Shown::Itself => "self",
                Shown::AlongThisLink => "here",
                Shown::AlongAnotherLink => "elsewhere",
            };
            format!("{}={text}", variable.name)
        };
        let values = self.system.variables().iter().zip(&end.values).map(value);
        let degree = (end.degree > 0).then(|| format!("degree={}", end.degree));
        values
            .chain(degree)
            .chain(end.is_lower.then(|| "lower".to_owned()))
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub fn weight_name(&self, view: &View) -> String {
        let links = view
            .links
            .iter()
            .map(|&[near, far]| format!("[{} | {}]", self.end_name(near), self.end_name(far)));
        format!("weight {}", links.collect::<Vec<_>>().join(" "))
    }
}

fn state_name((place, number): State) -> String {
    match place {
        Place::Outside => "-".to_owned(),
        Place::First => format!("F{number}"),
        Place::Inner => number.to_string(),
        Place::Last => format!("L{number}"),
    }
}

impl Vertex {
    pub fn name(&self) -> String {
        let change = |([before, after], moves): Change| {
            state_name(before)
                + &if moves { format!(">{}", state_name(after)) } else { String::new() }
        };
        let changes = [self.ends[0], self.ends[1], self.left, self.here].map(change).join(" ");
        format!("{changes} {:?} {}", self.counts, self.has_mover)
    }

    pub fn letter(&self, right: Change, time: usize) -> String {
        let states = [self.ends[0], self.ends[1], self.left, self.here, right]
            .map(|(states, _)| state_name(states[time]));
        format!("{} {:?}", states.join(" "), self.counts[time])
    }
}
