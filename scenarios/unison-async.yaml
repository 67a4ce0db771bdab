name: Asynchronous unison
group: Clocks
description: >
  Neighboring clocks stay within one tick of each other under any daemon (Boulinier, Petit and
  Villain, 2004). A node that sees a larger gap resets below zero and climbs back with the others. Run
  with [r] until legitimate, then press [e], set one clock far ahead, and follow the wave of resets.
params:
  n: 4
topology: ring(n)
daemon: distributed
algorithm:
  constants:
    # Enough for any graph: no cycle is longer than N.
    K: N + 1
    alpha: max(1, N - 2)
  variables:
    clock: -alpha..K - 1
  define:
    close(q): clock >= 0 and q.clock >= 0 and (q.clock - clock) % K in [0, 1, K - 1]
    correct: all(close(q) for q in neighbors)
    slowest: correct and all((q.clock - clock) % K <= 1 for q in neighbors)
    resetting: clock < 0
  actions:
    Tick: slowest -> clock := (clock + 1) % K
    Climb: resetting and all(clock <= q.clock and q.clock <= 0 for q in neighbors) -> clock := clock + 1
    Reset: clock > 0 and not correct -> clock := -alpha
  legitimate:
    no gap is over one tick: all(p.correct for p in nodes)
  infinitely_often: slowest
  badges: [resetting]
  potential: count(p for p in nodes if not p.correct)
watch:
  resetting: count(p for p in nodes if p.resetting)
