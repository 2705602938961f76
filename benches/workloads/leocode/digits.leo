Keeps the last 16 numbers of a lagged sum in a queue. Spells each, joins a text to it, and searches that.
Input: counts, then 0. For each prints the sum of the texts' lengths, places and first characters.
Tape: 0 count, 1 total, 2 the newest number. The stack is the queue, with the texts on top of it.

α→      123456789ABCDEF1↓                   start: fill the queue
  ↓                     ←
  →     0@G0P~?↓10G↓                        job: read a count
   ↓               ←
      ↓        ←
   →    q:q2P+`100003`%:2$G$;↓              next: add the oldest number to the newest
    ↓                        ←
    →   0"17x"2PwJL0"7"2PwM+02PwK1P++1$G↓   text: measure, search and index its text
     ↓                                  ←
     →  00P(G0P?↓1P#A.↓                     count: print the total
  ↑                   ←
   ↑            ←
      → b                                   end: stop
