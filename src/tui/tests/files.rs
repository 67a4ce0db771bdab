use std::fs;

use super::*;
use crate::tui::app::Request;
use crate::tui::task::Work;

impl User {
    pub(super) fn save_as(&mut self, name: &str) -> &mut Self {
        let path = self.path(name).display().to_string();
        self.answer("s", &path)
    }

    pub(super) fn rewrite(&mut self, text: &str) -> &mut Self {
        let file = fs::File::options().write(true).open(self.path("mine.yaml")).unwrap();
        let later = file.metadata().unwrap().modified().unwrap() + Duration::from_secs(1);
        fs::write(self.path("mine.yaml"), text).unwrap();
        file.set_modified(later).unwrap();
        self.wait(1)
    }

    /// Ends the app abruptly, like a killed process, and starts a new app at the picker.
    pub(super) fn killed(mut self) -> Self {
        self.app.recovery.finish();
        drop(self.app);
        Self::start(None, self.folder)
    }
}

#[test]
fn a_saved_exploration_opens_to_the_same_screen() {
    let mut user = User::with_file(TWO_TOKENS);
    user.press("t → → → ← ← tab o 1 enter").answer("E", "2").answer("m", "fault").press("d → ←");
    user.answer("w", "first: nodes[0].dt").save_as("kept").sees("Saved").misses("unsaved");
    let mut reader = User::opening(user.path("kept.yaml").to_str().unwrap());
    assert_eq!(reader.answer("/", "p2").screen(), user.answer("/", "p2").screen());
}

#[test]
fn saving_asks_before_overwriting_and_loses_nothing_when_it_fails() {
    let mut user = User::with_file(TWO_TOKENS);
    user.press("→").save_as("mine.yaml").sees("Overwrite?").press("enter esc");
    assert_eq!(fs::read_to_string(user.path("mine.yaml")).unwrap(), TWO_TOKENS);
    user.save_as("no/such/folder.yaml").sees("cannot write").press("esc").sees("unsaved");
    user.save_as("mine.yaml").press("y").wait(2).sees("Saved").misses("unsaved");
    assert!(fs::read_to_string(user.path("mine.yaml")).unwrap().contains("steps:"));
}

#[test]
fn quitting_asks_only_about_unsaved_work() {
    assert_eq!(User::with_case("token-chase").press("→ → d q").app.request, Some(Request::Quit));
    let mut user = User::with_file(TWO_TOKENS);
    assert_eq!(user.press("→ q").sees("is not saved").press("n").app.request, None);
    assert_eq!(user.press("q").save_as("kept.yaml").app.request, Some(Request::Quit));
    assert!(user.path("kept.yaml").exists());
}

#[test]
fn opening_another_asks_first_and_leaves_nothing_over() {
    let mut user = User::with_file(TWO_TOKENS);
    user.press("→ v z = d L")
        .answer("b", "terminal")
        .press("O")
        .answer("O", "nowhere.yaml")
        .sees("neither a file");
    user.press("esc").answer("/", "pair").sees("Unsaved work").press("y");
    user.sees("Network")
        .sees("Nodes")
        .misses("pause if")
        .misses("unsaved")
        .press("esc")
        .misses("pinned");
}

#[test]
fn a_killed_process_leaves_work_that_the_next_start_offers() {
    let mut user = User::with_file(TWO_TOKENS);
    user.fire("p0 p3 p1").wait(1);
    user.app.recovery.finish();
    assert!(Recovery::in_folder(&user.path("state")).abandoned().is_empty(), "it is still running");

    let mut user = user.killed();
    user.sees("Unsaved work on “Two tokens” was recovered")
        .press("enter")
        .sees("▸3 p1")
        .sees("unsaved");
    let mut user = user.killed();
    user.sees("just now").press("D y").misses("Recovered");
    assert_eq!(fs::read_dir(user.path("state")).unwrap().count(), 0);
}

#[test]
fn saving_or_quitting_removes_the_recovery_file() {
    let mut user = User::with_file(TWO_TOKENS);
    user.press("→").wait(1).save_as("kept.yaml").wait(1);
    let mut user = user.killed();
    user.misses("ecovered").press("enter →").wait(1).press("q y");
    user.killed().misses("ecovered");
}

#[cfg(unix)]
#[test]
fn the_recovery_folder_is_private() {
    use std::os::unix::fs::PermissionsExt;
    let mut user = User::with_file(TWO_TOKENS);
    let folder = user.path("state");
    let mode = || fs::metadata(&folder).unwrap().permissions().mode() & 0o777;
    user.press("→").wait(1);
    assert_eq!(mode(), 0o700);
    fs::set_permissions(&folder, fs::Permissions::from_mode(0o755)).unwrap();
    let _next = user.killed();
    assert_eq!(mode(), 0o700);
}

#[test]
fn saving_never_replaces_the_graph_or_the_algorithm() {
    let mut user = User::with_file(COUNTER);
    let inputs = [("net.txt", "a b\n"), ("rules.yaml", COUNTER)];
    inputs.iter().for_each(|(name, text)| fs::write(user.path(name), text).unwrap());
    user.rewrite("topology: net.txt\nalgorithm: rules.yaml");
    for (name, text) in inputs {
        user.save_as(name).sees("the scenario is read from").press("esc");
        assert_eq!(fs::read_to_string(user.path(name)).unwrap(), text);
    }
}

