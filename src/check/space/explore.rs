//! A breadth-first search for the configurations that are reachable from some roots.

use super::codec::{Extent, Index, StateCodec};
use super::enabled_moves::{EnabledMoves, Stepper};
use super::numbered::{FastPath, Numbering, Space};
use super::reached::Reached;
use super::stored::{ANALYSIS_BYTES, StoredSteps};
use super::tables::{self, SMALL_TABLE, Tables};
use super::thresholds::Thresholds;
use super::whole::MAX_CONFIGURATIONS;
use crate::check::limits::Budget;
use crate::check::report::FastPaths;
use crate::error::{Error, Result};
use crate::model::{CellId, Evaluator, Scratch, System, Value, VariableId, Windows};
use crate::progress::Progress;
use crate::schedule::Daemon;
use crate::text::grouped;

/// The value of one unbounded variable that lies farthest from 0, and how often that maximum has
/// grown.
#[derive(Clone, Copy, Default)]
struct Growth {
    farthest: Value,
    new_extremes: u32,
}

pub struct Search {
    pub codec: StateCodec,
    daemon: Daemon,
    budget: Budget,
    thresholds: Thresholds,
    pub store: Reached,
    tables: Tables,
    enabled_moves: EnabledMoves,
    steps: f64,
    /// The steps found so far. They are dropped when they would take memory that an analysis may
    /// need.
    stored: Option<StoredSteps>,
    /// The growth of each variable. The list is empty if all variables are bounded.
    growth: Vec<Growth>,
}

impl Search {
    pub fn new(codec: StateCodec, daemon: Daemon, budget: Budget, thresholds: Thresholds) -> Self {
        let system = &codec.system;
        let growth = vec![
            Growth::default();
            if system.is_unbounded() { system.variables().len() } else { 0 }
        ];
        let store = Reached::new(&codec.radices);
        Self {
            codec,
            daemon,
            budget,
            thresholds,
            store,
            tables: Tables::new(),
            enabled_moves: EnabledMoves::default(),
            steps: 0.0,
            stored: None,
            growth,
        }
    }

    /// Runs `explore` on a new search, and returns that search. Whenever an unbounded variable
    /// leaves its window, the search starts again with a wider window.
    pub fn repeat(
        (system, daemon): (&System, Daemon),
        mut windows: Windows,
        budget: Budget,
        thresholds: Thresholds,
        explore: impl Fn(&mut Self) -> Result<()>,
    ) -> Result<Self> {
        daemon.require_suiting(system)?;
        let mut growing = None;
        loop {
            windows = windows.widened();
            let codec = StateCodec::new(system, Extent::Within(windows.clone()), false);
            let codec = codec.map_err(|error| name_growing_variable(error, system, growing))?;
            let mut search = Self::new(codec, daemon, budget, thresholds);
            let outcome = explore(&mut search);
            let Some(&(cell, code)) = search.codec.overflow.get() else {
                return outcome
                    .map_err(|error| name_growing_variable(error, system, search.fastest_growing()))
                    .map(|()| search);
            };
            windows.include(system.layout(), cell, code);
            growing = Some((system.layout().owner(cell), code));
        }
    }

    pub fn insert(&mut self, configuration: &[Value]) -> Result<()> {
        let digits = self.codec.encode_all(configuration).expect("the windows hold every root");
        self.store.insert(&self.store.pack(&digits));
        self.require_room()
    }

    /// Tabulates each node's moves. If any row fails or leaves a window, no tables are used and no
    /// error is reported, because the search may never reach that row.
    pub fn tabulate(&mut self, progress: &Progress) {
        self.tables = tables::moves(&self.codec, SMALL_TABLE, progress).unwrap_or_default();
        self.codec.overflow.take();
    }

    fn fastest_growing(&self) -> Option<(VariableId, Value)> {
        let grown =
            VariableId::enumerate(&self.growth).filter(|(_, growth)| growth.new_extremes > 0);
        grown
            .max_by_key(|(_, growth)| growth.new_extremes)
            .map(|(id, growth)| (id, growth.farthest))
    }

    /// Updates `growth` with the configuration whose moves were listed last.
    fn note_growth(&mut self, is_root: bool) -> Result<()> {
        let layout = self.codec.system.layout();
        if self.growth.is_empty() {
            return Ok(());
        }
        for (cell, &code) in
            layout.by_node(self.enabled_moves.configuration()).flat_map(CellId::enumerate)
        {
            let growth = &mut self.growth[layout.owner(cell)];
            if code.unsigned_abs() > growth.farthest.unsigned_abs()
                && layout.variable_of(cell).starts.is_some()
            {
                *growth = Growth {
                    farthest: code,
                    new_extremes: growth.new_extremes + u32::from(!is_root),
                };
                if growth.new_extremes > self.budget.limits.new_extremes {
                    let limit = grouped(self.budget.limits.new_extremes.into());
                    return Err(Error::limit(format!(
                        "it has exceeded all its earlier values {limit} times, which is the limit"
                    )));
                }
            }
        }
        Ok(())
    }

    pub fn require_room_for(&self, configurations: f64) -> Result<()> {
        let each = self.store.bytes_each() as f64;
        self.budget.require_for_reachable(configurations, each, self.steps, MAX_CONFIGURATIONS)
    }

