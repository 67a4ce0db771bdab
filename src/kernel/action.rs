//! The kernel of one action: a program for each random draw, and a last program for the updates.

use super::builder::Builder;
use super::code::{Cells, Machine};
use super::program::Program;
use crate::lang::rational::Bias;
use crate::lang::typed::{Picker, Scalar, Value};
use crate::lower::{self, Distribution, LocalRule, Probability, Term};
use crate::model::{CellId, Chance, Draw, Values};

#[derive(Debug)]
pub(super) struct ActionKernel {
    draws: Vec<DrawKernel>,
    /// Outputs whether the statement fails, and then the new value of each cell in `written`.
    updates: Program,
    pub written: Box<[CellId]>,
}

#[derive(Debug)]
struct DrawKernel {
    /// Outputs whether the draw is reached, and then the values that `source` needs.
    program: Program,
    source: Source,
    picker: Picker,
    is_always_reached: bool,
    /// The value that is used as the outcome when the draw is not reached.
    placeholder: Value,
}

#[derive(Debug)]
enum Source {
    KnownCoin(Bias),
    /// A coin whose probability depends on the program's outputs at these positions.
    Coin(Probability<usize>),
    /// A pick from a range, whose two ends the program outputs.
    Range,
    /// A pick from a list. For each possible item, the program outputs whether it is present and
    /// its value.
    Listed(Scalar),
}

/// The draws that a statement has made. The plain evaluator repeats them if it has to take over.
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

    /// Returns the new value of each cell in `written`, or `None` if the statement fails.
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

    /// Returns the action's only program, if the action makes no draws.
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
            is_always_reached: draw.reached.is(true),
            placeholder: draw.outcome.bounds().0,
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
        if let (Source::KnownCoin(bias), true) = (&self.source, self.is_always_reached) {
            let draw = Draw::coin(chance.coin(*bias).ok()?);
            drawn.draws.push(draw);
            return Some(draw.value);
        }
        let outputs = self.program.run(frame, cells, machine);
        if outputs[0] == 0 {
            return Some(self.placeholder);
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
