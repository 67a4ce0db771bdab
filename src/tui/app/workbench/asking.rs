//! Reads the shell's flags after `:check`, `:survey`, `:repair`, `:prove`, `:campaign` and `:hunt`, and starts the command.

use clap::error::ErrorKind;
use clap::{Args, FromArgMatches};

use super::answers::{Answer, campaign, check, hunt, prove, survey};
use crate::error::{Error, Result};
use crate::export::Sheet;
use crate::network::{Network, Shape};
use crate::progress::Progress;
use crate::request::{CampaignFlags, CheckFlags, HuntFlags, ProveFlags, RepairFlags, SurveyFlags};
use crate::scenario::Scenario;
use crate::text::one_line;
use crate::tui::app::{App, Popup};
use crate::tui::task::Work;

/// The sizes of a survey that names none. They take about a second for most algorithms.
const USUAL_SIZES: &str = "2..4";
/// The shell's flags that only say where the result goes.
const OUTPUT_FLAGS: [&str; 11] = [
    "--json",
    "--csv",
    "--svg",
    "--save",
    "--save-run",
    "--witness",
    "--shard",
    "--certificate",
    "--latex",
    "--output",
    "-o",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Question {
    Check,
    Survey,
    Repair,
    Prove,
    Campaign,
    Hunt,
}

type SheetJob = Box<dyn FnOnce(Scenario, &Progress) -> Result<Answer> + Send>;

enum Job {
    Sheet(SheetJob),
    /// Its result is a list of its own, which outlasts a cancellation.
    Repair(Box<RepairFlags>),
}

impl Question {
    /// Returns the command's name in the shell, the title of its result, and its kind of work.
    fn properties(self) -> (&'static str, &'static str, Work) {
        match self {
            Self::Check => ("check", "Check", Work::Checking),
            Self::Survey => ("survey", "Survey", Work::Surveying),
            Self::Repair => ("repair", "Repairs", Work::Repairing),
            Self::Prove => ("prove", "Proof", Work::Proving),
            Self::Campaign => ("campaign", "Campaign", Work::Measuring),
            Self::Hunt => ("hunt", "Hunt", Work::Hunting),
        }
    }

    pub fn command(self) -> clap::Command {
        let add_flags = match self {
            Self::Check => CheckFlags::augment_args,
            Self::Survey => SurveyFlags::augment_args,
            Self::Repair => RepairFlags::augment_args,
            Self::Prove => ProveFlags::augment_args,
            Self::Campaign => CampaignFlags::augment_args,
            Self::Hunt => HuntFlags::augment_args,
        };
        add_flags(clap::Command::new(self.properties().0).no_binary_name(true).term_width(76))
    }

    /// Splits what was typed into the shell's words.
    fn words(self, typed: &str, network: &Network) -> Result<Vec<String>> {
        let unclosed = |_| {
            Error::new("a quote is not closed").help("quote a value with blanks as in the shell")
        };
        let mut words = shell_words::split(typed).map_err(unclosed)?;
        let has = |flag: &str| words.iter().any(|word| word.split('=').next() == Some(flag));
        if let Some(flag) = OUTPUT_FLAGS.into_iter().find(|flag| has(flag)) {
            return Err(Error::new(format!("{flag} is only for the shell"))
                .help("here [enter] opens a row, and [s] saves it"));
        }
        let is_bare = words.first().is_some_and(|word| !word.starts_with('-'));
        let names_a_file = has("--graphs")
            && !words.iter().any(|it| {
                ["trees", "connected", "all", "digraphs"].iter().any(|class| it.ends_with(class))
            });
        let degree = network.max_degree().max(1).to_string();
        let added = match self {
            Self::Prove if is_bare => vec!["--graphs"],
            // Without flags, the proof is about networks like the open one.
            Self::Prove if !has("--graphs") && !has("--verify") => match network.shape() {
                _ if has("--max-degree") => vec!["--graphs", "connected"],
                Shape::Ring => vec!["--graphs", "rings"],
                Shape::Chain => vec!["--graphs", "chains"],
                _ => vec!["--graphs", "connected", "--max-degree", &degree],
            },
            Self::Survey if is_bare => vec!["--nodes"],
            Self::Survey if !has("--nodes") && !names_a_file => vec!["--nodes", USUAL_SIZES],
            Self::Check
            | Self::Survey
            | Self::Repair
            | Self::Prove
            | Self::Campaign
            | Self::Hunt => Vec::new(),
        };
        words.splice(..0, added.into_iter().map(str::to_owned));
        Ok(words)
    }

    fn job(self, words: &[String]) -> Result<Job, clap::Error> {
        let matches = self.command().try_get_matches_from(words)?;
        Ok(match self {
            Self::Check => boxed(CheckFlags::from_arg_matches(&matches)?, check),
            Self::Survey => boxed(SurveyFlags::from_arg_matches(&matches)?, survey),
            Self::Repair => Job::Repair(RepairFlags::from_arg_matches(&matches)?.into()),
            Self::Prove => boxed(ProveFlags::from_arg_matches(&matches)?, prove),
            Self::Campaign => boxed(CampaignFlags::from_arg_matches(&matches)?, campaign),
            Self::Hunt => boxed(HuntFlags::from_arg_matches(&matches)?, hunt),
        })
    }
}

fn boxed<Flags: Send + 'static>(
    flags: Flags,
    run: fn(&Flags, &Scenario, &Progress) -> Result<Answer>,
) -> Job {
    Job::Sheet(Box::new(move |scenario, progress| run(&flags, &scenario, progress)))
}

