//! The built-in functions.

use super::Typer;
use crate::error::{Result, Span};
use crate::lang::names::{Constant, Meaning};
use crate::lang::syntax::{Form, Syntax};
use crate::lang::typed::*;
use crate::text::counted;

#[rustfmt::skip]
const FUNCTIONS: &[&str] = &[
    "count", "sum", "min", "max", "any", "all", "abs", "sorted", "first", "port", "dist", "random",
    "coin", "argmin", "argmax", "weight", "choose", "reaches", "weighted_dist", "rest",
];

pub(super) fn is_function(name: &str) -> bool {
    FUNCTIONS.contains(&name)
}

impl Typer<'_> {
    pub(super) fn function(
        &mut self,
        node: Option<&Syntax>,
        name: &Span,
        arguments: &[Syntax],
        span: &Span,
    ) -> Result<(Kind, Type)> {
        let text = name.text();
        if !is_function(text) || (node.is_some() && !["port", "weight"].contains(&text)) {
            let error = name.error(format!("`{text}` is not a function here"));
            return Err(error.help(self.instead_of_call(text, FUNCTIONS)));
        }
        let only = || require_arguments(name, arguments, 1).map(|()| &arguments[0]);
        let mut fold = |reducer, one| {
            let items = match arguments {
                [_, _, ..] => {
                    Expr::new(Kind::List(self.all_of(arguments, one)?), Type::many(one), span)
                }
                _ => self.expect(only()?, Type::many(one))?,
            };
            Result::<_>::Ok(reduced(reducer, items, one, span))
        };
        let made = |kind, ty| Expr::new(kind, ty, span);
        let call = match text {
            "sum" => fold(Reducer::Sum, INTEGER)?,
            "any" => fold(Reducer::Any, BOOLEAN)?,
            "all" => fold(Reducer::All, BOOLEAN)?,
            "min" => self.extreme(Reducer::Min, name, arguments, span)?,
            "max" => self.extreme(Reducer::Max, name, arguments, span)?,
            "argmin" => self.best(Reducer::ArgMin, only()?, span)?,
            "argmax" => self.best(Reducer::ArgMax, only()?, span)?,
            "count" => {
                let (items, item) = self.collection(only()?)?;
                if item == BOOLEAN {
                    self.lints.count_of_booleans(only()?, &items, span);
                }
                reduced(Reducer::Count, items, INTEGER, span)
            }
            "first" => {
                let (items, item) = self.collection(only()?)?;
                reduced(Reducer::First, items, item, span)
            }
            "rest" => self.rest(only()?, span)?,
            "abs" => made(Kind::Abs(self.expect(only()?, INTEGER)?.into()), INTEGER),
            "sorted" => made(Kind::Sorted(self.expect(only()?, INTEGERS)?.into()), INTEGERS),
            "port" => {
                let ends = [self.node(node, name)?, self.expect(only()?, NODE)?];
                made(Kind::Port(ends.into()), INTEGER)
            }
            "weight" => {
                self.lints.note_version_2();
                let ends = [self.node(node, name)?, self.expect(only()?, NODE)?];
                let mut topology = self.names.network.iter().map(|network| &network.topology);
                topology
                    .try_for_each(|it| it.require_integer_weights())
                    .map_err(|it| it.at(span))?;
                made(Kind::Weight(ends.into()), INTEGER)
            }
            "dist" => made(Kind::Distance(Metric::Hops, self.two_nodes(name, arguments)?), INTEGER),
            "reaches" => {
                self.lints.note_version_3();
                made(Kind::Reaches(self.two_nodes(name, arguments)?), BOOLEAN)
            }
            "weighted_dist" => {
                self.lints.note_version_3();
                let mut topology = self.names.network.iter().map(|network| &network.topology);
                topology
                    .try_for_each(|it| it.require_summable_weights())
                    .map_err(|it| it.at(span))?;
                made(Kind::Distance(Metric::Weight, self.two_nodes(name, arguments)?), INTEGER)
            }
            "random" => self.pick(Picker::Chance, name, only()?, span)?,
            "choose" => self.pick(Picker::Daemon, name, only()?, span)?,
            _ => {
                self.require_statement(name)?;
                let chance = match arguments {
                    [] => made(Kind::Decimal(Rational::HALF), Type::Decimal),
                    _ => self.probability(only()?)?,
                };
                made(Kind::Coin(chance.into()), BOOLEAN)
            }
        };
        Ok((call.kind, call.ty))
    }

    /// Type-checks `rest(C)`, as `C[i] for i in 1..count(C) - 1`.
    fn rest(&mut self, items: &Syntax, span: &Span) -> Result<Expr> {
        self.lints.note_version_3();
        let (items, item) = self.collection(items)?;
        self.with_value(items, |this, items| {
            this.mapped(indexes(1, &items, span), |_, index| {
                Ok(Expr::new(Kind::Index([items, index].into()), item, span))
            })
        })
    }

    /// Type-checks the arguments of a function that looks at the paths between two nodes.
    fn two_nodes(&mut self, name: &Span, arguments: &[Syntax]) -> Result<Box<[Expr; 2]>> {
        self.require_global(name)?;
        require_arguments(name, arguments, 2)?;
        self.both([&arguments[0], &arguments[1]], NODE)
    }

    /// Type-checks a call of `min` or `max`, which may have a `default = …`.
    fn extreme(
        &mut self,
        reducer: Reducer,
        name: &Span,
        arguments: &[Syntax],
        span: &Span,
    ) -> Result<Expr> {
        let default = arguments.last().and_then(default_value).filter(|_| arguments.len() == 2);
        let items = match (arguments, default) {
            ([_, _, ..], None) => {
                let ordered = |each| self.expression(each).and_then(|it| self.ordered(it));
                let all = arguments.iter().map(ordered).collect::<Result<_>>()?;
                let (all, ty) = self.unify_all(all)?;
                Expr::new(Kind::List(all), Type::many(ty), span)
            }
            _ => {
                require_arguments(name, arguments, 1 + usize::from(default.is_some()))?;
                let items = self.expression(&arguments[0])?;
                match items.ty.item() {
                    Some(Type::One(_)) | None => self.convert(items, INTEGERS)?,
                    Some(_) => self.ordered(items)?,
                }
            }
        };
        let item = items.ty.at(0);
        let Some(default) = default else { return Ok(reduced(reducer, items, item, span)) };
        self.lints.note_version_2();
        self.with_value(items, |this, items| {
            let zero = Expr::new(Kind::Constant(0), INTEGER, span);
            let count = reduced(Reducer::Count, items.clone(), INTEGER, span);
            let has_any = Kind::Compare(Comparison::Greater, [count, zero].into());
            let branches = [reduced(reducer, items, item, span), this.value(default)?];
            let (branches, ty) = this.unify_pair(branches)?;
            let [best, default] = *branches;
            Ok(Expr::new(
                Kind::If([Expr::new(has_any, BOOLEAN, span), best, default].into()),
                ty,
                span,
            ))
        })
    }

    /// Type-checks `argmin` or `argmax`, as a reduction over pairs of a key and an item.
    fn best(&mut self, reducer: Reducer, argument: &Syntax, span: &Span) -> Result<Expr> {
        self.lints.note_version_2();
        let (key, clauses) = match &argument.form {
            Form::For(key, clauses) if clauses.len() == 1 => (key, clauses),
            _ => {
                let error = argument.span.error("expected a key and one `for`");
                return Err(error.help("write `argmin(KEY for q in COLLECTION if CONDITION)`"));
            }
        };
        let pairs = self.comprehension(clauses, &argument.span, &mut |this| {
            let (name, slot, ty) = this.locals[this.locals.len() - 1].clone();
            let key = this.expression(key).and_then(|key| this.ordered(key))?;
            let pair = Type::tuple(&[key.ty, ty]);
            let span = key.span.clone();
            Ok(Expr::new(
                Kind::Tuple(vec![key, Expr::new(Kind::Local(slot), ty, &name)]),
                pair,
                &span,
            ))
        })?;
        let ty = pairs.ty.at(0).at(1);
        Ok(reduced(reducer, pairs, ty, span))
    }

    /// Type-checks `random` or `choose`. A saved step can only record single values, so a tuple, a
    /// collection or an optional integer is picked by its index.
    fn pick(&mut self, picker: Picker, name: &Span, items: &Syntax, span: &Span) -> Result<Expr> {
        self.require_statement(name)?;
        let (items, item) = self.collection(items)?;
        let is_plain = matches!(item, Type::One(_)) && item != OPTIONAL;
        if picker == Picker::Daemon || !is_plain {
            self.lints.note_version_2();
        }
        let made = |kind, ty| Expr::new(kind, ty, span);
        if is_plain {
            return Ok(made(Kind::Pick(picker, items.into()), item));
        }
        self.with_value(items, |_, items| {
            let indexes = indexes(0, &items, span);
            Ok(made(
                Kind::Index([items, made(Kind::Pick(picker, indexes.into()), INTEGER)].into()),
                item,
            ))
        })
    }

    fn probability(&mut self, syntax: &Syntax) -> Result<Expr> {
        let chance = self.expression(syntax).and_then(|chance| self.number(chance))?;
        let is_made_sure = self.rounded_value(&chance) == Some(1);
        match self.rounded_part(&chance).or(is_made_sure.then_some(&chance.span)) {
            Some(part) => Err(part
                .error(format!("`{}` was rounded by a division of integers", part.text()))
                .help("define a probability with a decimal point, as in `1.0 / 3`")),
            None => Ok(chance),
        }
    }

    /// Finds a constant in `chance` that integer division rounded to 0, such as `1 / 3`.
    fn rounded_part<'e>(&self, chance: &'e Expr) -> Option<&'e Span> {
        if let Kind::Arithmetic(_, two) = &chance.kind {
            return two.iter().find_map(|operand| self.rounded_part(operand));
        }
        (self.rounded_value(chance) == Some(0)).then_some(&chance.span)
    }

    fn rounded_value(&self, name: &Expr) -> Option<Value> {
        match self.names.get(name.span.text())? {
            Meaning::Param(Constant::Rounded(value))
            | Meaning::Constant(Constant::Rounded(value)) => Some(*value),
            _ => None,
        }
    }
}

