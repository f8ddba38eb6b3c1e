"""NO2B elements, by taking the trace over the third nucleon first.

Equation numbers refer to docs/equations.md, and so do the names:

    alpha  = (n l s j t)     the pair's relative motion, with e_alpha quanta
    lambda = (N12 L)         the pair's centre of mass, with e_lambda quanta
    kappa  = (N Lambda j3)   the third Jacobi coordinate, with e_kappa quanta
    c, f                     the third nucleon's orbits in bra and ket, of one l and j

The letter p marks the ket, and delta = e_kappa - e_kappap. A half-integer that serves as an index
is stored less 1/2. Only kets with no more quanta than the bra are computed.
"""
