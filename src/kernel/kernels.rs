//! All the kernels of one system, and which kernels each node runs.

use std::sync::{Arc, OnceLock};

use super::builder::Builder;
use super::class::{Budget, BudgetedLowering, ClassKernels, ClassRules, MAX_WORK_PER_PART};
use super::code::Machine;
use super::groups::{Group, groups};
use super::hubs::Hubs;
use super::options::Options;
use super::program::Program;
use super::reads::{CellSet, Reads};
use crate::index::pairs;
use crate::lang::reach::{Reach, variables_read};
use crate::lang::typed::{Expr, NONE, Value};
use crate::lower::{Class, Lowering, NodeFacts, Terms, Totals, classes};
use crate::model::{Action, System};
use crate::network::Node;
use crate::sort;

/// The most values in the frames of all nodes together.
const MAX_FRAME_VALUES: usize = 1 << 27;

/// Where to find the kernels, the frame and the dependents of one node.
#[derive(Debug)]
pub(super) struct NodeEntry {
    pub class: u32,
    pub frame: u32,
    /// The start and the end of the node's dependents in `Kernels::dependents`.
    dependents: [u32; 2],
}

/// The kernels of a system.
#[derive(Debug)]
pub struct Kernels {
    pub(super) entries: Vec<NodeEntry>,
    /// The kernels of each group of nodes. `NodeEntry::class` is an index into this list.
    pub(super) classes: Vec<ClassKernels>,
    /// The classes of hubs. They are the first groups, and have no kernels in `classes`.
    hubs: Vec<Hubs>,
    pub(super) frames: Vec<Value>,
    dependents: Vec<Node>,
    /// For each entry of `dependents`, the cells of the node that this dependent reads. The list is
    /// empty if every dependent reads every cell.
    cells_read: Vec<CellSet>,
    pub(super) totals: Totals,
    /// Takes the totals as arguments. Outputs whether the global expression fails, and its value.
    pub(super) formula: Option<Program>,
    potential: OnceLock<Vec<Arc<Self>>>,
}

impl Kernels {
    /// Returns the kernels for the system's actions and for `legitimate`. They are built only once.
    pub fn of(system: &System) -> Arc<Self> {
        system
            .derived(|| Self::new(system, system.actions(), system.legitimate(), Options::DEFAULT))
    }

    /// Builds the system's kernels with `Options::FOR_TESTS`. Later calls of `of` return the same.
    #[cfg(test)]
    pub fn for_tests(system: &System) -> Arc<Self> {
        system.derived(|| {
            Self::new(system, system.actions(), system.legitimate(), Options::FOR_TESTS)
        })
    }

    /// Returns the kernels for each part of `potential`.
    pub(super) fn of_potential(system: &System) -> Vec<Arc<Self>> {
        let build = || {
            system
                .potential()
                .iter()
                .map(|part| Self::new(system, &[], part, Options::DEFAULT).into())
                .collect()
        };
        Self::of(system).potential.get_or_init(build).clone()
    }

    pub(super) fn new(
        system: &System,
        actions: &[Action],
        global: &Expr,
        options: Options,
    ) -> Self {
        let facts = NodeFacts::of(system);
        let totals = Totals::of(global, system);
        let is_of_hubs = |class: &Class| Hubs::applies_to(system, class, options);
        let (hubs, others): (Vec<_>, Vec<_>) = classes(system).into_iter().partition(is_of_hubs);
        let mut groups: Vec<_> =
            hubs.iter().map(|class| Group::without_kernels(class.members.clone())).collect();
        groups.extend(lower_classes(system, others, &facts, actions, &totals, options));
        let mut numbers = vec![0; system.network().len()];
        let mut room = MAX_FRAME_VALUES;
        for (number, group) in (0..).zip(&mut groups) {
            group.members.iter().for_each(|&node| numbers[node] = number);
            match room.checked_sub(group.frame.len() * group.members.len()) {
                Some(left) => room = left,
                None => group.use_plain_evaluator(),
            }
        }

        let guards = actions.iter().map(|action| variables_read(&action.guard));
        let reach = guards.fold(totals.reach, Reach::union);
        let mut frames = Vec::with_capacity(MAX_FRAME_VALUES - room);
        let mut dependents = Vec::new();
        let mut machine = Machine::default();
        let mut found = Vec::new();
        let entry = |(node, class): (Node, u32)| {
            let frame = frames.len() as u32;
            let first = dependents.len() as u32;
            let group = &mut groups[class as usize];
            match group.frame.fill(system, node, &mut machine) {
                Ok(values) => frames.extend(values),
                // An example is the limit on `dist`. The plain evaluator reports the error if it
                // ever needs that value.
                Err(_) => group.use_plain_evaluator(),
            }
            system.network().readers_within(node, reach, &mut found);
            dependents.extend(&found);
            NodeEntry { class, frame, dependents: [first, dependents.len() as u32] }
        };
        let entries = system.network().nodes().zip(numbers).map(entry).collect();
        let classes = groups.into_iter().map(|group| group.kernels).collect();
        let formula = lower_formula(&facts, &totals);
        let kernels = Self {
            entries,
            classes,
            hubs: hubs.into_iter().map(|class| Hubs::new(class, actions.len(), options)).collect(),
            frames,
            dependents,
            cells_read: Vec::new(),
            totals,
            formula,
            potential: OnceLock::new(),
        };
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
        let reads_of = |node: Node| &reads[self.entries[node].class as usize];
        let mut found: Vec<_> = self.dependents.iter().map(|&it| reads_of(it).anywhere).collect();
        for reader in system.network().nodes() {
            for (node, cells) in reads_of(reader).given(self.at(reader).1).filter(|it| it.0 != NONE)
            {
                let node = Node::from_value(node);
                // A kernel also loads from some other node where a neighbor does not exist. It
                // discards that value, so the load does not count.
                if let Ok(place) = self.dependents(node).binary_search(&reader) {
                    found[self.entries[node].dependents[0] as usize + place] |= cells;
                }
            }
        }
        if found.iter().all(|cells| cells.includes(declared)) { Vec::new() } else { found }
    }

