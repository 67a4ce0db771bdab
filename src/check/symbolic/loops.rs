//! Finds the sets of configurations that hold the loops of a given fairness.
//!
//! The textbook fixed point goes back one step at a time. Its intermediate sets count steps, and
//! such sets have huge diagrams. This search instead takes the nodes in the order of the diagrams,
//! and asks for each whether some loop moves that node and none before it.
//!
//! For example, take the nodes a, b and c. The first question is whether a can move again and
//! again, with any moves of b and c in between. If not, a is at rest in every loop, and the second
//! question is whether b can move again and again with moves of c in between. Each question needs
//! only reachability by the later nodes, which saturation computes quickly.

use std::cell::{OnceCell, RefCell};

use super::diagram::Bdd;
use super::model::Model;
use super::reach::Reach;
use super::region::{Lasso, Obligation, Region, Search, Simulated};
use super::relation::{Direction, Required, Steps};
use crate::check::memo::once;
use crate::error::Result;
use crate::network::Node;
use crate::schedule::{Daemon, Fairness, SetSize};

/// How often two searches for synchronous loops alternate, before the exact one runs alone.
const MAX_ALTERNATIONS: u32 = 10;

/// The results of one search. Each array has one entry for each fairness.
pub struct FairLoops {
    pub search: Search,
    regions: [OnceCell<Option<Region>>; 3],
    /// A limit is stored too, so that the verdicts which share a loop do not each search for it.
    pub lassos: [OnceCell<Result<Lasso>>; 3],
    pub round_robin_lassos: [OnceCell<Option<Lasso>>; 3],
    pub simulated: OnceCell<Vec<Simulated>>,
}

impl FairLoops {
    pub fn new(search: Search) -> Self {
        let (regions, lassos, round_robin_lassos, simulated) = Default::default();
        Self { search, regions, lassos, round_robin_lassos, simulated }
    }

    /// Returns a region that holds a loop of this fairness, if there is such a loop.
    pub fn region(&self, loops: &Loops, fairness: Fairness) -> Result<Option<&Region>> {
        let compute = || {
            let Some(level) = (fairness as usize).checked_sub(1) else {
                return loops.first_unfair(&self.search);
            };
            let weaker = self.region(loops, Fairness::ALL[level])?;
            weaker.map_or(Ok(None), |weaker| loops.fair(fairness, &self.search, weaker))
        };
        once(&self.regions[fairness as usize], compute).map(Option::as_ref)
    }
}

pub struct Loops<'a> {
    model: &'a Model,
    /// A set that no step leaves, and that holds every loop of interest.
    universe: Bdd,
    /// See `Limits::first_alternation`.
    first_alternation: u64,
    /// For each place in the order of nodes, the configurations that reach a loop whose first
    /// moving node is at that place. Legitimacy plays no part here, so all searches share these
    /// sets.
    anywhere: Vec<OnceCell<Bdd>>,
    /// The place whose search was begun last, and the set to which that search has narrowed the
    /// universe so far.
    unfinished: RefCell<Option<(usize, Bdd)>>,
}

impl<'a> Loops<'a> {
    pub fn new(model: &'a Model, universe: Bdd, first_alternation: u64) -> Self {
        // The synchronous daemon has no choice of movers, so one question covers all.
        let count = if model.daemon.moves_all() { 1 } else { model.processes.len() };
        Self {
            model,
            universe,
            first_alternation,
            anywhere: vec![OnceCell::new(); count],
            unfinished: None.into(),
        }
    }

    fn first_moves(&self, place: usize) -> Steps {
        let movers = self.model.encoding.order[place..].to_vec();
        match self.model.daemon.size() {
            SetSize::All => Steps { movers, required: Required::Somebody },
            SetSize::One | SetSize::Any => Steps { required: Required::Node(movers[0]), movers },
        }
    }

    /// Narrows `set` to its largest subset Z from which the later nodes can reach a step of the
    /// first node back into Z. That is the greatest fixed point νZ. set ∧ reach(before(Z)).
    fn recur(&self, steps: &Steps, set: &mut Bdd, is_closed_backward: bool) -> Result<()> {
        let model = self.model;
        let everything = self.model.store().constant(true);
        let mut reach = model.reach(&steps.movers[1..], Direction::Backward);
        loop {
            let mut kept = model.before(steps, set)?;
            if !is_closed_backward {
                kept = kept.and(set)?;
            }
            if steps.required != Required::Somebody {
                kept = reach.close(&kept, if is_closed_backward { &everything } else { set })?;
            }
            if kept == *set {
                return Ok(());
            }
            *set = kept;
        }
    }

    fn anywhere(&self, place: usize) -> Result<&Bdd> {
        let steps = self.first_moves(place);
        let all = &self.universe;
        once(&self.anywhere[place], || {
            // A search that used up a budget resumes where it stopped.
            let mut unfinished = self.unfinished.borrow_mut();
            unfinished.take_if(|(begun, _)| *begun != place);
            let (_, set) = unfinished.get_or_insert_with(|| (place, all.clone()));
            self.recur(&steps, set, all.is_everything()).map(|()| set.clone())
        })
    }

