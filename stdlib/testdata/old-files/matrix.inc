* Written by ibp: 4 statements. Declare the symbols, and as CFunctions the integrals, num and den.

Local ibp1 = num(1)*den(s);

Local ibp2 = 0;

Local ibp3 = (q^2);

Local ibp4 = (d);
