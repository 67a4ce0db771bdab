//! All the kernels of one system, and which node runs which.

use std::sync::{Arc, OnceLock};

use super::action::ActionKernel;
use super::builder::{Builder, FrameFiller};
use super::evaluator::FAILED_TERM;
use super::program::{Machine, Program};
use crate::error::Result;
use crate::lang::reach::{Reach, variables_read};
use crate::lang::typed::{Expr, Value};
use crate::lower::{Class, Lowering, NodeFacts, Partial, Terms, Totals, classes};
use crate::model::{Action, ActionId, System};
use crate::network::Node;

/// The operators and operands that may be lowered for the guards and terms of one class, or for
/// one of its actions. Past that, a loop that stops early is likely to be faster.
const WORK_FOR_ONE: usize = 30_000;
/// For all classes, the largest first.
const WORK_FOR_ALL: usize = 2_000_000;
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

/// Each part is absent where it was too large to lower.
#[derive(Debug, Default)]
pub(super) struct ClassKernels {
    /// Gives whether a guard fails, the set of enabled actions, and if `has_terms` each term.
    pub guards: Option<Program>,
    pub has_terms: bool,
    pub actions: Vec<Option<ActionKernel>>,
}

/// The same with and without the transformer.
#[derive(Debug)]
pub struct Kernels {
    pub(super) sites: Vec<Site>,
    pub(super) classes: Vec<ClassKernels>,
    pub(super) frames: Vec<Value>,
    dependents: Vec<Node>,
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
        let (facts, totals) = (NodeFacts::of(system), Totals::of(global, system));
        let (classes, numbers) = classes(system);
        let mut order: Vec<usize> = (0..classes.len()).collect();
        order.sort_by_key(|&number| std::cmp::Reverse(classes[number].size));
        let mut built: Vec<_> = classes.iter().map(|_| (ClassKernels::default(), None)).collect();
        let (mut work, mut room) = (WORK_FOR_ALL, MAX_FRAME_VALUES);
        for number in order {
            let class = &classes[number];
            let (kernels, frame) = lower_class(&facts, class, actions, &totals.terms, &mut work);
            if let Some(left) = room.checked_sub(frame.len() * class.size) {
                (built[number], room) = ((kernels, Some(frame)), left);
            }
        }

        let guards = actions.iter().map(|action| variables_read(&action.guard));
        let read_by = guards.fold(totals.reach, Reach::union).reversed();
        let (mut frames, mut dependents) =
            (Vec::with_capacity(MAX_FRAME_VALUES - room), Vec::new());
        let (mut machine, mut found) = (Machine::default(), Vec::new());
        let site = |(node, class): (Node, u32)| {
            let (frame, first) = (frames.len() as u32, dependents.len() as u32);
            let built = &mut built[class as usize];
            match built.1.as_ref().map(|filler| filler.fill(system, node, &mut machine)) {
                Some(Ok(values)) => frames.extend(values),
                // Such as a limit on `dist`, which the plain evaluator reports if it comes to it.
                Some(Err(_)) => *built = Default::default(),
                None => {}
            }
            system.network().within(node, read_by, &mut found);
            dependents.extend(&found);
            Site { class, frame, dependents: [first, dependents.len() as u32] }
        };
        let sites = system.network().nodes().zip(numbers).map(site).collect();
        let classes = built.into_iter().map(|(kernels, _)| kernels).collect();
        let verdict = lower_verdict(&facts, &totals);
        Self { sites, classes, frames, dependents, totals, verdict, potential: OnceLock::new() }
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
            programs.push(class.guards.as_ref().filter(|_| class.has_terms)?);
            for action in &class.actions {
                programs.extend(action.as_ref()?.programs());
            }
        }
        Some(programs)
    }
}

fn lower_class(
    facts: &NodeFacts,
    class: &Class,
    actions: &[Action],
    terms: &[Expr],
    work: &mut usize,
) -> (ClassKernels, FrameFiller) {
    let store = Terms::default();
    let (mut lowering, mut builder) =
        (Lowering::for_class(&store, facts, class, 0), Builder::default());
    let guards = within_budget(&mut lowering, work, |lowering| {
        ActionId::range(actions.len())
            .map(|action| lowering.guard(action))
            .collect::<Result<Vec<_>>>()
    });
    let mut kernels = ClassKernels::default();
    if let Some(guards) = guards {
        let terms = within_budget(&mut lowering, work, |lowering| {
            terms.iter().map(|term| lowering.expression(term)).collect::<Result<Vec<_>>>()
        });
        builder.output(store.any(guards.iter().map(|guard| guard.fails)));
        builder.output_set(&guards.iter().map(|guard| guard.value).collect::<Vec<_>>());
        for &Partial { value, fails } in terms.iter().flatten() {
            let [failed, most] = [FAILED_TERM, i32::MAX].map(|it| store.number(it.into()));
            let is_small = value.between(failed.plus(1), most).and(fails.negated());
            builder.output(is_small.choose(value, failed));
        }
        (kernels.guards, kernels.has_terms) = (Some(builder.finish(0)), terms.is_some());
    }
    for action in ActionId::range(actions.len()) {
        let rule = within_budget(&mut lowering, work, |lowering| {
            // The program of each draw may repeat the work of those before it.
            lowering.rule(action).map(|rule| Some(rule).filter(|rule| rule.draws.len() <= 64))
        });
        kernels.actions.push(rule.flatten().map(|rule| ActionKernel::new(&rule, &mut builder)));
    }
    (kernels, builder.into_frame())
}

fn within_budget<'a, 't, T>(
    lowering: &mut Lowering<'a, 't>,
    work: &mut usize,
    lower: impl FnOnce(&mut Lowering<'a, 't>) -> Result<T>,
) -> Option<T> {
    let allowed = WORK_FOR_ONE.min(*work);
    lowering.work = allowed;
    let lowered = lower(lowering).ok();
    *work -= allowed - lowering.work;
    lowered
}

/// One that loops over a large network is left to the plain evaluator, which can stop early.
fn lower_verdict(facts: &NodeFacts, totals: &Totals) -> Option<Program> {
    let (store, mut builder) = (Terms::default(), Builder::default());
    let verdict =
        Lowering::new(&store, facts, WORK_FOR_ONE / 100).expression(&totals.verdict).ok()?;
    builder.output(verdict.fails);
    builder.output(verdict.value);
    Some(builder.finish(totals.terms.len()))
}
