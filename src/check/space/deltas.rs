//! The fastest way to list successors, for a space in which every node has a table of its moves.
//!
//! A move adds a fixed amount, its *shift*, to the configuration's index. With three nodes of ten
//! states each, the index 472 has the digits 2, 7 and 4. If the second node moves from state 7 to
//! 8, the shift is 10 and the successor is 482. When several nodes move, their shifts add up.

use super::choices::Choice;
use super::codec::Index;
use super::enabled_moves::{MAX_STEPS_OUT, too_many_steps_out};
use super::tables::Table;
use super::whole::{RowFinder, Rows, Whole};
use crate::error::Result;
use crate::network::Node;
use crate::schedule::Daemon;

/// Where a row's distinct shifts are. The first shift is repeated here, so that most rows need only
/// one load.
#[derive(Clone, Copy, Debug)]
struct Entry {
    shift: u32,
    count: u32,
    start: u32,
}

/// Rows of moves. A row holds the moves that one node can make in one state of its neighborhood.
#[derive(Debug, Default)]
pub struct MoveRows {
    entries: Vec<Entry>,
    /// The shifts of each row in increasing order, so that a move which changes nothing comes
    /// first.
    shifts: Vec<u32>,
    /// The probability of each shift, given that the node moves.
    chances: Vec<f64>,
    unsorted: Vec<(u32, f64)>,
}

#[derive(Debug)]
pub struct DeltaSuccessors {
    daemon: Daemon,
    finder: RowFinder,
    rows: MoveRows,
    /// One more than the most successors that a configuration can have under the central daemon.
    room: usize,
}

/// A list of successors, with their probabilities if these were asked for. Only the first `len`
/// entries are valid.
#[derive(Default)]
pub struct Successors {
    pub targets: Vec<Index>,
    pub chances: Vec<f64>,
    pub len: usize,
}

impl Successors {
    #[inline]
    pub fn make_room(&mut self, room: usize) {
        if self.targets.len() < room || self.chances.len() < room {
            self.targets.resize(room, 0);
            self.chances.resize(room, 0.0);
        }
    }

    pub fn push(&mut self, target: Index, chance: f64) {
        self.make_room(self.len + 1);
        (self.targets[self.len], self.chances[self.len]) = (target, chance);
        self.len += 1;
    }
}

impl DeltaSuccessors {
    pub fn new(whole: &Whole, tables: &[Option<Table<Choice>>], daemon: Daemon) -> Option<Self> {
        let tables: Vec<&Table<Choice>> =
            tables.iter().map(Option::as_ref).collect::<Option<_>>()?;
        let finder = RowFinder::new(whole, &tables).filter(|_| !daemon.avoids_conflicts())?;
        let mut rows = MoveRows::default();
        let mut room = 1;
        for (node, table) in Node::enumerate(&tables) {
            let mut widest = 0;
            for row in 0..table.len() {
                let choices = table.row(row);
                let now = table.digit_in(row, node, whole.radices[node].into());
                let actions = choices.chunk_by(|a, b| a.action == b.action).count() as f64;
                let moves = choices.iter().map(|it| {
                    (whole.shift(it.node, now, it.digit), it.share * it.probability / actions)
                });
                widest = widest.max(rows.push(moves));
            }
            room += widest;
        }
        // `central` reads a probability even for a last row without moves.
        rows.chances.push(0.0);
        Some(Self { daemon, finder, rows, room })
    }

    #[inline(always)]
    pub fn successors<const WEIGHTED: bool>(
        &self,
        index: Index,
        buffer: &mut Rows,
        out: &mut Successors,
    ) -> Result<()> {
        let rows = self.finder.rows(index, buffer).iter().map(|&row| row as usize);
        self.rows.successors::<WEIGHTED>((self.daemon, self.room), rows, index, out)
    }
}

impl MoveRows {
    pub fn clear(&mut self) {
        self.entries.clear();
        self.shifts.clear();
        self.chances.clear();
    }

    /// Adds a row, given as shifts with their probabilities. Returns the number of distinct shifts.
    pub fn push(&mut self, moves: impl Iterator<Item = (u32, f64)>) -> usize {
        self.unsorted.clear();
        self.unsorted.extend(moves);
        self.unsorted.sort_by_key(|&(shift, _)| shift);
        let start = self.shifts.len();
        for same in self.unsorted.chunk_by(|a, b| a.0 == b.0) {
            self.shifts.push(same[0].0);
            self.chances.push(same.iter().map(|(_, chance)| chance).sum());
        }
        let count = self.shifts.len() - start;
        let shift = self.unsorted.first().map_or(0, |first| first.0);
        self.entries.push(Entry { shift, count: count as u32, start: start as u32 });
        count
    }

    /// Lists the successors of `index`, when the rows are exactly those of its enabled nodes.
    pub fn all_successors<const WEIGHTED: bool>(
        &self,
        daemon: Daemon,
        index: Index,
        out: &mut Successors,
    ) -> Result<()> {
        self.successors::<WEIGHTED>(
            (daemon, self.shifts.len() + 1),
            0..self.entries.len(),
            index,
            out,
        )
    }