#[test]
fn saving_over_the_scenario_keeps_its_hand_written_text_once() {
    let text = format!("# my own words{COUNTER}");
    let mut user = User::with_file(&text);
    user.press("enter").save_as("mine.yaml").press("y").sees("Its old text is in");
    user.press("enter s enter y").wait(2).sees("Saved").misses("old text");
    assert_eq!(fs::read_to_string(user.path("mine.yaml.bak")).unwrap(), text);
    let saved = fs::read_to_string(user.path("mine.yaml")).unwrap();
    user.press("enter").rewrite(&saved.replace("x + 1", "x + 2")).sees("step 3 ");
    assert_eq!(user.configuration(), "x: [6, 0]");
}

#[test]
fn saving_over_a_file_that_changed_on_disk_warns_and_keeps_it() {
    let mut user = User::with_file(COUNTER);
    user.press("enter").save_as("kept.yaml").press("enter s enter").misses("has changed");
    fs::write(user.path("kept.yaml"), "someone else's").unwrap();
    user.press("n enter").sees("has changed on disk").press("y");
    assert_eq!(fs::read_to_string(user.path("kept.yaml.bak")).unwrap(), "someone else's");
}

#[test]
fn quitting_asks_again_if_the_saved_file_has_lost_the_steps() {
    let mut user = User::with_file(COUNTER);
    fs::remove_file(user.press("enter").save_as("kept.yaml").path("kept.yaml")).unwrap();
    user.press("q").sees("is not saved").press("n").save_as("mine.yaml").press("y");
    user.misses("unsaved").rewrite(COUNTER).sees("▸1 p0").sees("unsaved");
}

#[test]
fn long_work_leaves_the_view_working_and_can_be_cancelled() {
    let mut user = User::with_file(COUNTER);
    let (release, held) = std::sync::mpsc::channel::<()>();
    user.app.start_task(Work::Saving, move |_| Ok(held.recv()), |_, _| panic!("it was cancelled"));
    user.tap("v").sees("» Saving").sees("Space-time").press("esc").sees("Cancelled");
    drop(release);
    user.press("enter").sees("step 1 ");
}

#[test]
fn every_key_gets_an_answer_during_long_work() {
    let mut user = User::with_file(COUNTER);
    user.press("enter enter");
    let (release, held) = std::sync::mpsc::channel::<()>();
    user.app.start_task(Work::Saving, move |_| Ok(held.recv()), |_, _| Ok(()));
    user.tap("←").sees("step 1 of 2").tap("?").sees("During long work").tap("esc").sees("» Saving");
    user.tap("end n").sees("step 2 ");
    // On a slow machine the task may already be too old for the key to be queued.
    let is_waiting = user.screen().contains("then: n");
    assert!(is_waiting || user.screen().contains("n does nothing until"), "{}", user.screen());
    drop(release);
    user.catch_up();
    assert!(user.step() == 2 || is_waiting && user.step() == 3);
}

#[test]
fn a_witness_sets_the_exploration_aside_and_has_a_name_of_its_own() {
    let mut user = User::with_file(TWO_TOKENS);
    user.fire("p0 p3").save_as("kept.yaml").fire("p1").answer("m", "mine");
    user.press("c ↓ ↓ ↓ ↓ enter c enter").sees("witness: Two").press("s").sees("mine-witness.yaml");
    user.press("esc M").sees("set aside: Two tokens, 3 steps, unsaved").misses("aside: witness");
    user.press("esc backspace").sees("▸3 p1 ⚑ mine").press("s").sees("kept.yaml");
    user.press("esc backspace q").sees("“Two tokens”, set aside with 3 steps, is not saved");
    assert_eq!(user.press("s enter y").app.request, Some(Request::Quit));
    assert!(fs::read_to_string(user.path("kept.yaml")).unwrap().contains("note: mine"));
}

#[test]
fn each_exploration_that_is_set_aside_is_recovered() {
    let mut user = User::with_file(TWO_TOKENS);
    user.press("→ N a →").wait(1);
    let names = |user: User| user.app.recovery.abandoned().into_iter().map(|copy| copy.name);
    let names: std::collections::BTreeSet<_> = names(user.killed()).collect();
    assert_eq!(Vec::from_iter(names), ["Two tokens", "new start: Two tokens"]);
}

#[test]
fn turning_the_transformer_off_keeps_lost_tosses_and_joins_notes() {
    let mut user = User::with_file(COUNTER);
    user.press("t o 1 enter").answer("m", "won").press("o 2 enter").answer("m", "lost");
    let before = user.screen();
    assert!(before.contains("1 p0(heads)") && before.contains("2 p0(tails)"), "{before}");
    user.press("t").sees("in a copy").press("M").sees("⚑ step 1  won; lost").press("esc t");
    assert_eq!(user.press("esc").screen(), before);
    user.size = (140, 40);
    user.press("t enter backspace").sees("2 p0(tails) ⚑ lost");
}

#[test]
fn an_idle_explorer_asks_for_no_time() {
    let mut user = User::opening("token-ring");
    assert_eq!(user.app.deadline(), None);
    assert_eq!(user.press("→").wait(1).app.deadline(), None);
}
