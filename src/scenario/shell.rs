//! Finds the arguments with which the shell opens the scenario that the explorer has open.

use std::path::Path;

use super::bundled;
use super::load::{Overrides, Scenario};
use super::topology::spelled_out;
use super::yaml::emit;

impl Scenario {
    /// Returns the scenario's name and the flags for its present setting, apart from those that
    /// `typed` has already. `uses_seed` and `uses_start` say what the command depends on.
    ///
    /// The arguments are tried out. The result is `None` if they give another scenario, as they do
    /// after the user has typed inputs or a start.
    pub fn shell_arguments(
        &self,
        typed: &Overrides,
        uses_seed: bool,
        uses_start: bool,
    ) -> Option<Vec<String>> {
        let name = self.written.root.file_name();
        if !Path::new(name).is_file() && bundled::find(name).is_none() {
            return None;
        }
        let present = Overrides { inputs: Vec::new(), ..self.present_overrides() };
        let reopened = Self::open(Path::new(name), &present).ok()?;
        if reopened.system_as_text() != self.system_as_text()
            || uses_start && reopened.initial != self.initial
        {
            return None;
        }

        let mut arguments =
            vec![if name.starts_with('-') { format!("./{name}") } else { name.to_owned() }];
        let mut add = |flag: &str, value: Option<String>, is_typed: bool| {
            arguments.extend(
                value.filter(|_| !is_typed).into_iter().flat_map(|value| [flag.to_owned(), value]),
            );
        };
        for (name, value) in &present.sets {
            add(
                "--set",
                Some(format!("{name}={value}")),
                typed.sets.iter().any(|(set, _)| set == name),
            );
        }
        add("--topology", present.topology, typed.topology.is_some());
        add("--daemon", present.daemon.map(|it| it.to_string()), typed.daemon.is_some());
        add("--assume", present.assume, typed.assume.is_some());
        add("--legitimate", present.legitimate, typed.legitimate.is_some());
        add("--seed", Some(self.seed.to_string()).filter(|_| uses_seed), typed.seed.is_some());
        arguments.extend((present.transform && !typed.transform).then(|| "--transform".to_owned()));
        Some(arguments)
    }

    /// Returns a text that two scenarios share only if they have the same system.
    pub fn system_as_text(&self) -> String {
        let network = self.system.network();
        let topology =
            self.written.topology.as_ref().map_or_else(|| spelled_out(network), emit::flow);
        let inputs: Vec<_> = self.system.inputs().iter().map(|input| &input.values).collect();
        let algorithm = emit::flow(&self.written.algorithm);
        format!(
            "{topology} {:?} {inputs:?} {} {algorithm}",
            self.written.params,
            self.system.is_transformed()
        )
    }
}
