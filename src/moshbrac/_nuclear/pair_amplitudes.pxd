# |N Lambda, (n l s) j>
cdef struct Moving:
    int N, Lambda, n, l, s, j
