//! Checks types and turns the syntax tree into the typed tree.

mod conversion;
mod forms;
mod functions;
mod lookup;
mod statements;
mod suggestions;

use std::collections::HashSet;

use super::lints::Lints;
use super::names::Names;
use super::parser::{MAX_DEPTH, too_deep};
use super::syntax::Syntax;
use super::typed::*;
use crate::error::{Error, Result, Span};
use crate::text::{counted, grouped};

/// The maximum number of operators and operands in an algorithm, after expanding its definitions.
pub const MAX_EXPANDED_SIZE: usize = 500_000;
/// The maximum number of parts in the type of a tuple or a collection, counted at all depths.
const MAX_TYPE_SIZE: usize = 64;

/// The place of an expression in the scenario, which decides what the expression may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Params, constants and a topology's arguments.
    Constant,
    /// Inputs and domains, which belong to one node and do not depend on the configuration.
    Setup,
    Guard,
    Statement,
    /// A predicate of one node that may look at the whole network.
    Observer,
    /// `legitimate`, watches and breakpoints.
    Global,
    /// The body of a definition, checked on its own. Each use is checked again in its own scope.
    Definition,
}

/// The slots and the size that all expressions of one algorithm have used so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    slots: usize,
    size: usize,
}

impl Usage {
    pub fn is_over_limit(&self) -> bool {
        self.size > MAX_EXPANDED_SIZE
    }

    /// Returns the usage for an expression that is added later, such as a watch. It gets new slots,
    /// and its size is counted from 0.
    pub fn renewed(self) -> Self {
        Self { size: 0, ..self }
    }
}

/// The type checker.
pub struct Typer<'a> {
    names: &'a Names,
    scope: Scope,
    usage: &'a mut Usage,
    lints: &'a mut Lints,
    /// The node that bare names refer to.
    subject: Option<Kind>,
    locals: Vec<(Span, Slot, Type)>,
    /// The definitions that are being expanded, outermost first.
    expanding: Vec<Span>,
    assigned: HashSet<VariableId>,
    /// Whether the statements may assign a neighbor's variables.
    writes_neighbors: bool,
    /// The names whose comprehension has ended, each with the text of a collection of its values.
    /// Only error messages use them.
    ended_binders: Vec<(Span, String)>,
    depth: usize,
}

impl<'a> Typer<'a> {
    pub fn new(names: &'a Names, scope: Scope, usage: &'a mut Usage, lints: &'a mut Lints) -> Self {
        let subject = (!matches!(scope, Scope::Constant | Scope::Global)).then_some(Kind::Own);
        Self {
            names,
            scope,
            usage,
            lints,
            subject,
            locals: Vec::new(),
            expanding: Vec::new(),
            assigned: HashSet::new(),
            writes_neighbors: false,
            ended_binders: Vec::new(),
            depth: 0,
        }
    }

    pub fn expression(&mut self, syntax: &Syntax) -> Result<Expr> {
        self.grow(1, &syntax.span)?;
        if self.depth == MAX_DEPTH {
            return Err(self.too_deep(&syntax.span));
        }
        if let Some(warning) = &syntax.warning {
            self.lints.warn(&syntax.span, warning.clone());
        }
        self.depth += 1;
        let typed = self.form(&syntax.form, &syntax.span);
        self.depth -= 1;
        let (kind, ty) = typed?;
        if ty.size() > MAX_TYPE_SIZE {
            let message =
                format!("this tuple or collection passes the limit of {MAX_TYPE_SIZE} parts");
            return Err(syntax.span.error(message).help("nest it less, or use a flat collection"));
        }
        Ok(Expr::new(kind, ty, &syntax.span))
    }

    pub fn expect(&mut self, syntax: &Syntax, wanted: Type) -> Result<Expr> {
        let expr = self.expression(syntax)?;
        self.convert(expr, wanted)
    }

    pub fn scalar(&mut self, syntax: &Syntax) -> Result<(Expr, Scalar)> {
        let expr = self.expression(syntax)?;
        match expr.ty {
            Type::One(scalar) => Ok((expr, scalar)),
            _ => Err(self.mismatch(&expr, "a single value")),
        }
    }

