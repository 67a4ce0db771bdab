//! All the kernels of one system, and which node runs which.

use std::sync::{Arc, OnceLock};

use super::builder::Builder;
use super::class::{Budget, Budgeted, ClassKernels, ClassRules, WORK_FOR_ONE};
use super::groups::{Group, groups};
use super::program::{Machine, Program};
use super::reads::{CellSet, Reads};
use crate::lang::reach::{Reach, variables_read};
use crate::lang::typed::{Expr, NONE, Value};
use crate::lower::{Lowering, NodeFacts, Terms, Totals, classes};
use crate::model::{Action, System};
use crate::network::Node;

/// The most values in all frames.
const MAX_FRAME_VALUES: usize = 1 << 27;

/// What one node needs, in one place.
#[derive(Debug)]
pub(super) struct Site {
    pub class: u32,
    pub frame: u32,
    /// Where its dependents start and end.
    dependents: [u32; 2],
}

/// The same with and without the transformer.
#[derive(Debug)]
pub struct Kernels {
    pub(super) sites: Vec<Site>,
    /// One for each group, which `Site::class` numbers.
    pub(super) classes: Vec<ClassKernels>,
    pub(super) frames: Vec<Value>,
    dependents: Vec<Node>,
    /// What each of those reads of the node; empty if all read every cell.
    cells_read: Vec<CellSet>,
    pub(super) totals: Totals,
    /// Given the totals, gives whether the expression fails, and its value.
    pub(super) verdict: Option<Program>,
    potential: OnceLock<Vec<Arc<Self>>>,
}

impl Kernels {
    /// For the actions, and for the totals behind `legitimate`. They are built once.
    pub fn of(system: &System) -> Arc<Self> {
        system.derived(|| Self::new(system, system.actions(), system.legitimate()))
    }

    /// For the totals behind each part of `potential`.
    pub(super) fn of_potential(system: &System) -> Vec<Arc<Self>> {
        let build =
            || system.potential().iter().map(|part| Self::new(system, &[], part).into()).collect();
        Self::of(system).potential.get_or_init(build).clone()
    }

    pub(super) fn new(system: &System, actions: &[Action], global: &Expr) -> Self {
        let facts = NodeFacts::of(system);
        let totals = Totals::of(global, system);
        let mut groups = all_groups(system, &facts, actions, &totals);
        let mut numbers = vec![0; system.network().len()];
        let mut room = MAX_FRAME_VALUES;
        for (number, group) in (0..).zip(&mut groups) {
            group.members.iter().for_each(|&node| numbers[node] = number);
            match room.checked_sub(group.frame.len() * group.members.len()) {
                Some(left) => room = left,
                None => group.give_up(),
            }
        }

        let guards = actions.iter().map(|action| variables_read(&action.guard));
        let read_by = guards.fold(totals.reach, Reach::union).reversed();
        let mut frames = Vec::with_capacity(MAX_FRAME_VALUES - room);
        let mut dependents = Vec::new();
        let mut machine = Machine::default();
        let mut found = Vec::new();
        let site = |(node, class): (Node, u32)| {
            let frame = frames.len() as u32;
            let first = dependents.len() as u32;
            let group = &mut groups[class as usize];
            match group.frame.fill(system, node, &mut machine) {
                Ok(values) => frames.extend(values),
                // Such as a limit on `dist`, which the plain evaluator reports if it comes to it.
                Err(_) => group.give_up(),
            }
            system.network().within(node, read_by, &mut found);
            dependents.extend(&found);
            Site { class, frame, dependents: [first, dependents.len() as u32] }
        };
        let sites = system.network().nodes().zip(numbers).map(site).collect();
        let classes = groups.into_iter().map(|group| group.kernels).collect();
        let verdict = lower_verdict(&facts, &totals);
        let (cells_read, potential) = Default::default();
        let kernels =
            Self { sites, classes, frames, dependents, cells_read, totals, verdict, potential };
        Self { cells_read: kernels.find_cells_read(system), ..kernels }
    }

