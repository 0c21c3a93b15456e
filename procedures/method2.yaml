# Method 2 (clause 6): the whole band at a few positions of the short, fitted at each frequency.
method: 2
points: 201
search: fit
positions: 8
