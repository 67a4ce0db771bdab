//! The limits on one evaluation, which stop a rule that would take too long or too much memory.

use crate::network::Network;

/// The operations that one evaluation may take on a small network.
const BASE_WORK: i64 = 30_000_000;
/// A large network gets this many more operations for each node and each port.
const WORK_PER_NODE_AND_PORT: i64 = 200;
/// Two nested loops over a node's neighbors are common, so an evaluation may always take this many
/// operations for each pair of neighbors, up to a degree of `MAX_DEGREE_FOR_PAIRS`.
const WORK_PER_PAIR_OF_NEIGHBORS: i64 = 64;
const MAX_DEGREE_FOR_PAIRS: usize = 5_000;

#[derive(Clone, Copy, Debug)]
pub struct WorkLimits {
    pub operations: i64,
    /// The values that may be stored in tuples and collections. The allowance for pairs of
    /// neighbors does not raise this limit.
    pub stored_values: usize,
    /// One node's share of the operations, for its term in a sum over all nodes.
    share: i64,
}

impl WorkLimits {
    pub fn on(network: &Network) -> Self {
        let size = network.len() + 2 * network.edge_count();
        let linear = BASE_WORK + WORK_PER_NODE_AND_PORT * size as i64;
        let degree = network.max_degree();
        Self {
            operations: linear.max(work_for_pairs(degree)),
            stored_values: linear as usize,
            share: linear / network.len() as i64 + WORK_PER_NODE_AND_PORT * degree as i64,
        }
    }

    /// Returns the operations that the term of a node with this degree may take.
    pub fn for_term(&self, degree: usize) -> i64 {
        self.share.max(work_for_pairs(degree))
    }
}

fn work_for_pairs(degree: usize) -> i64 {
    WORK_PER_PAIR_OF_NEIGHBORS * degree.min(MAX_DEGREE_FOR_PAIRS).pow(2) as i64
}

#[cfg(test)]
mod tests {
    use crate::model::{Evaluator, Scratch};
    use crate::network::Node;
    use crate::testing::load;

    /// Evaluates `guard` at the center of a star, where every `x` is 0.
    fn at_center(nodes: usize, guard: &str) -> Result<bool, String> {
        let text = format!(
            "topology: star({nodes})\nalgorithm:\n  variables: {{x: 0..1}}\n  \
             actions: {{A: '{guard} -> skip'}}\n  legitimate: terminal\n"
        );
        let system = load(&text).system;
        Evaluator::new(&system, &vec![0; nodes], &mut Scratch::default())
            .enabled_actions(Node::FIRST)
            .map(|actions| !actions.is_empty())
            .map_err(|error| error.to_string())
    }

    #[test]
    fn nested_loops_over_many_neighbors_may_pass_the_usual_limit() {
        // Each of a million turns counts as 31 to 63 operations, though `or` skips most of them.
        let test = format!("q.x == r.x or x{} > 0", " + x".repeat(13));
        let over = |items: &str| format!("all({test} for q in neighbors for r in {items})");
        assert_eq!(at_center(1_001, &over("neighbors")), Ok(true));
        let error = at_center(1_001, &over("neighbors + neighbors")).unwrap_err();
        assert!(error.contains("limit of 64,000,000 operations"), "{error}");
    }

    #[test]
    fn a_high_degree_does_not_raise_the_limit_on_memory() {
        let error = at_center(5_001, "sorted(0..4000000000)[0] == 0").unwrap_err();
        assert!(error.contains("limit of 33,000,200 stored values"), "{error}");
    }
}
