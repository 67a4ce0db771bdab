use super::*;

const TUTORIAL: &str = include_str!("../../../docs/tutorial.md");

impl User {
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
