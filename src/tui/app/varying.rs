//! Opens the scenario with other params, another topology or another seed, in the background.

use super::App;
use crate::error::Result;
use crate::scenario::Variation;
use crate::tui::task::Work;

impl App {
    pub fn vary(&mut self, variation: Variation) -> Result<()> {
        let explorer = self.explorer()?;
        let mut scenario = explorer.document.scenario.clone();
        let mut origin = explorer.document.source.origin.clone();
        if matches!(variation, Variation::Edges(_)) && explorer.document.history.is_after_change() {
            scenario = explorer.present_scenario()?;
            origin = explorer.origin_of(&scenario);
        }
        let old = explorer.document.history.clone();
        let wanted = variation.clone();
        let work = move |progress: &_| {
            let mut variant = scenario.vary(origin.as_ref(), &wanted)?;
            if matches!(wanted, Variation::Edges(_)) {
                let new = &variant.scenario;
                let history = old.continued_on(&new.system, new.initial.clone(), progress)?;
                return Ok((variant, history));
            }
            let (history, warning) = variant.scenario.history_with_stale(progress)?;
            variant.scenario.warnings.extend(warning);
            Ok((variant, history))
        };
        self.start_task(Work::Opening, work, move |app, (variant, history)| {
            app.explorer()?.open_variant(&variation, variant, history);
            Ok(())
        });
        Ok(())
    }
}
