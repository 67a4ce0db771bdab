//! Warns about a param that described the scenario's own topology and that the algorithm still reads
//! after `--topology` or a survey has replaced the topology.

use std::collections::BTreeSet;

use super::families::FAMILIES;
use super::yaml::tree::Yaml;
use crate::error::{Span, Warning};
use crate::lang::lints::{Lints, MAX_WARNINGS};
use crate::lang::names::{Constant, Meaning, Names};
use crate::lang::parser;
use crate::lang::syntax::Form;
use crate::lang::typed::Scalar;
use crate::model::evaluate_constant;
use crate::text::one_line;

/// The scenario's own topology, after it was replaced.
#[derive(Default)]
pub struct OldTopology {
    text: String,
    shared: Vec<SharedParam>,
}

/// A param that both the old topology and the algorithm read.
struct SharedParam {
    name: Span,
    /// The param's value, if that was the number of nodes, as in `ring(n)`.
    size: Option<usize>,
}

impl OldTopology {
    /// `algorithm` holds the lints of the params and the algorithm.
    pub fn of(root: &Yaml, params: &[(Span, Span)], names: &Names, algorithm: &Lints) -> Self {
        let call = root.get("topology").and_then(|it| parser::expression(&it.span()).ok());
        let Some(call) = call else { return Self::default() };
        let Form::Name { name: family, arguments: Some(arguments), .. } = &call.form else {
            return Self::default();
        };
        let mut lints = Lints::default();
        for argument in arguments {
            // An error does not matter in a topology that is not built.
            let _ = evaluate_constant(argument, names, &mut lints);
        }
        let read_by_topology = algorithm.with_dependencies(&lints.read_names());
        let read_by_algorithm = algorithm.read_names();
        let starts_with_size =
            FAMILIES.iter().any(|(name, usage)| *name == family.text() && usage.starts_with('n'));
        let size_text = arguments.first().filter(|_| starts_with_size).map(|it| it.span.text());
        let shared = |(name, _): &(Span, Span)| {
            let text = name.text();
            let size = match names.get(text) {
                Some(&Meaning::Param(
                    Constant::One(Scalar::Integer, value) | Constant::Rounded(value),
                )) => usize::try_from(value).ok().filter(|_| size_text == Some(text)),
                _ => None,
            };
            // A param with one of these names must equal the network's value anyway.
            let is_built_in = !Names::is_free(text);
            (!is_built_in && read_by_topology.contains(text) && read_by_algorithm.contains(text))
                .then(|| SharedParam { name: name.clone(), size })
        };
        let shared = params.iter().filter_map(shared).collect();
        Self { text: one_line(call.span.text()), shared }
    }

    /// Returns a warning for each shared param that does not describe the new network. `size` is the
    /// new number of nodes, or `None` if it varies. `still_read` holds the params that the new
    /// topology reads.
    pub fn warnings(&self, size: Option<usize>, still_read: &BTreeSet<String>) -> Vec<Warning> {
        let is_outdated = |param: &&SharedParam| match param.size {
            Some(_) => param.size != size,
            None => !still_read.contains(param.name.text()),
        };
        let warning = |param: &SharedParam| {
            let name = param.name.text();
            let value = param.size.map_or("keeps its value".to_owned(), |it| format!("is {it}"));
            let now = match size {
                Some(size) => format!("on this network of {size} nodes"),
                None => "on every network".to_owned(),
            };
            let message = format!(
                "the replaced topology `{}` read `{name}`, and the algorithm does too, but `{name}` {value} {now}",
                self.text
            );
            let help = format!(
                "in the algorithm, write `N` for the number of nodes; or set `{name}` to fit the network"
            );
            Warning(param.name.error(message).help(help))
        };
        self.shared.iter().filter(is_outdated).take(MAX_WARNINGS).map(warning).collect()
    }
}
