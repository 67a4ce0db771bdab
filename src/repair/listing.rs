//! Lists the small edits of an algorithm's texts. Many of them do not compile, which the search finds out.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use super::conditions::{Site, SiteShape, added_conditions};
use super::edits::{Edit, EditKind, rewrites};
use super::vocabulary::{Vocabulary, name_of, read_by, words};
use crate::error::Span;
use crate::lang::parser;
use crate::lang::syntax::{Clause, Form, StatementSyntax, Syntax};
use crate::lang::typed::BOOLEAN;
use crate::scenario::{RuleText, Scenario};
use crate::sort;
use crate::text::one_line;

pub struct Edits {
    pub all: Vec<Edit>,
    /// The definitions that the goal reads.
    pub frozen: Vec<String>,
}

/// Lists the edits of all that the goal does not read. `allows_coins` adds those that make an action random.
pub fn edits(scenario: &Scenario, rules: &[RuleText], allows_coins: bool) -> Edits {
    let vocabulary = &Vocabulary::new(scenario, rules);
    let of_goal = read_by(
        &scenario.texts_under(&["legitimate", "infinitely_often", "assume", "inputs"]),
        rules,
    );
    let of_domains = read_by(&scenario.texts_under(&["variables"]), rules);
    let mut lister = Lister {
        vocabulary,
        allows_coins,
        rule: 0,
        text: "",
        bound: Vec::new(),
        edits: Vec::new(),
        sites: Vec::new(),
        written: BTreeSet::new(),
    };
    let mut frozen = Vec::new();
    for (place, rule) in rules.iter().enumerate() {
        (lister.rule, lister.text) = (place, rule.as_written());
        lister.bound = words(&rule.name)
            .skip(1)
            .filter(|_| rule.kind == "definition")
            .map(str::to_owned)
            .collect();
        let source = Span::named("", rule.as_written());
        let earlier = lister.edits.len();
        match (rule.kind, parser::action(&source), parser::expression(&source)) {
            ("action", Ok(action), _) => lister.action(&action.guard, &action.body),
            ("definition" | "constant", _, Ok(syntax))
                if vocabulary.type_of(&rule.name) == Some(BOOLEAN) =>
            {
                lister.condition(&syntax)
            }
            ("definition" | "constant", _, Ok(syntax)) => lister.value(&syntax),
            _ => continue,
        }
        if rule.kind == "constant" && of_domains.contains(name_of(rule)) {
            lister.edits[earlier..].iter_mut().for_each(|edit| edit.kind = EditKind::DomainSize);
        } else if rule.kind != "action" && of_goal.contains(name_of(rule)) {
            lister.edits.truncate(earlier);
            lister.sites.retain(|site| site.rule != place);
            frozen.push(name_of(rule).to_owned());
        }
    }
    let mut all = lister.edits;
    all.extend(added_conditions(vocabulary, rules, lister.sites, lister.written));
    sort::by_key(&mut all, |edit| edit.kind);
    let text_after = |edit: &Edit| rewrites(rules, &[edit]).and_then(|mut it| it.pop()?.new);
    let mut seen: HashSet<_> =
        rules.iter().map(|it| Some(it.as_written().to_owned())).enumerate().collect();
    all.retain(|edit| seen.insert((edit.rule, text_after(edit))));
    Edits { all, frozen }
}

struct Lister<'a> {
    vocabulary: &'a Vocabulary<'a>,
    allows_coins: bool,
    rule: usize,
    text: &'a str,
    bound: Vec<String>,
    edits: Vec<Edit>,
    sites: Vec<Site>,
    /// The conditions that stand in any rule.
    written: BTreeSet<String>,
}

fn is_loose(syntax: &Syntax) -> bool {
    matches!(syntax.form, Form::Or(_) | Form::Implies(_) | Form::If(_) | Form::For(..))
}

