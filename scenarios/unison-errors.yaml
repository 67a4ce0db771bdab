name: Unison with error propagation
group: Clocks
description: >
  Clocks count modulo B. A node that sees a gap drops to -B and spreads an error, which is cleared from
  the leaves back, and the clocks then climb to 0 together (after Devismes, Ilcinkas, Johnen and Mazoit,
  2025). No gap is left after 2 * diameter + 2 rounds. Press [c] and open the worst case in rounds to see
  that the bound is tight here. Then type :B=2, and find the deadlock.
params:
  n: 3
topology: chain(n)
daemon: distributed
algorithm:
  constants:
    B: 2 * diameter + 2
  variables:
    error: bool
    clock: -B..B - 1
  assume: all(p.clock < 0 for p in nodes if p.error)
  define:
    after(x): if x < B - 1 then x + 1 else 0
    leaves_gap(q): q.clock > clock + 1 and after(q.clock) != clock
    source: >
      if error then all(q.clock >= clock for q in neighbors if q.error)
      else any(leaves_gap(q) for q in neighbors)
    lower_errors: q.clock for q in neighbors if q.error and q.clock < min(clock - 1, -1)
    follows(q): q.clock in [clock - 1, clock] or (q.clock == clock + 1 and not q.error)
  badges: [source]
  priority: ordered
  actions:
    Reset: source and not (error and clock == -B) -> clock := -B; error := true
    Spread: count(lower_errors) > 0 -> clock := min(lower_errors) + 1; error := true
    Clear: error and all(follows(q) for q in neighbors) -> error := false
    Tick: not error and all(q.clock in [clock, after(clock)] for q in neighbors) -> clock := after(clock)
  legitimate:
    no source of errors: not any(p.source for p in nodes)
