use std::fs;

use insta::assert_snapshot;

use super::*;

/// Returns the counter with a guard that fails from step 2 on.
fn broken_guard() -> String {
    COUNTER.replace("x < 9", "x < 1 or id == 1")
}

/// Returns a user who has taken ten steps and bookmarked the last.
fn after_ten_steps() -> User {
    let mut user = User::with_file(COUNTER);
    user.fire("p0 p0 p1 p0 p0 p1 p0 p0 p1 p0").answer("m", "far out");
    user
}

#[test]
fn a_changed_file_is_reloaded_as_far_as_the_history_replays() {
    let mut user = User::with_file(COUNTER);
    user.press("enter enter enter enter").answer("w", "first: nodes[0].x");
    user.rewrite(&COUNTER.replace("x + 1", "x + 2"))
        .sees("Reloaded")
        .sees("step 4 ")
        .sees("first         8");
    user.rewrite(&COUNTER.replace("x < 9", "x < 2"))
        .sees("Step 3 no longer replays")
        .sees("step 2 ");
    user.rewrite(&COUNTER.replace("x < 9", "x <")).sees("does not load").sees("mine.yaml:9:");
    user.press("esc").sees("step 2 ").rewrite(COUNTER).sees("step 4 ").sees("unsaved");
}

#[test]
fn stale_steps_stay_in_sight_and_come_back_after_other_steps() {
    let mut user = after_ten_steps();
    assert_snapshot!("stale_steps", user.rewrite(&broken_guard()).screen());
    user.fire("p1").sees("+9 stale").press("M").sees("⚑ stale step 10  far out");
    user.press("esc").rewrite(COUNTER).sees("9 steps came back").sees("▸2 p1 {2/2}");
    user.press("M 1").sees("▸10 p0 ⚑ far out").misses("stale");
    assert_eq!(user.configuration(), "x: [7, 3]");
}

#[test]
fn stale_steps_go_only_when_discarded() {
    let mut user = after_ten_steps();
    user.rewrite(&broken_guard()).press("D").sees("remove 1 step, 9 stale steps, 1 bookmark");
    user.press("n M 2").sees("Step 2 does not replay: p0 is not enabled").sees("✗ 10 p0 ⚑ far");
    user.press("enter").sees("stale").press("M 2 D").misses("stale");
    assert_eq!(user.rewrite(COUNTER).explorer().document.history.step_count(), 1);
}

#[test]
fn a_saved_file_keeps_stale_steps_until_its_algorithm_allows_them() {
    let mut user = after_ten_steps();
    user.rewrite(&broken_guard()).save_as("kept.yaml");
    let text = fs::read_to_string(user.path("kept.yaml")).unwrap();
    assert!(text.starts_with("version: 2\n"), "{text}");
    let mut reader = User::with_file(&text);
    assert_eq!(reader.explorer().document.scenario.history().unwrap().end(), 1);
    reader.sees("9 steps kept as stale").rewrite(&text.replace("x < 1 or id == 1", "x < 9"));
    reader.sees("▸10 p0 ⚑ far out").save_as("whole.yaml");
    assert!(fs::read_to_string(reader.path("whole.yaml")).unwrap().starts_with("version: 1\n"));
}

#[test]
fn a_saved_exploration_whose_algorithm_was_edited_opens_with_stale_steps() {
    let mut user = after_ten_steps();
    let text = fs::read_to_string(user.save_as("kept.yaml").path("kept.yaml")).unwrap();
    let mut reader = User::with_file(&text.replace("x < 9", "x < 1"));
    let refusal = reader.explorer().document.scenario.history().unwrap_err().to_string();
    assert!(refusal.contains("in recorded step 2"), "{refusal}");
    reader.sees("Step 2 no longer replays").press("I").sees("mine.yaml:").press("esc");
    reader.rewrite(&text).sees("▸10 p0 ⚑ far out").misses("unsaved");
}

