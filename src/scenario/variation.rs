//! Loads an open scenario again with another param, topology or seed, as if it had been opened with
//! other flags.

use super::load::{Overrides, Scenario};
use super::recording::RECORDING_KEYS;
use super::reload::Origin;
use super::typed_network;
use super::yaml::emit;
use super::yaml::tree::Yaml;
use crate::error::{Error, Result};
use crate::network::Node;
use crate::text::counted;

/// The keys that name nodes or values, and so may not fit a changed scenario. They are dropped if
/// needed, the least important first.
const DISPENSABLE_KEYS: [&str; 4] = ["initial", "inputs", "watch", "breakpoints"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Variation {
    /// Names of params or constants, with their expressions.
    Params(Vec<(String, String)>),
    Topology(String),
    /// A network as edges, as in `a-b b-c`, or as changes to the present network, as in `+a-c`.
    Edges(String),
    /// Replaces the inputs that were typed. See `Overrides::inputs`.
    Inputs(Vec<(String, String)>),
    Seed(u64),
    /// No change: the file's own start, steps and setting.
    AsWritten,
    /// Applies the fix of the scenario's exercise.
    Fixed,
}

pub struct Variant {
    pub scenario: Scenario,
    /// Where to reload the variant from. This is `None` if no file describes it.
    pub origin: Option<Origin>,
    /// The keys that were dropped because they did not fit.
    pub left_out: Vec<&'static str>,
}

impl Scenario {
    /// Describes the params and the topology that flags or commands have replaced, as in
    /// `n=7, ring(n)`.
    pub fn overridden(&self) -> String {
        let Overrides { sets, topology, .. } = &self.written.overrides;
        let sets = sets.iter().map(|(name, value)| format!("{name}={value}"));
        let network = self.system.network();
        let size = [(network.len(), "node"), (network.edge_count(), "edge")];
        let size = size.map(|(count, noun)| counted(count as u64, noun)).join(", ");
        let topology = topology.clone().map(|it| if it.starts_with('{') { size } else { it });
        sets.chain(topology).collect::<Vec<_>>().join(", ")
    }

    pub fn typed_inputs(&self) -> &[(String, String)] {
        &self.written.overrides.inputs
    }

    /// Returns the inputs that the scenario gives, in the form of `Overrides::inputs`, for the nodes
    /// of another network that have these `names`.
    pub(super) fn inputs_kept_on(&self, names: &[String]) -> Result<Vec<(String, String)>> {
        let names = names.iter().map(String::as_str);
        let kept: Vec<_> =
            names.filter_map(|it| Some((it, self.system.network().find(it)?))).collect();
        let written = self.written.root.entries_of("inputs")?;
        let mut inputs = Vec::new();
        for input in self.system.inputs() {
            let given = written.iter().find(|(name, _)| name.as_text() == Some(&input.name));
            let typed = self.typed_inputs().iter().filter(|(name, _)| *name == input.name);
            let mut formulas =
                typed.map(|(_, text)| text.as_str()).filter(|it| !it.starts_with(['[', '{']));
            // A formula also gives a value to a new node.
            let formula = formulas.next_back().or(given.and_then(|(_, values)| values.as_text()));
            inputs.extend(formula.map(|formula| (input.name.clone(), formula.to_owned())));
            if given.is_some() || self.written.outside_inputs.contains(&input.name) {
                let value =
                    |node| emit::scalar(&self.system.spelled(input.scalar, input.values[node]));
                let values =
                    kept.iter().map(|&(name, node): &(_, Node)| (emit::scalar(name), value(node)));
                inputs.push((input.name.clone(), emit::map(values)));
            }
        }
        Ok(inputs)
    }

    /// Returns the params and the algorithm's constants, each with its expression.
    pub fn settable(&self) -> Vec<(String, String)> {
        let params = self.written.params.iter().map(|(name, value)| (name.text(), value.text()));
        let constants = self.written.algorithm.entries_of("constants").unwrap_or_default();
        let constants = constants.iter().filter_map(|(name, it)| name.as_text().zip(it.as_text()));
        let constants = constants.filter(|(name, _)| params.clone().all(|param| param.0 != *name));
        params.clone().chain(constants).map(|(name, value)| (name.into(), value.into())).collect()
    }

    /// Loads the scenario with `variation` applied. Except for `AsWritten`, the result keeps the
    /// current daemon, seed and transformer, and has no recorded steps.
    pub fn vary(&self, origin: Option<&Origin>, variation: &Variation) -> Result<Variant> {
        let mut root = origin.map_or_else(|| Ok(self.written.root.clone()), |it| it.read(self))?;
        let mut overrides = origin.map_or(&self.written.overrides, |it| &it.overrides).clone();
        let mut seed = Some(self.seed);
        // Setting a param that only the scenario's own topology reads brings that topology back.
        // Replacing the topology drops the setting.
        let own = root.get("topology").map(emit::flow).unwrap_or_default();
        let algorithm = emit::flow(&self.written.algorithm);
        let only_sizes_own = |name: &str, other: &str| {
            mentions(&own, name) && !mentions(other, name) && !mentions(&algorithm, name)
        };
        match variation {
            Variation::Params(sets) => {
                overrides
                    .topology
                    .take_if(|other| sets.iter().any(|(name, _)| only_sizes_own(name, other)));
                overrides.sets.retain(|(old, _)| sets.iter().all(|(new, _)| new != old));
                overrides.sets.extend(sets.iter().cloned());
            }
            Variation::Topology(text) => {
                overrides.sets.retain(|(name, _)| !only_sizes_own(name, text));
                (overrides.topology, overrides.directed) = (Some(text.clone()), false);
            }
            Variation::Edges(text) => {
                let topology = typed_network::topology(text, self.system.network())?;
                overrides.sets.retain(|(name, _)| !only_sizes_own(name, ""));
                let listed = Yaml::of_flag("the network", &topology)?;
                let names = listed.list_of("nodes")?.iter().filter_map(Yaml::as_text);
                overrides.inputs =
                    self.inputs_kept_on(&names.map(str::to_owned).collect::<Vec<_>>())?;
                overrides.topology = Some(topology);
            }
            Variation::Inputs(inputs) => overrides.inputs.clone_from(inputs),
            Variation::Seed(new) => seed = Some(*new),
            Variation::AsWritten if root.get("seed").is_some() => seed = overrides.seed,
            Variation::AsWritten => {}
            Variation::Fixed => root = self.with_fix(root)?,
        }
        let ignored: Vec<String> = match variation {
            Variation::AsWritten | Variation::Inputs(_) => {
                origin.map(|it| it.ignored.clone()).unwrap_or_default()
            }
            // The caller carries the values over, and the inputs are among the overrides.
            Variation::Edges(_) => {
                RECORDING_KEYS.into_iter().chain(["initial", "inputs"]).map(String::from).collect()
            }
            Variation::Params(_)
            | Variation::Topology(_)
            | Variation::Seed(_)
            | Variation::Fixed => RECORDING_KEYS.map(String::from).into(),
        };
        let path = origin.and_then(|origin| origin.path.as_deref()).or(self.path.as_deref());
        let root = root.without(&ignored);
        let load_with = |overrides: &Overrides| {
            let seeded = Overrides { seed, ..overrides.clone() };
            load_what_fits(root.clone(), &DISPENSABLE_KEYS, &|root| {
                let scenario = Self::from_tree(&self.name, root, path, &seeded)?;
                match variation {
                    Variation::AsWritten | Variation::Inputs(_) => Ok(scenario),
                    _ => scenario.without_stale_start(),
                }
            })
        };
        let mut loaded = load_with(&overrides);
        let resizes = matches!(variation, Variation::Params(_) | Variation::Topology(_));
        let drops_typed_inputs = loaded.is_err() && resizes && !overrides.inputs.is_empty();
        if drops_typed_inputs {
            overrides.inputs.clear();
            loaded = load_with(&overrides);
        }
        let (mut scenario, mut left_out) = loaded?;

        let origin = Origin::of(&scenario).filter(|_| origin.is_some());
        let origin = origin.filter(|_| *variation != Variation::Fixed).map(|mut origin| {
            origin.overrides = overrides;
            origin.ignored =
                ignored.into_iter().chain(left_out.iter().map(|&key| key.into())).collect();
            origin
        });
        left_out.extend((drops_typed_inputs && !left_out.contains(&"inputs")).then_some("inputs"));
        if *variation != Variation::AsWritten {
            scenario.daemon = self.daemon;
            scenario.system = scenario.system.with_transform(self.system.is_transformed());
            scenario.initial = scenario.system.adopt(&scenario.initial);
        }
        Ok(Variant { scenario, origin, left_out })
    }

    pub(super) fn with_fix(&self, root: Yaml) -> Result<Yaml> {
        let fixed = self.exercise.as_ref().and_then(|exercise| exercise.fixed.clone());
        let fixed = fixed.ok_or_else(|| Error::new("this scenario has no fix"))?;
        let text = |text: &str| Yaml::parse("the fix", &emit::line(text));
        Ok(root
            .without(&["exercise", "description"])
            .with(&text("name")?, text(&format!("Fixed: {}", self.name))?)
            .with(&text("algorithm")?, fixed))
    }
}

/// Returns whether `name` occurs in `text` as a whole word.
fn mentions(text: &str, name: &str) -> bool {
    // In quoted YAML, the escape `\n` would otherwise count as the name `n`.
    text.replace("\\n", " ")
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .any(|word| word == name)
}

/// Loads `root`, dropping as few of the `dispensable` keys as possible. If it fails even without all of
/// them, returns that error.
pub(super) fn load_what_fits(
    root: Yaml,
    dispensable: &[&'static str],
    load: &dyn Fn(Yaml) -> Result<Scenario>,
) -> Result<(Scenario, Vec<&'static str>)> {
    if let Ok(whole) = load(root.clone()) {
        return Ok((whole, Vec::new()));
    }
    let mut left_out: Vec<_> =
        dispensable.iter().copied().filter(|key| root.get(key).is_some()).collect();
    let mut scenario = load(root.clone().without(&left_out))?;
    for key in left_out.clone().into_iter().rev() {
        let fewer: Vec<_> = left_out.iter().copied().filter(|other| *other != key).collect();
        if let Ok(fuller) = load(root.clone().without(&fewer)) {
            (scenario, left_out) = (fuller, fewer);
        }
    }
    Ok((scenario, left_out))
}
