//! The exit status: whether what was required holds, and what was named is there.

use std::process::ExitCode;

use super::{Check, Point, bounds};
use crate::check::Answer;
use crate::cli::output;
use crate::cli::questions::Asked;
use crate::cli::status::{BAD_INPUT, REQUIREMENT_FAILS};
use crate::error::{Error, Result};

impl Check {
    pub(super) fn exit_status(&self, points: &[Point], asked: &Asked) -> Result<ExitCode> {
        let mut status = 0;
        let required = &asked.required;
        let named = &asked.options.named;
        for (report, system, at) in self.reports(points) {
            for broken in
                bounds::compare(&asked.bounds, report, system)?.iter().filter(|it| !it.holds)
            {
                output::remark(&format!("the bound {}", broken.words(&at)));
                status = status.max(REQUIREMENT_FAILS);
            }
            for finding in report.findings.iter().filter(|finding| named.contains(&finding.query)) {
                let path = finding.query.path();
                let words = &finding.words;
                if finding.answer == Answer::Unavailable {
                    output::report(&Error::new(format!("{path} is unavailable{at}")).note(words));
                    status = BAD_INPUT;
                } else if required.contains(&finding.query)
                    && finding.answer != Answer::Verdict(true)
                {
                    output::remark(&format!("required {path} fails{at}: {words}"));
                    status = status.max(REQUIREMENT_FAILS);
                }
            }
            if let (Some((_, reason)), true) =
                (report.unshown.first(), self.questions.names_witnesses())
            {
                output::report(&Error::new(format!("a witness is unavailable{at}")).note(reason));
                status = BAD_INPUT;
            }
        }
        Ok(ExitCode::from(status))
    }
}
