"""Chiral nucleon-nucleon forces. Momenta and masses are in MeV.

With q = p' - p and k = (p' + p) / 2, pion exchange is a sum of (V + W tau1.tau2) times the
operators of `amplitudes.SpinOperator`. The sources:

[EM]    D. R. Entem and R. Machleidt, Phys. Rev. C 68 (2003) 041001
[ME]    R. Machleidt and D. R. Entem, Phys. Rep. 503 (2011) 1
[EKMN]  D. R. Entem, N. Kaiser, R. Machleidt and Y. Nosyk, Phys. Rev. C 91 (2015) 014002
[EMN]   D. R. Entem, R. Machleidt and Y. Nosyk, Phys. Rev. C 96 (2017) 024004
[KEM]   H. Krebs, E. Epelbaum and U.-G. Meissner, Eur. Phys. J. A 32 (2007) 127
[EAH]   K. Erkelenz, R. Alzetta and K. Holinde, Nucl. Phys. A 176 (1971) 413
"""