impl Lister<'_> {
    fn add<T: AsRef<str>>(
        &mut self,
        kind: EditKind,
        range: Range<usize>,
        texts: impl IntoIterator<Item = T>,
    ) {
        let edit = |text: T| Edit {
            kind,
            rule: self.rule,
            range: range.clone(),
            text: text.as_ref().to_owned(),
        };
        self.edits.extend(texts.into_iter().map(edit));
    }

    /// Returns the bytes of an operand, with the parentheses around it.
    fn outer(&self, operand: &Syntax) -> Range<usize> {
        let mut range = operand.span.range();
        loop {
            let (before, after) =
                (self.text[..range.start].trim_end(), self.text[range.end..].trim_start());
            if !(before.ends_with('(') && after.starts_with(')')) {
                return range;
            }
            range = before.len() - 1..self.text.len() - after.len() + 1;
        }
    }

    /// Replaces the operator between two operands.
    fn operator(&mut self, kind: EditKind, [left, right]: [&Syntax; 2], others: &[&str]) {
        let (start, end) = (self.outer(left).end, self.outer(right).start);
        let Some(gap) = self.text.get(start..end) else { return };
        let start = start + gap.len() - gap.trim_start().len();
        let blank = if gap.trim() == gap { " " } else { "" };
        self.add(
            kind,
            start..start + gap.trim().len(),
            others.iter().map(|it| format!("{blank}{it}{blank}")),
        );
    }

    fn drop_either(&mut self, [left, right]: [&Syntax; 2]) {
        let [left, right] = [left, right].map(|it| self.outer(it));
        if left.end <= right.start {
            self.add(EditKind::DroppedPart, left.end..right.end, [""]);
            self.add(EditKind::DroppedPart, left.start..right.start, [""]);
        }
    }

    fn action(&mut self, guard: &Syntax, body: &[StatementSyntax]) {
        self.add(EditKind::DroppedAction, 0..self.text.len(), [""]);
        self.condition(guard);
        self.statements(body);
        let end = self.text.trim_end().len();
        let after_guard = self.text[self.outer(guard).end..].trim_start();
        let start = self.text.len()
            - after_guard.trim_start_matches(['-', '>', '→', '⟶']).trim_start().len();
        let Some(statements) = self.text.get(start..end) else { return };
        for (at, _) in statements.match_indices(';') {
            let first = statements[..at]
                .rfind([';', '('])
                .filter(|&it| !statements[it..at].contains(')'))
                .map_or(0, |it| it + 1);
            let last = statements[at + 1..].find(';').map_or(statements.len(), |it| at + 1 + it);
            self.add(EditKind::DroppedPart, start + at..start + last, [""]);
            self.add(EditKind::DroppedPart, start + first..start + at + 1, [""]);
        }
        let Vocabulary { variables, attributes, constants, .. } = self.vocabulary;
        for variable in variables {
            let copies = self.vocabulary.pointers.iter().map(|it| format!("{it}.{variable}"));
            let values = constants.iter().chain(attributes).cloned().chain(copies).chain([
                "true".into(),
                "false".into(),
                format!("not {variable}"),
            ]);
            let fitting: Vec<String> = values
                .filter(|it| {
                    it != variable
                        && self.vocabulary.type_of(&format!("{variable} == ({it})")).is_some()
                })
                .collect();
            self.add(
                EditKind::AddedStatement,
                end..end,
                fitting.iter().map(|value| format!("; {variable} := {value}")),
            );
        }
        if self.allows_coins {
            let grouped =
                if body.len() > 1 { format!("({statements})") } else { statements.to_owned() };
            self.add(EditKind::Coin, start..end, [format!("if coin() then {grouped}")]);
        }
    }

    fn statements(&mut self, body: &[StatementSyntax]) {
        let outer = self.bound.len();
        for statement in body {
            match statement {
                StatementSyntax::Assign { variable, link, value, .. } => {
                    self.add(EditKind::Name, variable.range(), &self.vocabulary.variables);
                    link.iter().chain([value]).for_each(|it| self.value(it));
                    self.add(
                        EditKind::Negation,
                        value.span.range(),
                        [format!("not {}", value.span.text())],
                    );
                }
                StatementSyntax::If { condition, then, otherwise } => {
                    self.condition(condition);
                    self.statements(then);
                    self.statements(otherwise);
                }
                StatementSyntax::Block(body) => self.statements(body),
                StatementSyntax::Let { name, value } => {
                    self.value(value);
                    self.bound.push(name.text().to_owned());
                }
                StatementSyntax::For { clause, body } => {
                    self.clause(clause);
                    self.statements(body);
                    self.bound.pop();
                }
            }
        }
        self.bound.truncate(outer);
    }

    fn site(&mut self, range: Range<usize>, shape: SiteShape) {
        self.sites.push(Site { rule: self.rule, range, shape, bound: self.bound.last().cloned() });
    }

    /// Binds the clause's name.
    fn clause(&mut self, Clause { name, source, filter }: &Clause) {
        self.value(source);
        self.bound.push(name.text().to_owned());
        match filter {
            Some(filter) => {
                self.add(
                    EditKind::DroppedPart,
                    self.outer(source).end..self.outer(filter).end,
                    [""],
                );
                self.condition(filter);
            }
            None => self.site(self.outer(source), SiteShape::Unfiltered),
        }
    }

    /// Visits a whole condition, to which more can be added.
    fn condition(&mut self, syntax: &Syntax) {
        self.site(
            syntax.span.range(),
            if is_loose(syntax) { SiteShape::Loose } else { SiteShape::Tight },
        );
        self.operand_of_logic(syntax);
    }

    fn operand_of_logic(&mut self, syntax: &Syntax) {
        let text = syntax.span.text();
        match &syntax.form {
            Form::Name { .. } => {
                self.add(EditKind::Negation, syntax.span.range(), [format!("not {text}")]);
                self.written.extend([one_line(text), format!("not {}", one_line(text))]);
            }
            Form::Compare(..) | Form::In(_) | Form::Not(_) => {
                _ = self.written.insert(one_line(text))
            }
            _ => self.add(EditKind::Negation, syntax.span.range(), [format!("not ({text})")]),
        }
        self.value(syntax);
    }

    fn value(&mut self, syntax: &Syntax) {
        let (range, text) = (syntax.span.range(), syntax.span.text());
        match &syntax.form {
            &Form::Integer(value) => {
                let near = [value.saturating_sub(1), value.saturating_add(1), 0, 1, 2];
                self.add(
                    EditKind::Constant,
                    range.clone(),
                    near.iter().filter(|it| **it >= 0).map(i64::to_string),
                );
                self.leaf(range);
            }
            Form::Boolean(value) => self.add(EditKind::Constant, range, [(!value).to_string()]),
            Form::None => self.leaf(range),
            Form::Decimal(_) => {}
            Form::Name { node, name, arguments: None } => self.name(syntax, node.as_deref(), name),
            Form::Name { node, name, arguments: Some(arguments) } => {
                self.call(node.as_deref(), name, arguments)
            }
            Form::Not(inner) => {
                let positive = if text.starts_with(['!', '¬'])
                    || text.starts_with("not") && inner.span.range().start > range.start
                {
                    self.text[self.outer(inner)].to_owned()
                } else {
                    text.replacen("not in", "in", 1).replacen('∉', "∈", 1)
                };
                self.written.insert(one_line(&positive));
                self.add(EditKind::Negation, range, [positive]);
                if matches!(inner.form, Form::And(_) | Form::Or(_)) {
                    self.condition(inner)
                } else {
                    self.value(inner)
                }
            }
            Form::And(parts) | Form::Or(parts) => {
                let is_and = matches!(syntax.form, Form::And(_));
                for two in parts.windows(2) {
                    self.operator(
                        EditKind::Operator,
                        [&two[0], &two[1]],
                        &[if is_and { "or" } else { "and" }],
                    );
                    self.drop_either([&two[0], &two[1]]);
                }
                for part in parts {
                    if is_and && !is_loose(part) {
                        self.operand_of_logic(part)
                    } else {
                        self.condition(part)
                    }
                }
            }
            Form::Implies(two) => two.iter().for_each(|it| self.condition(it)),
            Form::If(three) => {
                self.condition(&three[0]);
                for branch in &three[1..] {
                    let is_condition = matches!(
                        branch.form,
                        Form::And(_) | Form::Or(_) | Form::Compare(..) | Form::Not(_)
                    );
                    if is_condition { self.condition(branch) } else { self.value(branch) }
                }
            }
            Form::Compare(_, two) | Form::Arithmetic(_, two) => {
                if let Form::Compare(..) = syntax.form {
                    self.operator(
                        EditKind::Comparison,
                        [&two[0], &two[1]],
                        &["!=", "==", "<", "<=", ">", ">="],
                    );
                } else {
                    self.operator(EditKind::Operator, [&two[0], &two[1]], &["+", "-", "*", "%"]);
                    self.drop_either([&two[0], &two[1]]);
                }
                two.iter().for_each(|it| self.value(it));
            }
            Form::Negate(inner) => self.value(inner),
            Form::In(two) => {
                self.operator(EditKind::Negation, [&two[0], &two[1]], &["not in"]);
                two.iter().for_each(|it| self.value(it));
            }
            Form::Power(two) | Form::Range(two) | Form::Index(two) => {
                two.iter().for_each(|it| self.value(it))
            }
            Form::List(items) | Form::Tuple(items) => items.iter().for_each(|it| self.value(it)),
            Form::For(item, clauses) => self.comprehension(item, clauses, false),
        }
    }

    fn comprehension(&mut self, item: &Syntax, clauses: &[Clause], is_condition: bool) {
        let outer = self.bound.len();
        clauses.iter().for_each(|clause| self.clause(clause));
        if is_condition {
            self.condition(item)
        } else {
            self.value(item)
        }
        self.bound.truncate(outer);
    }

    /// Puts any other name in the place of a name or a literal.
    fn leaf(&mut self, range: Range<usize>) {
        let Vocabulary { attributes, constants, pointers, .. } = self.vocabulary;
        self.add(EditKind::Constant, range.clone(), constants);
        self.add(
            EditKind::Name,
            range,
            attributes.iter().chain(pointers).chain(&self.bound.clone()),
        );
    }

    fn name(&mut self, whole: &Syntax, node: Option<&Syntax>, name: &Span) {
        let (range, text) = (whole.span.range(), whole.span.text());
        if let Some(node) = node {
            self.add(EditKind::Name, name.range(), &self.vocabulary.attributes);
            self.add(EditKind::Name, range.clone(), [name.text()]);
            self.value(node);
        } else {
            self.leaf(range.clone());
            let owners = [&self.vocabulary.pointers[..], &self.bound].concat();
            self.add(
                EditKind::Name,
                range.clone(),
                owners.iter().map(|owner| format!("{owner}.{text}")),
            );
        }
        let (before, after) =
            (self.text[..range.start].trim_end(), self.text[range.end..].trim_start());
        // If a number is added to the name already, the edits of that number cover this.
        if !after
            .strip_prefix(['+', '-'])
            .is_some_and(|it| it.trim_start().starts_with(|c: char| c.is_ascii_digit()))
        {
            let is_tight = before.ends_with(['*', '/', '%', '-', '^'])
                || after.starts_with(['*', '/', '%', '^']);
            let shifted = ["+", "-"].map(|sign| {
                if is_tight { format!("({text} {sign} 1)") } else { format!("{text} {sign} 1") }
            });
            self.add(EditKind::Constant, range, shifted);
        }
    }

    fn call(&mut self, node: Option<&Syntax>, name: &Span, arguments: &[Syntax]) {
        const ALIKE: [&[&str]; 4] = [
            &["any", "all"],
            &["min", "max", "first"],
            &["argmin", "argmax"],
            &["random", "choose"],
        ];
        let alike = ALIKE.iter().filter(|group| group.contains(&name.text()));
        self.add(EditKind::Operator, name.range(), alike.flat_map(|group| *group));
        if self.allows_coins && ["min", "max", "first", "choose"].contains(&name.text()) {
            self.add(EditKind::Coin, name.range(), ["random"]);
        }
        node.iter().for_each(|node| self.value(node));
        for argument in arguments {
            match &argument.form {
                Form::For(item, clauses) => {
                    self.comprehension(item, clauses, ALIKE[0].contains(&name.text()))
                }
                _ => self.value(argument),
            }
        }
    }
}
