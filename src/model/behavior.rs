//! Compiles the definitions, actions and predicates of each layer, and then combines the layers.

use super::action::Action;
use super::build::Builder;
use super::spec::{AlgorithmSpec, LayerSpec};
use super::system::{Layer, Named};
use crate::error::{Error, Result, Span};
use crate::lang::parser;
use crate::lang::reach::{require_local, variables_read_by};
use crate::lang::syntax::{Form, Syntax};
use crate::lang::typed::*;
use crate::lang::typing::Scope;
use crate::text::suggest;

/// The predicates of the layers that have been compiled so far.
#[derive(Default)]
pub(super) struct Predicates {
    infinitely_often: Vec<Expr>,
    assumptions: Vec<Expr>,
}

fn conjunction(mut parts: Vec<Expr>) -> Option<Expr> {
    if parts.len() < 2 {
        return parts.pop();
    }
    let texts: Vec<_> = parts.iter().map(|part| format!("({})", part.span.whole_text())).collect();
    Some(Expr::new(Kind::And(parts), BOOLEAN, &Span::named("the conjunction", texts.join(" and "))))
}

impl Builder {
    fn predicate(&mut self, source: &Span, scope: Scope) -> Option<Expr> {
        let expr = parser::expression(source).and_then(|it| self.typer(scope).expect(&it, BOOLEAN));
        self.checked(expr)
    }

    fn badge(&self, badge: &Span) -> Result<Named> {
        let predicates = || self.system.predicates();
        predicates().find(|known| known.name == badge.text()).cloned().ok_or_else(|| {
            let error = badge.error(format!("`{}` is not a boolean definition", badge.text()));
            error.help(suggest(badge.text(), predicates().map(|known| &known.name)))
        })
    }

    pub fn behavior(&mut self, spec: &LayerSpec, predicates: &mut Predicates) {
        for (signature, _) in &spec.definitions {
            let checked = self.definition(signature);
            self.declared(signature.text(), checked);
        }
        let first_action = self.system.actions().len();
        for (label, source) in &spec.actions {
            let outranked_by =
                if spec.is_ordered { self.system.actions().len() } else { first_action };
            let action = self.action(label, source, outranked_by, spec.writes_neighbors);
            let Some(action) = self.checked(action) else { continue };
            let read = variables_read_by(&action.guard, &action.body);
            self.rules().action_reach = self.system.action_reach().union(read);
            self.rules().actions.push(action);
        }
        for badge in &spec.badges {
            let found = self.errors.note(self.badge(badge));
            self.rules().badges.extend(found);
        }
        let mut parts = Vec::new();
        let mut named_parts = Vec::new();
        for (name, source) in &spec.legitimate {
            let expr = self.predicate(source, Scope::Global).unwrap_or_else(|| Expr::truth(source));
            named_parts.extend(name.clone().map(|name| Named { name, expr: expr.clone() }));
            parts.push(expr);
        }
        let rules = &self.system.rules;
        let layer = Layer {
            name: spec.name.clone().unwrap_or_else(|| format!("layer {}", rules.layers.len() + 1)),
            variables: rules.names.first_assignable..self.system.variables().len(),
            actions: first_action..rules.actions.len(),
            legitimate: conjunction(parts).expect("`legitimate` has a part"),
            named_parts,
        };
        self.rules().layers.push(layer);
        if let Some(source) = &spec.infinitely_often {
            predicates.infinitely_often.extend(self.predicate(source, Scope::Observer));
        }
        if let Some(source) = &spec.assumption {
            predicates.assumptions.extend(self.predicate(source, Scope::Global));
        }
        if let Some(source) = &spec.potential {
            let parts =
                parser::expression(source).and_then(|it| self.typer(Scope::Global).integers(&it));
            let parts = self.errors.note(parts).unwrap_or_default();
            self.rules().potential.extend(parts);
        }
    }

    /// Combines the predicates of all layers by conjunction.
    pub fn join(&mut self, spec: &AlgorithmSpec, predicates: Predicates) {
        let rules = self.rules();
        let own: Vec<_> = rules.layers.iter().map(|layer| layer.legitimate.clone()).collect();
        let reads_terminal = |part: &Expr| part.contains(&|kind| matches!(kind, Kind::Terminal));
        let mut written = rules.layers.iter().flat_map(|layer| {
            layer.named_parts.iter().map(|part| &part.expr).chain([&layer.legitimate])
        });
        if let Some(early) = written
            .find(|part| reads_terminal(part))
            .cloned()
            .filter(|_| !predicates.infinitely_often.is_empty())
            && own.len() > 1
        {
            let warning = Error::new(
                "`terminal` means that no layer is enabled, and one of the layers never stops",
            )
            .help("write the condition under which none of this layer's own guards holds");
            rules.lints.warn(&early.span, warning);
        }
        if own.len() > 1
            || !predicates.assumptions.is_empty()
            || spec.layers[0].is_ordered
            || spec.layers[0].name.is_some()
        {
            rules.lints.note_version_2();
        }
        rules.legitimate = conjunction(own).expect("there is a layer");
        rules.assumption = conjunction(predicates.assumptions);
        rules.infinitely_often = conjunction(predicates.infinitely_often);
    }

    /// Type-checks a definition even if nothing uses it. If it has no parameters and draws nothing,
    /// it is kept so that the explorer can show its value.
    fn definition(&mut self, signature: &Span) -> Result<()> {
        let (name, parameters) = parser::signature(signature)?;
        if !parameters.is_empty() {
            return Ok(());
        }
        let text = name.text().to_owned();
        let form = Form::Name { node: None, name: name.clone(), arguments: None };
        let used = Syntax { form, span: name, warning: None };
        match self.typer(Scope::Observer).expression(&used) {
            Ok(expr) => self.rules().definitions.push(Named { name: text, expr }),
            Err(_) => drop(self.typer(Scope::Definition).expression(&used)?),
        }
        Ok(())
    }

    fn action(
        &mut self,
        written: &Span,
        source: &Span,
        outranked_by: usize,
        writes_neighbors: bool,
    ) -> Result<Action> {
        // The paper writes `A :: guard`, which YAML reads as the key `A :`.
        let label = written.text().trim_end_matches([':', ' ']).to_owned();
        let taken = self.system.actions().iter().position(|action| action.label == label);
        if label.is_empty() || label.contains('/') || taken.is_some() {
            let error = written.error(format!("`{label}` cannot be this action's label"));
            let error = taken.map(|at| &self.labels[at]).into_iter().fold(error, Error::first_at);
            return Err(error.help("give each action a label of its own, without `/`"));
        }
        let (guard, body) =
            self.typer(Scope::Guard).action(&parser::action(source)?, writes_neighbors)?;
        require_local(&guard, &body, &label)?;
        self.labels.push(written.clone());
        let chooses =
            Statement::expressions(&body).iter().any(|expr| expr.contains(&Kind::is_choice));
        Ok(Action { label, guard, body, source: source.clone(), outranked_by, chooses })
    }
}
