//! Programs that each do one job on Dijkstra's ring, as a measure of what the general engine costs.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The worst case under the central daemon for 8 nodes with 8 values, packed three bits each.
pub fn worst_steps() -> u8 {
    const N: u32 = 8;

    /// One more than the longest way from a configuration, so that 0 can mean unknown.
    fn solve(ring: u32, known: &mut [u8]) -> u8 {
        let preds = (ring << 3 | ring >> (3 * (N - 1))) & 0o7777_7777;
        let differences = ring ^ preds;
        let mut tokens = ((differences | differences >> 1 | differences >> 2) & 0o1111_1111) ^ 1;
        let mut longest = 0;
        if tokens.count_ones() > 1 {
            while tokens != 0 {
                let shift = tokens.trailing_zeros();
                tokens &= tokens - 1;
                let value = ((preds >> shift) + u32::from(shift == 0)) & 7;
                let next = ring & !(7 << shift) | value << shift;
                longest = longest.max(match known[next as usize] {
                    0 => solve(next, known),
                    length => length,
                });
            }
        }
        known[ring as usize] = longest + 1;
        longest + 1
    }

    let mut known = vec![0; 1 << (3 * N)];
    let mut longest = 0;
    for ring in 0..1 << (3 * N) {
        if known[ring as usize] == 0 {
            longest = longest.max(solve(ring, &mut known));
        }
    }
    longest - 1
}

/// The moves and the rounds in `runs` random central runs on `n` nodes with `n` values.
pub fn random_runs(n: usize, runs: u64) -> (u64, u64) {
    const ABSENT: usize = usize::MAX;
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut below = |bound: usize| ((u128::from(rng.next_u64()) * bound as u128) >> 64) as usize;
    let has_token =
        |x: &[u32], node: usize| if node == 0 { x[0] == x[n - 1] } else { x[node] != x[node - 1] };
    let mut moves = 0;
    let mut rounds = 0;
    for _ in 0..runs {
        let mut x: Vec<u32> = (0..n).map(|_| below(n) as u32).collect();
        let mut tokens: Vec<usize> = (0..n).filter(|&node| has_token(&x, node)).collect();
        let mut places = vec![ABSENT; n];
        let mut is_owed = vec![false; n];
        let mut owed = 0;
        tokens.iter().enumerate().for_each(|(place, &node)| places[node] = place);
        while tokens.len() > 1 {
            if owed == 0 {
                tokens.iter().for_each(|&node| is_owed[node] = true);
                (owed, rounds) = (tokens.len(), rounds + 1);
            }
            let place = below(tokens.len());
            let node = tokens[place];
            let next = if node + 1 == n { 0 } else { node + 1 };
            x[node] = if node == 0 { (x[0] + 1) % n as u32 } else { x[node - 1] };
            moves += 1;
            let mut drop_token = |node: usize, tokens: &mut Vec<usize>, places: &mut [usize]| {
                let place = std::mem::replace(&mut places[node], ABSENT);
                tokens.swap_remove(place);
                tokens.get(place).into_iter().for_each(|&shifted| places[shifted] = place);
                owed -= usize::from(std::mem::take(&mut is_owed[node]));
            };
            drop_token(node, &mut tokens, &mut places);
            match (places[next] != ABSENT, has_token(&x, next)) {
                (false, true) => {
                    places[next] = tokens.len();
                    tokens.push(next);
                }
                (true, false) => drop_token(next, &mut tokens, &mut places),
                _ => {}
            }
        }
    }
    (moves, rounds)
}
