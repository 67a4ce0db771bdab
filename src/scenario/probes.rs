//! Reads the watches and breakpoints of a scenario, including the suspended ones.

use super::yaml::tree::Yaml;
use crate::error::{Errors, Result, Span};
use crate::lang::lints::Lints;
use crate::lang::typed::BOOLEAN;
use crate::lang::typing::MAX_EXPANDED_SIZE;
use crate::model::{Named, System};
use crate::text::{grouped, one_line};

/// A watch or a breakpoint as text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Probe {
    pub name: String,
    pub text: String,
    pub is_breakpoint: bool,
}

#[derive(Default)]
pub(super) struct Probes {
    pub watches: Vec<Named>,
    pub breakpoints: Vec<Named>,
    pub suspended: Vec<Probe>,
}

/// Returns the entries under `watch` and `breakpoints`, each with the place of its expression.
fn written(section: &Yaml) -> Result<Vec<(Probe, Span)>> {
    let mut found = Vec::new();
    let mut add = |name: Option<&str>, source: Span| {
        let text = source.text().to_owned();
        let is_breakpoint = name.is_none();
        let name = name.map_or_else(|| one_line(&text), str::to_owned);
        found.push((Probe { name, text, is_breakpoint }, source));
    };
    for (name, source) in section.entries_of("watch")? {
        add(Some(name.text()?), source.expression()?);
    }
    for source in section.list_of("breakpoints")? {
        add(None, source.expression()?);
    }
    Ok(found)
}

impl Probes {
    /// Compiles the probes, which share one limit on their size. One under `suspended` becomes
    /// active if it compiles, and otherwise stays suspended.
    pub fn read(root: &Yaml, system: &System, lints: &mut Lints) -> Result<Self> {
        let mut all = written(root)?;
        let required = all.len();
        if let Some(section) = root.get("suspended") {
            section.allow_keys(&["watch", "breakpoints"])?;
            all.extend(written(section)?);
        }
        let mut probes = Self::default();
        let mut errors = Errors::default();
        let mut size = 0;
        for (place, (probe, source)) in all.into_iter().enumerate() {
            let wanted = probe.is_breakpoint.then_some(BOOLEAN);
            let active =
                if probe.is_breakpoint { &mut probes.breakpoints } else { &mut probes.watches };
            let is_optional = place >= required;
            let is_taken = is_optional && active.iter().any(|known| known.name == probe.name);
            let expr = match system.compile_with_lints(&source, wanted, lints) {
                Ok(expr) if !is_taken => expr,
                Err(error) if !is_optional => {
                    errors.note::<()>(Err(error));
                    continue;
                }
                Ok(_) | Err(_) => {
                    probes.suspended.push(probe);
                    continue;
                }
            };
            size += expr.size();
            if size > MAX_EXPANDED_SIZE {
                let limit = grouped(MAX_EXPANDED_SIZE as u64);
                let message =
                    format!("the watches and breakpoints pass the limit of {limit} terms");
                return Err(source.error(message).help("remove some of them"));
            }
            active.push(Named { name: probe.name, expr });
        }
        errors.finish(Ok(probes))
    }
}
