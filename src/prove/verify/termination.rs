//! Establishes that the terminal configurations are exactly the legitimate ones. Then there is no deadlock,
//! and closure holds.

use hashbrown::{HashMap, HashSet};

use super::goal::Goal;
use super::trees::Tree;
use super::views::{Builder, Link, View, Views};
use crate::error::{Error, Result};
use crate::network::Node;
use crate::sort;

impl Views {
    /// Returns the views that a node can have if every node's view passes `test`. Each link of such a view
    /// needs another such view at its other end. Identifiers can neither fall nor rise for ever along links.
    fn possible(&self, test: impl Fn(&View) -> bool) -> Vec<&View> {
        let mut kept: Vec<&View> = self.views.iter().filter(|view| test(view)).collect();
        loop {
            let before = kept.len();
            let links = links_of(&kept);
            kept.retain(|view| view.links.iter().all(|&[near, far]| links.contains(&[far, near])));
            if self.compares_ids {
                kept = self.well_founded(&self.well_founded(&kept, true), false);
            }
            if kept.len() == before {
                return kept;
            }
        }
    }

    /// Returns the views that are reached by induction on the identifiers, upward from the lowest or downward
    /// from the highest. A view is reached once the nodes that come before it can have views that are reached.
    fn well_founded<'v>(&self, views: &[&'v View], is_upward: bool) -> Vec<&'v View> {
        let mut reached = Vec::new();
        loop {
            let links = links_of(&reached);
            let is_met = |&[near, far]: &Link| {
                self.ends[far].is_lower != is_upward || links.contains(&[far, near])
            };
            let next: Vec<&View> =
                views.iter().copied().filter(|view| view.links.iter().all(is_met)).collect();
            if next.len() == reached.len() {
                return next;
            }
            reached = next;
        }
    }
}

fn links_of(views: &[&View]) -> HashSet<Link> {
    views.iter().flat_map(|view| &view.links).copied().collect()
}

impl Builder<'_> {
    pub fn require_goal_is_termination(&mut self, all: &Views, goal: &Goal) -> Result<()> {
        let unproven = |what: &str| {
            Err(Error::new(format!("a sum of local weights needs a goal that {what}")))
        };
        if !goal.is_all_zero() {
            return unproven("asks the same of every node, as `terminal` and `all(…)` do");
        }
        let meeting = all.possible(|view| view.cases.iter().any(|&(_, is_met)| is_met));
        if meeting.iter().any(|view| view.cases.contains(&(true, true))) {
            return unproven("leaves no node enabled");
        }
        let resting = all.possible(View::may_be_disabled);
        let first_wide = self.locality.is_wide.iter().position(|&is_wide| is_wide);
        if resting.iter().any(|view| view.cases.contains(&(false, false)))
            || (first_wide.is_some() && !self.meets_wide_counters(all, &resting)?)
        {
            return unproven("holds wherever no node is enabled");
        }
        // Unless `terminal` comes first, the wide parts are evaluated in other configurations too, and must not fail there.
        if first_wide.is_some_and(|wide| !goal.counters[..wide].iter().any(|it| it.is_terminal)) {
            self.meets_wide_counters(all, &all.possible(|_| true))?;
        }
        Ok(())
    }

    /// Returns whether the parts of the goal that read two links away hold wherever all views are among these.
    fn meets_wide_counters(&mut self, all: &Views, views: &[&View]) -> Result<bool> {
        // For each link, the other links of each view that has it.
        let mut beyond = HashMap::<Link, Vec<Vec<Link>>>::new();
        for View { links, .. } in views {
            for (place, &link) in links.iter().enumerate() {
                beyond
                    .entry(link)
                    .or_default()
                    .push([&links[..place], &links[place + 1..]].concat());
            }
        }
        beyond.values_mut().for_each(|others| *others = sort::distinct(others.drain(..)));
        let mut holds = true;
        self.prover.progress.begin("checking the goal around every view", views.len() as u64);
        for View { links, .. } in views {
            let options: Vec<Vec<&Vec<Link>>> =
                links.iter().map(|&[near, far]| beyond[&[far, near]].iter().collect()).collect();
            for mut choice in
                0..options.iter().fold(1usize, |count, it| count.saturating_mul(it.len()))
            {
                self.count_evaluation()?;
                let numbers: Vec<u32> = (1..=links.len() as u32).collect();
                let mut tree = Tree {
                    rim: Vec::new(),
                    ..self.star(&all.ends, links, 0, &numbers, &Vec::from_iter(0..links.len()))
                };
                for (options, &parent) in options.iter().zip(&numbers) {
                    for &[near, far] in options[choice % options.len()] {
                        let child = tree.edges.len() as u32 + 1;
                        tree.edges.push((parent, child));
                        tree.ends.extend([
                            (parent, child, &all.ends[near]),
                            (child, parent, &all.ends[far]),
                        ]);
                        tree.rim.push((child, self.degree_of(&all.ends[far])));
                    }
                    choice /= options.len();
                }
                let Some((model, configuration)) = self.models.place(&tree)? else { continue };
                for (counter, _) in model
                    .goal
                    .counters
                    .iter()
                    .zip(&self.locality.is_wide)
                    .filter(|(_, is_wide)| **is_wide)
                {
                    holds &= counter.term(
                        &model.system,
                        &configuration,
                        Node::FIRST,
                        &mut self.scratch,
                    )? == 0;
                }
            }
            self.prover.progress.advance(1)?;
        }
        Ok(holds)
    }
}
