* Written by ibp: 2 statements. Declare the symbols, and as CFunctions the integrals, num and den.

id f(2,1) = 
 + f(1,1)*num(3 - d)*den(m - s)
 + f(1,0)*num(d - 2)*den(2*m*(m - s));

id f(0,1) = 0;
