//! Writes the weights of a potential as a short list of cases, in the language of scenarios.
//!
//! Each case is a conjunction of tests on a node and its neighbors. The cases are found greedily: each covers
//! as many of the remaining views as possible, all with one weight. A node gets the weight of its first case.

use fixedbitset::FixedBitSet;

use super::Certificate;
use super::verify::trees::{End, Shown};
use super::verify::views::Views;
use super::verify::{Argument, Prover};
use crate::error::Result;
use crate::model::{Scalar, Type};
use crate::sort;

/// With more views, finding the cases takes too long, and there would be too many to read.
const MAX_VIEWS: usize = 1_500;
/// The most cases that are written as one expression.
const MAX_CASES_IN_EXPRESSION: usize = 60;

pub struct Table {
    /// The highest degree that it covers. If the algorithm reads `max_degree`, it covers only that degree.
    pub max_degree: usize,
    /// How much each move lowers the sum at least.
    pub unit: i64,
    /// The name of the node that the conditions speak of.
    pub node: String,
    /// Each weight with its condition, which is empty in the last case. There are none if the views are too many.
    pub cases: Vec<(i64, String)>,
}

impl Table {
    /// Returns the expression for the weight of `node`.
    pub fn weight(&self) -> Option<String> {
        let ((last, _), others) =
            self.cases.split_last().filter(|_| self.cases.len() <= MAX_CASES_IN_EXPRESSION)?;
        let others: String = others
            .iter()
            .map(|(weight, condition)| format!("if {condition} then {weight} else "))
            .collect();
        Some(format!("{others}{last}"))
    }

    /// Returns an expression for `potential:`.
    pub fn sum(&self) -> Option<String> {
        Some(format!("sum(({}) for {} in nodes)", self.weight()?, self.node))
    }
}

/// A condition, and the views that meet it.
struct Test {
    text: String,
    views: FixedBitSet,
}

struct Writer<'a> {
    views: &'a Views,
    /// The names of the node and of a neighbor.
    names: [String; 2],
}

impl Writer<'_> {
    /// Returns what holds of the node `own` at its end of the link to `other`. With `is_of_link`, returns only
    /// what differs between the links of one node, and otherwise the rest.
    fn facts(&self, end: &End, [own, other]: [&str; 2], is_of_link: bool) -> Vec<String> {
        let mut facts = Vec::new();
        for (variable, shown) in self.views.system.variables().iter().zip(&end.values) {
            let name = format!("{own}.{}", variable.name);
            let name = if variable.is_link { format!("{name}[{other}]") } else { name };
            let is_boolean = variable.coding.ty(variable.scalar) == Type::One(Scalar::Boolean);
            facts.push(match (shown, is_of_link) {
                (Shown::Value(..), _) if variable.is_link != is_of_link => continue,
                (Shown::Value(0, _), _) if is_boolean => format!("not {name}"),
                (Shown::Value(..), _) if is_boolean => name,
                (Shown::Value(_, text), _) => {
                    format!("{name} == {}", text.replace('{', "[").replace('}', "]"))
                }
                (Shown::AlongThisLink, true) => format!("{name} == {other}"),
                (_, true) => format!("{name} != {other}"),
                (Shown::Nowhere, false) => format!("{name} == none"),
                (Shown::Itself, false) => format!("{name} == {own}"),
                (Shown::AlongThisLink | Shown::AlongAnotherLink, false) => {
                    format!("{name} in {own}.neighbors")
                }
            });
        }
        facts.extend(
            (end.degree > 0 && !is_of_link).then(|| format!("{own}.degree == {}", end.degree)),
        );
        facts
    }

    /// Returns conditions on a neighbor that hold at a link: each fact, each two of them, and all together.
    fn conditions(&self, [near, far]: [usize; 2]) -> Vec<String> {
        let [node, neighbor] = [&self.names[0][..], &self.names[1][..]];
        let [near, far] = [near, far].map(|end| &self.views.ends[end]);
        let order = self
            .views
            .compares_ids
            .then(|| format!("{neighbor}.id {} {node}.id", if far.is_lower { "<" } else { ">" }));
        let mut facts = [
            self.facts(far, [neighbor, node], false),
            self.facts(far, [neighbor, node], true),
            self.facts(near, [node, neighbor], true),
        ]
        .concat();
        facts.extend(order);
        let pairs =
            (0..facts.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
        let pairs: Vec<String> =
            pairs.map(|pair| pair.map(|fact| &facts[fact][..]).join(" and ")).collect();
        sort::distinct([vec![facts.join(" and ")], pairs, facts].concat())
    }

    fn tests(&self) -> Vec<Test> {
        let [node, neighbor] = &self.names;
        let views = &self.views.views;
        let mut tests = Vec::new();
        let mut add = |text: String, holds: &dyn Fn(usize) -> bool| {
            tests.push(Test { text, views: (0..views.len()).filter(|&it| holds(it)).collect() })
        };
        let own: Vec<_> = views
            .iter()
            .map(|view| self.facts(&self.views.ends[view.links[0][0]], [node, neighbor], false))
            .collect();
        for fact in sort::distinct(own.iter().flatten()) {
            add(fact.clone(), &|view| own[view].contains(fact));
        }
        let of_links: Vec<Vec<_>> = views
            .iter()
            .map(|view| view.links.iter().map(|&link| self.conditions(link)).collect())
            .collect();
        let each = format!("for {neighbor} in {node}.neighbors");
        for least in 2..=self.views.max_degree {
            add(format!("{node}.degree >= {least}"), &|view| of_links[view].len() >= least);
            add(format!("{node}.degree < {least}"), &|view| of_links[view].len() < least);
        }
        for condition in sort::distinct(of_links.iter().flatten().flatten()) {
            let counts: Vec<usize> = of_links
                .iter()
                .map(|links| links.iter().filter(|it| it.binary_search(condition).is_ok()).count())
                .collect();
            add(format!("any({condition} {each})"), &|view| counts[view] > 0);
            add(format!("not any({condition} {each})"), &|view| counts[view] == 0);
            for least in 2..=self.views.max_degree {
                add(format!("count({neighbor} {each} if {condition}) >= {least}"), &|view| {
                    counts[view] >= least
                });
                add(format!("count({neighbor} {each} if {condition}) < {least}"), &|view| {
                    counts[view] < least
                });
            }
        }
        // Of two tests that are as good, the first wins.
        crate::sort::by_key(&mut tests, |test| test.text.len());
        let mut seen = hashbrown::HashSet::new();
        tests.retain(|test| seen.insert(test.views.ones().collect::<Vec<_>>()));
        tests
    }
}

