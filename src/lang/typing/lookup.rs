//! Resolves names: attributes of nodes, constants and definitions.

use std::mem;

use super::functions::{is_function, require_arguments};
use super::suggestions::how_to_read;
use super::{Scope, Typer};
use crate::error::{Error, Result, Span};
use crate::lang::names::{Constant, Declared, Definition, Meaning, NODE_BUILT_INS};
use crate::lang::syntax::Syntax;
use crate::lang::typed::*;

impl Typer<'_> {
    pub(super) fn name(
        &mut self,
        node: Option<&Syntax>,
        name: &Span,
        arguments: Option<&[Syntax]>,
        span: &Span,
    ) -> Result<(Kind, Type)> {
        let names = self.names;
        let text = name.text();
        let local = self.locals.iter().rev().find(|(local, ..)| local.text() == text);
        if let (Some((_, slot, ty)), None, None) = (local, node, arguments) {
            return Ok((Kind::Local(*slot), *ty));
        }
        let is_function = is_function(text) && arguments.is_some();
        let built_in = NODE_BUILT_INS.iter().find(|(known, _)| *known == text);
        let (attribute, ty) = match (names.get(text), arguments, built_in) {
            (Some(Meaning::Definition(definition)), ..)
                if !(is_function && definition.parameters.is_empty()) =>
            {
                return self.expand(definition, node, name, arguments.unwrap_or_default());
            }
            (_, Some(arguments), _) => return self.function(node, name, arguments, span),
            (Some(&Meaning::Variable(declared)), ..) => {
                self.require_configuration(name)?;
                let node = self.node(node, name)?;
                return self.variable(declared, node, span);
            }
            (Some(&Meaning::Input(index, scalar)), ..) => {
                (Attribute::Input(index), Type::One(scalar))
            }
            (None, _, Some(&(_, attribute))) => (attribute, self.built_in(attribute, name)?),
            _ => match node {
                Some(node) => return Err(self.unknown_attribute(node, name)),
                None => return self.free_name(name),
            },
        };
        Ok((Kind::Read(attribute, self.node(node, name)?.into()), ty))
    }

    fn variable(&mut self, declared: Declared, node: Expr, span: &Span) -> Result<(Kind, Type)> {
        let variable = declared.id;
        let is_assigned = self.assigned.contains(&declared.id);
        if let Some(cell) = declared.plain_cell {
            let read = if is_assigned { Attribute::Assigned } else { Attribute::Variable };
            return Ok((Kind::Read(read(cell), node.into()), declared.ty));
        }
        let read = Stored { variable, is_assigned, node, link: None };
        match declared.is_link {
            true => self.links(read, declared.ty, span).map(|all| (all.kind, all.ty)),
            false => Ok((Kind::Stored(read.into()), declared.ty)),
        }
    }

    /// Returns the node before the dot or, without a dot, the node that bare names refer to.
    pub(super) fn node(&mut self, node: Option<&Syntax>, name: &Span) -> Result<Expr> {
        if let Some(node) = node {
            let typed = self.expression(node)?;
            return self
                .convert(typed, NODE)
                .map_err(|error| self.with_dot_advice(error, node, name));
        }
        if let Some(subject) = &self.subject {
            return Ok(Expr::new(subject.clone(), NODE, name));
        }
        let text = name.text();
        let error = name.error(format!("`{text}` belongs to a node, and none is named here"));
        Err(error.help(match self.scope {
            Scope::Constant => "a constant may use params, N, max_degree and diameter".to_owned(),
            _ => format!("write `p.{text}` inside `… for p in nodes`, or `nodes[0].{text}`"),
        }))
    }

    fn built_in(&self, attribute: Attribute, name: &Span) -> Result<Type> {
        Ok(match attribute {
            Attribute::Pred | Attribute::Succ => {
                if self.names.network.as_ref().is_some_and(|network| !network.oriented) {
                    let message = format!("`{}` does not exist on this topology", name.text());
                    let help = "use `ring(n)`, `chain(n)`, a directed ring in DOT or `oriented: true`, or else read `neighbors`";
                    return Err(name.error(message).help(help));
                }
                NODE
            }
            Attribute::Neighbors => NODES,
            Attribute::Enabled => {
                self.require_global(name)?;
                self.require_configuration(name).map(|()| BOOLEAN)?
            }
            Attribute::Id | Attribute::Degree => INTEGER,
            Attribute::Variable(_) | Attribute::Assigned(_) | Attribute::Input(_) => {
                unreachable!("these are declared")
            }
        })
    }

    /// Resolves a name that does not belong to a node, such as a constant, a symbol or `N`.
    fn free_name(&mut self, name: &Span) -> Result<(Kind, Type)> {
        let integer = |value: usize| (Kind::Constant(value as Value), INTEGER);
        let names = self.names;
        Ok(match (names.get(name.text()), name.text(), &names.network) {
            (Some(Meaning::Param(constant) | Meaning::Constant(constant)), ..) => {
                self.lints.note_read(name.text());
                self.constant(constant, name)?
            }
            (Some(&Meaning::Symbol(number)), ..) => {
                (Kind::Constant(number), Type::One(Scalar::Symbol))
            }
            (_, "N" | "max_degree" | "diameter" | "nodes", None) => {
                let message = format!("`{}` is not known before the topology", name.text());
                return Err(name.error(message).help("use it in the algorithm's `constants`"));
            }
            (_, "N", Some(network)) => integer(network.size),
            (_, "max_degree" | "Δ", Some(network)) => integer(network.max_degree),
            (_, "diameter", _) => (Kind::Diameter, INTEGER),
            (_, "self", _) => (self.node(None, name)?.kind, NODE),
            (_, "nodes", _) => self.require_global(name).map(|()| (Kind::Nodes, NODES))?,
            (_, "terminal", _) => {
                self.require_global(name)?;
                self.require_configuration(name).map(|()| (Kind::Terminal, BOOLEAN))?
            }
            (_, text, network) => match network.as_ref().and_then(|it| it.topology.place(text)) {
                Some(place) => self.named_node(place, name)?,
                None => return Err(self.unknown_name(name)),
            },
        })
    }

    fn constant(&mut self, constant: &Constant, name: &Span) -> Result<(Kind, Type)> {
        Ok(match *constant {
            Constant::One(scalar, value) => (Kind::Constant(value), Type::One(scalar)),
            Constant::Rounded(value) => (Kind::Constant(value), INTEGER),
            Constant::Decimal(ref value) => (Kind::Decimal(value.clone()), Type::Decimal),
            Constant::Many(scalar, ref values) => {
                self.grow(values.len(), name)?;
                let item = |&value| Expr::new(Kind::Constant(value), Type::One(scalar), name);
                (Kind::List(values.iter().map(item).collect()), Type::many(Type::One(scalar)))
            }
            Constant::Nested(ty, ref parts) => {
                self.grow(parts.len(), name)?;
                let part =
                    |part| self.constant(part, name).map(|(kind, ty)| Expr::new(kind, ty, name));
                let parts = parts.iter().map(part).collect::<Result<_>>()?;
                (
                    if matches!(ty, Type::Tuple(_)) {
                        Kind::Tuple(parts)
                    } else {
                        Kind::List(parts)
                    },
                    ty,
                )
            }
        })
    }

    /// Resolves the name of a node to `nodes[place]`.
    fn named_node(&mut self, place: usize, name: &Span) -> Result<(Kind, Type)> {
        if !matches!(self.scope, Scope::Global | Scope::Observer | Scope::Definition) {
            let problem = "names a node, which only `legitimate`, watches and breakpoints may do";
            let help = format!("tell that node apart with an input, as in `root: id == {place}`");
            return Err(self.misplaced(name, problem, &help));
        }
        self.lints.note_version_2();
        let nodes = Expr::new(Kind::Nodes, NODES, name);
        let place = Expr::new(Kind::Constant(place as Value), INTEGER, name);
        Ok((Kind::Index(Box::new([nodes, place])), NODE))
    }

    fn misplaced(&self, name: &Span, problem: &str, help: &str) -> Error {
        let error = name.error(format!("`{}` {problem}", name.text())).help(help);
        match self.expanding.first() {
            Some(used) => error.note(format!("reached through the definition `{}`", used.text())),
            None => error,
        }
    }

    pub(super) fn require_global(&self, name: &Span) -> Result<()> {
        if !matches!(self.scope, Scope::Guard | Scope::Statement) {
            return Ok(());
        }
        let problem = "is only for `legitimate`, watches and breakpoints";
        Err(self.misplaced(name, problem, "an action reads its own node and its neighbors"))
    }

    fn require_configuration(&self, name: &Span) -> Result<()> {
        if !matches!(self.scope, Scope::Constant | Scope::Setup) {
            return Ok(());
        }
        let help = "constants, inputs and domains are fixed before the run starts";
        Err(self.misplaced(name, "changes during a run, so it cannot be used here", help))
    }

    pub(super) fn require_statement(&self, name: &Span) -> Result<()> {
        if matches!(self.scope, Scope::Statement | Scope::Definition) {
            return Ok(());
        }
        let help = "use it after the `->`, and keep the result in a variable";
        Err(self.misplaced(name, "is only for statements", help))
    }

    /// Expands a use of a definition. The node and each argument are evaluated only once.
    fn expand(
        &mut self,
        definition: &Definition,
        node: Option<&Syntax>,
        name: &Span,
        arguments: &[Syntax],
    ) -> Result<(Kind, Type)> {
        if let Some(first) = self.expanding.iter().position(|used| used.text() == name.text()) {
            let path: Vec<_> =
                self.expanding[first..].iter().chain([name]).map(Span::text).collect();
            let message = format!("definitions cannot be recursive: {}", path.join(" → "));
            return Err(name.error(message).help("keep the value in a variable instead"));
        }
        require_arguments(name, arguments, definition.parameters.len()).map_err(|error| {
            let parameters: Vec<_> = definition.parameters.iter().map(Span::text).collect();
            error.help(match parameters[..] {
                [] => how_to_read(name.text()),
                _ => format!("it is defined as `{}({})`", name.text(), parameters.join(", ")),
            })
        })?;
        let node = self.node(node, name)?;
        let mut bindings = Vec::new();
        let subject = match node.unwrapped().kind {
            ref plain @ (Kind::Own | Kind::Local(_)) => plain.clone(),
            _ => {
                let slot = self.fresh_slot();
                bindings.push((slot, node));
                Kind::Local(slot)
            }
        };
        let mut locals = Vec::new();
        for (parameter, argument) in definition.parameters.iter().zip(arguments) {
            let value = self.value(argument)?;
            let slot = self.fresh_slot();
            locals.push((parameter.clone(), slot, value.ty));
            bindings.push((slot, value));
        }
        let outer = (self.subject.replace(subject), mem::replace(&mut self.locals, locals));
        self.expanding.push(name.clone());
        let mut body = self.expression(&definition.body)?;
        self.expanding.pop();
        (self.subject, self.locals) = outer;
        let ty = body.ty;
        let span = body.span.clone();
        for (slot, value) in bindings.into_iter().rev() {
            body = Expr::new(Kind::Let(slot, Box::new([value, body])), ty, &span);
        }
        Ok((Kind::Defined(Box::new(body)), ty))
    }
}
