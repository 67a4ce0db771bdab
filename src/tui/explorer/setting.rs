//! Changes from outside the algorithm: the daemon, the transformer, a new start, and faults.

use super::{Choice, Dialog, Explorer, Kind, Popup};
use crate::error::{Error, Result};
use crate::execution::{Edit, History};
use crate::model::{CellId, Value};
use crate::network::Node;
use crate::scenario::literal;
use crate::schedule::Daemon;
use crate::sort;
use crate::text::{counted, listing, printable};
use crate::tui::keys::{Command, key};
use crate::tui::notice::Notice;
use crate::tui::task::Work;
use crate::tui::words;

impl Explorer {
    pub(super) fn switch_daemon(&mut self) {
        self.set_daemon(
            Daemon::ALL[(self.document.scenario.daemon as usize + 1) % Daemon::ALL.len()],
        );
    }

    pub fn set_daemon(&mut self, daemon: Daemon) {
        if !daemon.suits(self.system()) {
            let error =
                Error::new("An algorithm that writes its neighbors needs the central daemon");
            self.effects.notice = Some(Notice::refusal(&error));
            return;
        }
        self.document.scenario.daemon = daemon;
        self.moved();
        self.say(format!("The {daemon} daemon picks {}.", daemon.picks()));
    }

    pub(super) fn toggle_transformer(&mut self) {
        let history = self.document.history.clone();
        let transformed = !self.system().is_transformed();
        let work = move |progress: &_| history.with_transform(transformed, progress);
        self.start_task(Work::Transforming, work, |explorer, (history, is_whole)| {
            explorer.take_toggled(history, is_whole);
            Ok(())
        });
    }

    fn take_toggled(&mut self, history: History, is_whole: bool) {
        let mut scenario = self.document.scenario.clone();
        (scenario.system, scenario.initial) =
            (history.initial_system().clone(), history.initial().to_vec());
        if !is_whole {
            return self.open_successor(Kind::Untransformed, scenario, history).say(format!(
                "Transformer off, in a copy without the moves that lost their toss. {} returns to the original.",
                key(Command::Previous)
            ));
        }
        let pinned = self.selection.pinned.take();
        self.adopt_system(scenario, history);
        self.selection.pinned = pinned;
        self.say(match (self.system().is_transformed(), self.document.history.step_count() > 0) {
            (true, false) => "Transformer on: a node acts only if it wins a coin toss.",
            (true, true) => {
                "Transformer on: a node acts only if it wins a toss. Recorded moves count as wins."
            }
            (false, _) => "Transformer off.",
        });
    }

    pub(super) fn shuffle(&mut self) -> Result<()> {
        let seed = self.document.rng.below(1_000_000);
        if !self.document.is_unsaved() {
            return self.restart(seed);
        }
        self.effects.dialog = Some(Dialog::Restart { seed });
        Ok(())
    }

    /// Records an edit that leads to the random configuration of this seed.
    pub fn randomize(&mut self, seed: u64) -> Result<()> {
        self.document.history.overwrite(&self.system().random_start(seed)?)?;
        self.moved();
        Ok(())
    }

    pub fn restart(&mut self, seed: u64) -> Result<()> {
        let history = History::new(self.system(), self.system().random_start(seed)?)?;
        self.open_new_start(seed, history)?.say(format!("A new configuration, from seed {seed}."));
        Ok(())
    }

    pub(super) fn ask_for_edit(&mut self) {
        let node = self.selection.cursor;
        let system = self.system();
        let cells =
            system.variables().iter().flat_map(|variable| variable.cells(system.network(), node));
        if let [only] = cells.clone().collect::<Vec<_>>()[..] {
            return self.ask_for_value(node, only);
        }
        let choose = |cell: CellId| {
            let value = system.show_cell(node, cell, self.state().values(node)[cell]);
            let text = format!("{} = {value}", system.cell_name(node, cell));
            Choice::new(printable(&text).into_owned(), move |explorer| {
                explorer.ask_for_value(node, cell);
                Ok(())
            })
        };
        self.show(Popup::menu(
            format!("Edit {}", words::name(system, node)),
            cells.map(choose).collect(),
        ));
    }

    fn ask_for_value(&mut self, node: Node, cell: CellId) {
        let system = self.system();
        let title =
            format!("Edit {} at {}", system.cell_name(node, cell), words::name(system, node));
        let now = system.show_cell(node, cell, self.state().values(node)[cell]);
        let question = Popup::ask(title, &now, move |explorer, typed| {
            let system = explorer.system();
            let mut wanted = explorer.state().configuration().to_vec();
            let variable = system.layout().variable_of(cell);
            wanted[system.layout().place(node, cell)] =
                system.read_cell(node, variable, &literal::typed(variable, typed)?)?;
            explorer.change_configuration(wanted)
        });
        let domain =
            format!("It can be {}.", system.show_domain(node, system.layout().variable_of(cell)));
        self.show(question.on_topic("value").saying(printable(&domain).into_owned()));
    }

    pub(super) fn ask_to_corrupt(&mut self) {
        let size = self.system().network().len();
        let question = Popup::ask("Corrupt random nodes", "1", move |explorer, typed| {
            let count = typed.parse().ok().filter(|count| (1..=size).contains(count));
            explorer.corrupt(
                count.ok_or_else(|| Error::new(format!("give a number from 1 to {size}")))?,
            )
        });
        self.show(question.saying("How many nodes? Each gets a new random state."));
    }

    fn corrupt(&mut self, count: usize) -> Result<()> {
        let system = self.document.history.system();
        let state = self.document.history.state();
        let can_differ = |&node: &Node| {
            let differs = |cell| {
                system.layout().starts(node, cell).iter().any(|it| it != state.values(node)[cell])
            };
            system.cell_ids().any(differs)
        };
        let mut nodes: Vec<_> = system.network().nodes().filter(can_differ).collect();
        let mut edits = Vec::new();
        while edits.len() < count && !nodes.is_empty() {
            let node = nodes.swap_remove(self.document.rng.index(nodes.len()));
            let mut values = state.values(node).to_vec();
            while values == state.values(node) {
                system.randomize_node(node, &mut values, &mut self.document.rng);
            }
            edits.push(Edit { node, values });
        }
        self.apply_edits(edits)
    }

    /// Records one edit that leads to `configuration`.
    pub(super) fn edit_into(&mut self, configuration: &[Value]) -> Result<()> {
        let nodes = Node::enumerate(self.system().layout().by_node(configuration));
        self.apply_edits(nodes.map(|(node, values)| Edit { node, values: values.into() }).collect())
    }

    fn apply_edits(&mut self, mut edits: Vec<Edit>) -> Result<()> {
        edits.retain(|edit| edit.values != self.state().values(edit.node));
        sort::by_key(&mut edits, |edit| edit.node);
        if edits.is_empty() {
            self.say("Nothing changed.");
            return Ok(());
        }
        self.document.history.edit(&edits)?;
        self.moved();
        let names = listing(edits.iter().map(|edit| words::name(self.system(), edit.node)), 6);
        self.say(format!(
            "Edited {}: {names}. [←] rewinds the edit.",
            counted(edits.len() as u64, "node")
        ));
        Ok(())
    }
}
