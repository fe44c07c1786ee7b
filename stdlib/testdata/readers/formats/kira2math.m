{
bubble[0,-1] -> 
 + 0
,
bubble[1,-1] -> 
 + bubble[1,0]*(s)
,
bubble[3,0] -> 
 + bubble[1,0]*((d^2-6*d+8)/(8*m2^2))
,
bubble[2,1] -> 
 + bubble[1,1]*((-d+3)/(s-4*m2))
 + bubble[1,0]*((d-2)/((2*m2)*s-8*m2^2))
}