    /// Returns the dependents of `node` whose kernels read a `changed` cell, in node order. The
    /// result may be stored in `buffer`.
    #[inline(always)]
    pub fn affected<'a>(
        &'a self,
        node: Node,
        changed: CellSet,
        buffer: &'a mut Vec<Node>,
    ) -> &'a [Node] {
        let [start, end] = self.entries[node].dependents;
        let dependents = &self.dependents[start as usize..end as usize];
        let read =
            self.cells_read.get(start as usize..end as usize).filter(|_| changed != CellSet::ALL);
        let Some(read) = read else { return dependents };
        if buffer.len() < dependents.len() {
            buffer.resize(dependents.len(), node);
        }
        let mut count = 0;
        for (dependent, read) in pairs(dependents, read) {
            buffer[count] = dependent;
            count += usize::from(read.intersects(changed));
        }
        &buffer[..count]
    }

    /// Returns the nodes whose guards or terms may read `node`, in node order.
    #[inline(always)]
    pub fn dependents(&self, node: Node) -> &[Node] {
        let [start, end] = self.entries[node].dependents;
        &self.dependents[start as usize..end as usize]
    }

    /// Returns a node's kernels, and a slice that begins with its frame.
    #[inline(always)]
    pub(super) fn at(&self, node: Node) -> (&ClassKernels, &[Value]) {
        let entry = &self.entries[node];
        if let Some(found) = self.hubs.get(entry.class as usize).and_then(|hubs| hubs.at(node)) {
            return found;
        }
        (&self.classes[entry.class as usize], &self.frames[entry.frame as usize..])
    }

    /// Records that the plain evaluator evaluates a node's guards. A hub gets its kernels this way.
    pub(super) fn count_plain_evaluation(&self, system: &System, node: Node) {
        if let Some(hubs) = self.hubs.get(self.entries[node].class as usize) {
            hubs.count_plain_evaluation(system, &self.totals);
        }
    }

    /// Compiles every program now, and asserts that this succeeds wherever there is a code
    /// generator.
    #[cfg(test)]
    pub fn compile(&self) {
        for program in self.programs().expect("all of it is lowered") {
            let has_code_generator = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));
            assert_eq!(program.compile(Options::FOR_TESTS), has_code_generator);
        }
    }

    /// Returns every program, or `None` if some part is left to the plain evaluator.
    #[cfg(test)]
    pub(super) fn programs(&self) -> Option<Vec<&Program>> {
        let mut programs: Vec<_> = self.formula.iter().collect();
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

/// Lowers each class, beginning with the largest, and splits it into groups.
fn lower_classes(
    system: &System,
    mut classes: Vec<Class>,
    facts: &NodeFacts,
    actions: &[Action],
    totals: &Totals,
    options: Options,
) -> Vec<Group> {
    let mut budget = Budget::default();
    sort::by_key(&mut classes, |class| std::cmp::Reverse(class.members.len()));
    let mut all = Vec::new();
    for mut class in classes {
        let store = Terms::default();
        let degree = class.degree(system);
        let members = std::mem::take(&mut class.members);
        let lowering = Lowering::for_class(&store, facts, &class, 0);
        let budgeted = BudgetedLowering { lowering, degree, budget: &mut budget };
        let rules = ClassRules::new(&store, budgeted, actions, totals);
        all.extend(groups(system, &rules, members, options));
    }
    all
}

/// Builds the program that combines the totals. A formula that still loops over a large network is
/// left to the plain evaluator, which can stop early.
fn lower_formula(facts: &NodeFacts, totals: &Totals) -> Option<Program> {
    let store = Terms::default();
    let mut builder = Builder::default();
    let formula =
        Lowering::new(&store, facts, MAX_WORK_PER_PART / 100).expression(&totals.formula).ok()?;
    builder.output(formula.fails);
    builder.output(formula.value);
    Some(builder.finish(totals.terms.len() + totals.deferred.len()))
}
