"""Open networks of single machines by the recursion of their departure times.

A station's k-th part is finished at F(i, k) = max(A(i, k), D(i, k − 1)) + S(i, k). As the n-th to
arrive at a station j with b places, it leaves at

    D(i, k) = A(j, n) = max( F(i, k), D(j, n − b − 1) ).

Each station runs on for as long as these terms are known, so stations are not at the same time.
Only a merge needs to know more: it takes its feeders' parts in the order of F. So every station
states a lower bound on its next F, and a part enters a merge once no other feeder's bound lies
before it. This is conservative simulation with lookahead. When no station can go on, a cycle of
blocked parts moves at once, or else the earliest part that has room.

The random numbers and the results are those of the event simulator, but for the order of ties.
"""
