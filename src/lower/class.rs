//! Groups the nodes that can share one lowered rule.

use hashbrown::HashMap;

use super::facts::Fact;
use crate::lang::typed::Value;
use crate::model::System;
use crate::network::Node;

/// Classes are split by the value of an input only if that gives at most this many classes.
const MAX_CLASSES_BY_INPUTS: usize = 32;

/// Nodes that agree on their degree, and on the inputs that take few values.
#[derive(Clone, Debug, Default)]
pub struct Class {
    pub(super) facts: Vec<(Fact, Value)>,
    /// The nodes of the class, in node order.
    pub members: Vec<Node>,
}

impl Class {
    pub fn degree(&self, system: &System) -> usize {
        system.network().ports(self.members[0]).len()
    }
}

pub fn classes(system: &System) -> Vec<Class> {
    let network = system.network();
    let mut classes = vec![Class::default()];
    let mut numbers = vec![0; network.len()];
    let mut refine = |fact: Fact, most: usize, value_at: &dyn Fn(Node) -> Value| {
        let mut finer = Vec::<Class>::new();
        let mut known = HashMap::new();
        let classify = |node: Node| {
            let coarse = numbers[node] as usize;
            let value = value_at(node);
            let number = *known.entry((coarse, value)).or_insert_with(|| {
                let facts = [&classes[coarse].facts[..], &[(fact, value)]].concat();
                finer.push(Class { facts, members: Vec::new() });
                finer.len() - 1
            });
            (number < most).then_some(number as u32)
        };
        if let Some(refined) = network.nodes().map(classify).collect() {
            (classes, numbers) = (finer, refined);
        }
    };
    refine(Fact::Degree, usize::MAX, &|node| network.ports(node).len() as Value);
    for (index, input) in system.inputs().iter().enumerate() {
        refine(Fact::Input(index), MAX_CLASSES_BY_INPUTS, &|node| input.values[node]);
    }
    network.nodes().for_each(|node| classes[numbers[node] as usize].members.push(node));
    classes
}