    fn find_cells_read(&self, system: &System) -> Vec<CellSet> {
        let declared = CellSet::range(0, system.layout().declared_cells());
        if system.layout().declared_cells() == 1 {
            return Vec::new();
        }
        let reads = |class: &ClassKernels| {
            class.with_terms().map_or(Reads::EVERYTHING, |program| Reads::of(program.code()))
        };
        let reads: Vec<Reads> = self.classes.iter().map(reads).collect();
        let reads_of = |node: Node| &reads[self.sites[node].class as usize];
        let mut found: Vec<_> = self.dependents.iter().map(|&it| reads_of(it).anywhere).collect();
        for reader in system.network().nodes() {
            for (node, cells) in reads_of(reader).given(self.at(reader).1).filter(|it| it.0 != NONE)
            {
                let node = Node::from_value(node);
                // What is read of any other node stands in for a neighbor that does not exist.
                if let Ok(place) = self.dependents(node).binary_search(&reader) {
                    found[self.sites[node].dependents[0] as usize + place] |= cells;
                }
            }
        }
        if found.iter().all(|cells| cells.includes(declared)) { Vec::new() } else { found }
    }

    /// The dependents whose kernels read a `changed` cell of `node`, in node order. They are
    /// gathered in `buffer`, unless they are all of them.
    #[inline(always)]
    pub fn affected<'a>(
        &'a self,
        node: Node,
        changed: CellSet,
        buffer: &'a mut Vec<Node>,
    ) -> &'a [Node] {
        let [start, end] = self.sites[node].dependents.map(|it| it as usize);
        let dependents = &self.dependents[start..end];
        let read = self.cells_read.get(start..end).filter(|_| changed != CellSet::ALL);
        let Some(read) = read else { return dependents };
        if buffer.len() < dependents.len() {
            buffer.resize(dependents.len(), node);
        }
        let mut count = 0;
        for (&dependent, read) in dependents.iter().zip(read) {
            buffer[count] = dependent;
            count += usize::from(read.meets(changed));
        }
        &buffer[..count]
    }

    /// The nodes whose guards or terms may read `node`, in node order.
    #[inline(always)]
    pub fn dependents(&self, node: Node) -> &[Node] {
        let [start, end] = self.sites[node].dependents;
        &self.dependents[start as usize..end as usize]
    }

    /// A node's kernels, and its frame with whatever follows it.
    #[inline(always)]
    pub(super) fn at(&self, node: Node) -> (&ClassKernels, &[Value]) {
        let site = &self.sites[node];
        (&self.classes[site.class as usize], &self.frames[site.frame as usize..])
    }

    /// Compiles every program at once, as if it were hot.
    #[cfg(test)]
    pub fn compile(&self) {
        for program in self.programs().expect("all of it is lowered") {
            assert!(program.compile() || cfg!(not(target_arch = "x86_64")));
        }
    }

    /// None if any part stays with the plain evaluator.
    #[cfg(test)]
    pub(super) fn programs(&self) -> Option<Vec<&Program>> {
        let mut programs: Vec<_> = self.verdict.iter().collect();
        for class in &self.classes {
            programs.push(class.with_terms()?);
            programs.push(class.deferred.as_ref()?);
            for action in &class.actions {
                programs.extend(action.as_ref()?.programs());
            }
        }
        Some(programs)
    }
}

fn all_groups(
    system: &System,
    facts: &NodeFacts,
    actions: &[Action],
    totals: &Totals,
) -> Vec<Group> {
    let mut classes = classes(system);
    let mut budget = Budget::default();
    classes.sort_by_key(|class| std::cmp::Reverse(class.members.len()));
    let mut all = Vec::new();
    for mut class in classes {
        let store = Terms::default();
        let members = std::mem::take(&mut class.members);
        let lowering = Lowering::for_class(&store, facts, &class, 0);
        let budgeted = Budgeted {
            lowering,
            degree: system.network().ports(members[0]).len(),
            budget: &mut budget,
        };
        let rules = ClassRules::new(&store, budgeted, actions, totals);
        all.extend(groups(system, &rules, members));
    }
    all
}

/// One that loops over a large network is left to the plain evaluator, which can stop early.
fn lower_verdict(facts: &NodeFacts, totals: &Totals) -> Option<Program> {
    let store = Terms::default();
    let mut builder = Builder::default();
    let verdict =
        Lowering::new(&store, facts, WORK_FOR_ONE / 100).expression(&totals.verdict).ok()?;
    builder.output(verdict.fails);
    builder.output(verdict.value);
    Some(builder.finish(totals.terms.len() + totals.deferred.len()))
}
