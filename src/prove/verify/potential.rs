//! The inequalities that make a sum of weights, one for each node's view, a potential on every network.
//!
//! In a step, a node's weight plus the *transfers* on its links must fall by `unit` if the node moves, and must
//! not rise otherwise. A transfer depends only on the two ends of its link and on what they become. What one
//! end gives, the other gets. So the transfers cancel, and the sum falls by `unit` for each move.
//!
//! No weight is negative. With *shares*, which cancel in the same way, no weight is above `bound`. So no
//! execution has more than N · `bound` / `unit` moves.

use hashbrown::{HashMap, HashSet};

use super::inequalities::{MAX_INEQUALITIES, Sum, Unknowns, Values, evaluate, simplified};
use super::views::{Link, View, Views};
use super::{Prover, rejected};
use crate::error::{Error, Result};
use crate::sort;

/// The places of the unknowns. The weights of the views follow them, in the order of the views.
pub const UNIT: usize = 0;
pub const BOUND: usize = 1;
pub const FIRST_WEIGHT: usize = 2;

/// The most combinations of moves around all views together.
const MAX_STEPS: usize = 5_000_000;
const BYTES_OF_A_SUM: usize = 200;

/// Each of the sums must be at most 0.
pub struct Inequalities {
    pub unknowns: Unknowns,
    /// Those for the steps, and those which say that no weight is negative.
    pub steps: Vec<Sum>,
    pub bounds: Vec<Sum>,
}

/// An end of a link, and what it becomes if its node moves.
type Change = (usize, Option<usize>);

struct Builder<'a> {
    prover: &'a Prover<'a>,
    views: &'a Views,
    unknowns: Unknowns,
    weights: HashMap<&'a [Link], usize>,
    transfers: HashMap<[Change; 2], usize>,
    /// What a move can make of the first end of a link.
    becomes: HashMap<Link, Vec<usize>>,
    steps: HashSet<Sum>,
    tried: usize,
}

impl Builder<'_> {
    /// Returns what `own` gets on a link whose other end is `other`. It is a share if neither end moves.
    fn transfer(&mut self, own: Change, other: Change) -> Option<(usize, i64)> {
        let pair = [own.min(other), own.max(other)];
        let Self { views, unknowns, transfers, .. } = self;
        let name = |(before, after): Change| {
            views.end_name(before)
                + &after.map(|it| format!(" -> {}", views.end_name(it))).unwrap_or_default()
        };
        let kind = if own.1.or(other.1).is_some() { "transfer" } else { "share" };
        (own != other).then(|| {
            let unknown = transfers.entry(pair).or_insert_with(|| {
                unknowns.named(format!("{kind} [{} | {}]", name(pair[0]), name(pair[1])))
            });
            (*unknown, if own < other { 1 } else { -1 })
        })
    }

    /// Adds an inequality for each way in which the remaining neighbors can move, after the node's `own` move
    /// and the moves of the `earlier` neighbors.
    fn add_steps(
        &mut self,
        view: &View,
        own: Option<&[usize]>,
        earlier: &mut Vec<Option<usize>>,
    ) -> Result<()> {
        let daemon = self.prover.claim.daemon;
        let has_mover = own.is_some() || earlier.iter().any(Option::is_some);
        if let Some(&[near, far]) = view.links.get(earlier.len()) {
            let may_move = !((daemon.moves_one() && has_mover)
                || (daemon.avoids_conflicts() && own.is_some()));
            let moves =
                self.becomes.get(&[far, near]).filter(|_| may_move).cloned().unwrap_or_default();
            for after in moves.into_iter().map(Some).chain([None]) {
                earlier.push(after);
                self.add_steps(view, own, earlier)?;
                earlier.pop();
            }
        } else if has_mover {
            let mut sum = vec![(self.weights[&view.links[..]], -1), (UNIT, own.is_some().into())];
            let mut after = Vec::new();
            for (place, (&[near, far], &theirs)) in view.links.iter().zip(&*earlier).enumerate() {
                let mine = own.map(|ends| ends[place]);
                after.push([mine.unwrap_or(near), theirs.unwrap_or(far)]);
                sum.extend(
                    mine.or(theirs).and_then(|_| self.transfer((near, mine), (far, theirs))),
                );
            }
            after.sort_unstable();
            let after = self
                .weights
                .get(&after[..])
                .ok_or_else(|| Error::bug("a step leads to a view that was not listed"))?;
            sum.push((*after, 1));
            self.steps.insert(simplified(sum));
            self.tried += 1;
            self.prover.require_memory(self.steps.len() * BYTES_OF_A_SUM, "the inequalities")?;
            if self.tried > MAX_STEPS || self.steps.len() > MAX_INEQUALITIES {
                return Err(Error::limit("the steps around a node are too many to weigh")
                    .help("lower --max-degree, or use the central daemon"));
            }
        }
        self.prover.progress.proceed()
    }
}

pub fn inequalities(prover: &Prover, views: &Views) -> Result<Inequalities> {
    let mut unknowns = Unknowns::default();
    for name in ["unit", "bound"] {
        unknowns.named(name.to_owned());
    }
    let weights: HashMap<_, _> = views
        .views
        .iter()
        .map(|view| (&view.links[..], unknowns.named(views.weight_name(view))))
        .collect();
    let mut becomes = HashMap::<Link, Vec<usize>>::new();
    for view in &views.views {
        for (&link, &after) in view.moves.iter().flat_map(|ends| view.links.iter().zip(ends)) {
            becomes.entry(link).or_default().push(after);
        }
    }
    becomes.values_mut().for_each(|ends| *ends = sort::distinct(ends.drain(..)));
    let mut builder = Builder {
        prover,
        views,
        unknowns,
        weights,
        transfers: HashMap::new(),
        becomes,
        steps: HashSet::new(),
        tried: 0,
    };
    let mut bounds = Vec::new();
    prover.progress.begin("listing the steps around every view", views.views.len() as u64);
    for view in &views.views {
        let weight = builder.weights[&view.links[..]];
        builder.steps.insert(vec![(weight, -1)]);
        let shares = view
            .links
            .iter()
            .filter_map(|&[near, far]| builder.transfer((near, None), (far, None)));
        bounds.push(simplified(shares.chain([(weight, 1), (BOUND, -1)]).collect()));
        let may_stay = !prover.claim.daemon.moves_all() || view.may_be_disabled();
        for own in view.moves.iter().map(|ends| Some(&ends[..])).chain(may_stay.then_some(None)) {
            builder.add_steps(view, own, &mut Vec::new())?;
        }
        prover.progress.advance(1)?;
    }
    Ok(Inequalities { unknowns: builder.unknowns, steps: sort::distinct(builder.steps), bounds })
}

/// Returns `bound` and `unit`, if the values meet every inequality.
pub fn verify(prover: &Prover, views: &Views, values: &Values) -> Result<(i64, i64)> {
    let Inequalities { unknowns, steps, bounds } = inequalities(prover, views)?;
    let values = unknowns.read(values);
    if values[UNIT] < 1 {
        return Err(rejected("its `unit` is not positive"));
    }
    let Some(broken) = steps.iter().chain(&bounds).find(|sum| evaluate(sum, &values) > 0) else {
        return Ok((values[BOUND], values[UNIT]));
    };
    let terms =
        broken.iter().map(|&(unknown, times)| format!("{times:+} · {}", unknowns.names[unknown]));
    Err(rejected("it breaks an inequality")
        .note(format!("this sum must be at most 0: {}", terms.collect::<Vec<_>>().join(" "))))
}