#[test]
fn a_saved_exploration_opens_even_if_its_algorithm_no_longer_admits_its_start() {
    let wide = COUNTER.replace("0..9", "0..20").replace("x: 0}", "x: 20}");
    let mut user = User::with_file(&wide.replace("x < 9 -> x := x + 1", "x > 9 -> x := x - 1"));
    user.fire("p0 p0 p1").answer("m", "far out").save_as("kept.yaml");
    let text = fs::read_to_string(user.path("kept.yaml")).unwrap();
    let renamed = text.replace("x: 0..", "y: 0..").replace("x >", "y >").replace(".x", ".y");
    let edits = [
        (text.replace("0..20", "0..9"), "outside"),
        (renamed.replace("x := x", "y := y"), "unknown variable"),
    ];
    for (edited, why) in edits {
        let refusal = Scenario::from_text("kept", &edited, None, &seeded()).unwrap_err();
        assert!(refusal.to_string().contains(why), "{refusal}");
        let mut reader = User::with_file(&edited);
        assert!(reader.explorer().document.scenario.history().is_err());
        reader.sees("Warning").rewrite(&text).sees("▸3 p1 ⚑ far out");
        assert_eq!(reader.configuration(), "x: [18, 19]");
        reader.rewrite(&edited).misses("does not load").rewrite(&text);
        assert_eq!(reader.configuration(), "x: [18, 19]");
    }
}

#[test]
fn a_recovered_exploration_has_its_stale_steps_and_goes_on_reloading() {
    let mut user = after_ten_steps();
    user.answer("w", "first: nodes[0].x").rewrite(&broken_guard()).wait(1);
    let mut user = user.killed();
    user.press("enter").wait(1).sees("9 steps kept as stale");
    user.rewrite(COUNTER).sees("▸10 p0 ⚑ far out").sees("first         7").wait(1);
    // A change that was made while no explorer was running is reloaded too.
    fs::write(user.path("mine.yaml"), broken_guard()).unwrap();
    user.killed().press("enter").wait(1).sees("Step 2 no longer").press("s").sees("mine-explored");
}

#[test]
fn a_copy_from_an_older_release_is_recovered() {
    let user = User::at_the_picker();
    let saved = include_str!("../../../tests/fixtures/saved-v1.yaml");
    fs::create_dir(user.path("state")).unwrap();
    fs::write(user.path("state/recovery-1.yaml"), format!("# Recovered: Old\n{saved}")).unwrap();
    user.killed().sees("“Old” was recovered").press("enter").sees("step 4 of 5").sees("unsaved");
}

#[test]
fn a_file_that_does_not_load_leaves_a_mark_until_it_does() {
    let mut user = User::with_file(COUNTER);
    user.rewrite(&COUNTER.replace("x < 9", "x <")).press("esc → → ← v").sees("! old algorithm");
    user.press("I").sees("mine.yaml:9:").press("esc").rewrite(COUNTER).misses("old algorithm");
}

#[test]
fn a_step_that_would_draw_anew_goes_stale_and_a_renamed_action_does_not() {
    let mut user = after_ten_steps();
    user.rewrite(&COUNTER.replace("Up:", "Raise:")).sees("▸10 p0 ⚑");
    user.rewrite(&COUNTER.replace("x + 1", "x + random(0..1)")).sees("Step 1 no longer replays");
    user.rewrite(COUNTER).sees("▸10 p0 ⚑");
}

#[test]
fn a_start_that_leaves_its_domain_comes_back_with_its_steps() {
    let drawn = COUNTER.replace("initial: {x: 0}", "").replace("0..9", "0..99");
    let wide = drawn.replace("x < 9", "x > 9").replace("x + 1", "x - 1");
    let mut user = User::with_file(&wide);
    user.press("N").fire("p0 p1");
    let reached = user.configuration();
    user.rewrite(&wide.replace("0..99", "0..1")).sees("✗1 p0 stale").wait(1);
    let mut user = user.killed();
    assert_eq!(user.press("enter").rewrite(&wide).configuration(), reached);
}

#[test]
fn steps_find_their_drawn_start_again_after_several_edits() {
    let drawn = COUNTER.replace("initial: {x: 0}", "").replace("0..9", "0..99");
    let drawn = drawn.replace("x < 9", "x < 99");
    let mut user = User::with_file(&drawn);
    let reached = user.fire("p0 p1").configuration();
    user.rewrite(&format!("{drawn}initial: {{x: 99}}")).sees("stale");
    assert_eq!(user.rewrite(&drawn.replace("99", "3")).rewrite(&drawn).configuration(), reached);
}

#[test]
fn an_edit_keeps_a_value_that_another_algorithm_had_there_already() {
    let mut user = User::with_file(COUNTER);
    user.press("enter").answer("e", "2").rewrite(&COUNTER.replace("x + 1", "x + 2"));
    assert_eq!(user.rewrite(COUNTER).configuration(), "x: [2, 0]");
}

