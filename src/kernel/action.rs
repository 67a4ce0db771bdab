//! The kernel of one action: a program for each draw that needs one, and a last for the updates.

use super::builder::Builder;
use super::program::{Cells, Machine, Program};
use crate::lang::rational::Bias;
use crate::lang::typed::{Picker, Scalar, Value};
use crate::lower::{self, Distribution, LocalRule, Probability, Term};
use crate::model::{CellId, Chance, Draw, Values};

#[derive(Debug)]
pub(super) struct ActionKernel {
    draws: Vec<DrawKernel>,
    /// Gives whether it fails, and then the new value of each of `written`.
    updates: Program,
    pub written: Box<[CellId]>,
}

#[derive(Debug)]
struct DrawKernel {
    /// Gives whether the draw is reached, and then what `source` needs.
    program: Program,
    source: Source,
    picker: Picker,
    /// Stands in for the outcome of a draw that is not reached.
    unread: Value,
}

#[derive(Debug)]
enum Source {
    KnownCoin(Bias),
    /// Over places among the outputs.
    Coin(Probability<usize>),
    Range,
    /// For each possible item, whether it is present and its value.
    Listed(Scalar),
}

/// What a statement has drawn, which the plain evaluator repeats if it has to take over.
#[derive(Clone, Debug, Default)]
pub(super) struct Drawn {
    pub draws: Vec<Draw>,
    items: Vec<Value>,
}

impl ActionKernel {
    pub fn new<'t>(rule: &LocalRule<'t>, builder: &mut Builder<'t>) -> Self {
        let arguments = rule.draws.len();
        let draws =
            rule.draws.iter().map(|draw| DrawKernel::new(draw, builder, arguments)).collect();
        builder.output(rule.fails);
        rule.updates.iter().for_each(|&(_, value)| _ = builder.output(value));
        let written = rule.updates.iter().map(|&(cell, _)| cell).collect();
        Self { draws, updates: builder.finish(arguments), written }
    }

    /// The new value of each of `written`; none if the statement fails.
    #[inline(always)]
    pub fn run<'m>(
        &self,
        (frame, cells): (&[Value], Cells),
        machine: &'m mut Machine,
        drawn: &mut Drawn,
        chance: &mut dyn Chance,
    ) -> Option<&'m [Value]> {
        for (index, draw) in self.draws.iter().enumerate() {
            let outcome = draw.run((frame, cells), machine, drawn, chance)?;
            machine.set_argument(index, outcome);
        }
        let (&fails, values) = self.updates.run(frame, cells, machine).split_first()?;
        (fails == 0).then_some(values)
    }

    /// The one program of an action that draws nothing.
    pub fn without_draws(&self) -> Option<&Program> {
        self.draws.is_empty().then_some(&self.updates)
    }

    #[cfg(test)]
    pub fn programs(&self) -> impl Iterator<Item = &Program> {
        self.draws.iter().map(|draw| &draw.program).chain([&self.updates])
    }
}

impl DrawKernel {
    fn new<'t>(draw: &lower::Draw<'t>, builder: &mut Builder<'t>, arguments: usize) -> Self {
        builder.output(draw.reached);
        let mut output = |term| builder.output(term);
        let source = match &draw.source {
            Distribution::Coin(chance) => {
                match chance.evaluate(&Term::known).and_then(|it| it.bias()) {
                    Some(bias) => Source::KnownCoin(bias),
                    None => Source::Coin(chance.map(&mut output)),
                }
            }
            Distribution::Range(ends) => {
                ends.iter().for_each(|&end| _ = output(end));
                Source::Range
            }
            Distribution::Listed(scalar, items) => {
                items.iter().for_each(|&(present, item)| _ = [output(present), output(item)]);
                Source::Listed(*scalar)
            }
        };
        Self {
            program: builder.finish(arguments),
            source,
            picker: draw.picker,
            unread: draw.outcome.bounds().0,
        }
    }

    #[inline(never)]
    fn run(
        &self,
        (frame, cells): (&[Value], Cells),
        machine: &mut Machine,
        drawn: &mut Drawn,
        chance: &mut dyn Chance,
    ) -> Option<Value> {
        let outputs = self.program.run(frame, cells, machine);
        if outputs[0] == 0 {
            return Some(self.unread);
        }
        let mut pick = |scalar, among: Values| {
            let value =
                (among.len() > 0).then(|| chance.pick(self.picker, scalar, among).ok())??;
            Some(Draw { scalar, value })
        };
        let draw = match &self.source {
            Source::Range => pick(Scalar::Integer, Values::Range(outputs[1], outputs[2]))?,
            Source::Listed(scalar) => {
                drawn.items.clear();
                drawn.items.extend(outputs[1..].chunks(2).filter(|it| it[0] == 1).map(|it| it[1]));
                pick(*scalar, Values::Listed(&drawn.items))?
            }
            Source::KnownCoin(bias) => Draw::coin(chance.coin(*bias).ok()?),
            Source::Coin(probability) => {
                let bias = probability.evaluate(&|place| Some(outputs[place]))?.bias()?;
                Draw::coin(chance.coin(bias).ok()?)
            }
        };
        drawn.draws.push(draw);
        Some(draw.value)
    }
}
