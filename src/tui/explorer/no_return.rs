//! The point of no return: the step of the current branch after which no loop is possible any more.

use super::Explorer;
use crate::execution::Event;
use crate::tui::keys::{Command, key};
use crate::tui::notice::{Notice, Tone};

impl Explorer {
    /// Returns the point of no return of the illegitimate stretch that holds the cursor or ends at it.
    /// A stretch has no edit, so a loop that is out of reach stays so, and a binary search works.
    pub(super) fn find_point_of_no_return(&self) -> Option<usize> {
        let guide = self.analyses.insight.guide()?;
        let history = &self.document.history;
        let line = history.line();
        let entry = |step: usize| &history.tree()[line[step]];
        let here = entry(history.position());
        let first = match here.since as usize {
            since if !here.legitimate => since,
            since if entry(since).event == Event::Step => entry(since - 1).since as usize,
            _ => return None,
        };
        let length =
            line[first..].partition_point(|&id| history.tree()[id].since as usize == first);
        let converges =
            line.get(first + length).is_some_and(|&id| history.tree()[id].event == Event::Step);
        let stretch = &line[first..first + length + usize::from(converges)];
        let may_loop = |&id: &_| {
            guide
                .outlook(history.state_at(id).configuration())
                .is_some_and(|it| it.has_loop_ahead())
        };
        let passes = may_loop(&stretch[0]) && !may_loop(stretch.last()?);
        passes.then(|| first + stretch.partition_point(may_loop))
    }

    /// Returns the point of no return if the cursor has reached it.
    pub fn passed_point_of_no_return(&self) -> Option<usize> {
        self.analyses
            .facts
            .point_of_no_return
            .filter(|&step| step <= self.document.history.position())
    }

    pub fn no_return_sentence(&self) -> Option<String> {
        let step = self.passed_point_of_no_return()?;
        let back = key(Command::BackToLoop);
        Some(format!("Step {step} was the point of no return: no loop after it. {back} goes back."))
    }

    /// Says so if the cursor has just passed the point of no return, coming from the step `left`.
    pub(super) fn announce_no_return(&mut self, left: usize) {
        let is_new = self.passed_point_of_no_return().is_some_and(|step| left < step);
        let is_wanted = is_new && !self.state().is_legitimate() && self.playback.run.is_none();
        if let Some(sentence) = self.no_return_sentence().filter(|_| is_wanted) {
            self.effects.notice = Some(match self.effects.notice.take() {
                Some(notice) => notice.and(&sentence),
                None => Notice::new(Tone::Loop, sentence),
            });
        }
    }

    pub(super) fn go_back_to_loop(&mut self) {
        let outlook = self.analyses.insight.outlook(self.state());
        match (self.passed_point_of_no_return(), outlook) {
            (Some(step), _) => {
                self.seek(step - 1);
                let steps = key(Command::LookAhead);
                self.say(format!(
                    "Here a loop is still possible. {steps} shows which steps keep it so."
                ));
            }
            (None, Some(outlook)) if outlook.has_loop_ahead() => {
                self.say("A loop is still possible here.")
            }
            (None, Some(_)) => {
                self.refuse("No loop was possible since the start or the last edit.")
            }
            (None, None) => self.refuse(format!(
                "It is not known where a loop is possible. {} asks the checker.",
                key(Command::Check)
            )),
        }
    }
}
