//! Establishes that a lowered term has the same value wherever a node has the same neighborhood.
//!
//! A term that gives a node also gives its identifier. It gets the walk by which that node is reached. Only nodes
//! within a radius may be read. Two nodes may be compared only if a walk of at most two links joins them, because
//! only then is the answer the same in every network as in a tree. All other uses of a node are refused.

use hashbrown::HashMap;

use crate::error::{Error, Result, Span};
use crate::lang::typed::{Arithmetic, Comparison, Scalar, Value};
use crate::lower::{Fact, Form, ID_LIMIT, Term};
use crate::model::System;

const BEYOND: &str = "it looks beyond the node's neighbors";

/// A walk from the evaluating node. Each step is named by a term, and crosses at most one link.
type Walk<'t> = Vec<Term<'t>>;

fn shared(a: &Walk, b: &Walk) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

/// Returns an upper bound on the links between the ends of two walks.
fn distance(a: &Walk, b: &Walk) -> usize {
    a.len() + b.len() - 2 * shared(a, b)
}

#[derive(Clone)]
pub enum Sight<'t> {
    /// A value that the neighborhood determines.
    Plain,
    Node(Walk<'t>),
    /// `[a, b, c]` stands for a · id + b · N + c. It may only be used to find an end of a ring or a chain.
    Position([Value; 3]),
    /// A neighbor's port. It may only select a variable of that link.
    FarPort,
    /// What `Term::or_first_node` makes of a node. It may only be read.
    Readable,
}

pub fn refused(why: &str) -> Error {
    Error::new(format!("a proof for every size cannot cover this, because {why}"))
        .help("`stabex survey` and `stabex check --sweep` check size by size")
}

pub struct Sights<'a, 't> {
    pub system: &'a System,
    /// The places at which `N` is written.
    pub sizes: &'a [Span],
    /// Whether the network is a ring or a chain, whose first and last nodes may be told from the others.
    pub is_line: bool,
    /// How many links away a node may be read. At a radius of 2, identifiers may not be ordered.
    pub radius: usize,
    pub known: HashMap<Term<'t>, Sight<'t>>,
    pub sees_degrees: bool,
    /// The most links between two nodes whose identifiers are ordered.
    pub orders_ids_across: usize,
}

