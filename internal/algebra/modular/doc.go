// Package modular is arithmetic modulo word-size primes: the field (field.go, or anyprime.go for a user's prime),
// polynomials and fractions over it (poly.go, quotient.go, fraction.go, interpolate.go), and the way back to
// rational numbers (lift.go).
//
// Primes and points are the same on every run (primes.go). Prime(0), Prime(1), ... are the same for
// every problem too, so an input can hold them as factors: they serve only for a result that is
// then proved or confirmed. A decision is made at the primes of PrimeFor or IndexFor, with a Seed
// of everything that it depends on.
package modular
