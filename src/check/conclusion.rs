//! Says in sentences what a report comes to, and what each of its rows asks.

use super::query::{Query, Verdict};
use super::report::{Answer, Finding, Options, Report, Scope, decimal};
use crate::execution::FailingParts;
use crate::model::{FairTo, System};
use crate::network::ChangeKind;
use crate::schedule::Fairness::{self, StronglyFair, Unfair, WeaklyFair};
use crate::text::{capitalized, counted};

fn verdict(report: &Report, verdict: Verdict) -> Option<(bool, &Finding)> {
    let finding = report.get(Query::Verdict(verdict))?;
    let Answer::Verdict(holds) = finding.answer else { return None };
    Some((holds, finding))
}

/// Returns why a verdict is no. For a loop, it names the parts of `legitimate` that never hold.
fn reason(finding: &Finding) -> String {
    let failing = finding.witness.as_ref().and_then(|witness| {
        let start = witness.loop_start.filter(|_| witness.system.has_named_parts())?;
        FailingParts::of(&witness.history().ok()?, start..witness.steps.len()).clause()
    });
    match failing {
        Some(failing) => format!("{}, and {failing}", finding.words),
        None => finding.words.clone(),
    }
}

/// Returns the strongest kind of stabilization that holds, and why the next stronger kind fails.
fn classification(report: &Report, system: &System) -> Option<String> {
    let stabilizes = |fairness| verdict(report, Verdict::SelfStabilizing(fairness));
    let coins = if system.is_random() { "with unlucky coins, " } else { "" };
    if let Some((false, closure)) = verdict(report, Verdict::Closure) {
        return Some(format!("not stabilizing: {}", closure.words));
    }
    if let Some((false, weak)) = verdict(report, Verdict::Weak) {
        return Some(format!("not even weak-stabilizing: {}", weak.words));
    }
    if let Some((true, unfair)) = stabilizes(Unfair) {
        return Some(format!("self-stabilizing, even if the daemon is unfair: {}", unfair.words));
    }
    for (enough, weaker) in [(WeaklyFair, Unfair), (StronglyFair, WeaklyFair)] {
        if let Some((true, _)) = stabilizes(enough) {
            let otherwise =
                stabilizes(weaker).map(|(_, it)| format!(": otherwise, {}", reason(it)));
            let otherwise = otherwise.unwrap_or_default();
            return Some(format!(
                "self-stabilizing if the daemon is {}{otherwise}",
                enough.words()
            ));
        }
    }
    let fairest_no = Fairness::ALL.into_iter().rev().find_map(stabilizes);
    Some(match (verdict(report, Verdict::Weak), fairest_no) {
        (Some(_), Some((_, no))) => {
            format!("weak-stabilizing, but not self-stabilizing: {coins}{}", reason(no))
        }
        (None, Some((_, no))) => format!("not self-stabilizing: {coins}{}", reason(no)),
        (Some(_), None) => "weak-stabilizing, but self-stabilization was not settled".to_owned(),
        (None, None) => return None,
    })
}

fn worst_case(report: &Report) -> Option<String> {
    let length = |query, noun| match report.get(query)?.answer {
        Answer::Length(Some(length)) => Some(counted(length.into(), noun)),
        _ => None,
    };
    match (length(Query::WorstSteps, "step"), length(Query::WorstRounds, "round")) {
        (Some(steps), Some(rounds)) => Some(format!("It takes at most {steps} and {rounds}.")),
        (Some(only), None) | (None, Some(only)) => Some(format!("It takes at most {only}.")),
        (None, None) => None,
    }
}

