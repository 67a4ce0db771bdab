//! Hsu and Huang's matching on a 30 by 30 grid under the randomized central daemon, written for that
//! one job. It counts no rounds and keeps no legitimacy.

use std::time::Instant;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const SIDE: usize = 30;
const NODES: usize = SIDE * SIDE;
const NONE: usize = NODES;
const DISABLED: usize = NODES + 1;

struct Run {
    neighbors: Vec<([usize; 4], usize)>,
    /// With a last entry for `NONE`, so that following a pointer needs no test.
    choices: [usize; NODES + 1],
    /// What each node would choose if it moved.
    next: [usize; NODES],
    enabled: Vec<usize>,
    places: [usize; NODES],
}

impl Run {
    fn refresh(&mut self, node: usize) {
        let (around, degree) = &self.neighbors[node];
        let choices = &self.choices;
        let first = |wanted| around[..*degree].iter().copied().find(|&q| choices[q] == wanted);
        let next = match (choices[node], choices[choices[node]]) {
            (NONE, _) => first(node).or_else(|| first(NONE)).unwrap_or(DISABLED),
            (_, theirs) if theirs == NONE || theirs == node => DISABLED,
            _ => NONE,
        };
        match (std::mem::replace(&mut self.next[node], next) == DISABLED, next == DISABLED) {
            (true, false) => {
                self.places[node] = self.enabled.len();
                self.enabled.push(node);
            }
            (false, true) => {
                let place = self.places[node];
                self.places[self.enabled[self.enabled.len() - 1]] = place;
                self.enabled.swap_remove(place);
            }
            _ => {}
        }
    }
}

fn grid_neighbors(node: usize) -> ([usize; 4], usize) {
    let row = node / SIDE;
    let column = node % SIDE;
    let sides = [
        (row > 0, -(SIDE as isize)),
        (column > 0, -1),
        (column + 1 < SIDE, 1),
        (row + 1 < SIDE, SIDE as isize),
    ];
    let found: Vec<_> =
        sides.iter().filter(|side| side.0).map(|side| node.wrapping_add_signed(side.1)).collect();
    (std::array::from_fn(|port| found.get(port).copied().unwrap_or(NONE)), found.len())
}

pub fn moves_a_second(seconds: f64) -> f64 {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut below = |bound: usize| ((u128::from(rng.next_u64()) * bound as u128) >> 64) as usize;
    let neighbors = (0..NODES).map(grid_neighbors).collect();
    let mut run = Run {
        neighbors,
        choices: [NONE; NODES + 1],
        next: [DISABLED; NODES],
        enabled: Vec::new(),
        places: [0; NODES],
    };
    let start = Instant::now();
    let mut moves = 0u64;
    while start.elapsed().as_secs_f64() < seconds {
        for (choice, (around, degree)) in run.choices.iter_mut().zip(&run.neighbors) {
            *choice = around.get(below(degree + 1)).copied().unwrap_or(NONE);
        }
        (0..NODES).for_each(|node| run.refresh(node));
        while !run.enabled.is_empty() {
            let node = run.enabled[below(run.enabled.len())];
            let (around, degree) = run.neighbors[node];
            run.choices[node] = run.next[node];
            run.refresh(node);
            around[..degree].iter().for_each(|&q| run.refresh(q));
            moves += 1;
        }
    }
    moves as f64 / start.elapsed().as_secs_f64()
}
