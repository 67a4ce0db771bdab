//! Meetings, the picture of a population, and messages on links.

use super::*;

#[test]
fn a_partner_is_picked_in_the_population() {
    let mut user = User::opening("population-ranking");
    user.answer(":", "rank=[3,3,3,0,2]").sees("5 agents in 3 states");
    user.press("enter").sees("p0 meets p1: rank: 3 → 4.");
    user.press("↑").sees("p0 meets p4: no change.");
    assert_eq!(user.press("esc").step(), 0);
    user.press("enter ↓ enter").sees("5 agents in 4 states");
    assert_eq!(user.configuration(), "rank: [4, 3, 3, 0, 2]");
}

#[test]
fn a_loop_names_the_meetings_that_it_starves() {
    let mut user = User::opening("population-ranking");
    user.answer(":", "rank=[3,3,4,0,2]").press("enter ↓ enter");
    user.sees("unfair 1-step loop").sees("starved: p0/Meet(p1)");
}

#[test]
fn a_message_is_drawn_on_its_link() {
    let mut user = User::opening("stop-and-wait");
    user.answer(":", "number=[3,1] inbox=[[[]],[[]]]").sees("on links: inbox").misses("─[3]─");
    user.answer(":", "fire sender/Send").sees("─[3]─");
    user.press("d").is_told("An algorithm that writes its neighbors needs the central daemon.");
}
