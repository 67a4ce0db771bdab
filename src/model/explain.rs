//! Shows the values of expressions, and says why a guard is true or false.

use super::action::ActionId;
use super::collections::Flow;
use super::evaluator::Evaluator;
use crate::error::{Result, Span};
use crate::lang::names::Meaning;
use crate::lang::typed::*;
use crate::network::Node;
use crate::sort;
use crate::text::{listing, one_line};

const MOST_ITEMS_SHOWN: usize = 12;
const MOST_REASONS: usize = 40;

/// One line of an explanation. Its strings come from the user, so escape them before printing.
#[derive(Clone, Debug, PartialEq)]
pub struct Reason {
    /// The indentation level of the line.
    pub depth: usize,
    pub text: String,
    /// Whether the condition holds, or `None` if the line shows a value and not a condition.
    pub holds: Option<bool>,
    /// The values that decide the condition, such as `x = 2, pred.x = 1`. It may be empty.
    pub detail: String,
    /// A comparison in two pieces, such as `x` and `< pred.x`, each with the value of its side.
    /// The value is `None` where the piece already shows it. Other conditions have no pieces.
    pub pieces: Vec<(String, Option<String>)>,
}

/// A pattern for the kinds whose explanation shows neither subexpressions nor values.
#[rustfmt::skip]
macro_rules! unexplained {
    () => {
        Kind::Constant(_) | Kind::Decimal(_) | Kind::Own | Kind::Local(_) | Kind::Let(..)
            | Kind::Read(..) | Kind::Negate(_) | Kind::Abs(_) | Kind::Arithmetic(..)
            | Kind::Index(_) | Kind::Port(_) | Kind::Distance(..) | Kind::Reaches(_) | Kind::Diameter | Kind::Terminal
            | Kind::Pick(..) | Kind::Coin(_) | Kind::Total(_) | Kind::Stored(_) | Kind::Unwrap(_)
            | Kind::Power(_) | Kind::Tuple(_) | Kind::Part(..) | Kind::Weight(_) | streamed!()
    };
}

