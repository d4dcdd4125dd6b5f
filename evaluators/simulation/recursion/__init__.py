"""Serial lines by the recursion of their departure times, with no event list.

With b places in front of the next station, the k-th part leaves station i at

    D(i, k) = max( max(D(i − 1, k), D(i, k − 1)) + S(i, k),  D(i + 1, k − b − 1) ),

where S is its processing time, repairs included: it starts when it has arrived and the machine is
free, and leaves when it is finished and the next station has room. Before service, the last term
delays the start instead. Poisson arrivals that are lost at a full station are a machine in front of
it, with exponential times, that is blocked before service.

Parallel machines overtake each other, so such a station keeps the finishing times of
machines − 1 parts, and lets the earliest go for each part that it starts. A conveyor delays each
arrival by its transit time, and has room once part k − b has reached its end as well.
"""
