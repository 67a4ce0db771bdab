//! Searches for a certificate. Nothing here is trusted: the verifier checks whatever it finds.

use std::ops::Range;

use super::Certificate;
use super::linear_program::{Condition, Program, factors, rounded};
use super::verify::inequalities::{Sum, Values, evaluate};
use super::verify::potential::{BOUND, FIRST_WEIGHT, Inequalities, UNIT, inequalities};
use super::verify::ranking::Conditions;
use super::verify::views::Views;
use super::verify::{Argument, Networks, Potential, Prover};
use crate::error::{Error, Result, Stop};

/// Up to this many views, a second program makes the weights as small as the best bound allows.
const FEW_VIEWS: usize = 200;

/// Tries each method that suits the networks. Adds to `reasons` why one fails.
pub fn certificate(prover: &Prover, reasons: &mut Vec<Error>) -> Result<Option<Certificate>> {
    let is_line = !matches!(prover.claim.networks, Networks::Connected { .. });
    let methods: [fn(&Prover) -> Result<Argument>; 2] = [potentials, rankings];
    for method in &methods[..1 + usize::from(is_line)] {
        // On a ring or a chain, it is no obstacle that a rule is not made for all networks.
        reasons.retain(|earlier| earlier.marked_text().is_none());
        match method(prover) {
            Ok(argument) => return Ok(Some(Certificate::new(prover.claim, argument))),
            Err(error) if error.is_fatal() || error.stop() == Some(Stop::Timeout) => {
                return Err(error);
            }
            Err(error) => {
                reasons.push(error);
            }
        }
    }
    Ok(None)
}

fn potentials(prover: &Prover) -> Result<Argument> {
    let potential = |views: &Views| {
        Ok(Potential { max_degree: views.max_degree, values: potential(prover, views)? })
    };
    prover.views()?.iter().map(potential).collect::<Result<_>>().map(Argument::Potentials)
}

fn potential(prover: &Prover, views: &Views) -> Result<Values> {
    let all = inequalities(prover, views)?;
    let weights = FIRST_WEIGHT..FIRST_WEIGHT + views.views.len();
    let with_unit_1 = |sum: &Sum| match sum.split_first() {
        Some((&(UNIT, times), rest)) => (rest.to_vec(), Condition::AtMost(-times as f64)),
        _ => (sum.clone(), Condition::AtMost(0.0)),
    };
    let program = |costly: Range<usize>| Program {
        costs: (0..all.unknowns.names.len())
            .map(|unknown| costly.contains(&unknown).into())
            .collect(),
        conditions: all.steps.iter().chain(&all.bounds).map(with_unit_1).collect(),
    };
    let mut values = program(BOUND..BOUND + 1).solve(prover)?.ok_or_else(|| {
        Error::new("no sum of local weights falls with every move")
            .note("such a sum exists only if every execution ends after linearly many moves")
    })?;
    let best = values[BOUND];
    if weights.len() <= FEW_VIEWS {
        let mut smallest = program(weights.clone());
        smallest.conditions.push((vec![(BOUND, 1)], Condition::AtMost(best + 1e-10)));
        values = smallest.solve(prover)?.unwrap_or(values);
    }
    values[UNIT] = 1.0;
    let mut found: Option<(f64, Vec<i64>)> = None;
    for factor in factors(&values) {
        prover.progress.proceed()?;
        let Some(whole) = with_least_weights(&all, rounded(&values, factor), weights.clone())
        else {
            continue;
        };
        let bound = whole[BOUND] as f64 / factor as f64;
        if found.as_ref().is_none_or(|(least, _)| bound < *least) {
            found = Some((bound, whole));
        }
        if bound <= best + 1e-6 {
            break;
        }
    }
    found.map(|(_, whole)| all.unknowns.write(&whole)).ok_or_else(not_whole)
}

fn not_whole() -> Error {
    Error::limit("the weights that were found in floating point could not be made exact")
}

/// Keeps the transfers and the shares, and sets the weights and the bound as low as these allow. Each step's
/// inequality says that one weight is at least another plus a constant, so this is a search for longest paths.
fn with_least_weights(
    all: &Inequalities,
    mut values: Vec<i64>,
    weights: Range<usize>,
) -> Option<Vec<i64>> {
    // Rounding moves the weights only a little, unless it has closed a loop on which they rise for ever.
    let highest = 2 * values[weights.clone()].iter().max()? + 10;
    values[weights.clone()].fill(0);
    values[BOUND] = 0;
    let mut is_settled = false;
    while !std::mem::replace(&mut is_settled, true) {
        for sum in &all.steps {
            let excess = evaluate(sum, &values) as i64;
            if excess > 0 {
                let &(before, _) =
                    sum.iter().find(|(unknown, times)| weights.contains(unknown) && *times < 0)?;
                values[before] =
                    Some(values[before] + excess).filter(|&weight| weight <= highest)?;
                is_settled = false;
            }
        }
    }
    values[BOUND] = all.bounds.iter().map(|sum| evaluate(sum, &values) as i64).max()?;
    Some(values)
}

fn rankings(prover: &Prover) -> Result<Argument> {
    let mut steps = prover.steps()?;
    let mut rankings = Vec::new();
    while !steps.is_empty() {
        let conditions = steps.conditions();
        // Weights that ignore the position make a far smaller program, so they are tried first.
        let found = match ranking(prover, &conditions, false)? {
            None => ranking(prover, &conditions, true)?,
            found => found,
        };
        let found = found.ok_or_else(|| {
            Error::new("no ranking rules out every loop").note("each ranking that was tried gives a node a weight, and another weight that is multiplied by its position")
        })?;
        steps.drop_falling(&found)?;
        rankings.push(found);
    }
    Ok(Argument::Rankings(rankings))
}

/// Returns a ranking that no step raises, and that falls on as many edges as possible, if it falls on any.
fn ranking(
    prover: &Prover,
    conditions: &Conditions,
    uses_positions: bool,
) -> Result<Option<Values>> {
    let Conditions { unknowns, at_most_zero, zero } = conditions;
    let is_used = |&(unknown, _): &(usize, i64)| {
        uses_positions || unknowns.names[unknown].starts_with(['a', 'h'])
    };
    let falling = at_most_zero
        .iter()
        .map(|sum| (sum.iter().copied().filter(is_used).collect(), Condition::PreferablyNegative));
    let conserved =
        zero.iter().filter(|_| uses_positions).map(|sum| (sum.clone(), Condition::Zero));
    let program = Program {
        costs: vec![0.0; unknowns.names.len()],
        conditions: falling.chain(conserved).collect(),
    };
    let values = program.solve(prover)?.ok_or_else(not_whole)?;
    let change =
        |sum: &Sum| sum.iter().map(|&(unknown, times)| values[unknown] * times as f64).sum::<f64>();
    if at_most_zero.iter().all(|sum| change(sum) > -0.5) {
        return Ok(None);
    }
    let is_ranking = |whole: &Vec<i64>| {
        zero.iter().all(|sum| evaluate(sum, whole) == 0)
            && at_most_zero.iter().all(|sum| evaluate(sum, whole) <= 0)
            && at_most_zero.iter().any(|sum| evaluate(sum, whole) < 0)
    };
    let whole = factors(&values).map(|factor| rounded(&values, factor)).find(is_ranking);
    whole.map(|whole| Some(unknowns.write(&whole))).ok_or_else(not_whole)
}
