"""A Fortran loop over OSBRAC, carried over. It sums the squares of all brackets of one L.

ALLOCATE(BRAC(0:L, 0:K-1, 0:K-1, 0:K-1, 0:K-1))
DO N = 0, L - EPS
  FIRSTCALL = .TRUE.
  DO M = 0, K - 1
    CALL OSBRAC(N, M, L, NQMAX, CO, SI, FIRSTCALL, BRAC)
    FIRSTCALL = .FALSE.
    DO N2 = 0, K - 1 - M
      DO N1 = 0, K - 1 - M - N2
        DO MP = 0, M + N1 + N2
          TOTAL = TOTAL + SUM(BRAC(0:L-EPS, 0:M+N1+N2-MP, MP, N1, N2)**2)
"""

import numpy as np

import moshbrac as mb


def sum_of_squares(L, nqmax, co, si):
    """Each column has norm 1, so this counts the states with nqmax, nqmax - 2, ... quanta."""
    K, eps = (nqmax - L) // 2 + 1, (nqmax - L) % 2
    brac = np.empty((L + 1, K, K, K, K), order="F")
    total = 0.0
    for n in range(L - eps + 1):
        for m in range(K):
            mb.osbrac(n, m, L, nqmax, co, si, firstcall=(m == 0), out=brac)
            for n2 in range(K - m):
                for n1 in range(K - m - n2):
                    level = m + n1 + n2
                    for mp in range(level + 1):
                        total += np.sum(brac[: L - eps + 1, : level - mp + 1, mp, n1, n2] ** 2)
    return total


if __name__ == "__main__":
    print(f"{sum_of_squares(3, 12, 0.6, 0.8):.10f} states")
