// Package flow gives the numerical values of Feynman integrals, by auxiliary mass flow (Liu and Ma,
// arXiv:2107.01864 and 2201.11637). Sums of integrals with rational kinematics come in. Laurent series
// in eps come out, each coefficient with a bound on its error.
//
// Add eta to the squared mass of one line. Reduction gives a linear differential equation in eta for
// the masters. At large eta they are sums over regions, each a vacuum integral with one mass times an
// integral with fewer lines. Power series carry them to eta = 0. A vacuum integral with one mass is
// Gamma functions times a massless propagator with a loop fewer, so the recursion ends.
//
// The work has two stages. The planner does what is exact and holds for all d, and leaves a graph of
// quantities. A sample computes them in floating point at one rational d, close to the one asked for.
// The fit turns samples into a series.
//
// Invariants:
//   - Below target.go everything is Euclidean, with the prescription mass^2 - i0.
//   - A flow needs only masters that were settled before it, so the quantities have no cycle.
//   - No rank is decided by the size of a rounded number, only by residues modulo a prime.
//   - No coefficient is dropped for its size. A series starts where power counting says.
//   - No precision is trusted. Neighbouring samples take other paths and primes, and must lie on one polynomial.
//
// Read the files in this order:
//
//	flow, probe, fit, compare      the requests, the repetition, and its verdict
//	outlook, counting, landau      where a series starts, and how faint a coefficient can be
//	nearness, quantity             values at one d
//	cut, deformation, width, linear  cut lines; complex masses and linear lines
//	offset                         indices that are no integers
//	target, graph                  the Wick rotation, and graphs of Euclidean lines
//	planner, integrand, gamma      the recursion, and its end
//	heavy                          the line that takes eta
//	equation, matrix, system, fuchs  the differential equation, and its form at a singular point
//	local, shadow                  the first orders of its series there
//	infinity, region, average      the start of a flow
//	transport, path, step          its course
//	origin                         its end
//	exact, exact_loops             values in Gamma functions
//	scan, segment                  many points
//	tail, recurrence, resolvent    long series
//	source, digits                 their arithmetic
package flow