impl Evaluator<'_> {
    pub(super) fn items(&mut self, expr: &Expr) -> Result<Vec<Value>> {
        self.eval(expr, &mut None).map(|address| self.parts(address).to_vec())
    }

    fn shown(&mut self, expr: &Expr) -> Result<String> {
        match expr.ty {
            Type::Decimal => Ok(self.decimal(expr, &mut None)?.to_string()),
            ty => self.eval(expr, &mut None).map(|value| self.written(ty, value, MOST_ITEMS_SHOWN)),
        }
    }

    /// Formats a value. It shows up to `most` items of a collection, and fewer of a nested
    /// collection.
    fn written(&self, ty: Type, value: Value, most: usize) -> String {
        if let Type::One(scalar) = ty {
            return self.system.show(scalar, value);
        }
        let parts = self.parts(value);
        let part = |at: usize| {
            if at < most {
                self.written(ty.at(at), parts[at], most * 2 / 3 + 1)
            } else {
                String::new()
            }
        };
        let parts = listing((0..parts.len()).map(part), most);
        if let Type::Tuple(_) = ty { format!("({parts})") } else { format!("[{parts}]") }
    }

    /// Evaluates an expression of any type and formats its value. `node` is given for a definition,
    /// and is `None` for a watch.
    pub fn show(&mut self, expr: &Expr, node: Option<Node>) -> Result<String> {
        self.begin(node.unwrap_or(Node::FIRST));
        self.shown(expr)
    }

    /// Formats each item of a global expression of the form `E for p in nodes`. Returns `None` for any other.
    pub fn show_per_node(&mut self, expr: &Expr) -> Option<Vec<String>> {
        let Kind::For(each) = &expr.unwrapped().kind else { return None };
        let is_per_node =
            matches!((&each.source.kind, &each.filter.kind), (Kind::Nodes, Kind::Constant(1)))
                && !each.flattens;
        self.begin(Node::FIRST);
        let items = is_per_node.then(|| self.items(expr).ok())??;
        Some(
            items
                .into_iter()
                .map(|item| self.written(each.item.ty, item, MOST_ITEMS_SHOWN))
                .collect(),
        )
    }

    /// Returns the names and formatted values of the params and constants, sorted by name.
    pub fn constants(&mut self) -> Vec<(String, String)> {
        let system = self.system;
        let names = &self.system.rules.names;
        let is_constant =
            |name: &&str| matches!(names.get(name), Some(Meaning::Param(_) | Meaning::Constant(_)));
        let shown = |name: &str| {
            let expr = system.compile_global(&Span::named(name, name), None).ok()?;
            Some((name.to_owned(), self.show(&expr, None).ok()?))
        };
        let mut constants: Vec<_> = names.all().filter(is_constant).filter_map(shown).collect();
        sort::by(&mut constants, Ord::cmp);
        constants
    }

    /// Explains a guard. The result has a line for each part that was evaluated, in order, and the
    /// body of a definition is indented below its name.
    pub fn explain_guard(&mut self, node: Node, action: ActionId) -> Result<Vec<Reason>> {
        self.begin(node);
        let guard = &self.system.actions()[action].guard;
        let mut reasons = Vec::new();
        self.explain_opened(guard, 0, &mut reasons).map(|()| reasons)
    }

    /// Explains `expr`. For an `and` or an `or`, only the operands get lines.
    fn explain_opened(
        &mut self,
        expr: &Expr,
        depth: usize,
        reasons: &mut Vec<Reason>,
    ) -> Result<()> {
        match matches!(expr.kind, Kind::And(_) | Kind::Or(_)) {
            true => self.explain_parts(expr, depth, reasons),
            false => self.explain(expr, depth, reasons).map(drop),
        }
    }

    fn explain(&mut self, expr: &Expr, depth: usize, reasons: &mut Vec<Reason>) -> Result<bool> {
        let holds = self.eval(expr, &mut None)? == 1;
        if reasons.len() < MOST_REASONS {
            let text = one_line(expr.span.text());
            let detail = self.detail(expr)?;
            let pieces = self.pieces(expr, &text)?;
            reasons.push(Reason { depth, text, holds: Some(holds), detail, pieces });
            self.explain_parts(expr, depth + 1, reasons)?;
        }
        Ok(holds)
    }

    /// Splits `text`, which is the text of `expr`, before the operator of a comparison.
    fn pieces(&mut self, expr: &Expr, text: &str) -> Result<Vec<(String, Option<String>)>> {
        let (Kind::Compare(_, sides) | Kind::In(sides)) = &expr.kind else { return Ok(Vec::new()) };
        let left = one_line(sides[0].span.text());
        let Some(rest) = text.strip_prefix(&left).filter(|rest| rest.starts_with(' ')) else {
            return Ok(Vec::new());
        };
        let mut pieces = Vec::new();
        for (piece, side) in [(&*left, &sides[0]), (rest.trim_start(), &sides[1])] {
            let value = Some(self.shown(side)?).filter(|it| *it != one_line(side.span.text()));
            pieces.push((piece.to_owned(), value));
        }
        Ok(pieces)
    }

    fn explain_parts(
        &mut self,
        expr: &Expr,
        depth: usize,
        reasons: &mut Vec<Reason>,
    ) -> Result<()> {
        match &expr.kind {
            Kind::And(operands) | Kind::Or(operands) => {
                for operand in operands {
                    if self.explain(operand, depth, reasons)? == matches!(expr.kind, Kind::Or(_)) {
                        break;
                    }
                }
            }
            Kind::Not(operand) => self.explain_parts(operand, depth, reasons)?,
            Kind::Defined(_) | Kind::If(_) => {
                let body = self.enter(expr, &mut None)?;
                self.explain_opened(body, depth, reasons)?;
            }
            Kind::Compare(_, two) | Kind::In(two) | Kind::CompareItems(_, two) => {
                two.iter().try_for_each(|side| self.explain_keys(side, depth, reasons))?;
            }
            Kind::Reduce(..) | unexplained!() => {}
        }
        Ok(())
    }

    /// Adds a line with the candidates and their keys for each `argmin` or `argmax` that `expr`
    /// always evaluates.
    fn explain_keys(&mut self, expr: &Expr, depth: usize, reasons: &mut Vec<Reason>) -> Result<()> {
        let expr = self.enter(expr, &mut None)?;
        if let Kind::Read(..) | Kind::Stored(_) | Kind::Arithmetic(..) | Kind::Tuple(_) = expr.kind
        {
            return expr
                .operands()
                .into_iter()
                .try_for_each(|it| self.explain_keys(it, depth, reasons));
        }
        let Kind::Reduce(Reducer::ArgMin | Reducer::ArgMax, pairs) = &expr.kind else {
            return Ok(());
        };
        let all = self.items(pairs)?;
        let ty = pairs.ty.at(0);
        let part = |pair, at| self.written(ty.at(at), self.parts(pair)[at], MOST_ITEMS_SHOWN);
        let keys =
            listing(all.iter().map(|&pair| format!("{}: {}", part(pair, 1), part(pair, 0))), 6);
        let detail = format!("is {}; {keys}", self.shown(expr)?).trim_end_matches("; ").to_owned();
        let text = one_line(expr.span.text());
        if reasons.iter().all(|known| (&known.text, &known.detail) != (&text, &detail)) {
            reasons.push(Reason { depth, text, holds: None, detail, pieces: Vec::new() });
        }
        Ok(())
    }

    /// Describes the first part in which two tuples differ.
    fn deciding_part(&mut self, [a, b]: &[Expr; 2]) -> Result<Option<String>> {
        let Some(ty @ Type::Tuple(parts)) = a.ty.unify(b.ty) else { return Ok(None) };
        let left = self.items(a)?;
        let right = self.items(b)?;
        for at in 0..parts.len() {
            if self.order(ty.at(at), left[at], right[at], a)?.is_ne() {
                let [left, right] =
                    [left[at], right[at]].map(|it| self.written(parts[at], it, MOST_ITEMS_SHOWN));
                return Ok(Some(format!("part {} decides: {left} against {right}", at + 1)));
            }
        }
        Ok(None)
    }

    fn detail(&mut self, expr: &Expr) -> Result<String> {
        match &expr.kind {
            Kind::Not(operand) if matches!(operand.kind, Kind::Read(..) | Kind::Stored(_)) => {
                Ok(format!("{} = {}", one_line(operand.span.text()), self.shown(operand)?))
            }
            Kind::Not(operand) => self.detail(operand),
            Kind::Compare(_, two) | Kind::In(two) | Kind::CompareItems(_, two) => {
                let mut parts = Vec::new();
                for side in two.iter() {
                    let text = one_line(side.span.text());
                    let value = self.shown(side)?;
                    if text != value && !matches!(side.kind, Kind::Own) {
                        parts.push(format!("{text} = {value}"));
                    }
                }
                if let Kind::CompareItems(..) = expr.kind {
                    parts.extend(self.deciding_part(two)?);
                }
                Ok(parts.join(", "))
            }
            Kind::Reduce(reducer @ (Reducer::Any | Reducer::All), items) => {
                let Kind::For(each) = &self.enter(items, &mut None)?.kind else {
                    return Ok(String::new());
                };
                let ty = each.source.ty.at(0);
                let is_any = *reducer == Reducer::Any;
                let (found, _) = self.sources(each, |item| (item == 1) == is_any);
                let names = listing(found.iter().map(|&value| self.written(ty, value, 6)), 6);
                let verb = if is_any { "holds" } else { "fails" };
                Ok(format!("{verb} for {}", if found.is_empty() { "none" } else { &names }))
            }
            Kind::And(_)
            | Kind::Or(_)
            | Kind::Defined(_)
            | Kind::If(_)
            | Kind::Reduce(..)
            | unexplained!() => Ok(String::new()),
        }
    }

    /// Returns the values of a comprehension's variable for which the filter holds and `wanted`
    /// accepts the item, and whether an error cut the list short. An error is not reported, because
    /// normal evaluation may stop before it reaches that item.
    pub(super) fn sources(
        &mut self,
        each: &Comprehension,
        wanted: impl Fn(Value) -> bool,
    ) -> (Vec<Value>, bool) {
        let mut found = Vec::new();
        let ending = self.each(&each.source, &mut None, &mut |evaluator, value, draws| {
            evaluator.bind(each.slot, value);
            if evaluator.eval(&each.filter, draws)? == 1
                && wanted(evaluator.eval(&each.item, draws)?)
            {
                found.push(value);
            }
            Ok(Flow::More)
        });
        (found, ending.is_err())
    }
}
