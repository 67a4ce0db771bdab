name: Leader election with identifiers
group: Graph problems
description: >
  The lowest identifier floods the network with its distance, and one that has come too far is dropped
  (after Arora and Gouda, 1994). Nobody's identifier is 0, yet every node starts out believing in it.
  Step with [→] and watch the ghost grow distant and die.
params:
  n: 4
topology: chain(n)
initial:
  best: 0
  d: 0
algorithm:
  inputs:
    uid: id + 1
  variables:
    best: 0..N
    d: 0..N - 1
  define:
    credible: q for q in neighbors if q.d < N - 1 and q.best < uid
    lowest: if count(credible) == 0 then uid else min(q.best for q in credible)
    hops: if count(credible) == 0 then 0 else 1 + min(q.d for q in credible if q.best == lowest)
    leader: best == uid
  actions:
    Adopt: best != lowest or d != hops -> best := lowest; d := hops
  legitimate:
    no node is enabled: terminal
    exactly one leader: count(p for p in nodes if p.leader) == 1
  badges: [leader]
  potential: count(p for p in nodes if p.enabled)
watch:
  lowest: min(p.best for p in nodes)
