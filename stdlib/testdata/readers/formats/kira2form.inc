id bubble(0,-1) = 
 + 0
;

id bubble(1,-1) = 
 + bubble(1,0)*(s)
;

id bubble(3,0) = 
 + bubble(1,0)*(num(d^2-6*d+8)*den(8*m2^2))
;

id bubble(2,1) = 
 + bubble(1,1)*(num(-d+3)*den(s-4*m2))
 + bubble(1,0)*(num(d-2)*den((2*m2)*s-8*m2^2))
;
