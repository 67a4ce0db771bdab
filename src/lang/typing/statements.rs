//! Type-checks an action: first its guard, and then its statements.

use super::{Scope, Typer};
use crate::error::{Result, Span};
use crate::lang::names::{Declared, Meaning};
use crate::lang::syntax::{ActionSyntax, StatementSyntax, Syntax};
use crate::lang::typed::*;
use crate::text::suggest;

impl Typer<'_> {
    pub fn action(
        &mut self,
        syntax: &ActionSyntax,
        writes_neighbors: bool,
    ) -> Result<(Expr, Vec<Statement>)> {
        self.writes_neighbors = writes_neighbors;
        syntax.warnings.iter().for_each(|(place, warning)| self.lints.warn(place, warning.clone()));
        self.scope = Scope::Guard;
        let guard = self.expect(&syntax.guard, BOOLEAN)?;
        self.scope = Scope::Statement;
        let body = self.block(&syntax.body)?;
        require_choices_first(&body, false).map(|_| (guard, body))
    }

    fn block(&mut self, written: &[StatementSyntax]) -> Result<Vec<Statement>> {
        let outer = self.locals.len();
        let mut body = Vec::new();
        for statement in written {
            match statement {
                StatementSyntax::Assign { owner, variable, link, value } => {
                    let owner = owner.as_deref().map(|it| self.owner(it, variable)).transpose()?;
                    body.push(self.assignment(owner, variable, link.as_ref(), value)?);
                }
                StatementSyntax::If { condition, then, otherwise } => body.push(Statement::If {
                    condition: self.expect(condition, BOOLEAN)?,
                    then: self.block(then)?,
                    otherwise: self.block(otherwise)?,
                }),
                StatementSyntax::Block(inner) => body.extend(self.block(inner)?),
                StatementSyntax::Let { name, value } => {
                    let value = self.value(value)?;
                    body.push(Statement::Let { slot: self.bind(name, value.ty)?, value });
                }
                StatementSyntax::For { clause, body: turn } => {
                    let clauses = std::slice::from_ref(clause);
                    let items = self.comprehension(clauses, &clause.source.span, &mut |this| {
                        let (name, slot, ty) = &this.locals[this.locals.len() - 1];
                        Ok(Expr::new(Kind::Local(*slot), *ty, name))
                    })?;
                    let slot = self.bind(&clause.name, items.ty.at(0))?;
                    let size_before = self.usage.size;
                    self.note_assigned(turn);
                    let turn = self.block(turn)?;
                    self.locals.pop();
                    let cost = 1 + (self.usage.size - size_before) as i64;
                    body.push(Statement::For { slot, items, body: turn, cost });
                }
            }
        }
        self.locals.truncate(outer);
        Ok(body)
    }

    /// Binds the name of a `let` or a `for`. The name may not hide a variable, because `x := x + 1`
    /// would then read the bound name and write the variable.
    fn bind(&mut self, name: &Span, ty: Type) -> Result<Slot> {
        self.lints.note_version_2();
        if matches!(self.names.get(name.text()), Some(Meaning::Variable(_))) {
            let error = name.error(format!("`{}` is already a variable", name.text()));
            return Err(error.help("choose another name, or assign it without `let`"));
        }
        let slot = self.fresh_slot();
        self.locals.push((name.clone(), slot, ty));
        Ok(slot)
    }

    /// Marks every variable that a loop's body assigns. The start of one iteration can read what
    /// the end of the previous iteration assigned.
    fn note_assigned(&mut self, body: &[StatementSyntax]) {
        for statement in body {
            match statement {
                StatementSyntax::Assign { variable, .. } => {
                    self.assigned.extend(self.assignable(variable).map(|declared| declared.id));
                }
                StatementSyntax::If { then, otherwise, .. } => {
                    self.note_assigned(then);
                    self.note_assigned(otherwise);
                }
                StatementSyntax::Block(body) | StatementSyntax::For { body, .. } => {
                    self.note_assigned(body)
                }
                StatementSyntax::Let { .. } => {}
            }
        }
    }

    fn assignable(&self, name: &Span) -> Result<Declared> {
        let names = self.names;
        let text = name.text();
        let is_variable = |name: &&str| matches!(names.get(name), Some(Meaning::Variable(_)));
        match names.get(text) {
            Some(&Meaning::Variable(it)) if it.id.index() >= names.first_assignable => Ok(it),
            Some(Meaning::Variable(_)) => Err(name
                .error(format!("`{text}` belongs to an earlier layer"))
                .help("a layer reads the earlier ones, and assigns only its own variables")),
            _ => Err(name.error(format!("`{text}` is not a variable to assign")).help(match self
                .without_subscript(text)
                .filter(|(stem, _)| is_variable(stem))
            {
                Some((stem, _)) => own_assignment(stem),
                None => suggest(text, names.all().filter(is_variable)),
            })),
        }
    }

    fn owner(&mut self, owner: &Syntax, variable: &Span) -> Result<Expr> {
        if self.writes_neighbors {
            return self.node(Some(owner), variable);
        }
        Err(owner.span.error("an action writes only its own node's variables").help(
            "write `x := E`; to assign a neighbor's variables, as a population protocol does, add \
             `writes: neighbors` to the algorithm; or declare `v: D per neighbor`, write `v[q] := E`, \
             and have q read `p.v[self]`",
        ))
    }

    fn assignment(
        &mut self,
        owner: Option<Expr>,
        name: &Span,
        link: Option<&Syntax>,
        value: &Syntax,
    ) -> Result<Statement> {
        let Declared { id: variable, ty, is_link, .. } = self.assignable(name)?;
        let text = name.text();
        let link = match (link, is_link) {
            (Some(link), true) => Some(self.expect(link, NODE)?),
            (None, false) => None,
            (None, true) => {
                let help =
                    format!("write `{text}[q] := E`, or `for q in neighbors do {text}[q] := E`");
                return Err(name
                    .error(format!("`{text}` has a cell for each neighbor"))
                    .help(help));
            }
            (Some(_), false) => {
                let help = own_assignment(text)
                    + "; for a value on each link, declare the variable as `D per neighbor`";
                return Err(name
                    .error(format!("`{text}` has no cell for each neighbor"))
                    .help(help));
            }
        };
        let value = self.expect(value, ty)?;
        self.assigned.insert(variable);
        Ok(Statement::Assign { owner, variable, link, value })
    }
}