impl<'t> Sights<'_, 't> {
    pub fn of(&mut self, term: Term<'t>) -> Result<Sight<'t>> {
        if !self.known.contains_key(&term) {
            let sight = self.work_out(term)?;
            self.known.insert(term, sight);
        }
        Ok(self.known[&term].clone())
    }

    pub fn require_plain(&mut self, term: Term<'t>) -> Result<()> {
        match self.of(term)? {
            Sight::Plain => Ok(()),
            Sight::FarPort => Err(refused("it reads the ports of a neighbor")),
            Sight::Node(_) | Sight::Position(_) | Sight::Readable => Err(self.as_a_number(term)),
        }
    }

    fn as_a_number(&self, term: Term<'t>) -> Error {
        fn size_in(term: Term) -> Option<usize> {
            match term.form() {
                Form::Argument(index) => Some(index),
                Form::Sum | Form::Calculate(_) | Form::Compare(_) => {
                    term.operands().into_iter().find_map(size_in)
                }
                _ => None,
            }
        }
        match size_in(term) {
            Some(index) => {
                refused("it depends on `N`, other than to find the last node of a ring or a chain")
                    .at(&self.sizes[index])
            }
            None => refused("it uses an identifier other than by comparison with another one"),
        }
    }

    /// Returns the walk to a node. A number that is no identifier, such as `none`, has none.
    fn walk(&mut self, term: Term<'t>) -> Result<Option<Walk<'t>>> {
        match self.of(term)? {
            Sight::Node(walk) => Ok(Some(walk)),
            Sight::Plain if term.bounds().1 < 0 || term.bounds().0 >= ID_LIMIT => Ok(None),
            _ => Err(self.as_a_number(term)),
        }
    }

    /// Returns the walk to a node that is read or stored.
    pub fn near(&mut self, term: Term<'t>) -> Result<Walk<'t>> {
        let walk = self.walk(term)?.unwrap_or_default();
        if walk.len() <= self.radius { Ok(walk) } else { Err(refused(BEYOND)) }
    }

    fn work_out(&mut self, term: Term<'t>) -> Result<Sight<'t>> {
        let operands = term.operands();
        let (mut are_plain, mut position) = (true, None);
        for &operand in &operands {
            let sight = self.of(operand)?;
            are_plain &= matches!(sight, Sight::Plain);
            position = position.or(matches!(sight, Sight::Position(_)).then_some(operand));
        }
        if let (Some(position), Form::Choice | Form::Min | Form::Max) = (position, term.form()) {
            return Err(self.as_a_number(position));
        }
        Ok(match term.form() {
            Form::Own => Sight::Node(Walk::new()),
            Form::Argument(_) => Sight::Position([0, 1, 0]),
            // The caller checks that the items of such a draw are near.
            Form::Draw(_) if term.bounds().1 >= ID_LIMIT => Sight::Node(vec![term]),
            Form::Fact(fact) => self.fact(fact, term, &operands)?,
            Form::Cell(cell) => {
                let walk = self.near(operands[0].or_none())?;
                let layout = self.system.layout();
                if layout.port(cell).is_some() && walk.len() == self.radius {
                    return Err(refused(BEYOND));
                }
                match layout.variable_of(cell).scalar {
                    Scalar::Node => Sight::Node([walk, vec![term]].concat()),
                    _ => Sight::Plain,
                }
            }
            // The lowering makes the port from the same node, so `fact` has seen both ends of the link.
            Form::Link(..) => self.near(operands[0].or_none()).map(|_| Sight::Plain)?,
            Form::Known(_) | Form::Draw(_) => Sight::Plain,
            _ if are_plain => Sight::Plain,
            Form::Max if term.or_none() != term => match self.of(operands[0])? {
                Sight::FarPort => Sight::FarPort,
                _ => self.walk(operands[0]).map(|_| Sight::Readable)?,
            },
            Form::Compare(comparison) => {
                self.compare(comparison, term, [operands[0], operands[1]]).map(|()| Sight::Plain)?
            }
            Form::Choice => {
                self.require_plain(operands[0]).and_then(|()| self.one_of(term, &operands[1..]))?
            }
            Form::Min | Form::Max => {
                for (place, &a) in operands.iter().enumerate() {
                    operands[..place].iter().try_for_each(|&b| self.compare_nodes(a, b, true))?;
                }
                self.one_of(term, &operands)?
            }
            Form::Sum => Sight::Position(self.position(term, &operands, 1)?),
            Form::Calculate(Arithmetic::Subtract) => {
                Sight::Position(self.position(term, &operands, -1)?)
            }
            Form::Calculate(_) | Form::Lookup(_) | Form::Not | Form::All | Form::Any => {
                operands.iter().try_for_each(|&it| self.require_plain(it)).map(|()| Sight::Plain)?
            }
        })
    }

    fn fact(&mut self, fact: Fact, term: Term<'t>, nodes: &[Term<'t>]) -> Result<Sight<'t>> {
        let walk = self.near(nodes[0].or_none())?;
        let is_on_rim = walk.len() == self.radius;
        match fact {
            Fact::Pred | Fact::Succ if !self.is_line => {
                Err(refused("only rings and chains have `pred` and `succ`"))
            }
            Fact::Pred | Fact::Succ | Fact::Neighbor(_) if is_on_rim && self.radius > 0 => {
                Err(refused(BEYOND))
            }
            Fact::Pred | Fact::Succ | Fact::Neighbor(_) => {
                self.sees_degrees |= is_on_rim;
                Ok(Sight::Node([walk, vec![term]].concat()))
            }
            Fact::Degree => {
                self.sees_degrees |= is_on_rim;
                Ok(Sight::Plain)
            }
            // The bounds of a domain are part of the setup, which is checked by itself.
            Fact::Lowest(_) | Fact::Highest(_) | Fact::HighestCode(_) => Ok(Sight::Plain),
            Fact::Port if distance(&walk, &self.near(nodes[1].or_none())?) > 1 => {
                Err(refused("it reads a link between two other nodes"))
            }
            Fact::Port => Ok(if walk.is_empty() { Sight::Plain } else { Sight::FarPort }),
            Fact::Input(_) | Fact::Weight | Fact::Distance(_) => {
                Err(Error::bug("a term for any network has a fact about one network"))
            }
        }
    }

    /// Returns the sight of a term that gives one of these nodes. Its walk is as long as the longest.
    fn one_of(&mut self, term: Term<'t>, nodes: &[Term<'t>]) -> Result<Sight<'t>> {
        let mut walks = Vec::new();
        for &node in nodes {
            walks.extend(self.walk(node)?);
        }
        let mut walk = walks.first().cloned().unwrap_or_default();
        walks.iter().for_each(|other| walk.truncate(shared(&walk, other)));
        walk.resize(walks.iter().map(Vec::len).max().unwrap_or(0), term);
        Ok(Sight::Node(walk))
    }

    fn compare(&mut self, how: Comparison, term: Term<'t>, [a, b]: [Term<'t>; 2]) -> Result<()> {
        let is_ordered = !matches!(how, Comparison::Equal | Comparison::NotEqual);
        match self.of(a)? {
            // The port is −1 only if the link does not exist.
            Sight::FarPort if !is_ordered && b.known() == Some(-1) => Ok(()),
            Sight::FarPort => self.require_plain(a),
            _ if self.position(term, &[a, b], -1).is_ok_and(|it| self.finds_an_end(how, it)) => {
                Ok(())
            }
            _ if self.walk(a).is_err() || self.walk(b).is_err() => Err(self.as_a_number(term)),
            _ => self.compare_nodes(a, b, is_ordered),
        }
    }

    fn compare_nodes(&mut self, a: Term<'t>, b: Term<'t>, is_ordered: bool) -> Result<()> {
        let (Some(a), Some(b)) = (self.walk(a)?, self.walk(b)?) else { return Ok(()) };
        if !is_ordered && distance(&a, &b) <= 2 && a.len().min(b.len()) <= self.radius {
            Ok(())
        } else if is_ordered && self.radius == 1 && a.len().max(b.len()) <= 1 {
            self.orders_ids_across = self.orders_ids_across.max(distance(&a, &b));
            Ok(())
        } else {
            Err(refused("it compares nodes that may be far apart"))
        }
    }

    /// Returns the first part plus `sign` times each other part. At most one of them may have an identifier.
    fn position(&mut self, term: Term<'t>, parts: &[Term<'t>], sign: Value) -> Result<[Value; 3]> {
        let mut sum = [0; 3];
        for (place, &part) in parts.iter().enumerate() {
            let added = match (self.of(part)?, part.known()) {
                (_, Some(constant @ -9..=9)) => [0, 0, constant],
                (Sight::Node(walk), _) if walk.len() <= self.radius => [1, 0, 0],
                (Sight::Position(position), _) => position,
                _ => return Err(self.as_a_number(term)),
            };
            if (0..2).any(|at| sum[at] != 0 && added[at] != 0) {
                return Err(self.as_a_number(term));
            }
            (0..3).for_each(|at| sum[at] += added[at] * if place == 0 { 1 } else { sign });
        }
        Ok(sum)
    }

    /// Returns whether comparing this position with 0 has the same result at all inner nodes of all rings or
    /// chains, and likewise at all first and at all last nodes.
    fn finds_an_end(&self, how: Comparison, [id, size, constant]: [Value; 3]) -> bool {
        // The position is ±t plus a constant, where t is the node's distance from the first or the last node.
        let (slope, at_end) = match (id, size) {
            (1 | -1, 0) => (id, constant),
            (1, -1) | (-1, 1) => (size, constant + size),
            _ => return false,
        };
        let holds = |t: Value| how.holds(slope * t + at_end, 0);
        self.is_line && (2..=at_end.abs() + 1).all(|t| holds(t) == holds(1))
    }
}
