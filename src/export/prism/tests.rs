//! Evaluates the model's text on random configurations, beside the plain evaluator.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::*;
use crate::model::{CellId, Evaluator, Scratch};
use crate::scenario::bundled;
use crate::testing::{load, random_scenario};

const FAULTY: &str = "
topology: chain(3)
algorithm:
  variables: {x: -1..2, to: neighbor or none}
  actions:
    A: any(2 / (q.x + x) > 0 for q in neighbors) -> x := x + 1
    B: x == 2 and to.x > 0 -> to := neighbors[x - to.x]
    C: x < 1 and id == 0 -> if coin(1 / (succ.x + 1 - x)) then x := 0
  legitimate: min(p.x for p in nodes if p.x < 1) < 0
";

/// Reads PRISM's expressions, with its precedences. A boolean is 0 or 1.
struct Calculator<'a> {
    rest: &'a str,
    names: &'a HashMap<String, f64>,
}

/// From the loosest to the tightest.
const SIGNS: [&[&str]; 5] =
    [&["|"], &["&"], &["<=", ">=", "!=", "<", ">", "="], &["+", "-"], &["*", "/"]];

fn calculate(text: &str, names: &HashMap<String, f64>) -> f64 {
    let mut calculator = Calculator { rest: text, names };
    let value = calculator.choice();
    assert_eq!(calculator.rest, "", "{text}");
    value
}

impl Calculator<'_> {
    fn eat(&mut self, sign: &str) -> bool {
        self.rest.trim_start().strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn choice(&mut self) -> f64 {
        let value = self.binary(0);
        if !self.eat("?") {
            return value;
        }
        let then = self.binary(0);
        assert!(self.eat(":"));
        [self.choice(), then][value as usize]
    }

    fn binary(&mut self, level: usize) -> f64 {
        if level == 2 && self.eat("!") {
            return 1.0 - self.binary(level);
        }
        let Some(signs) = SIGNS.get(level) else { return self.atom() };
        let mut left = self.binary(level + 1);
        while let Some(&sign) = signs.iter().find(|sign| self.eat(sign)) {
            let right = self.binary(level + 1);
            left = match sign {
                "|" => left.max(right),
                "&" | "*" => left * right,
                "+" => left + right,
                "-" => left - right,
                "/" => left / right,
                "!=" => f64::from(left != right),
                _ => f64::from(sign.contains(
                    ["=", "<", ">"][usize::from(left < right) + 2 * usize::from(left > right)],
                )),
            };
        }
        left
    }

    fn atom(&mut self) -> f64 {
        if self.eat("-") {
            return -self.atom();
        }
        let rest = self.rest.trim_start();
        let word;
        (word, self.rest) = rest.split_at(
            rest.find(|c: char| !c.is_alphanumeric() && !"_.".contains(c)).unwrap_or(rest.len()),
        );
        if !self.eat("(") {
            let truth = word.parse::<bool>().map(f64::from);
            return truth.or(word.parse()).unwrap_or_else(|_| self.names[word]);
        }
        let mut values = vec![self.choice()];
        while self.eat(",") {
            values.push(self.choice());
        }
        assert!(self.eat(")"));
        match (word, &values[..]) {
            ("", &[value]) => value,
            ("floor", &[value]) => value.floor(),
            ("mod", &[a, b]) if a >= 0.0 && b > 0.0 => a % b,
            ("min", [_, _, ..]) => values.into_iter().fold(f64::MAX, f64::min),
            ("max", [_, _, ..]) => values.into_iter().fold(f64::MIN, f64::max),
            _ => panic!("{word} of {values:?}"),
        }
    }
}

/// Whether a configuration is legitimate, and for each of the daemon's decisions the chance of each result,
/// as the model stores it.
type Findings = (bool, Vec<(Node, String, BTreeMap<Vec<Value>, f64>)>);

fn stored(system: &System, node: Node, values: &[Value]) -> Vec<Value> {
    let one = |(variable, &value): (CellId, &Value)| match system.domain(node, variable) {
        Values::Range(..) => value,
        listed => listed.position(value).unwrap() as Value,
    };
    CellId::enumerate(values).map(one).collect()
}

