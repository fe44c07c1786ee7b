// Package algebra holds no code. Its folders are exact arithmetic, each built on those before it:
// modular, linalg, upoly, algebraic, zpoly, mpoly, packed, scalar and groebner. Apart from them,
// bigcomplex has floating-point numbers, and polytope the convex hulls of exponents.
//
// Code outside this folder nearly always wants a scalar.Scalar, or residues in a modular.Field.
// Before you write a polynomial, see whether one of these serves:
//
//	type           variables  coefficients  why it is there
//	modular.Poly   one        residues      samples and images; a word for each coefficient
//	upoly.Poly     one        rational      minimal polynomials, which algebraic numbers are made of
//	zpoly.Poly     by place   integers      long products, divisors and factors; no pointers
//	mpoly.Poly     by name    algebraic     a scalar's normal form; takes a term without a copy
//	packed.Poly    by place   integers      storage, at a few bytes a term; no arithmetic of its own
//	groebner.Poly  by place   algebraic     a list of terms, to state equations with
//
// A dense system over any field goes to linalg. The sparse eliminations, in groebner, sampling/sparse
// and the methods of reduce, each choose their pivots by what their own problem needs.
//
// Work modulo a prime is one of two kinds. Where the result is proved exactly, as a divisor is by
// division, the fixed primes of modular.Prime serve, and an unlucky one only costs time. Where it is
// not, a hash of the input chooses the primes, so that no input can be built out of them.
//
// Arithmetic takes no context and returns no error. Long loops call job.Poll, which is how Ctrl-C ends them.
package algebra
