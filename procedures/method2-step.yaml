# Method 2 (clause 6) as the standard words it: the extremes over fine steps of the short.
method: 2
points: 201
search: step
positions: 72