#[test]
fn steps_typed_into_the_file_replace_only_those_that_came_from_it() {
    let with_steps = |steps| format!("{COUNTER}steps: {steps}\n");
    let mut user = User::with_file(&with_steps("[p0, p0]"));
    assert_eq!(user.rewrite(&with_steps("[p1]")).explorer().document.history.step_count(), 1);
    user.press("end").answer("m", "mine").rewrite(&with_steps("[p0, p0]"));
    user.sees("⚑ mine").sees("or p0");
}

#[test]
fn a_typed_watch_outlasts_an_algorithm_that_lacks_its_names() {
    let mut user = User::with_file(COUNTER);
    user.answer("w", "first: nodes[0].x").rewrite(&COUNTER.replace('x', "y"));
    user.sees("first is off for now").rewrite(COUNTER).sees("first         0");
}

#[test]
fn a_suspended_watch_and_breakpoint_are_saved_and_recovered() {
    let mut user = User::with_file(COUNTER);
    user.answer("w", "first: nodes[0].x").answer("b", "p1.x == 3");
    user.rewrite(&COUNTER.replace('x', "y")).wait(1);
    let mut user = user.killed();
    user.press("enter").wait(1).press("W").sees("first (off for now)").sees("p1.x == 3 (off for");
    user.press("esc").save_as("kept.yaml");
    let saved = fs::read_to_string(user.path("kept.yaml")).unwrap();
    let mended = saved.replace(" y", " x").replace(".y", ".x");
    let mended = crate::testing::load(&mended);
    assert_eq!((mended.watches.len(), mended.breakpoints.len(), mended.suspended.len()), (1, 1, 0));
}

#[test]
fn a_saved_exercise_stays_an_exercise() {
    let mut user = User::opening("exercise-ring");
    user.press("→").save_as("mine.yaml");
    let mut user = User::opening(user.path("mine.yaml").to_str().unwrap());
    user.sees("Task:").press("!").sees("The fix").press("f").sees("Fixed: ");
}

#[test]
fn warnings_are_shown_on_opening() {
    let mut scenario = Scenario::from_text("mine", COUNTER, None, &seeded()).unwrap();
    let doubt = crate::error::Error::new("line 1 may be a count").help("remove it");
    scenario.warnings.push(crate::error::Warning(doubt));
    let mut user = User::start(Some(scenario), TempDir::new().unwrap());
    user.sees("Warning: line 1 may be a count").press("I").sees("help: remove it");
}

#[cfg(unix)]
#[test]
fn a_replacement_with_the_same_size_and_time_is_reloaded() {
    let mut user = User::with_file(COUNTER);
    let [path, other] = ["mine.yaml", "other.yaml"].map(|name| user.path(name));
    let time = fs::metadata(&path).unwrap().modified().unwrap();
    fs::write(&other, COUNTER.replace("x + 1", "x + 3")).unwrap();
    fs::File::options().write(true).open(&other).unwrap().set_modified(time).unwrap();
    user.press("enter");
    fs::rename(other, path).unwrap();
    assert_eq!(user.wait(1).sees("Reloaded").configuration(), "x: [3, 0]");
}

#[test]
fn a_deleted_file_is_reported_until_it_comes_back() {
    let mut user = User::with_file(COUNTER);
    fs::remove_file(user.press("enter").path("mine.yaml")).unwrap();
    assert!(user.wait(2).screen().lines().next().unwrap().contains("! file is gone"));
    fs::write(user.sees("mine.yaml is gone").path("mine.yaml"), COUNTER.replace("x + 1", "x + 2"))
        .unwrap();
    assert_eq!(user.wait(1).misses("gone").configuration(), "x: [2, 0]");
}

#[test]
fn saving_again_after_the_source_changed_keeps_the_earlier_file() {
    let changes =
        [("x + 1", "x + 2", "different algorithm"), ("x: 0}", "x: 1}", "different setting")];
    for (from, to, warning) in changes {
        let mut user = after_ten_steps();
        user.size = (140, 40);
        let earlier = fs::read_to_string(user.save_as("kept.yaml").path("kept.yaml")).unwrap();
        user.rewrite(&COUNTER.replace(from, to)).press("s enter").sees(warning).sees("as .bak");
        user.press("y").sees("kept.yaml.bak").press("home enter s enter").misses(".bak").press("y");
        assert_eq!(fs::read_to_string(user.path("kept.yaml.bak")).unwrap(), earlier);
        assert!(!user.path("kept.yaml.bak2").exists());
    }
}
