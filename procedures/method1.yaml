# Method 1 (clause 5): one sweep per pair, with a fixed load on the free port.
method: 1
points: 201
