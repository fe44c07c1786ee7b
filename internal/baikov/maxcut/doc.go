// Package maxcut finds the masters of a sector from the relations on its maximal cut, modulo a prime.
//
// On the cut an integral is a monomial, with a variable x for each numerator and y for a dot on each line
// (monomials.go). A relation at a seed has a head, with one dot more than the seed, and a body (operators.go).
// A sum of relations whose heads cancel is a syzygy (syzygies.go), and its body relates integrals with no
// more dots than its seeds (quotient.go). The masters come in two steps (maxcut.go):
//
//  1. Syzygies at seeds without dots reduce the numerators, until some power of them reduces whole.
//     What stays below that is a basis. Each isolated root of (4.4) gives a solution on the cut, so a basis
//     that is as small as the number of roots lacks no relation. If it stays larger, or the roots are not
//     isolated, seeds with dots are tried too, and three powers in a row must reduce whole.
//  2. The integrals with dots are written in that basis, one by one, until they span it. Most sectors
//     need none but the corner. The symmetries permute them, which removes some.
//     An undotted finder returns what those symmetries leave of the first basis.
//
// Nothing is recorded, and no exact number is used. So this costs far less than a reduction.
package maxcut
