//! Evaluates a global expression once in each configuration of a space.

use fixedbitset::{Block, FixedBitSet};

use super::codec::Index;
use super::compiled::CompiledExpr;
use super::numbered::Space;
use crate::check::report::FastPaths;
use crate::error::Result;
use crate::kernel::Machine;
use crate::model::{Evaluator, Expr, Scratch, Value};
use crate::progress::Progress;

struct Evaluation<'a> {
    space: &'a Space,
    expr: &'a Expr,
    compiled: Option<CompiledExpr>,
    progress: &'a Progress,
}

impl<'a> Evaluation<'a> {
    fn new(space: &'a Space, expr: &'a Expr, paths: FastPaths, progress: &'a Progress) -> Self {
        let whole = space.whole().filter(|_| paths != FastPaths::None);
        let compiled = whole.and_then(|whole| CompiledExpr::new(&space.codec, whole, expr));
        Self { space, expr, compiled, progress }
    }

    #[inline(always)]
    fn at(&self, index: Index, (machine, scratch): &mut (Machine, Scratch)) -> Result<Value> {
        if let Some(value) = self.compiled.as_ref().and_then(|it| it.value(index, machine)) {
            return Ok(value);
        }
        self.progress.proceed()?;
        Evaluator::new(self.space.system(), &self.space.configuration(index), scratch)
            .value(self.expr)
    }
}

/// Returns the set of configurations in which `predicate` holds.
pub fn decide(
    space: &Space,
    predicate: &Expr,
    paths: FastPaths,
    progress: &Progress,
) -> Result<FixedBitSet> {
    let evaluation = Evaluation::new(space, predicate, paths, progress);
    let blocks =
        space.in_parallel("finding the legitimate configurations", progress, |_, indexes| {
            let mut buffers = Default::default();
            let mut blocks: Vec<Block> = vec![0; indexes.len().div_ceil(Block::BITS as usize)];
            for (place, index) in indexes.enumerate() {
                let holds = evaluation.at(index, &mut buffers)? == 1;
                blocks[place / Block::BITS as usize] |=
                    Block::from(holds) << (place % Block::BITS as usize);
            }
            Ok(blocks)
        })?;
    Ok(FixedBitSet::with_capacity_and_blocks(space.len(), blocks.into_iter().flatten()))
}

impl Space {
    /// Returns this space with its legitimate configurations marked.
    pub fn holding(
        &self,
        predicate: &Expr,
        paths: FastPaths,
        progress: &Progress,
    ) -> Result<FixedBitSet> {
        decide(self, predicate, paths, progress)
    }

    pub(super) fn with_legitimacy(self, paths: FastPaths, progress: &Progress) -> Result<Self> {
        Ok(Self { legitimate: decide(&self, self.system().legitimate(), paths, progress)?, ..self })
    }

    /// Returns the value of `expr` in each illegitimate configuration, and 0 in each legitimate
    /// one. There is one vector for each `PIECE` of the space.
    pub fn values_where_illegitimate(
        &self,
        expr: &Expr,
        progress: &Progress,
    ) -> Result<Vec<Vec<Value>>> {
        let evaluation = Evaluation::new(self, expr, FastPaths::All, progress);
        self.in_parallel("evaluating the potential", progress, |_, indexes| {
            let mut buffers = Default::default();
            let value = |index| match self.is_legitimate(index) {
                true => Ok(0),
                false => evaluation.at(index, &mut buffers),
            };
            indexes.map(value).collect()
        })
    }
}
