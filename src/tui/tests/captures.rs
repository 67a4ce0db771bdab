//! Checks that every screen in the README and the manual is what the explorer draws.
//! `INSTA_UPDATE=always cargo test --lib captures` rewrites them.

use std::fs;

use super::*;

/// Returns the screens that a page should show, in their order on the page.
fn screens_of(page: &str) -> Vec<String> {
    match page {
        "README.md" => vec![User::opening("token-chase").press("end").screen()],
        "explorer.md" => {
            let chase = "p0 p3 p1 p4 p2 p5 p3 p0 p4 p1 p5 p2";
            vec![User::with_file(TWO_TOKENS).fire(chase).fire(chase).screen()]
        }
        "hunting.md" => {
            let mut user = User::opening("token-chase");
            vec![user.press("→ → v v").screen(), user.press("z").screen()]
        }
        "workbench.md" => {
            vec![
                User::opening("leader-oscillates")
                    .answer(":", "compare transformer")
                    .press("=")
                    .screen(),
            ]
        }
        _ => Vec::new(),
    }
}

/// Returns whether a fenced block shows the explorer, whose panels and popups have these corners.
fn is_capture(block: &str) -> bool {
    block.contains("┌ ") || block.contains("┏ ")
}

/// Returns `text` with its captures replaced by `screens`, or `None` if their numbers differ.
fn with_screens(text: &str, screens: &[String]) -> Option<String> {
    let mut screens = screens.iter();
    let mut parts: Vec<String> = text.split("\n```").map(str::to_owned).collect();
    for block in parts.iter_mut().skip(1).step_by(2).filter(|block| is_capture(block)) {
        let language = block.lines().next()?;
        let rows: Vec<_> = screens.next()?.lines().map(str::trim_end).collect();
        *block = format!("{language}\n{}", rows.join("\n"));
    }
    screens.next().is_none().then(|| parts.join("\n```"))
}

#[test]
fn every_capture_is_what_the_explorer_draws() {
    let repository = Path::new(env!("CARGO_MANIFEST_DIR"));
    let manual = repository.join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages = manual.filter(|path| path.extension() == Some("md".as_ref()));
    for path in pages.chain([repository.join("README.md")]) {
        let page = path.file_name().unwrap().to_str().unwrap();
        let written = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
        let screens = screens_of(page);
        let drawn = with_screens(&written, &screens)
            .unwrap_or_else(|| panic!("`screens_of` must list one screen per capture of {page}"));
        if drawn == written {
            continue;
        }
        assert!(
            std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always"),
            "run this test with INSTA_UPDATE=always, so that {page} shows:\n{}",
            screens.join("\n")
        );
        fs::write(&path, drawn).unwrap();
    }
}

#[test]
fn a_capture_is_replaced_and_must_have_a_screen() {
    let page = "a\n```text\n┌ old\n```\nb\n```yaml\nn: 1\n```\n";
    assert_eq!(with_screens(page, &["┌ new  \n".into()]), Some(page.replace("old", "new")));
    assert_eq!(with_screens(page, &[]), None);
    assert_eq!(with_screens("a\n", &["┌ new".into()]), None);
}
