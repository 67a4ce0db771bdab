name: Synchronous unison
group: Clocks
description: >
  Bounded clocks that fall into step (Arora, Dolev and Gouda, 1991). At each tick a node takes the
  lowest clock in sight, plus one. Step with [→] and watch the lowest value spread. The period must be
  long enough for that: type :m=4 and press [c] for clocks that never agree.
params:
  n: 4
topology: chain(n)
daemon: synchronous
algorithm:
  constants:
    m: max(2, 2 * diameter - 1)
  variables:
    clock: 0..m - 1
  define:
    next: (min(clock, min(q.clock for q in neighbors)) + 1) % m
    agrees: all(q.clock == clock for q in neighbors)
  actions:
    Tick: clock != next -> clock := next
  legitimate:
    all clocks agree: all(p.agrees for p in nodes)
  infinitely_often: clock == 0
  potential: count(p for p in nodes if not p.agrees)
watch:
  spread: max(p.clock for p in nodes) - min(p.clock for p in nodes)
