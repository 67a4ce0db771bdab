//! The command `stabex list`, which lists the bundled scenarios.

use clap::Args;
use serde::Serialize;

use super::output;
use crate::error::Result;
use crate::scenario::bundled::{self, Heading};
use crate::text::table;

#[derive(Args)]
pub struct List {
    /// Print the list as JSON, with each scenario's description
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct EntryJson {
    name: &'static str,
    title: String,
    group: String,
    description: String,
}

impl List {
    pub fn run(self) -> Result<()> {
        let all = bundled::ALL.iter().map(|bundled| (bundled.name, bundled.heading()));
        if self.json {
            let entries = all.map(|(name, Heading { title, group, description, .. })| EntryJson {
                name,
                title,
                group,
                description,
            });
            return output::json(&entries.collect::<Vec<_>>());
        }
        let mut rows = Vec::new();
        let mut group = String::new();
        for (name, heading) in all {
            if heading.group != group {
                rows.extend([vec![], vec![heading.group.clone()]]);
                group = heading.group;
            }
            rows.push(vec![format!("  {name}"), heading.title]);
        }
        output::lines(table(&rows).into_iter().skip(1))
    }
}
