Two players meet through tape cell 0: the first counts to 500 there, and the second waits for that.

α→00P)G0P`500`<?↓z
 ↑              ←

β→0P`500`<?↓0P#A.z
 ↑         ←
