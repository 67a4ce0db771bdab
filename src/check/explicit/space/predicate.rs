//! Decides once in which configurations of a space a predicate holds.

use fixedbitset::{Block, FixedBitSet};

use super::compiled::CompiledPredicate;
use super::{Engine, Space};
use crate::error::Result;
use crate::kernel::Machine;
use crate::model::{Evaluator, Expr, Scratch};
use crate::progress::Progress;

pub fn decide(
    space: &Space,
    predicate: &Expr,
    engine: Engine,
    progress: &Progress,
) -> Result<FixedBitSet> {
    let whole = space.whole().filter(|_| engine != Engine::Plain);
    let compiled = whole.and_then(|whole| CompiledPredicate::new(&space.codec, whole, predicate));
    let blocks = space.in_parallel("judging each configuration", progress, |_, indexes| {
        let (mut machine, mut scratch) = (Machine::default(), Scratch::default());
        let mut blocks: Vec<Block> = vec![0; indexes.len().div_ceil(Block::BITS as usize)];
        for (place, index) in indexes.enumerate() {
            let holds = match compiled.as_ref().and_then(|it| it.holds(index, &mut machine)) {
                Some(holds) => holds,
                None => {
                    progress.proceed()?;
                    Evaluator::new(space.system(), &space.configuration(index), &mut scratch)
                        .value(predicate)?
                        == 1
                }
            };
            blocks[place / Block::BITS as usize] |=
                Block::from(holds) << (place % Block::BITS as usize);
        }
        Ok(blocks)
    })?;
    Ok(FixedBitSet::with_capacity_and_blocks(space.len(), blocks.into_iter().flatten()))
}
