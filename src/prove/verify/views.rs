//! Lists every *view* that a node can have in a network of bounded degree, and what the node does in it.
//!
//! A view is the multiset of the node's links, each with what shows at its two ends. It leaves out the order of
//! the ports, and the order among the neighbors' identifiers. Where those matter, the rules are run under every
//! order, and the view allows all the results.

use std::rc::Rc;

use super::locality::Locality;
use super::trees::{End, Model, Models, Shown, Tree};
use super::{Networks, Prover};
use crate::error::{Error, Result};
use crate::model::{Evaluator, Scratch, System};
use crate::network::Node;
use crate::sort;
use crate::survey::next_permutation;
use crate::text::grouped;

const MAX_ENDS: usize = 400;
const MAX_VIEWS: usize = 20_000;
/// The most neighborhoods on which the rules are run.
const MAX_EVALUATIONS: usize = 2_000_000;

/// The node's own end and the neighbor's, as places in `Views::ends`.
pub type Link = [usize; 2];

pub struct View {
    /// Sorted.
    pub links: Vec<Link>,
    /// For each move, the node's new end of each link.
    pub moves: Vec<Vec<usize>>,
    /// For each order: whether the node is enabled, and whether it meets the parts of the goal that it can see.
    pub cases: Vec<(bool, bool)>,
}

impl View {
    pub fn may_be_disabled(&self) -> bool {
        self.cases.iter().any(|&(is_enabled, _)| !is_enabled)
    }
}

pub struct Views {
    pub max_degree: usize,
    /// Sorted.
    pub ends: Vec<End>,
    pub views: Vec<View>,
    /// The algorithm on some network, for the names of its variables.
    pub system: System,
    pub compares_ids: bool,
}

fn too_many(what: &str, limit: usize) -> Error {
    Error::limit(format!("there are over {} {what}", grouped(limit as u64)))
        .help("lower --max-degree, or narrow the domains")
}

pub struct Builder<'a> {
    pub prover: &'a Prover<'a>,
    pub locality: Locality,
    max_degree: usize,
    pub models: Models<'a>,
    pub scratch: Scratch,
    evaluations: usize,
}

impl Views {
    /// Fails if a rule or the goal can stop with an error, and unless the terminal configurations are
    /// exactly the legitimate ones.
    pub fn new(prover: &Prover, max_degree: usize, reads_max_degree: bool) -> Result<Self> {
        let locality = Locality::of(prover.template, Networks::Connected { max_degree })?;
        let compares_ids = locality.orders_ids_across > 0;
        let models = Models::new(prover.template, reads_max_degree.then_some(max_degree));
        let mut builder = Builder {
            prover,
            locality,
            max_degree,
            models,
            scratch: Scratch::default(),
            evaluations: 0,
        };
        let (model, ends) = builder.ends()?;
        let system = model.system.clone();
        let mut all = Self { max_degree, ends, views: Vec::new(), system, compares_ids };
        let mut lists = Vec::new();
        for degree in 1..=max_degree {
            all.list_views(degree, &mut Vec::new(), &mut lists)?;
        }
        prover.progress.begin("running the rules in every view", lists.len() as u64);
        for links in lists {
            let view = builder.view(&all.ends, links)?;
            all.views.extend(view);
            prover.progress.advance(1)?;
        }
        builder.require_goal_is_termination(&all, &model.goal).map(|()| all)
    }

    /// Adds to `found` each view of this degree that begins with `links`.
    fn list_views(
        &self,
        degree: usize,
        links: &mut Vec<Link>,
        found: &mut Vec<Vec<Link>>,
    ) -> Result<()> {
        let variables = self.system.variables();
        let own = |link: &Link| &self.ends[link[0]];
        if links.len() == degree {
            let has_target = |variable: usize| {
                own(&links[0]).values[variable] != Shown::AlongAnotherLink
                    || links.iter().any(|link| own(link).values[variable] == Shown::AlongThisLink)
            };
            found.extend((0..variables.len()).all(has_target).then(|| links.clone()));
            return if found.len() > MAX_VIEWS {
                Err(too_many("views of a node", MAX_VIEWS))
            } else {
                Ok(())
            };
        }
        // Two ends of one node agree, and a pointer goes along only one of them.
        let agree = |a: &End, b: &End| {
            variables.iter().zip(a.values.iter().zip(&b.values)).all(
                |(variable, shown)| match shown {
                    (Shown::AlongThisLink, other) | (other, Shown::AlongThisLink) => {
                        *other == Shown::AlongAnotherLink
                    }
                    (a, b) => variable.is_link || a == b,
                },
            )
        };
        let least = links.last().copied().unwrap_or_default();
        for (near, end) in self.ends.iter().enumerate().skip(least[0]) {
            if [0, degree].contains(&end.degree) && links.iter().all(|link| agree(own(link), end)) {
                let fits = |&far: &usize| {
                    [near, far] >= least
                        && (!self.compares_ids || self.ends[far].is_lower != end.is_lower)
                };
                for far in (0..self.ends.len()).filter(fits) {
                    links.push([near, far]);
                    self.list_views(degree, links, found)?;
                    links.pop();
                }
            }
        }
        Ok(())
    }
}

