name: Stop and wait over lossy channels
group: Populations and messages
description: >
  The sender repeats its number until the receiver echoes it, and then counts on. Channels lose
  messages, and start full of garbage (after Gouda and Multari, 1991, with the counter flushing of
  Varghese, 2000). It needs a daemon that is strongly fair to each action. Messages wait at the
  receiving end of the link. Try :check --fairness nodes, and :K=2, which is too few numbers.
topology: {edges: [[sender, receiver]]}
algorithm:
  writes: neighbors
  fairness: actions
  constants:
    K: 4
    room: 1
  inputs:
    sends: id == 0
  variables:
    number: 0..K - 1
    inbox: list of 0..K - 1 up to room per neighbor
  define:
    peer: first(neighbors)
    mail: inbox[peer]
  actions:
    Send: count(peer.inbox[self]) < room -> peer.inbox[self] := peer.inbox[self] + [number]
    Receive: >
      count(mail) > 0 ->
      if not sends then number := mail[0] else if mail[0] == number then number := (number + 1) % K;
      inbox[peer] := rest(mail)
    Lose: count(mail) > 0 -> inbox[peer] := rest(mail)
  legitimate:
    only two numbers in use: >
      all(m in [sender.number, (sender.number - 1) % K] for m in receiver.mail + [receiver.number] + sender.mail)
    no echo comes too early: sender.number in sender.mail implies receiver.number == sender.number
    no old number follows: receiver.number == sender.number implies all(m == sender.number for m in receiver.mail)
