package partialfraction

import (
	"testing"

	"ibp/internal/algebra/groebner"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/scalar"
)

// BenchmarkBasis shows that the algorithm here, which keeps cofactors, cannot stand in for that of package groebner.
// Both take Katsura's system, whose coefficients are numbers.
func BenchmarkBasis(b *testing.B) {
	names := []string{"u0", "u1", "u2", "u3"}
	system := katsura(names)
	b.Run("Buchberger", func(b *testing.B) {
		p := &problem{scalars: scalars{scalar.Within(b.Context())}, variables: names}
		for b.Loop() {
			var basis []element
			for i, equation := range system {
				basis = p.extend(basis, i, p.separate(equation).scalars()).basis
			}
			if p.Err() != nil || len(basis) < len(system) {
				b.Fatal(len(basis), p.Err())
			}
		}
	})
	b.Run("F4", func(b *testing.B) {
		equations := make([]groebner.Poly, len(system))
		for i, equation := range system {
			for _, m := range equation.Monomials() {
				powers := make([]int, len(names))
				for v, name := range names {
					powers[v] = mpoly.FromPowers(m.Powers).Degree(name)
				}
				equations[i] = append(equations[i], groebner.Term{Coefficient: m.Coefficient, Powers: powers})
			}
		}
		for b.Loop() {
			if count, _, err := groebner.Count(b.Context(), len(names), equations); err != nil || count != 1<<(len(names)-1) {
				b.Fatal(count, err)
			}
		}
	})
}

// katsura returns the sum of u[k], less 1, and for each m but the last the sum of u[k] u[m-k], less u[m]. There u[-k] is u[k].
func katsura(names []string) []mpoly.Poly {
	last := len(names) - 1
	u := func(k int) (p mpoly.Poly) {
		if k = max(k, -k); k <= last {
			p = mpoly.Variable(names[k], 1)
		}
		return p
	}
	system := make([]mpoly.Poly, len(names))
	for k := -last; k <= last; k++ {
		system[0] = system[0].Add(u(k))
		for m := range last {
			system[1+m] = system[1+m].Add(u(k).Mul(u(m - k)))
		}
	}
	system[0] = system[0].Sub(mpoly.One())
	for m := range last {
		system[1+m] = system[1+m].Sub(u(m))
	}
	return system
}