/// Returns tests that together leave only `wanted` views of those that `remain`, and the views that they leave.
fn conjunction<'t>(
    tests: &'t [Test],
    remain: &FixedBitSet,
    wanted: &FixedBitSet,
) -> Option<(Vec<&'t Test>, FixedBitSet)> {
    let mut covered = remain.clone();
    let mut chosen = Vec::new();
    loop {
        let good: FixedBitSet = covered.intersection(wanted).collect();
        let share = |good: usize, all: usize| (good as f64 / all as f64).ln();
        let now = share(good.count_ones(..), covered.count_ones(..));
        if now == 0.0 {
            return Some((chosen, covered));
        }
        // This is the gain of Quinlan's FOIL.
        let gain = |test: &Test| {
            let (kept, all) =
                (test.views.intersection_count(&good), test.views.intersection_count(&covered));
            (kept > 0 && all < covered.count_ones(..))
                .then(|| kept as f64 * (share(kept, all) - now))
        };
        let (best, _) = tests
            .iter()
            .filter_map(|test| Some((test, gain(test)?)))
            .reduce(|a, b| if b.1 > a.1 { b } else { a })?;
        covered.intersect_with(&best.views);
        chosen.push(best);
    }
}

fn cases(writer: &Writer, weights: &[i64]) -> Option<Vec<(i64, String)>> {
    let tests = writer.tests();
    let mut remain: FixedBitSet = (0..weights.len()).collect();
    let mut cases = Vec::new();
    while !remain.is_clear() {
        let case = |weight: i64| {
            let wanted = remain.ones().filter(|&view| weights[view] == weight).collect();
            conjunction(&tests, &remain, &wanted).map(|(chosen, covered)| (weight, chosen, covered))
        };
        let found =
            sort::distinct(remain.ones().map(|view| weights[view])).into_iter().filter_map(case);
        let (weight, chosen, covered) = found.max_by_key(|(_, chosen, covered)| {
            (covered.count_ones(..), std::cmp::Reverse(chosen.len()))
        })?;
        cases
            .push((weight, Vec::from_iter(chosen.iter().map(|test| &test.text[..])).join(" and ")));
        remain.difference_with(&covered);
    }
    Some(cases)
}

/// Returns the table of each potential in a certificate that has been verified. The highest degree comes first.
pub fn tables(prover: &Prover, certificate: &Certificate) -> Result<Vec<Table>> {
    let Argument::Potentials(potentials) = &certificate.argument else { return Ok(Vec::new()) };
    let mut tables = Vec::new();
    for views in prover.views()? {
        let Some(potential) = potentials.iter().find(|it| it.max_degree == views.max_degree) else {
            continue;
        };
        let value = |name: &str| potential.values.get(name).copied().unwrap_or(0);
        let weights: Vec<i64> =
            views.views.iter().map(|view| value(&views.weight_name(view))).collect();
        let unused = |name: &str| {
            (0..)
                .map(|more| name.to_owned() + &"_".repeat(more))
                .find(|it| views.system.place_of(it).is_none())
        };
        let names = if ["p", "q"].iter().all(|it| views.system.place_of(it).is_none()) {
            ["p", "q"]
        } else {
            ["u", "v"]
        };
        let writer =
            Writer { views: &views, names: names.map(|it| unused(it).unwrap_or_default()) };
        let cases = (weights.len() <= MAX_VIEWS)
            .then(|| cases(&writer, &weights))
            .flatten()
            .unwrap_or_default();
        tables.push(Table {
            max_degree: views.max_degree,
            unit: value("unit"),
            node: writer.names[0].clone(),
            cases,
        });
        prover.progress.proceed()?;
    }
    Ok(tables)
}
