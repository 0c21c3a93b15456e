name: plug-in
analyser: {driver: example-planar, address: sim}
fixed_load: {vswr: 1.04}
sliding_load: {driver: smc100, address: sim, vswr: 1.08, waveguide: 23x10}
