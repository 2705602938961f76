Four players hand numbers on: through a ring buffer of eight cells, and then through two mailboxes with flags.
The first draws numbers, the second adds up their digits, the third squares that, the fourth makes a checksum.
Input: how many numbers. Tape: 0 how many were put in the ring, 1 how many were taken, 2 and 4 the flags,
3 and 5 the mailboxes, 8 to F the ring. A number below 0 means that no more will come.

α    @7↓                                start: stack: numbers left, seed
 ↓     ←
 →   `75`*`74`+`65535`S↓                draw: the next number
  ↓                    ←
  →  0P1P-8=?↓:0P7S8+$G00P)G$(:k?↓↓     room: wait for room, and put it in
  ↑          ←
 ↑                               ←
   ↓                              ←
   → 0P1P-8=?↓0P7S8+1mG00P)Gz           close: put in the end
   ↑         ←

β    ↓                                  start: stack: sum, rest
 ↓   ←
 →   0P1P=?↓1P7S8+P11P)G:0<?↓0$↓        take: wait for a number
 ↑         ←
   ↓                        ←
  ↓                            ←
  →  :A%j+$A/[:?↓;↓                     digit: add its last digit
  ↑             ←
   ↓              ←
   → 2P?↓:3$G21G0<~?↓z                  post: wait for room, and post the sum
   ↑    ←
 ↑                  ←

γ   ↓                                   start: nothing to set up
 ↓  ←
 →  2P1=~?↓3P20G:0<?↓:*↓                take: wait for a sum, and square it
 ↑        ←
  ↓                 ←
  ↓                    ←
  → 4P?↓:5$G41G0<~?↓z                   post: wait for room, and post it
  ↑    ←
 ↑                 ←

δ   0↓                                  start: stack: checksum
 ↓   ←
 →  4P~?↓5P40G:0<?↓$`33`*+`1048575`S↓   take: wait for a square, and fold it in
 ↑      ←
  ↓               ←
 ↑                                  ←
  → ;#A.z                               end: print the checksum
