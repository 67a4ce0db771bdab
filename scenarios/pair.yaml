name: Two processes that must move together
group: The paper's algorithms
description: >
  Algorithm 3 of Devismes, Tixeuil and Yamashita (2007). Both bits must become true, and a node that
  goes first has to step back. Fire one node at a time with [enter] and get nowhere; then select both
  with [space] and fire them together. No central daemon can do that, which is why the transformer has
  to leave simultaneous moves possible.
topology: chain(2)
daemon: distributed
initial:
  b: false
algorithm:
  variables:
    b: bool
  define:
    other: neighbors[0]
  actions:
    A1: not b and not other.b -> b := true
    A2: b and not other.b -> b := false
  legitimate:
    both bits are true: all(p.b for p in nodes)
