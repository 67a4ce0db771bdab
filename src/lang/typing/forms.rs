//! Type-checks each form of expression.

use super::Typer;
use super::suggestions::indexed_by_node;
use crate::error::{Error, Result, Span};
use crate::lang::advice;
use crate::lang::syntax::{Clause, Form, Syntax};
use crate::lang::typed::*;
use crate::text::one_line;

impl Typer<'_> {
    pub(super) fn form(&mut self, form: &Form, span: &Span) -> Result<(Kind, Type)> {
        Ok(match form {
            Form::Integer(value) => (Kind::Constant(*value), INTEGER),
            Form::Decimal(value) => (Kind::Decimal(value.clone()), Type::Decimal),
            Form::Boolean(value) => (Kind::Constant(Value::from(*value)), BOOLEAN),
            Form::None => (Kind::Constant(NONE), NODE),
            Form::Name { node, name, arguments } => {
                self.name(node.as_deref(), name, arguments.as_deref(), span)?
            }
            Form::Not(operand) => (Kind::Not(self.expect(operand, BOOLEAN)?.into()), BOOLEAN),
            Form::Negate(operand) => (Kind::Negate(self.expect(operand, INTEGER)?.into()), INTEGER),
            Form::And(operands) => (Kind::And(self.all_of(operands, BOOLEAN)?), BOOLEAN),
            Form::Or(operands) => (Kind::Or(self.all_of(operands, BOOLEAN)?), BOOLEAN),
            Form::Implies(two) => {
                self.lints.note_version_2();
                let premise = self.expression(&two[0])?;
                if premise.ty == INTEGER {
                    let help = "`=>` means `implies`; \"at least\" is written `>=`";
                    return Err(self.mismatch(&premise, "a boolean").help(help));
                }
                let premise = self.convert(premise, BOOLEAN)?;
                let conclusion = self.expect(&two[1], BOOLEAN)?;
                let text = Span::named("implies", format!("not ({})", premise.span.text()));
                let unmet = Expr::new(Kind::Not(premise.into()), BOOLEAN, &text);
                (Kind::Or(vec![unmet, conclusion]), BOOLEAN)
            }
            Form::If(parts) => {
                let condition = self.expect(&parts[0], BOOLEAN)?;
                let branches = [self.expression(&parts[1])?, self.expression(&parts[2])?];
                let (branches, ty) = self.unify_pair(branches)?;
                let [then, otherwise] = *branches;
                (Kind::If(Box::new([condition, then, otherwise])), ty)
            }
            Form::Power(two) => {
                self.lints.note_version_2();
                (self.power(two, span)?, INTEGER)
            }
            Form::Arithmetic(operator, two) => self.arithmetic(*operator, two)?,
            Form::Compare(operator, two) => (self.comparison(*operator, two)?, BOOLEAN),
            Form::In(two) => {
                let item = self.value(&two[0])?;
                let items = self.expression(&two[1])?;
                let joined = items.ty.item().and_then(|ty| ty.unify_with_none(item.ty));
                let is_meant =
                    item.ty != NODE || matches!(item.unwrapped().kind, Kind::Constant(_));
                let ty = joined.filter(|_| is_meant && items.ty != Type::Empty).unwrap_or(item.ty);
                let operands = [self.convert(item, ty)?, self.convert(items, Type::many(ty))?];
                (Kind::In(operands.into()), BOOLEAN)
            }
            Form::Range(two) => (Kind::Range(self.both(two.each_ref(), INTEGER)?), INTEGERS),
            Form::Index(two) => self.index(&two[0], &two[1])?,
            Form::List(items) if items.is_empty() => (Kind::List(Vec::new()), Type::Empty),
            Form::List(items) => {
                if let [Syntax { form: Form::Range(_), span: range, .. }] = &items[..] {
                    self.lints.range_in_brackets(span, range);
                }
                let items = items.iter().map(|item| self.value(item)).collect::<Result<_>>()?;
                let (items, ty) = self.unify_all(items)?;
                (Kind::List(items), Type::many(ty))
            }
            Form::Tuple(parts) => {
                self.lints.note_version_2();
                let parts =
                    parts.iter().map(|part| self.value(part)).collect::<Result<Vec<_>>>()?;
                let ty = Type::tuple(&parts.iter().map(|part| part.ty).collect::<Vec<_>>());
                (Kind::Tuple(parts), ty)
            }
            Form::For(item, clauses) => {
                let each = self.comprehension(clauses, span, &mut |this| this.value(item))?;
                self.note_binder(item, &clauses[0], &each);
                (each.kind, each.ty)
            }
        })
    }

    fn arithmetic(&mut self, operator: Arithmetic, two: &[Syntax; 2]) -> Result<(Kind, Type)> {
        if operator == Arithmetic::Remainder {
            return Ok((Kind::Arithmetic(operator, self.both(two.each_ref(), INTEGER)?), INTEGER));
        }
        let left = self.expression(&two[0])?;
        let right = self.expression(&two[1]);
        let is_collection = |expr: &Expr| expr.ty.item().is_some();
        if operator == Arithmetic::Add
            && is_collection(&left)
            && right.as_ref().is_ok_and(is_collection)
        {
            self.lints.note_version_2();
            let (operands, ty) = self.unify_pair([left, right?])?;
            return Ok((Kind::Join(operands), ty));
        }
        if let (Arithmetic::Add, true, Ok(right)) = (operator, is_collection(&left), &right) {
            let help = "to add one item, put it in brackets: `C + [x]`; `sum(C)` adds up the items";
            return Err(self.mismatch(right, "a collection").help(help));
        }
        if operator == Arithmetic::Subtract
            && is_collection(&left)
            && right.as_ref().is_ok_and(is_collection)
        {
            return Err(self.mismatch(&left, "an integer").help(advice::DIFFERENCE));
        }
        let operands = [self.number(left)?, self.number(right?)?];
        let whole = operands.iter().all(|operand| operand.ty == INTEGER);
        Ok((
            Kind::Arithmetic(operator, operands.into()),
            if whole { INTEGER } else { Type::Decimal },
        ))
    }

    /// Type-checks `^`, which is a power here and exclusive or in C and Python.
    fn power(&mut self, two: &[Syntax; 2], span: &Span) -> Result<Kind> {
        let base = self.expression(&two[0])?;
        if base.ty == BOOLEAN {
            let help = "`^` is a power; the exclusive or of two conditions is `(P) != (Q)`";
            return Err(self.mismatch(&base, "an integer").help(help));
        }
        if matches!(two[1].form, Form::Integer(1)) && !matches!(two[0].form, Form::Integer(_)) {
            let warning = Error::new("`^` is a power, so `^ 1` changes nothing");
            self.lints.warn(span, warning.help("to flip a bit x that is 0 or 1, write `1 - x`"));
        }
        Ok(Kind::Power(Box::new([self.convert(base, INTEGER)?, self.expect(&two[1], INTEGER)?])))
    }

    fn comparison(&mut self, operator: Comparison, two: &[Syntax; 2]) -> Result<Kind> {
        let [mut left, mut right] = [self.expression(&two[0])?, self.expression(&two[1])?];
        if !matches!(operator, Comparison::Equal | Comparison::NotEqual) {
            (left, right) = (self.ordered(left)?, self.ordered(right)?);
        }
        // Comparing `none` with a value that can never be `none` is a type error.
        let never_none = |ty| {
            ty == INTEGER || ty == Type::One(Scalar::Symbol) && !self.names.has_optional_symbols
        };
        if left.ty == NODE && never_none(right.ty) || right.ty == NODE && never_none(left.ty) {
            return Err(self.mismatch(&right, &left.ty.to_string()));
        }
        if let Some(decimal) = [&left, &right].into_iter().find(|it| it.ty == Type::Decimal) {
            return Err(self.mismatch(decimal, "an integer"));
        }
        Ok(match self.unify_pair([left, right])? {
            (operands, Type::One(_)) => Kind::Compare(operator, operands),
            (operands, _) => Kind::CompareItems(operator, operands),
        })
    }

    fn index(&mut self, whole: &Syntax, place: &Syntax) -> Result<(Kind, Type)> {
        let attribute = self.bare_attribute(whole);
        let whole = self.expression(whole)?;
        let place = self.expression(place);
        let names_node = place.as_ref().is_ok_and(|place| place.ty == NODE);
        let is_misused =
            matches!(whole.ty, Type::One(_)) || names_node && every_link(&whole).is_none();
        if let Some(attribute) = attribute.filter(|_| is_misused) {
            let node = place.as_ref().ok().filter(|_| names_node);
            return Err(indexed_by_node(&whole.span, attribute, node));
        }
        let place = place?;
        if let Type::Tuple(parts) = whole.ty {
            let at =
                if let (Kind::Constant(at), INTEGER) = (&place.kind, place.ty) { *at } else { -1 };
            let Some(&ty) = usize::try_from(at).ok().and_then(|at| parts.get(at)) else {
                let help = format!("write a number from 0 to {}", parts.len() - 1);
                return Err(place
                    .span
                    .error("this is not the index of a part of the tuple")
                    .help(help));
            };
            return Ok((Kind::Part(at as usize, whole.into()), ty));
        }
        let item = whole.ty.item().ok_or_else(|| match place.ty {
            NODE => self
                .mismatch(&whole, "a collection")
                .help("for a value on each link, declare the variable as `D per neighbor`"),
            _ => self.mismatch(&whole, "a collection"),
        })?;
        if let (Some(read), NODE) = (every_link(&whole), place.ty) {
            return Ok((Kind::Stored(Stored { link: Some(place), ..read }.into()), item));
        }
        Ok((Kind::Index(Box::new([whole, self.convert(place, INTEGER)?])), item))
    }

    /// Type-checks a comprehension. It calls `item` with the names of all `clauses` in scope.
    pub(super) fn comprehension(
        &mut self,
        clauses: &[Clause],
        span: &Span,
        item: &mut dyn FnMut(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        let Clause { name, source, filter } = &clauses[0];
        let flattens = clauses.len() > 1;
        let (source, bound) = self.collection(source)?;
        let slot = self.fresh_slot();
        let size_before = self.usage.size;
        self.locals.push((name.clone(), slot, bound));
        let item =
            if flattens { self.comprehension(&clauses[1..], span, item) } else { item(self) }?;
        let ty = if flattens { item.ty } else { Type::many(item.ty) };
        if flattens {
            self.lints.note_version_2();
        }
        let filter = match filter {
            Some(filter) => self.expect(filter, BOOLEAN)?,
            None => Expr::truth(name),
        };
        self.locals.pop();
        let cost = (self.usage.size - size_before) as i64;
        let each = Comprehension { slot, source, filter, item, flattens, cost };
        Ok(Expr::new(Kind::For(each.into()), ty, span))
    }

    /// Remembers a name that a comprehension bound. Papers often use the variable of a guard's
    /// quantifier again in the statement, and the error for that suggests a `let`.
    fn note_binder(&mut self, item: &Syntax, clause: &Clause, each: &Expr) {
        if self.ended_binders.len() < 16 {
            let tested = (each.ty.at(0) == BOOLEAN).then_some(item);
            let tests: Vec<_> =
                clause.filter.iter().chain(tested).map(|it| it.span.text()).collect();
            let name = clause.name.text();
            let source = clause.source.span.text();
            let filter = if tests.is_empty() {
                String::new()
            } else {
                format!(" if {}", tests.join(" and "))
            };
            let text = one_line(&format!("{name} for {name} in {source}{filter}"));
            self.ended_binders.push((clause.name.clone(), text));
        }
    }

    /// Expands the bare name of a `per neighbor` variable to the collection of its cells, in port
    /// order.
    pub(super) fn links(&mut self, read: Stored, ty: Type, span: &Span) -> Result<Expr> {
        self.with_value(read.node.clone(), |this, node| {
            let neighbors =
                Expr::new(Kind::Read(Attribute::Neighbors, node.clone().into()), NODES, span);
            this.mapped(neighbors, |_, link| {
                Ok(Expr::new(
                    Kind::Stored(Stored { node, link: Some(link), ..read }.into()),
                    ty,
                    span,
                ))
            })
        })
    }
}

/// If `Typer::links` built `expr`, returns the variable read that it was built from.
fn every_link(expr: &Expr) -> Option<Stored> {
    let Kind::Let(_, two) = &expr.kind else { return None };
    let Kind::For(each) = &two[1].kind else { return None };
    let Kind::Stored(read) = &each.item.kind else { return None };
    Some(Stored { node: two[0].clone(), link: None, ..**read })
}
