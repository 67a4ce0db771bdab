//! Finds where the loops of a given fairness are.
//!
//! Going back one step at a time would build sets that count steps. Instead each node is asked in
//! turn whether it is the first, in the diagrams' order, to move in some loop. That takes only
//! reachability by the later nodes, and the first question needs no predicate at all.

use std::cell::{OnceCell, RefCell};
use std::time::Duration;

use super::diagram::Bdd;
use super::image::{Direction, Required, Steps};
use super::model::Model;
use super::reach::Reach;
use super::simulation::Simulated;
use crate::check::memo::once;
use crate::check::witness::Witness;
use crate::error::Result;
use crate::network::Node;
use crate::schedule::{Daemon, Fairness};

/// What each of two searches gets at first. It doubles with each turn.
const FIRST_TURN: Duration = Duration::from_millis(250);
const MAX_TURNS: u32 = 10;

/// Something that a loop must do.
#[derive(Clone)]
pub enum Obligation {
    Step(Required),
    Visit(Bdd),
    /// Move the node, or be somewhere that it is not enabled.
    WeaklyFair(Node),
    /// Move the node, if it is enabled anywhere.
    StronglyFair(Node),
}

/// From each member, every obligation can be met without leaving the set. So each component of
/// the set that cannot be left holds a loop that meets them all.
#[derive(Clone)]
pub struct Region {
    pub set: Bdd,
    pub movers: Vec<Node>,
    pub obligations: Vec<Obligation>,
}

impl Region {
    pub fn steps(&self, required: Required) -> Steps {
        Steps { movers: self.movers.clone(), required }
    }
}

/// Where loops are sought.
#[derive(Clone)]
pub struct Search {
    pub within: Bdd,
    /// Whether everything that leads into `within` is in it, so that no search has to keep to it.
    pub is_closed_backward: bool,
    /// What a loop must pass through to count.
    pub through: Option<Bdd>,
}

/// A loop, and whether it passes through a legitimate configuration.
pub type Lasso = (Witness, bool);

/// The answers to one search, by fairness.
pub struct FairLoops {
    pub search: Search,
    regions: [OnceCell<Option<Region>>; 3],
    /// A limit is kept too, so that the verdicts which share it do not each wait for it.
    pub lassos: [OnceCell<Result<Lasso>>; 3],
    pub lucky_lassos: [OnceCell<Option<Lasso>>; 3],
    pub simulated: OnceCell<Vec<Simulated>>,
}

impl FairLoops {
    pub fn new(search: Search) -> Self {
        let (regions, lassos, lucky_lassos, simulated) = Default::default();
        Self { search, regions, lassos, lucky_lassos, simulated }
    }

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
    /// Holds every loop that matters, and no step leaves it.
    universe: Bdd,
    /// By place in the order: what reaches a loop whose first mover is there, legitimate or not.
    anywhere: Vec<OnceCell<Bdd>>,
    /// The place whose search was last begun, and how far that has narrowed it down.
    unfinished: RefCell<Option<(usize, Bdd)>>,
}

impl<'a> Loops<'a> {
    pub fn new(model: &'a Model, universe: Bdd) -> Self {
        // The synchronous daemon has no choice of movers, so one question covers all.
        let count = if model.daemon == Daemon::Synchronous { 1 } else { model.processes.len() };
        Self { model, universe, anywhere: vec![OnceCell::new(); count], unfinished: None.into() }
    }

    fn first_moves(&self, place: usize) -> Steps {
        let movers = self.model.encoding.order[place..].to_vec();
        match self.model.daemon {
            Daemon::Synchronous => Steps { movers, required: Required::Somebody },
            _ => Steps { required: Required::Node(movers[0]), movers },
        }
    }

    /// Narrows `set` down to νZ. set ∧ (the later nodes can reach a step of the first into Z).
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
            // A search that ran out of time goes on from where it was.
            let mut unfinished = self.unfinished.borrow_mut();
            unfinished.take_if(|(begun, _)| *begun != place);
            let (_, set) = unfinished.get_or_insert_with(|| (place, all.clone()));
            self.recur(&steps, set, all.is_everything()).map(|()| set.clone())
        })
    }

    /// The loops whose first mover is at `place`.
    fn led_by(&self, place: usize, search: &Search) -> Result<Option<Region>> {
        self.model.store().progress.reach(place);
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

    /// Between them, these hold every loop.
    pub fn unfair(&self, search: &Search) -> impl Iterator<Item = Result<Region>> {
        self.model.store().progress.begin("searching for loops", self.anywhere.len() as u64);
        (0..self.anywhere.len()).filter_map(move |place| self.led_by(place, search).transpose())
    }

    /// Synchronous loops are sought one step at a time, which is slow where there are none. But each
    /// is also a loop of the distributed daemon, so the two searches take turns until that has one.
    fn first_unfair(&self, search: &Search) -> Result<Option<Region>> {
        let store = self.model.store();
        let own = || self.unfair(search).next().transpose();
        if self.model.daemon != Daemon::Synchronous {
            return own();
        }
        let distributed = self.model.under(Daemon::Distributed);
        let loops = Loops::new(&distributed, self.universe.clone());
        let wider = Search { is_closed_backward: false, ..search.clone() };
        for time in (0..MAX_TURNS).map(|turn| FIRST_TURN * (1 << turn)) {
            // Tests skip the first try, so that small cases come to both ways.
            let own_time = if cfg!(test) { time - FIRST_TURN } else { time };
            if let Some(found) = store.briefly(own_time, own)? {
                return Ok(found);
            }
            match store.briefly(time, || loops.first_unfair(&wider))? {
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

    /// `weaker` is what was found for the next weaker fairness, which must have a loop.
    fn fair(&self, fairness: Fairness, search: &Search, weaker: &Region) -> Result<Option<Region>> {
        let model = self.model;
        if model.daemon == Daemon::Synchronous {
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
        model.store().progress.begin("searching for fair loops", 0);
        // Emerson and Lei's fixed point, with strong fairness as Kesten, Pnueli and Raviv have it.
        for turn in 0.. {
            if unchanged == count || region.set.is_empty() {
                break;
            }
            let kept = model.can_meet(&region, &region.obligations[turn % count], &mut reach)?;
            unchanged = if kept == region.set { unchanged + 1 } else { 0 };
            region.set = kept;
            model.store().progress.advance(1)?;
        }
        Ok((!region.set.is_empty()).then_some(region))
    }
}

impl Model {
    /// The members of the region that have such a step into it.
    pub fn stepping(&self, region: &Region, required: Required) -> Result<Bdd> {
        self.before(&region.steps(required), &region.set)?.and(&region.set)
    }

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
