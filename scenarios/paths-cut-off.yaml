name: Lightest paths, with cut-off parts detected
group: Directed and changing networks
description: >
  Nodes build lightest paths to the root. A node whose parent makes no sense warns its subtree, waits
  until all of it is frozen, and then joins a healthy neighbor or declares itself isolated (after
  Devismes, Ilcinkas and Johnen, 2017). Run with [r], type :cut a b, and run again: b and c find out that
  they are cut off, where plain distances would count upward for ever. :link r c brings them back.
topology:
  edges: [[r, a, 2], [a, b, 1], [b, c, 1]]
algorithm:
  connected: false
  inputs:
    root: id == 0
  variables:
    status: [isolated, attached, warned, frozen]
    parent: neighbor or none
    cost: 0.. from 0..1
  assume: all(p.status == attached and p.cost == 0 and p.parent == none for p in nodes if p.root)
  define:
    via(q): q.cost + weight(q)
    healthy: q for q in neighbors if q.status == attached
    fits: >
      parent != none and parent.status != isolated and cost >= via(parent)
      and parent.status in [status, warned]
    orphan: not root and status != isolated and not fits
    improvable: any(via(q) < cost for q in healthy)
    child(q): not q.root and q.parent == self and q.cost >= cost + weight(q)
    awaited: any(child(q) and q.status in [attached, warned] for q in neighbors)
    released: status == frozen and orphan
    may_attach: if status == attached then improvable else status == isolated or released
  badges: [orphan]
  actions:
    Attach: >
      not root and may_attach and count(healthy) > 0 ->
      parent := argmin(via(q) for q in healthy); cost := via(parent); status := attached
    Warn: not root and status == attached and not improvable and (orphan or parent.status == warned) -> status := warned
    Freeze: not root and status == warned and not awaited -> status := frozen
    Isolate: released and count(healthy) == 0 -> status := isolated
  legitimate:
    no node is enabled: terminal
    paths are lightest: >
      all(p.status == attached and p.cost == weighted_dist(r, p) for r in nodes if r.root for p in nodes if reaches(r, p))
    the others know: all(p.status == isolated for r in nodes if r.root for p in nodes if not reaches(r, p))