impl Builder<'_> {
    pub fn degree_of(&self, end: &End) -> usize {
        if end.degree == 0 { self.max_degree.min(2) } else { end.degree }
    }

    pub fn count_evaluation(&mut self) -> Result<()> {
        self.evaluations += 1;
        if self.evaluations > MAX_EVALUATIONS {
            return Err(too_many("neighborhoods to try", MAX_EVALUATIONS));
        }
        self.prover.progress.proceed()
    }

    /// Lists all that can show at an end, by going through the domains of a node of each degree. Also returns
    /// one model with this highest degree.
    fn ends(&mut self) -> Result<(Rc<Model>, Vec<End>)> {
        let mut all = Vec::new();
        let mut example = None;
        for degree in if self.locality.sees_degrees { 1..=self.max_degree } else { 0..=0 } {
            let blank = End { degree, values: Vec::new(), is_lower: false };
            let rim = vec![(0, self.max_degree), (1, self.degree_of(&blank))];
            let Some((model, _)) =
                self.models.place(&Tree { edges: vec![(0, 1)], rim, ..Tree::default() })?
            else {
                continue;
            };
            let node = Node::new(1);
            let mut ends = vec![blank.clone()];
            ends.extend(
                (self.locality.orders_ids_across > 0).then_some(End { is_lower: true, ..blank }),
            );
            for variable in model.system.variables() {
                let codes = model.system.domain(node, variable.first_cell);
                if codes.len().saturating_mul(ends.len() as u64) > MAX_ENDS as u64 {
                    return Err(too_many("states of a node", MAX_ENDS));
                }
                let values =
                    sort::distinct(codes.iter().map(|code| model.shown(variable, (node, 0), code)));
                let longer = |end: &End, value: &Shown| End {
                    values: [&end.values[..], std::slice::from_ref(value)].concat(),
                    ..end.clone()
                };
                ends = ends
                    .iter()
                    .flat_map(|end| values.iter().map(|value| longer(end, value)))
                    .collect();
            }
            all.extend(ends);
            example = Some(model);
        }
        Ok((example.ok_or_else(|| Error::bug("no node has a degree"))?, sort::distinct(all)))
    }

    /// Returns the tree of one view. `numbers` has the number of each link's neighbor, and `ports` the links in port order.
    pub fn star<'e>(
        &self,
        ends: &'e [End],
        links: &[Link],
        middle: u32,
        numbers: &[u32],
        ports: &[usize],
    ) -> Tree<'e> {
        let mut tree = Tree {
            middle: (middle, ports.iter().map(|&link| numbers[link]).collect()),
            ..Tree::default()
        };
        for (&[near, far], &number) in links.iter().zip(numbers) {
            tree.edges.push((middle, number));
            tree.ends.extend([(middle, number, &ends[near]), (number, middle, &ends[far])]);
            tree.rim.push((number, self.degree_of(&ends[far])));
        }
        sort::by_key(&mut tree.edges, |&edge| edge);
        sort::by_key(&mut tree.rim, |&(node, _)| node);
        tree
    }

    /// Runs the rules and the goal under every order. Returns `None` if no network has this view.
    fn view(&mut self, ends: &[End], links: Vec<Link>) -> Result<Option<View>> {
        let degree = links.len();
        let mut view = View { links, moves: Vec::new(), cases: Vec::new() };
        // The links in the order of their neighbors' identifiers, below and above the node's own.
        let (mut lower, mut higher): (Vec<usize>, Vec<usize>) =
            (0..degree).partition(|&link| ends[view.links[link][1]].is_lower);
        let mut ports: Vec<usize> = (0..degree).collect();
        loop {
            let middle = lower.len() as u32;
            let mut numbers = vec![0; degree];
            lower
                .iter()
                .zip(0..)
                .chain(higher.iter().zip(middle + 1..))
                .for_each(|(&link, number)| numbers[link] = number);
            self.count_evaluation()?;
            let tree = self.star(ends, &view.links, middle, &numbers, &ports);
            if !self.run(&tree, ends, &ports, &mut view)? {
                return Ok(None);
            }
            let has_next = (self.locality.sees_ports && next_permutation(&mut ports))
                || (self.locality.orders_ids_across > 1
                    && (next_permutation(&mut lower) || next_permutation(&mut higher)));
            if !has_next {
                return Ok(Some(view));
            }
        }
    }

    /// Adds to `view` what the middle of `tree` does. Returns false if no network has this neighborhood.
    fn run(&mut self, tree: &Tree, ends: &[End], ports: &[usize], view: &mut View) -> Result<bool> {
        let Some((model, configuration)) = self.models.place(tree)? else { return Ok(false) };
        let node = Node::new(tree.middle.0 as usize);
        let mut evaluator = Evaluator::new(&model.system, &configuration, &mut self.scratch);
        let actions = evaluator.enabled_actions(node)?;
        let mut results = Vec::new();
        for action in actions.iter() {
            evaluator.for_each_way(node, action, |effect, _| {
                results.push(effect.own.to_vec());
                true
            })?;
        }
        for cells in results {
            let mut after = vec![0; ports.len()];
            for (port, &link) in ports.iter().enumerate() {
                let end = End {
                    values: model.all_shown((node, port), &cells),
                    ..ends[view.links[link][0]].clone()
                };
                after[link] = ends
                    .binary_search(&end)
                    .map_err(|_| Error::bug("a move leads to a state that was not listed"))?;
            }
            if let Err(place) = view.moves.binary_search(&after) {
                view.moves.insert(place, after);
            }
        }
        let mut is_met = true;
        for (counter, _) in
            model.goal.counters.iter().zip(&self.locality.is_wide).filter(|(_, is_wide)| !**is_wide)
        {
            is_met &= counter.term(&model.system, &configuration, node, &mut self.scratch)? == 0;
        }
        let case = (!actions.is_empty(), is_met);
        view.cases.extend((!view.cases.contains(&case)).then_some(case));
        Ok(true)
    }
}
