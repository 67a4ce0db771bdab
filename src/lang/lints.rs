//! What the type checker notices without refusing it: doubtful expressions, the params that are
//! read, and the format version that the text needs.

use std::collections::BTreeSet;

use hashbrown::HashMap;
use std::mem;

use super::syntax::{Clause, Form, Syntax};
use super::typed::{Expr, Kind};
use crate::error::{Error, Span, Warning};
use crate::text::one_line;

pub const MAX_WARNINGS: usize = 20;

#[derive(Clone, Debug, Default)]
pub struct Lints {
    warnings: Vec<(Span, Warning)>,
    needs_version_2: bool,
    needs_version_3: bool,
    /// The text of the latest range that stood alone in brackets, such as the `0..5` of `[0..5]`.
    bracketed_range: Option<String>,
    /// The params and constants that something other than a param or a constant reads.
    reads: BTreeSet<String>,
    /// For each param or constant, the params and constants that its own expression reads.
    dependencies: HashMap<String, BTreeSet<String>>,
}

impl Lints {
    /// Records a warning. A place gets one warning, however often its definition is expanded.
    pub fn warn(&mut self, place: &Span, warning: Error) {
        let is_new = self.warnings.iter().all(|(known, _)| !known.is_same(place));
        if is_new && self.warnings.len() < MAX_WARNINGS {
            self.warnings.push((place.clone(), Warning(warning.at(place))));
        }
    }

    pub fn warnings(&self) -> Vec<Warning> {
        self.warnings.iter().map(|(_, warning)| warning.clone()).collect()
    }

    /// Warns that `count` gives the length of `items`, where a paper would mean the number of true
    /// items.
    pub(super) fn count_of_booleans(&mut self, written: &Syntax, items: &Expr, call: &Span) {
        if let Kind::For(each) = &items.unwrapped().kind
            && (matches!(each.item.kind, Kind::Constant(1))
                || each.item.span.text() == each.filter.span.text())
        {
            return;
        }
        let text = |part: &Syntax| one_line(part.span.text());
        let better = match &written.form {
            Form::For(item, clauses) if clauses.len() == 1 && clauses[0].filter.is_none() => {
                let Clause { name, source, .. } = &clauses[0];
                format!("{0} for {0} in {1} if {2}", name.text(), text(source), text(item))
            }
            _ => format!("b for b in ({}) if b", text(written)),
        };
        let warning = Error::new("`count` of booleans counts the false ones too")
            .help(format!("to count only the true ones, write `count({better})`"));
        self.warn(call, warning);
    }

    /// Warns about a `list` whose only item is `range`, unless the range stands in parentheses.
    pub(super) fn range_in_brackets(&mut self, list: &Span, range: &Span) {
        if !list.text()[1..].trim_start().starts_with(range.text()) {
            return;
        }
        let range = one_line(range.text());
        let warning = Error::new(format!("`[{range}]` is a list whose only item is a range"));
        let help = format!(
            "drop the brackets and write `{range}`; if you mean a list of one range, write `[({range})]`"
        );
        self.warn(list, warning.help(help));
        self.bracketed_range = Some(range);
    }

    pub(super) fn bracketed_range(&self) -> Option<&str> {
        self.bracketed_range.as_deref()
    }

    /// Records the use of a construct that version 1 of the format lacks.
    pub fn note_version_2(&mut self) {
        self.needs_version_2 = true;
    }

    pub fn note_version_3(&mut self) {
        self.needs_version_3 = true;
    }

    pub fn needs_version_3(&self) -> bool {
        self.needs_version_3
    }

    pub fn needs_version_2(&self) -> bool {
        self.needs_version_2
    }

    pub(super) fn note_read(&mut self, name: &str) {
        self.reads.insert(name.to_owned());
    }

    /// Runs `compile`, and returns its result with the names that it read. These names do not count
    /// as read.
    pub fn collect_reads<T>(
        &mut self,
        compile: impl FnOnce(&mut Self) -> T,
    ) -> (T, BTreeSet<String>) {
        let outer = mem::take(&mut self.reads);
        let result = compile(self);
        (result, mem::replace(&mut self.reads, outer))
    }

    /// Runs `compile` on the expression of the param or constant `name`. The names that the
    /// expression reads count as read only if `name` is read.
    pub fn defining<T>(&mut self, name: &str, compile: impl FnOnce(&mut Self) -> T) -> T {
        let (result, reads) = self.collect_reads(compile);
        self.dependencies.entry(name.to_owned()).or_default().extend(reads);
        result
    }

    /// Returns the params and constants that are read, directly or through other ones.
    pub fn read_names(&self) -> BTreeSet<String> {
        self.with_dependencies(&self.reads)
    }

    /// Returns `names` with all the params and constants that their values depend on. For example,
    /// after `K: n + 1` the result for `K` is `K` and `n`.
    pub fn with_dependencies(&self, names: &BTreeSet<String>) -> BTreeSet<String> {
        let mut waiting: Vec<_> = names.iter().collect();
        let mut found = BTreeSet::new();
        while let Some(name) = waiting.pop() {
            if found.insert(name.clone()) {
                waiting.extend(self.dependencies.get(name).into_iter().flatten());
            }
        }
        found
    }
}
