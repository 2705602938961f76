Shell sort of pseudo-random numbers. For each job prints a checksum of the sorted numbers.
Input: counts, then 0.
Tape: the numbers from cell 0 on. -1 count, -2 seed, -3 gap, -4 the item that moves. Stack: i, j.

α→           1m@G1mP~?↓0↓                                         job: read a count
  ↓                     ←
           ↓          ←
  →          :2m2mP`1103`*`12345`+`65537`%G2mPG):1mP<?↓;3m1mPG↓   fill: draw the numbers
   ↓                                                          ←
  ↑                                                   ←
   →         3m3mP3/\G3mP~?↓3mP↓                                  gap: a third of the gap before
     ↓                         ←
    ↓                      ←
    →        3m1G1↓                                               last: the last gap is 1
     ↓            ←
     →       :1mP<~?↓:P4m$G:↓                                     item: take the next item
      ↓                     ←
         ↓          ←
      →      :3mP<?↓:3mP-P:4mP>~?↓1O$G3mP-↓                       sink: move larger ones up
      ↑                                   ←
       ↓                         ←
        ↓          ←
       →     ;↓                                                   stop: this one is not larger
        ↓     ←
        →    4mPG)↓                                               drop: put the item down
     ↑            ←
         →   ;3mP1>?↓00↓                                          pass: another gap?
          ↓            ←
   ↑                ←
          →  $`31`*1OP+`1000003`%$):1mP<?↓;#A.↓                   sum: print the checksum
 ↑                                            ←
          ↑                              ←
           → b                                                    end: stop