    /// Type-checks an integer or a tuple of integers, and returns one expression for each integer.
    pub fn integers(&mut self, syntax: &Syntax) -> Result<Vec<Expr>> {
        let expr = self.expression(syntax)?;
        let Type::Tuple(parts) = expr.ty else { return Ok(vec![self.convert(expr, INTEGER)?]) };
        self.lints.note_version_2();
        let expr = self.convert(expr, Type::tuple(&vec![INTEGER; parts.len()]))?;
        if let Kind::Tuple(parts) = expr.kind {
            return Ok(parts);
        }
        let part = |at| Expr::new(Kind::Part(at, expr.clone().into()), INTEGER, &expr.span);
        Ok((0..parts.len()).map(part).collect())
    }

    /// Type-checks a value that can be bound to a name or stored in a collection, which is anything
    /// but a decimal.
    fn value(&mut self, syntax: &Syntax) -> Result<Expr> {
        let expr = self.expression(syntax)?;
        match expr.ty {
            Type::Decimal => return Err(self.mismatch(&expr, "a single value")),
            Type::Many(_) | Type::Tuple(_) | Type::Empty => self.lints.note_version_2(),
            Type::One(_) => {}
        }
        Ok(expr)
    }

    /// Returns the error for a tree that is too high at `span`. If definitions are being expanded,
    /// the error names the outermost one, because each may be short by itself.
    fn too_deep(&self, span: &Span) -> Error {
        let Some(outermost) = self.expanding.first() else { return too_deep(span) };
        let name = outermost.text();
        let chain = counted(self.expanding.len() as u64, "definition");
        outermost
            .error(format!(
                "with its definitions written out, `{name}` nests more than {MAX_DEPTH} levels deep, the limit"
            ))
            .note(format!("the limit is reached in a chain of {chain}, each of which uses the next"))
            .help("shorten the chain of definitions, or move the values that never change to `constants`")
    }

    /// Adds `by` to the expanded size, and returns an error if that passes the limit.
    fn grow(&mut self, by: usize, span: &Span) -> Result<()> {
        self.usage.size += by;
        if !self.usage.is_over_limit() {
            return Ok(());
        }
        let limit = grouped(MAX_EXPANDED_SIZE as u64);
        let message = format!("written out, the definitions pass the limit of {limit} terms");
        let help = "a definition that uses another twice doubles in size; use each once";
        Err(self.expanding.first().unwrap_or(span).error(message).help(help))
    }

    fn fresh_slot(&mut self) -> Slot {
        self.usage.slots += 1;
        self.usage.slots - 1
    }

    /// Type-checks a collection, and returns it with the type of its items.
    fn collection(&mut self, syntax: &Syntax) -> Result<(Expr, Type)> {
        let expr = self.expression(syntax)?;
        let item = expr.ty.item().ok_or_else(|| self.mismatch(&expr, "a collection"))?;
        Ok((expr, item))
    }

    fn number(&mut self, expr: Expr) -> Result<Expr> {
        if expr.ty == Type::Decimal { Ok(expr) } else { self.convert(expr, INTEGER) }
    }

    /// Builds a `Let` that evaluates `value` once. `body` receives an expression that reads the
    /// result.
    fn with_value(
        &mut self,
        value: Expr,
        body: impl FnOnce(&mut Self, Expr) -> Result<Expr>,
    ) -> Result<Expr> {
        let slot = self.fresh_slot();
        let body = body(self, Expr::new(Kind::Local(slot), value.ty, &value.span))?;
        let ty = body.ty;
        let span = body.span.clone();
        Ok(Expr::new(Kind::Let(slot, Box::new([value, body])), ty, &span))
    }

    /// Builds the comprehension that applies `item` to each item of `source`.
    fn mapped(
        &mut self,
        source: Expr,
        item: impl FnOnce(&mut Self, Expr) -> Result<Expr>,
    ) -> Result<Expr> {
        let slot = self.fresh_slot();
        let span = source.span.clone();
        let item = item(self, Expr::new(Kind::Local(slot), source.ty.at(0), &span))?;
        let ty = Type::many(item.ty);
        let filter = Expr::truth(&span);
        let cost = item.size() as i64;
        let each = Comprehension { slot, source, filter, item, flattens: false, cost };
        Ok(Expr::new(Kind::For(each.into()), ty, &span))
    }

    fn all_of(&mut self, operands: &[Syntax], ty: Type) -> Result<Vec<Expr>> {
        operands.iter().map(|operand| self.expect(operand, ty)).collect()
    }

    fn both(&mut self, [a, b]: [&Syntax; 2], ty: Type) -> Result<Box<[Expr; 2]>> {
        Ok(Box::new([self.expect(a, ty)?, self.expect(b, ty)?]))
    }
}
