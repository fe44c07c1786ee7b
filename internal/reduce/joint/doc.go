// Package joint reduces by one elimination of all sectors, with the same low seeds in each.
//
// In come a family, its table of sectors and some targets. Out comes a plan. The
// elimination is kept, so further targets of that depth cost little.
//
// # The idea
//
// The rules and Laporta's method solve a sector on its cut, and hand the rest down to subsectors, which
// need higher seeds for it. At six loops that growth is fatal. Here the seeds stay low,
// because a sum of relations that vanishes on its own cut is kept, and solved for an
// integral of a subsector.
//
// A relation at a seed has three kinds of integrals, which are the columns, lowest first:
//
//   - seeds, of any sector. These are what must reduce to the masters;
//   - shared ones, with one dot more. The relations of higher sectors have them too;
//   - inner ones, with a dot and a numerator power more. Only their own sector has them.
//
// A seed is known once it reduces to the masters. To choose equations it is enough to
// know that, so later rounds leave it out. That keeps the rows short.
//
// # The steps
//
//  1. The Scope says which sectors and seeds the targets need (scope.go). Their relations
//     and symmetries, modulo one prime, are the problem (problem.go).
//  2. layout.go numbers the integrals of a sector, and rows.go writes its equations. A sector
//     that a symmetry maps onto another has none: its integrals are replaced by their images.
//  3. The sectors are eliminated from the bottom up, in rounds (echelon.go). The sectors of
//     one round do not see each other, so each is a part that any thread or process can
//     compute (part.go). The next round merges what they have found about their subsectors.
//  4. A target goes back through the rounds, until only masters are left (descent.go). The
//     pivots that it meets are computed again on a tape (factors.go, numbers.go).
//
// # Invariants
//
//   - A part depends on the problem and on the earlier rounds alone.
//   - Parts only choose the equations. The tape repeats their elimination from the exact ones.
//   - What the tape leaves out for being zero is zero at two primes and points.
package joint
