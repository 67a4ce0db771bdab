//! Scenario files: reading them into a system and a history, and writing them back.

mod algorithm;
mod assignments;
pub mod bundled;
mod derived;
mod exercise;
mod families;
pub mod files;
mod goal;
pub mod graph;
pub mod literal;
mod load;
mod long_lists;
#[cfg(test)]
mod notation_tests;
mod old_topology;
mod orientation;
mod overwriting;
mod params;
mod per_node;
mod positions;
mod probes;
mod recording;
mod reload;
mod resizing;
mod rewriting;
mod rule_texts;
mod save;
mod shell;
mod source;
mod submission;
mod template;
#[cfg(test)]
mod tests;
mod topology;
mod typed_network;
mod variation;
mod witness;
mod yaml;

pub use assignments::{Assignment, typed_values};
pub use exercise::{ChangedLine, student_copy};
pub use families::FAMILIES;
pub use files::reading::read as read_text;
pub use files::writing::{IfExists, same_file, write as write_file, write_atomically};
pub use load::{Overrides, Scenario};
pub use overwriting::{OldFile, has_additions};
pub use probes::Probe;
pub use reload::{Origin, Reloaded, Unused};
pub use resizing::{Resizing, Subgraph};
pub use rewriting::Rewrite;
pub use rule_texts::{Home, RuleText};
pub use submission::Submission;
pub use template::Template;
pub use typed_network::is_typed_network;
pub use variation::{Variant, Variation};
pub use witness::WITNESS_PREFIX;

/// The JSON Schema of a scenario file, for editors.
pub const SCHEMA: &str = include_str!("schema.json");