    /// Fails if work that costs as much as so many steps would pass the limit.
    pub fn require_steps(&self, steps: f64) -> Result<()> {
        self.budget.require_for_reachable(0.0, 0.0, steps, MAX_CONFIGURATIONS)
    }

    pub fn require_room(&self) -> Result<()> {
        self.require_room_for(self.store.len() as f64)
    }

    /// Refuses at once a search that is sure to be too large. Suppose that k nodes of the root can
    /// change their state, and no two of them are neighbors. Then any subset of them can move, so
    /// at least 2^k configurations are reachable, unless the daemon moves all nodes together or a
    /// move writes its neighbors.
    pub fn refuse_if_surely_too_large(&mut self) -> Result<()> {
        if self.codec.system.writes_neighbors() {
            return Ok(());
        }
        self.store.unpack(0, &mut self.enabled_moves.digits);
        self.enabled_moves.fill(&self.codec, &[])?;
        let network = self.codec.system.network();
        let mut apart = Vec::new();
        for (enabled_node, &node) in self.enabled_moves.enabled.iter().enumerate() {
            let changes = self
                .enabled_moves
                .choices_of(enabled_node)
                .iter()
                .any(|choice| choice.digit != self.enabled_moves.digits[node]);
            if changes
                && network.in_conflict_with(node).all(|other| apart.binary_search(&other).is_err())
            {
                apart.push(node);
            }
        }
        let may_move_alone = self.daemon.sizes(self.enabled_moves.enabled.len()).contains(&1);
        self.require_room_for(if may_move_alone {
            2f64.powi(apart.len().min(1000) as i32)
        } else {
            1.0
        })
    }

    /// Expands configurations until no new one appears. Returns the limit that stopped the search
    /// early, if one did.
    pub fn run(&mut self, progress: &Progress) -> Result<Option<Error>> {
        progress.begin("finding what is reachable", 0);
        self.store.roots = self.store.len();
        let mut stepper = Stepper::default();
        let mut scratch = Scratch::default();
        let mut words = Vec::new();
        let system = &self.codec.system.clone();
        while self.store.expanded < self.store.len() {
            let index = self.store.expanded;
            self.store.unpack(index as Index, &mut self.enabled_moves.digits);
            let stops_here = self.store.stops_at_legitimate
                && index >= self.store.roots
                && Evaluator::new(
                    system,
                    &self.codec.decode_all(&self.enabled_moves.digits),
                    &mut scratch,
                )
                .legitimate()?;
            if !stops_here {
                self.enabled_moves.fill(&self.codec, &self.tables)?;
                if let Err(limit) = self.note_growth(index < self.store.roots) {
                    return Ok(Some(limit));
                }
                let steps = self.enabled_moves.count_steps(self.daemon);
                self.steps += steps;
                if let Err(limit) = self.require_room_for(self.store.len() as f64 + steps) {
                    return Ok(Some(limit));
                }
                if !self.has_room_to_store(steps) {
                    self.stored = None;
                }
                stepper.for_each(
                    &self.enabled_moves,
                    self.daemon,
                    system.network(),
                    &mut |step| {
                        self.store.pack_after(index as Index, step.written(), &mut words);
                        let target = self.store.insert(&words);
                        if let Some(stored) = &mut self.stored {
                            stored.push(target, step.daemon_chance * step.coin_chance);
                        }
                    },
                )?;
                self.stored.iter_mut().for_each(StoredSteps::end_configuration);
            }
            self.store.expanded += 1;
            progress.advance(1)?;
        }
        Ok(None)
    }

    fn has_room_to_store(&self, steps: f64) -> bool {
        let stored = self.stored.as_ref().map_or(0, StoredSteps::bytes);
        let stored = stored + steps as usize * StoredSteps::STEP_BYTES;
        let others =
            (self.store.len() + steps as usize) * (self.store.bytes_each() + ANALYSIS_BYTES);
        // A vector's capacity may be twice its length.
        stored <= self.thresholds.stored_step_bytes
            && (2 * stored + others) as u64 <= self.budget.limits.memory
    }

    pub fn complete(&mut self, progress: &Progress) -> Result<()> {
        self.stored = Some(StoredSteps::default());
        self.run(progress)?.map_or(Ok(()), Err)
    }

    pub fn finish(self, progress: &Progress) -> Result<Space> {
        let space = Space::new(
            self.codec,
            self.daemon,
            Numbering::Reached(self.store),
            self.steps,
            self.thresholds,
        );
        let fast_path = self.stored.map(FastPath::Stored);
        Space { tables: self.tables, fast_path, ..space }.with_legitimacy(FastPaths::All, progress)
    }
}

/// If `error` is a limit and an unbounded variable was growing, names that variable in the error.
fn name_growing_variable(
    error: Error,
    system: &System,
    growing: Option<(VariableId, Value)>,
) -> Error {
    let Some((variable, value)) = growing.filter(|_| error.is_limit()) else { return error };
    let name = &system.variables()[variable].name;
    Error::limit(format!("`{name}` keeps growing, to {value} so far, and {}", error.headline()))
        .help("a check needs finitely many configurations: keep a counter modulo something, narrow the starts, or sample runs with `stabex campaign`")
}
