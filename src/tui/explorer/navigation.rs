//! Finding the way among many nodes: by name, by a predicate, and from neighbor to neighbor.

use super::{Choice, Explorer, Popup};
use crate::error::{Result, Span};
use crate::lang::typed::Expr;
use crate::model::Scratch;
use crate::network::Node;
use crate::text::{counted, grouped, printable};
use crate::tui::keys::{Command, key};
use crate::tui::words;

const MAX_NEIGHBORS_OFFERED: usize = 500;

/// A predicate of one node. The table and the cursor keep to the nodes where it holds.
pub struct Filter {
    pub text: String,
    predicate: Expr,
    /// The nodes where the predicate holds now, in node order.
    pub matches: Vec<Node>,
}

impl Filter {
    pub fn sentence(&self) -> String {
        let nodes = counted(self.matches.len() as u64, "node");
        format!(
            "`{}` holds at {nodes}. [↓] goes to the next; {} shows all.",
            self.text,
            key(Command::Cancel)
        )
    }
}

impl Explorer {
    pub(super) fn ask_for_node(&mut self) {
        let question = Popup::ask("Find a node", "", Self::find);
        self.show(question.saying("Type its name, or a predicate of one node, as in a guard."));
    }

    fn find(&mut self, typed: &str) -> Result<()> {
        let network = self.system().network();
        let numbered = || network.find(&format!("p{typed}")).or(network.find(&format!("P{typed}")));
        let unknown = match network.node(typed).or_else(|error| numbered().ok_or(error)) {
            Ok(node) => {
                self.jump_to(node);
                return Ok(());
            }
            Err(unknown) => unknown,
        };
        let is_a_name = !typed.contains([' ', '=', '<', '>', '(']);
        let predicate = self.system().compile_at_node(&Span::named("the search", typed));
        let predicate = predicate.map_err(|error| if is_a_name { unknown } else { error })?;
        self.selection.filter =
            Some(Filter { text: typed.to_owned(), predicate, matches: Vec::new() });
        self.renew_filter();
        let matches = self.selection.filter.iter().flat_map(|filter| &filter.matches);
        let next =
            matches.clone().find(|&&node| node >= self.selection.cursor).or(matches.clone().next());
        if let Some(&node) = next {
            self.jump_to(node);
        }
        Ok(())
    }

    /// Evaluates the filter again. A node where it cannot be evaluated does not match.
    pub(super) fn renew_filter(&mut self) {
        let Some(Filter { predicate, matches, .. }) = &mut self.selection.filter else { return };
        let state = self.document.history.state();
        let mut scratch = Scratch::default();
        let holds = |&node: &Node| state.evaluator(&mut scratch).term(predicate, node) == Some(1);
        *matches = state.system().network().nodes().filter(holds).collect();
    }

    fn jump_to(&mut self, node: Node) {
        let left = std::mem::replace(&mut self.selection.cursor, node);
        self.selection.earlier_cursors.extend((left != node).then_some(left));
    }

    pub(super) fn jump_back(&mut self) {
        match self.selection.earlier_cursors.pop() {
            Some(node) => self.selection.cursor = node,
            None => self.say(format!(
                "The cursor has not jumped yet. {} goes to a neighbor.",
                key(Command::GoToNeighbor)
            )),
        }
    }

    /// Offers the neighbors with their values. The same key again follows the first pointer.
    pub(super) fn ask_for_neighbor(&mut self) {
        let state = self.state();
        let system = self.system();
        let node = self.selection.cursor;
        let go = |text: String, to: Node| {
            Choice::new(text, move |explorer| {
                explorer.jump_to(to);
                Ok(())
            })
        };
        let pointers = system.variables().iter().filter(|it| it.is_pointer()).filter_map(|it| {
            let to =
                Node::pointed_to(state.values(node)[it.first_cell]).filter(|&to| to != node)?;
            Some(go(format!("follow {} to {}", printable(&it.name), words::name(system, to)), to))
        });
        let pointers =
            pointers.enumerate().map(|(place, it)| if place == 0 { it.on(">") } else { it });
        let neighbors = system.network().neighbors(node).take(MAX_NEIGHBORS_OFFERED);
        let choices: Vec<_> = pointers
            .chain(neighbors.map(|it| go(words::node_with_values(state, it), it)))
            .collect();
        let name = words::name(system, node);
        let degree = system.network().ports(node).len();
        if degree == 0 {
            return self.refuse(format!("{name} has no neighbor."));
        }
        let cut = (degree > MAX_NEIGHBORS_OFFERED)
            .then(|| format!("The first {MAX_NEIGHBORS_OFFERED} of {}:", grouped(degree as u64)));
        let menu = Popup::menu(format!("Go from {name} to"), choices);
        self.show(cut.into_iter().fold(menu, Popup::saying));
    }
}
