Makes tags such as "item-1234-x" as strings, rewrites and cuts them, and prints them with a number that they hold.
Input: how many tags. The total of the numbers, the lengths and the places is printed last.
Tape: 0 tags, 1 tag, 2 total.

α      0@G↓                                                         start: read the number of tags
 ↓        ←
 →     11P)G0"::"0"-"0"x-"1P`7919`*`65535`SwJ0"-meti"JNuLu2P+2$G↓   make: join a tag, replace each dash, add the length
  ↓                                                             ←
  →    :?↓;' .↓                                                     print: until the end of the tag
   ↓     ←
    ↓         ←
   →   .↓                                                           put: write a character
  ↑     ←
    →  311P:*`1000`+wYv:#A.2P+2$G↓                                  cut: print three digits of its number's square
     ↓                           ←
     → 0"7"1PwM2P+2$G1P0P<?↓2P#A.b                                  find: add where its number has a 7
 ↑                         ←