fn average_case(report: &Report, system: &System) -> Option<String> {
    verdict(report, Verdict::Probabilistic).filter(|&(holds, _)| holds)?;
    let chance = match report.daemon.moves_all() && system.is_random() {
        true => "With its coins",
        false => "Under a random daemon",
    };
    let units = [
        (Query::ExpectedSteps, "step"),
        (Query::ExpectedMoves, "move"),
        (Query::ExpectedRounds, "round"),
    ];
    let amounts: Vec<_> =
        units.into_iter().filter_map(|(query, unit)| amount(report, query, unit)).collect();
    let average = match &amounts[..] {
        [] => String::new(),
        [only] => format!(", in {only} on average from the worst start"),
        [others @ .., last] => format!(", in at most {} and {last} on average", others.join(", ")),
    };
    Some(format!("{chance} it converges with probability 1{average}."))
}

/// Returns a finite expectation with one decimal place, as in "11.7 steps".
fn amount(report: &Report, query: Query, unit: &str) -> Option<String> {
    let (value, _) = report.get(query)?.answer.number().filter(|(value, _)| value.is_finite())?;
    let value = decimal((value * 10.0).round() / 10.0);
    Some(format!("{value} {unit}{}", if value == "1" { "" } else { "s" }))
}

/// Says against which daemons the coins are enough, unless the other verdicts have said it.
fn against_an_adversary(report: &Report, system: &System) -> Option<String> {
    let holds = |it| verdict(report, it).map(|(holds, _)| holds);
    let has_no_say = report.daemon.moves_all() && !system.chooses() && system.actions().len() == 1;
    if !system.is_random() || has_no_say || !holds(Verdict::Probabilistic)? {
        return None;
    }
    match Fairness::ALL.into_iter().find(|&it| holds(Verdict::AlmostSure(it)) == Some(true)) {
        Some(enough) if holds(Verdict::SelfStabilizing(enough)) == Some(true) => None,
        Some(Unfair) => {
            Some("That probability stays 1 against every daemon, even an unfair one.".to_owned())
        }
        Some(enough) => {
            Some(format!("That probability stays 1 against every {} daemon.", enough.words()))
        }
        None => {
            Some(format!("But {}.", verdict(report, Verdict::AlmostSure(StronglyFair))?.1.words))
        }
    }
}

/// Returns a few sentences that sum up a report. They claim only what the report settled, and
/// may hold text from the scenario.
pub fn conclusion(report: &Report, system: &System, options: &Options) -> Vec<String> {
    if report.count(Query::Changes).is_some_and(|count| count.bits() == 0) {
        let why = report.get(Query::Changes).map_or("", |finding| &finding.words);
        return vec![format!("Nothing was checked, because {why}.")];
    }
    let Some(classification) = classification(report, system) else { return Vec::new() };
    let starts = match options.scope {
        Scope::Everything if system.restricts_starts() => "from its starts, ",
        Scope::Everything => "",
        Scope::Faults(_) => "after such faults, ",
        Scope::Change(ChangeKind::Cut) => "after a cut, ",
        Scope::Change(ChangeKind::Link) => "after a new link, ",
        Scope::ReachableFrom(_) => "from this configuration, ",
    };
    let goal = if options.closed { "with the closed subset as the goal, " } else { "" };
    let subject = if starts.is_empty() && goal.is_empty() { "" } else { "it is " };
    let first = capitalized(&format!("{starts}{goal}{subject}{classification}."));
    let is_closed = verdict(report, Verdict::Closure).is_none_or(|(holds, _)| holds);
    let relapse = verdict(report, Verdict::Pseudo(Unfair))
        .filter(|&(holds, _)| holds && !is_closed)
        .map(|(_, pseudo)| format!("But it is pseudo-stabilizing: {}.", pseudo.words));
    let invariant = verdict(report, Verdict::Invariant).map(|(holds, _)| {
        format!(
            "The invariant {}.",
            if holds { "holds throughout" } else { "does not hold throughout" }
        )
    });
    let silence = verdict(report, Verdict::Silent)
        .filter(|&(holds, _)| holds)
        .map(|_| "It is silent.".to_owned());
    let costs = [
        worst_case(report),
        average_case(report, system),
        against_an_adversary(report, system),
        silence,
    ];
    let costs = costs.into_iter().filter(|_| is_closed);
    let holding = amount(report, Query::HoldingTime, "step").map(|staying| {
        let arriving = amount(report, Query::ExpectedSteps, "step")
            .map(|steps| format!("becomes legitimate within {steps}, and "));
        format!(
            "Under a random daemon it {}stays legitimate for at least {staying}, on average.",
            arriving.unwrap_or_default()
        )
    });
    let fair_to = (system.fair_to() != FairTo::Nodes).then(|| {
        format!("Fairness is to each {} here, and not to each node.", system.fair_to().noun())
    });
    [Some(first), fair_to, relapse, holding]
        .into_iter()
        .chain(costs)
        .chain([invariant])
        .flatten()
        .collect()
}

