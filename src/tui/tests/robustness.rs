use super::*;
use crate::random::Rng;
use crate::scenario::bundled;
use crate::tui::explorer::Document;
use crate::tui::theme::{Look, Palette};

#[test]
fn no_screen_panics_at_any_size() {
    let sides = [0, 1, 2, 3, 4, 5, 7, 9, 13, 17, 24, 33, 64, 110];
    for keys in ["", "v", "v V V", "L", "P", "?", "e", "M", "O", "O /", "i", "z", "c"] {
        let mut user = User::opening("leader-converges");
        user.press("→").press(keys);
        for size in sides.iter().flat_map(|&width| sides.map(|height| (width, height / 2))) {
            user.size = size;
            assert_eq!(user.screen().lines().count(), usize::from(size.1), "{size:?}");
        }
    }
}

#[test]
fn random_keys_always_leave_an_exploration_that_can_be_saved() {
    let keys = "↑ ↓ pgdn tab space space a o enter enter enter esc esc → → → ← ← n ] [ home end r + d t N e E L P \
        f x F X p } { m M D = W v V z shift-→ i 1 2 y";
    let keys: Vec<_> = keys.split_whitespace().collect();
    for (seed, name) in
        (0..).zip(["pair", "token-chase", "leader-cured", "herman", "coloring-random", "matching"])
    {
        let mut user = User::opening(name);
        let mut rng = Rng::new(seed);
        for _ in 0..250 {
            user.press(keys[rng.index(keys.len())]);
            // Random keys must not name a file to write.
            if user.screen().contains("┏ Save ") {
                user.press("esc");
            }
        }
        let Document { scenario, history, .. } = &user.explorer().document;
        let text = scenario.render(history);
        let loaded = Scenario::from_text(name, &text, None, &Overrides::default()).unwrap();
        assert_eq!(loaded.render(&loaded.history().unwrap()), text);
    }
}

#[test]
fn every_bundled_scenario_shows_all_variables_and_on_a_large_screen_all_nodes() {
    for bundled in bundled::ALL {
        let mut user = User::opening(bundled.name);
        if user.explorer().system().layout().stride() <= 4 {
            user.misses("i shows");
        }
        user.size = (140, 40);
        user.press("→").sees("legitimate").misses("i shows");
        let screen = user.screen();
        let picture = user.explorer().viewport.picture.latest.as_ref();
        assert!(picture.map_or(screen.contains("Population"), |it| it.drawing.fits()), "{screen}");
    }
}

#[test]
fn variables_that_do_not_fit_are_pointed_to() {
    let more = "    x: 0..9\n    first_of_many: bool\n    second_of_many: bool\n    last: [here]";
    let mut user = User::with_file(&COUNTER.replace("    x: 0..9", more));
    user.sees("[i] shows 1 more").press("i").sees("last = here");
}

#[test]
fn control_characters_in_users_text_never_reach_the_screen() {
    let text = COUNTER
        .replace(
            "Counter",
            "\"a\\e[2Jb\"\ndescription: \"c\\e]0;d\\a\"\nwatch: {\"e\\e\": \"nodes[0]\"}",
        )
        .replace("chain(2)", "{edges: [[\"f\\e[31m\", \"g\\u202e\"]]}");
    let mut user = User::with_file(&text);
    for keys in ["enter", "space", "I", "esc i", "esc e", "esc v", "L", "esc W", "esc s", "esc q"] {
        let screen = user.press(keys).screen();
        assert!(!screen.contains(['\x1b', '\x07', '\u{202e}']), "{screen:?}");
        assert!(screen.contains("a\u{fffd}[2Jb"), "{screen}");
    }
}

#[test]
fn without_color_the_cursor_still_stands_out() {
    let mut buffer = User::opening("token-chase").buffer();
    Look { palette: Palette::Colorless, is_ascii: false }.apply(&mut buffer);
    let is_plain = |cell: &ratatui::buffer::Cell| {
        cell.fg == Default::default() && cell.bg == Default::default()
    };
    assert!(buffer.content.iter().all(is_plain));
    assert!(
        buffer
            .content
            .iter()
            .any(|cell| cell.modifier.contains(ratatui::style::Modifier::REVERSED))
    );
}

#[test]
fn alt_with_a_letter_or_an_arrow_is_not_that_key() {
    let mut user = User::opening("token-chase");
    let before = user.press("→").screen();
    assert_eq!(user.press("alt-f alt-b alt-n alt-q alt-→ alt-←").screen(), before);
    user.press("D alt-y alt-b").sees("Prune?").press("alt-:").sees("Command").misses("Prune?");
}

#[test]
fn pasted_text_is_typed_into_a_prompt_and_never_obeyed() {
    let mut user = User::opening("token-chase");
    user.send(Event::Paste("lllq".into()));
    user.sees("step 0 of").sees("Pasted text was ignored").press("g");
    user.send(Event::Paste("12\n".into()));
    user.sees("step 0 of").press("enter").sees("step 12 of");
}

#[test]
fn a_panic_in_the_background_is_shown_once_when_no_question_is_open() {
    let mut user = User::opening("token-chase");
    user.press("g").app.report_panic("panicked at here.rs:1:\nthe reason");
    user.misses("the reason").press("esc").sees("here.rs:1: the reason").press("esc");
    user.app.report_panic("panicked at here.rs:1:\nthe reason");
    user.misses("the reason");
}