/// Keeps the message and the tip of an error of the parser, and drops its advice on usage.
fn refusal(error: &clap::Error) -> Error {
    let text = error.render().to_string();
    let message = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
    let tip = text
        .lines()
        .find_map(|line| line.trim().strip_prefix("tip: "))
        .filter(|tip| !tip.starts_with("to pass"));
    Error::new(one_line(message)).help(tip.unwrap_or("--help lists the flags"))
}

/// Returns the line that says how the shell gets the same result.
pub(super) fn shell_line(name: &str, subject: Option<Vec<String>>, words: &[String]) -> String {
    let is_plain = |word: &str| {
        !word.is_empty()
            && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_./=,:+".contains(c))
    };
    let quoted = |word: &String| {
        if is_plain(word) { word.clone() } else { shell_words::quote(word).into_owned() }
    };
    let line =
        |subject: &[String]| subject.iter().chain(words).map(quoted).collect::<Vec<_>>().join(" ");
    match subject {
        Some(subject) => format!("$ stabex {name} {}", line(&subject)),
        None => {
            format!("After you save this as FILE: stabex {name} {}", line(&["FILE".to_owned()]))
        }
    }
}

impl App {
    pub fn ask(&mut self, question: Question, typed: &str) -> Result<()> {
        if (question, typed.trim()) == (Question::Repair, "undo") {
            return self.undo_repair();
        }
        let explorer = self.explorer()?;
        explorer.require_hints()?;
        let scenario = explorer.present_scenario()?;
        let (name, title, kind) = question.properties();
        let words = question.words(typed, scenario.system.network())?;
        let job = match question.job(&words) {
            Err(help) if help.kind() == ErrorKind::DisplayHelp => {
                let lines =
                    help.render().to_string().lines().map(|line| line.to_owned().into()).collect();
                self.show(Popup::page(format!("The flags of :{name}"), lines));
                return Ok(());
            }
            job => job.map_err(|error| refusal(&error))?,
        };
        let job = match job {
            Job::Sheet(job) => job,
            Job::Repair(flags) => return self.offer_repair(*flags, scenario, words),
        };
        self.start_task(
            kind,
            move |progress| job(scenario, progress),
            move |app, answer| {
                let Answer { sheet, warnings, subject, check } = answer;
                check.into_iter().for_each(|check| app.workbench.note_check(check));
                let mut all = Sheet::default();
                warnings.iter().for_each(|warning| all.say(format!("! {}", warning.0.in_full())));
                all.append(sheet);
                app.show_new_results(title, Some(shell_line(name, subject, &words)), all)
            },
        );
        Ok(())
    }
}
