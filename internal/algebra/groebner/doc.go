// Package groebner solves systems of polynomial equations exactly. In come polynomials with algebraic
// coefficients (system.go). Out come the solutions as algebraic numbers, or just their number.
//
//  1. Modulo a prime, Faugere's F4 gives a Groebner basis (ring.go, basis.go, matrix.go).
//  2. Its leading monomials give the dimension, and the number of solutions (basis.go). Count
//     stops here, once two primes agree.
//  3. A linear form t that tells the solutions apart solves one polynomial, and every unknown is a
//     function of t (parametrise.go). SolveModulo stops here.
//  4. Those polynomials are lifted to the rationals, from primes that agree on their shape, and put
//     back into the equations (solve.go). Each irreducible factor is one orbit of conjugate solutions.
//
// Irrational coefficients become one more unknown, with its minimal polynomial (solve.go).
//
// Every solution that Solve lists is proved. That there are no others rests on two primes at least,
// which a hash of the system chooses.
package groebner
