* Written by ibp: 2 statements. Declare the symbols, and as CFunctions the integrals, num and den.

Local ibp1 = f(1,1)*(q^2);

Local ibp2 = 
 + f(2,1)
 + f(1,0)*(-s);