/// Returns the question that a row of the report answers, for a reader who does not know its label.
pub fn question(query: Query) -> String {
    let every = |fairness| match fairness {
        Unfair => "every execution, fair or not,".to_owned(),
        WeaklyFair | StronglyFair => format!("every {} execution", fairness.words()),
    };
    let text = match query {
        Query::Changes => "How many changes of the network were tried?",
        Query::Verdict(Verdict::Invariant) => {
            "Does the given predicate hold in every configuration?"
        }
        Query::Configurations => "How many configurations were checked?",
        Query::Legitimate => "How many configurations are legitimate?",
        Query::Terminal => "In how many configurations is no node enabled?",
        Query::Deadlocks => "How many illegitimate configurations have no enabled node?",
        Query::CannotConverge => "From how many configurations does no execution converge?",
        Query::Verdict(Verdict::Closure) => "Does a legitimate configuration stay legitimate?",
        Query::Verdict(Verdict::Weak) => "Can every configuration converge, if the daemon helps?",
        Query::Verdict(Verdict::SelfStabilizing(fairness)) => {
            return format!("Does {} converge?", every(fairness));
        }
        Query::Verdict(Verdict::Gouda) => {
            "Does it converge if each step that is possible again and again is taken?"
        }
        Query::Verdict(Verdict::Bounded) => "Does it converge if no enabled node waits long?",
        Query::Verdict(Verdict::Probabilistic) => "Does a random run converge with probability 1?",
        Query::Verdict(Verdict::AlmostSure(Unfair)) => {
            "Does it converge with probability 1 against any daemon?"
        }
        Query::Verdict(Verdict::AlmostSure(fairness)) => {
            return format!(
                "Does it converge with probability 1 against any {} daemon?",
                fairness.words()
            );
        }
        Query::Verdict(Verdict::Silent) => "Do all nodes stop moving once it is legitimate?",
        Query::ExpectedMoves => "How many moves has a random run from the worst start, on average?",
        Query::ExpectedRounds => {
            "How many rounds has a random run from the worst start, on average?"
        }
        Query::HoldingTime => "How long does a random run stay legitimate, on average?",
        Query::Verdict(Verdict::Pseudo(fairness)) => {
            return format!("Does {} end up legitimate, perhaps after relapses?", every(fairness));
        }
        Query::Verdict(Verdict::Service(fairness)) => {
            return format!("Once legitimate, does {} serve every node?", every(fairness));
        }
        Query::Verdict(Verdict::PotentialDecreases) => {
            "Does the algorithm's potential function prove that it converges?"
        }
        Query::BestSteps => "How many steps does the worst start need, if the daemon helps?",
        Query::WorstSteps => "How many steps can a hostile daemon force?",
        Query::WorstMoves => "How many moves of single nodes can a hostile daemon force?",
        Query::WorstRounds => "How many rounds can a hostile daemon force?",
        Query::ExpectedSteps => "How long is a random run from the worst start, on average?",
        Query::AdversarialSteps => "How many steps can a hostile daemon force on average?",
        Query::Curve => "After how many steps have 99% of the random runs converged?",
    };
    text.to_owned()
}
