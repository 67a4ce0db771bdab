name: Unison with a reset to zero
group: Clocks
description: >
  After Couvreur, Francez and Gouda (1992). A clock ticks when no neighbor is behind it, and falls to
  0 when a lower one is far from it. With a period above n² that settles under any daemon. Type :K=5
  and press [c] to find a loop.
params:
  n: 3
topology: ring(n)
daemon: distributed
algorithm:
  constants:
    K: N ^ 2 + 1
  variables:
    clock: 0..K - 1
  define:
    behind(q): (q.clock - clock) % K <= N
    far(q): not behind(q) and not q.behind(self)
    ticking: all(behind(q) for q in neighbors)
  actions:
    Tick: ticking -> clock := (clock + 1) % K
    Reset: any(far(q) and clock > q.clock for q in neighbors) -> clock := 0
  legitimate:
    no gap is over one tick: >
      all((q.clock - p.clock) % K in [0, 1, K - 1] for p in nodes for q in p.neighbors)
  infinitely_often: ticking
