//! A symmetry of counters modulo K: adding 1 to one variable at every node changes nothing.
//!
//! Token rings and clocks often have it. A set that shares it is K copies of its *slice*, the part in
//! which the first node's counter is 0, so the sets that count steps are kept as slices. The
//! symmetry is never assumed: it is checked on the diagrams of the moves and of legitimacy.

use super::diagram::{Bdd, Substitution};
use super::encoding::Time;
use super::model::Model;
use super::scope::Universe;
use super::word::Word;
use crate::error::Result;
use crate::model::{CellId, Value};
use crate::network::Node;

pub struct Rotation<'a> {
    model: &'a Model,
    cell: CellId,
    modulus: Value,
    /// The values other than 0 that the counter of the first node can take in one move from 0.
    shifts: Vec<Value>,
    /// The configurations in which that counter is 0.
    pub zero: Bdd,
}

impl<'a> Rotation<'a> {
    /// Returns `None` if there is no such symmetry, or if it would save too little.
    pub fn find(model: &'a Model, universe: &Universe) -> Result<Option<Self>> {
        let encoding = &model.encoding;
        let store = model.store();
        let system = &encoding.system;
        let first = encoding.order[0];
        for cell in system.cell_ids() {
            let modulus = system.domain(first, cell).len() as Value;
            let has_modulus = |node| system.domain(node, cell).len() as Value == modulus;
            if !(3..=1 << 12).contains(&modulus) || !system.network().nodes().all(has_modulus) {
                continue;
            }
            let is = |time, value| {
                encoding.code(first, cell, time)?.equals(store, &Word::constant(store, value))
            };
            let mut rotation =
                Self { model, cell, modulus, shifts: Vec::new(), zero: is(Time::Now, 0)? };
            let from_zero = model.processes[first].moves.and(&rotation.zero)?;
            for value in 1..modulus {
                rotation
                    .shifts
                    .extend((!from_zero.and(&is(Time::Next, value)?)?.is_empty()).then_some(value));
            }
            if rotation.shifts.len() as Value * model.tuning.copies_saved < modulus
                && rotation.preserves(universe)?
            {
                return Ok(Some(rotation));
            }
        }
        Ok(None)
    }

    fn preserves(&self, universe: &Universe) -> Result<bool> {
        let shift = self.substitution(1, &[Time::Now, Time::Next])?;
        let of_nodes = self.model.processes.iter().flat_map(|it| [&it.moves, &it.enabled]);
        for set in of_nodes.chain([&universe.legitimate, &universe.all]) {
            if set.substituted(&shift)? != *set {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Returns the substitution that raises all counters in a set by `amount`.
    pub fn substitution(&self, amount: Value, times: &[Time]) -> Result<Substitution> {
        let encoding = &self.model.encoding;
        let store = self.model.store();
        let [back, modulus] =
            [self.modulus - amount, self.modulus].map(|it| Word::constant(store, it));
        let mut pairs = Vec::new();
        for (node, &time) in
            encoding.order.iter().flat_map(|&node| times.iter().map(move |time| (node, time)))
        {
            let code = match time {
                Time::Now => encoding.position(node, self.cell)?,
                Time::Next => encoding.code(node, self.cell, time)?,
            };
            let [_, before] = code.plus(store, &back, usize::MAX)?.divided(store, &modulus)?;
            let before = Word::choice(&code.is_less(store, &modulus)?, &before, &code)?;
            let levels = encoding.levels(node, self.cell).enumerate();
            pairs.extend(levels.map(|(bit, level)| (level + time as u32, before.bit(bit).clone())));
        }
        store.substitution(pairs)
    }

    pub fn counter(&self, configuration: &[Value]) -> Value {
        let (layout, first): (_, Node) =
            (self.model.encoding.system.layout(), self.model.encoding.order[0]);
        let position =
            layout.domain(first, self.cell).position(configuration[layout.place(first, self.cell)]);
        position.unwrap_or(0) as Value
    }

    /// Returns one substitution for each copy of a slice that a step can lead into, when the first
    /// node's counter is `counter`.
    pub fn copies_after(&self, counter: Value) -> Result<Vec<Substitution>> {
        let amounts = [0].iter().chain(&self.shifts).map(|shift| (counter + shift) % self.modulus);
        let of = |amount| {
            if amount == 0 {
                self.model.store().substitution(Vec::new())
            } else {
                self.substitution(amount, &[Time::Now])
            }
        };
        amounts.map(of).collect()
    }
}