/// Builds the range of the indexes of `items`, from `first` on.
fn indexes(first: Value, items: &Expr, span: &Span) -> Expr {
    let integer = |kind| Expr::new(kind, INTEGER, span);
    let count = reduced(Reducer::Count, items.clone(), INTEGER, span);
    let last = Kind::Arithmetic(Arithmetic::Subtract, [count, integer(Kind::Constant(1))].into());
    Expr::new(Kind::Range([Kind::Constant(first), last].map(integer).into()), INTEGERS, span)
}

/// Builds a reduction. Several `for` clauses become nested reductions, so that the outer one can be
/// updated incrementally. For example, `count(q for p in nodes for q in
/// p.neighbors)` becomes `sum(count(q for q in p.neighbors) for p in nodes)`.
fn reduced(reducer: Reducer, mut items: Expr, ty: Type, span: &Span) -> Expr {
    let outer = match reducer {
        Reducer::Count => Some(Reducer::Sum),
        Reducer::Sum | Reducer::Any | Reducer::All => Some(reducer),
        Reducer::Min | Reducer::Max | Reducer::First | Reducer::ArgMin | Reducer::ArgMax => None,
    };
    if let (Kind::For(each), Some(outer)) = (&mut items.kind, outer)
        && each.flattens
    {
        (each.item, each.flattens) = (reduced(reducer, each.item.clone(), ty, span), false);
        items.ty = Type::many(ty);
        return Expr::new(Kind::Reduce(outer, items.into()), ty, span);
    }
    Expr::new(Kind::Reduce(reducer, items.into()), ty, span)
}

/// Returns the `E` of the argument `default = E`, which the parser reads as a comparison.
fn default_value(argument: &Syntax) -> Option<&Syntax> {
    let Form::Compare(Comparison::Equal, two) = &argument.form else { return None };
    (two[0].span.text() == "default").then_some(&two[1])
}

pub(super) fn require_arguments(name: &Span, arguments: &[Syntax], wanted: usize) -> Result<()> {
    if arguments.len() == wanted {
        return Ok(());
    }
    let takes = counted(wanted as u64, "argument");
    Err(name.error(format!("`{}` takes {takes}, not {}", name.text(), arguments.len())))
}
