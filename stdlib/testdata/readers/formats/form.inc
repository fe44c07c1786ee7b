* As a FORM user with PolyRatFun writes them.
id bubble(0,-1) = 0;
id bubble(1,-1) = s*bubble(1,0);
Identify bubble(3,0) = bubble(1,0)*rat(d^2 - 6*d + 8,8*m2^2);
id bubble(2,1) =
     + bubble(1,1)*rat( - d + 3,s - 4*m2)
     + bubble(1,0)*rat(d - 2,2*s*m2 - 8*m2^2);
