//! The exit status: whether what was required holds, and what was named is there.

use std::process::ExitCode;

use crate::check::Answer;
use crate::cli::output;
use crate::cli::status::{BAD_INPUT, REQUIREMENT_FAILS};
use crate::error::Error;
use crate::request::Checks;

pub fn exit_status(checks: &Checks) -> ExitCode {
    let mut status = 0;
    let required = &checks.asked.required;
    let named = &checks.asked.options.named;
    for checked in &checks.done {
        let report = &checked.report;
        let at = checked.at();
        for broken in checked.bounds.iter().filter(|it| !it.holds) {
            output::remark(&format!("the bound {}", broken.words(&at)));
            status = status.max(REQUIREMENT_FAILS);
        }
        for finding in report.findings.iter().filter(|finding| named.contains(&finding.query)) {
            let path = finding.query.path();
            let words = &finding.words;
            if finding.answer == Answer::Unavailable {
                output::report(&Error::new(format!("{path} is unavailable{at}")).note(words));
                status = BAD_INPUT;
            } else if required.contains(&finding.query) && finding.answer != Answer::Verdict(true) {
                output::remark(&format!("required {path} fails{at}: {words}"));
                status = status.max(REQUIREMENT_FAILS);
            }
        }
        if let (Some((_, reason)), true) =
            (report.unshown.first(), checks.flags.questions.names_witnesses())
        {
            output::report(&Error::new(format!("a witness is unavailable{at}")).note(reason));
            status = BAD_INPUT;
        }
    }
    ExitCode::from(status)
}