fn own_assignment(variable: &str) -> String {
    format!("an action assigns only its own node's variables, as in `{variable} := E`")
}

/// Returns an error if a `choose` can run after a `coin` or a `random`, because the daemon must not
/// see random outcomes. Otherwise returns whether a draw may have happened by the end of `body`.
fn require_choices_first(body: &[Statement], has_drawn: bool) -> Result<bool> {
    body.iter().try_fold(has_drawn, |has_drawn, statement| match statement {
        Statement::Assign { owner, link, value, .. } => {
            owner.iter().chain(link).chain([value]).try_fold(has_drawn, check_draw_order)
        }
        Statement::Let { value, .. } => check_draw_order(has_drawn, value),
        Statement::If { condition, then, otherwise } => {
            let has_drawn = check_draw_order(has_drawn, condition)?;
            Ok(require_choices_first(then, has_drawn)?
                | require_choices_first(otherwise, has_drawn)?)
        }
        Statement::For { items, body, .. } => {
            let draws =
                Statement::expressions(body).iter().any(|expr| expr.contains(&Kind::is_draw));
            require_choices_first(body, check_draw_order(has_drawn, items)? || draws)
        }
    })
}

/// Does for an expression what `require_choices_first` does for statements.
fn check_draw_order(has_drawn: bool, expr: &Expr) -> Result<bool> {
    if let Kind::If(parts) = &expr.kind {
        let has_drawn = check_draw_order(has_drawn, &parts[0])?;
        return Ok(
            check_draw_order(has_drawn, &parts[1])? | check_draw_order(has_drawn, &parts[2])?
        );
    }
    let mut operands = expr.operands();
    // An index is evaluated before its collection. In a loop, a draw comes before the choices of
    // the next iteration.
    if matches!(expr.kind, Kind::Index(_)) {
        operands.reverse();
    }
    let repeats = matches!(expr.kind, Kind::For(_)) && expr.contains(&Kind::is_draw);
    let has_drawn = operands.into_iter().try_fold(has_drawn || repeats, check_draw_order)?;
    if has_drawn && expr.kind.is_choice() {
        let error = expr.span.error("`choose` may follow a draw here");
        return Err(error.help(
            "the daemon must choose before any random draw; begin with `let c := choose(…);`",
        ));
    }
    Ok(has_drawn || expr.kind.is_draw())
}