fn by_the_evaluator(system: &System, configuration: &[Value]) -> Result<Findings> {
    let mut scratch = Scratch::default();
    let mut moves = Vec::new();
    let mut evaluator = Evaluator::new(system, configuration, &mut scratch);
    for node in system.network().nodes() {
        for action in evaluator.enabled_actions(node)?.iter() {
            for chosen in evaluator.outcomes(node, action)?.chunk_by(|a, b| a.choices == b.choices)
            {
                let chances =
                    chosen.iter().map(|it| (stored(system, node, &it.effect.own), it.probability));
                moves.push((node, system.actions()[action].label.clone(), chances.collect()));
            }
        }
    }
    Ok((evaluator.legitimate()?, moves))
}

/// None where the model's `error` label holds.
fn by_the_model(model: &Model, configuration: &[Value]) -> Option<Findings> {
    let system = model.system;
    let mut names = HashMap::new();
    let before = |node| stored(system, node, system.layout().values(configuration, node));
    for node in system.network().nodes() {
        let values = CellId::enumerate(before(node));
        names.extend(values.map(|(at, value)| (model.name(node, at), value as f64)));
    }
    let enabled: Vec<f64> = model.enabled.iter().map(|text| calculate(text, &names)).collect();
    names.insert("terminal".to_owned(), f64::from(!enabled.contains(&1.0)));
    names.extend(enabled.into_iter().enumerate().map(|(node, is)| (format!("enabled{node}"), is)));
    let value = |text: &String| calculate(text, &names);
    let mut moves = Vec::new();
    for (node, commands) in Node::enumerate(&model.commands) {
        for command in commands.iter().filter(|command| value(&command.guard) == 1.0) {
            let mut chances = BTreeMap::new();
            for Branch { factors, updates } in &command.branches {
                let mut after = before(node);
                updates.iter().for_each(|(at, text)| after[*at] = value(text) as Value);
                *chances.entry(after).or_default() += factors.iter().map(value).product::<f64>();
            }
            chances.retain(|_, chance: &mut f64| *chance > 1e-12);
            moves.push((node, command.label.clone(), chances));
        }
    }
    let is_sound = model.failures.iter().all(|text| value(text) == 0.0);
    is_sound.then(|| (value(&model.legitimate) == 1.0, moves))
}

#[test]
fn the_model_finds_what_the_evaluator_finds() {
    let written = [
        FAULTY,
        include_str!("../../../tests/storm/collections.yaml"),
        include_str!("../../../tests/storm/numbers.yaml"),
    ];
    let written = bundled::ALL.iter().map(|bundled| bundled.text).chain(written);
    let texts = written.map(|text| (text.to_owned(), 30));
    let mut failures = 0;
    for (text, samples) in texts.chain((0..150).map(|seed| (random_scenario(seed, true), 10))) {
        let system = load(&text).system;
        let model = match Model::new(&system, Daemon::Central, false) {
            Err(error) if system.is_unbounded() => {
                assert!(error.headline().contains("is unbounded"), "{error}");
                continue;
            }
            Err(error) if system.writes_neighbors() => {
                assert!(error.headline().contains("cannot be exported"), "{error}");
                continue;
            }
            model => model.unwrap_or_else(|error| panic!("{error}\n{text}")),
        };
        // Calculating from text is slow, so a long model gets fewer samples.
        let guards: usize = model.commands.iter().flatten().map(|it| it.guard.len()).sum();
        let samples = if guards + model.legitimate.len() > 10_000 { 2 } else { samples };
        for configuration in (0..samples).map(|seed| system.random_configuration(seed)) {
            let rounded = |findings: Option<Findings>| {
                let (legitimate, moves) = findings?;
                Some((legitimate, BTreeSet::from_iter(moves.iter().map(|it| format!("{it:.9?}")))))
            };
            let truth = by_the_evaluator(&system, &configuration).ok();
            failures += usize::from(truth.is_none());
            let context = system.describe(&configuration, 20);
            assert_eq!(
                rounded(by_the_model(&model, &configuration)),
                rounded(truth),
                "{text}\n{context}"
            );
        }
    }
    assert!((1..100).contains(&failures), "only some configurations of FAULTY fail: {failures}");
}