    /// Returns the region of the loops whose first moving node is at `place` in the order.
    fn led_by(&self, place: usize, search: &Search) -> Result<Option<Region>> {
        if search.within.is_empty() {
            return Ok(None);
        }
        self.model.store().progress().reach(place);
        let steps = self.first_moves(place);
        let mut set = self.anywhere(place)?.and(&search.within)?;
        while !set.is_empty() {
            self.recur(&steps, &mut set, search.is_closed_backward)?;
            let Some(through) = &search.through else { break };
            let mut reach = self.model.reach(&steps.movers, Direction::Backward);
            let kept = reach.close(&through.and(&set)?, &set)?;
            if std::mem::replace(&mut set, kept.clone()) == kept {
                break;
            }
        }
        let visit = search.through.clone().map(Obligation::Visit);
        let obligations = visit.into_iter().chain([Obligation::Step(steps.required)]).collect();
        Ok((!set.is_empty()).then_some(Region { set, movers: steps.movers, obligations }))
    }

    /// Returns regions that together hold every loop.
    pub fn unfair(&self, search: &Search) -> impl Iterator<Item = Result<Region>> {
        self.model.store().progress().begin("searching for loops", self.anywhere.len() as u64);
        (0..self.anywhere.len()).filter_map(move |place| self.led_by(place, search).transpose())
    }

    /// Returns a region with a loop of any fairness, if there is one.
    ///
    /// The search for synchronous loops goes back one step at a time, which is slow if there are
    /// none. But every synchronous loop is also a loop of the distributed daemon, whose search is
    /// often quick. So the two searches alternate, with growing budgets, until the first ends or
    /// the second finds no loop. If the second finds a loop, that says nothing, and the first runs
    /// alone.
    fn first_unfair(&self, search: &Search) -> Result<Option<Region>> {
        let store = self.model.store();
        let own = || self.unfair(search).next().transpose();
        if !self.model.daemon.moves_all() {
            return own();
        }
        let distributed = self.model.under(Daemon::Distributed);
        let loops = Loops::new(&distributed, self.universe.clone(), self.first_alternation);
        let wider = Search { is_closed_backward: false, ..search.clone() };
        for operations in (0..MAX_ALTERNATIONS).map(|turn| self.first_alternation << turn) {
            if let Some(found) = store.try_shortcut(operations, own)? {
                return Ok(found);
            }
            match store.try_shortcut(operations, || loops.first_unfair(&wider))? {
                Some(None) => return Ok(None),
                Some(Some(_)) => break,
                None => {}
            }
        }
        own()
    }

    pub fn obligations(&self, fairness: Fairness, through: Option<Bdd>) -> Vec<Obligation> {
        let of_node = |&node: &Node| match fairness {
            Fairness::Unfair => None,
            Fairness::WeaklyFair => Some(Obligation::WeaklyFair(node)),
            Fairness::StronglyFair => Some(Obligation::StronglyFair(node)),
        };
        let of_nodes = self.model.encoding.order.iter().filter_map(of_node);
        through.map(Obligation::Visit).into_iter().chain(of_nodes).collect()
    }

    /// Returns the region of the loops of this fairness. `weaker` is the region for the next weaker
    /// fairness.
    fn fair(&self, fairness: Fairness, search: &Search, weaker: &Region) -> Result<Option<Region>> {
        let model = self.model;
        if model.daemon.moves_all() {
            return Ok(Some(weaker.clone()));
        }
        let movers = model.encoding.order.clone();
        let set = match fairness {
            Fairness::StronglyFair => weaker.set.clone(),
            _ => search.within.minus(&model.at_rest(&movers)?)?,
        };
        let obligations = self.obligations(fairness, search.through.clone());
        let mut region = Region { set, movers, obligations };
        let mut reach = model.reach(&region.movers, Direction::Backward);
        let count = region.obligations.len();
        let mut unchanged = 0;
        model.store().progress().begin("searching for fair loops", 0);
        // This is Emerson and Lei's fixed point, extended to strong fairness as by Kesten, Pnueli
        // and Raviv.
        for turn in 0.. {
            if unchanged == count || region.set.is_empty() {
                break;
            }
            let kept = model.can_meet(&region, &region.obligations[turn % count], &mut reach)?;
            unchanged = if kept == region.set { unchanged + 1 } else { 0 };
            region.set = kept;
            model.store().progress().advance(1)?;
        }
        Ok((!region.set.is_empty()).then_some(region))
    }
}

impl Model {
    /// Returns the members of the region that have a step of this kind into the region.
    pub fn stepping(&self, region: &Region, required: Required) -> Result<Bdd> {
        self.before(&region.steps(required), &region.set)?.and(&region.set)
    }

    /// Returns the members of the region that can meet the obligation without leaving the region.
    fn can_meet(&self, region: &Region, obligation: &Obligation, reach: &mut Reach) -> Result<Bdd> {
        let set = &region.set;
        let idle = |node: Node| set.minus(&self.processes[node].enabled);
        let moving = |node| self.stepping(region, Required::Node(node));
        match *obligation {
            Obligation::Step(required) => reach.close(&self.stepping(region, required)?, set),
            Obligation::Visit(ref wanted) => reach.close(&wanted.and(set)?, set),
            Obligation::WeaklyFair(node) => reach.close(&idle(node)?.or(&moving(node)?)?, set),
            Obligation::StronglyFair(node) => idle(node)?.or(&reach.close(&moving(node)?, set)?),
        }
    }
}