    #[inline(always)]
    fn successors<const WEIGHTED: bool>(
        &self,
        (daemon, room): (Daemon, usize),
        rows: impl Iterator<Item = usize>,
        index: Index,
        out: &mut Successors,
    ) -> Result<()> {
        if !daemon.moves_one() {
            return self.simultaneous::<WEIGHTED>(!daemon.moves_all(), rows, index, out);
        }
        out.make_room(room);
        self.central::<WEIGHTED>(rows, index, out);
        Ok(())
    }

    /// Lists the successors under the central daemon. Each node's first move is written whether or
    /// not the node is enabled, because a branch here would often be mispredicted.
    #[inline(always)]
    fn central<const WEIGHTED: bool>(
        &self,
        rows: impl Iterator<Item = usize>,
        index: Index,
        out: &mut Successors,
    ) {
        let targets = &mut out.targets[..];
        let chances = &mut out.chances[..];
        let mut len = 0;
        let mut enabled = 0;
        for row in rows {
            let Entry { shift, count, start } = self.entries[row];
            let count = count as usize;
            let start = start as usize;
            targets[len] = index.wrapping_add(shift);
            if WEIGHTED {
                chances[len] = self.chances[start];
                enabled += u32::from(count > 0);
            }
            if count > 1 {
                self.further_moves(
                    index,
                    start,
                    &mut targets[len..len + count],
                    &mut chances[len..],
                );
            }
            len += count;
        }
        if WEIGHTED {
            let share = 1.0 / f64::from(enabled);
            chances[..len].iter_mut().for_each(|chance| *chance *= share);
        }
        out.len = len;
    }

    #[inline(never)]
    fn further_moves(
        &self,
        index: Index,
        start: usize,
        targets: &mut [Index],
        chances: &mut [f64],
    ) {
        for (offset, target) in targets.iter_mut().enumerate().skip(1) {
            *target = index.wrapping_add(self.shifts[start + offset]);
            chances[offset] = self.chances[start + offset];
        }
    }

    /// Lists the successors when several nodes move in one step. If `may_skip`, an enabled node
    /// need not move.
    ///
    /// The list is built node by node, with one copy of the list for each further move. Take index
    /// 0 and two nodes with the shifts 1 and 10. Under the distributed daemon the list grows from
    /// `[0]` to `[0, 1]` to `[0, 1, 10, 11]`, and the entry in which no node moves is then removed.
    fn simultaneous<const WEIGHTED: bool>(
        &self,
        may_skip: bool,
        rows: impl Iterator<Item = usize>,
        index: Index,
        out: &mut Successors,
    ) -> Result<()> {
        out.len = 0;
        out.push(index, 1.0);
        // `idling` is the weight of the non-empty sets of nodes whose moves change nothing. It is
        // kept apart from the weight 1 of the empty set, which is no step.
        let mut enabled = 0;
        let mut idling = 0.0;
        let mut can_idle = false;
        for row in rows {
            let Entry { shift, count, start } = self.entries[row];
            if count == 0 {
                continue;
            }
            enabled += 1;
            let mut moves = start as usize..(start + count) as usize;
            let (kept_shift, kept_chance) = if may_skip {
                let idle =
                    if shift == 0 { moves.next().map(|first| self.chances[first]) } else { None };
                can_idle |= idle.is_some();
                idling += (1.0 + idling) * idle.unwrap_or(0.0);
                (0, 1.0 + idle.unwrap_or(0.0))
            } else {
                moves.start += 1;
                (shift, self.chances[start as usize])
            };
            let len = out.len;
            let grown = out.len * (moves.len() + 1);
            if grown as f64 > MAX_STEPS_OUT {
                return Err(too_many_steps_out());
            }
            out.make_room(grown);
            let (targets, copies) = out.targets.split_at_mut(len);
            let (chances, copied_chances) = out.chances.split_at_mut(len);
            for (copy, each) in moves.enumerate() {
                let shift = self.shifts[each];
                let chance = self.chances[each];
                let copies = &mut copies[copy * len..][..len];
                for at in 0..len {
                    copies[at] = targets[at].wrapping_add(shift);
                }
                if WEIGHTED {
                    let copied_chances = &mut copied_chances[copy * len..][..len];
                    for at in 0..len {
                        copied_chances[at] = chances[at] * chance;
                    }
                }
            }
            if kept_shift != 0 {
                targets.iter_mut().for_each(|target| *target = target.wrapping_add(kept_shift));
            }
            if WEIGHTED && kept_chance != 1.0 {
                chances.iter_mut().for_each(|chance| *chance *= kept_chance);
            }
            out.len = grown;
        }
        if may_skip {
            out.chances[0] = idling;
        }
        if enabled == 0 || (may_skip && !can_idle) {
            out.len -= 1;
            (out.targets[0], out.chances[0]) = (out.targets[out.len], out.chances[out.len]);
        }
        if WEIGHTED && may_skip {
            let share = 1.0 / ((1u64 << enabled) - 1) as f64;
            out.chances[..out.len].iter_mut().for_each(|chance| *chance *= share);
        }
        Ok(())
    }
}
