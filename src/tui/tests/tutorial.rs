use super::*;

const TUTORIAL: &str = include_str!("../../../docs/tutorial.md");
const MENDING: &str = include_str!("../../../docs/mending.md");

impl User {
    /// Asserts that the second tutorial quotes this sentence, and that the screen shows it.
    #[track_caller]
    fn learns(&mut self, quote: &str) -> &mut Self {
        let page = crate::text::one_line(MENDING);
        assert!(page.contains(&format!("`{quote}`")), "the tutorial does not quote `{quote}`");
        self.is_told(quote)
    }

    /// Asserts that the tutorial quotes this text, and that the screen shows it.
    #[track_caller]
    fn reads(&mut self, quote: &str) -> &mut Self {
        assert!(TUTORIAL.contains(&format!("`{quote}`")), "the tutorial does not quote `{quote}`");
        self.sees(quote)
    }
}

#[test]
fn following_the_tutorial_finds_the_chase() {
    let scenario = TUTORIAL.split("```").nth(1).unwrap().trim_start_matches("yaml");
    let mut user = User::with_file(scenario);
    user.press("I").sees("m: 4").press("end").sees("A: token ->").press("esc");
    user.reads("(p0:0●)")
        .reads("✗ illegitimate")
        .reads("✗ exactly one token (there are 2)")
        .reads("dt: 0 → 3");
    user.press("enter tab enter tab enter")
        .reads("Legitimate at step 3")
        .press("r")
        .wait(3)
        .press("r");
    user.press("← ← home").reads("can converge, but need not").press("L").reads("nearer: 2 to go");
    user.press("enter").reads("further: 3 to go").press("↓ enter esc").reads("or p1");
    user.press("v").press(&"tab tab enter ".repeat(22));
    user.reads("Back at step 0: a strongly fair loop of 24 steps").press("p").wait(2).press("p");
    user.press("i").reads("The loop").press("esc");
    user.answer("m", "the chase").press("s enter").sees("Saved");
    assert!(user.path("mine-explored.yaml").exists());
    user.press("c")
        .reads("4,096 configurations")
        .reads("self, even strongly fair")
        .reads("probabilistic, Gouda")
        .press("enter")
        .sees("Witness");
}

#[test]
fn following_the_second_tutorial_ends_with_a_checked_fix() {
    let blocks: Vec<_> = MENDING.split("```").skip(1).step_by(2).collect();
    let rule = |place: usize| blocks[place].trim_start_matches("text").trim();
    let mut user = User::with_file(blocks[0].trim_start_matches("yaml"));
    user.press("c").learns("Weak-stabilizing, but not self-stabilizing").press("enter");
    user.answer(":", "shrink").learns("It is the smallest").sees("2 nodes").press("→ →");
    user.answer(":", "blame").learns("It takes Join and Leave together").press("esc");
    user.answer(":", "why").learns("It was enabled by p0/Join at step 1 and p1/Join at step 1");
    user.press("home").change_rule("Leave", rule(1));
    user.learns("The edit cures 2 of 2 cases").learns("Not even weak-stabilizing");
    user.learns("Action Leave is never enabled on this network");
    user.press("esc").change_rule("Leave", rule(2));
    user.learns("Self-stabilizing, even if the daemon is unfair").press("esc");
    user.answer(":", "survey 2..5").learns("self, unfair yes yes yes yes").press("esc");
    user.answer(":", &format!("report {}", user.path("fixed").display())).sees("Wrote");
    assert!(std::fs::read_to_string(user.path("fixed.md")).unwrap().contains("q.id < id"));
}
