package stdlib

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"ibp/internal/algebra/modular"
)

// fixedPrimes returns the product of the first primes of the sequence that every run shares.
func fixedPrimes(count int) *big.Int {
	product := big.NewInt(1)
	for i := range count {
		product.Mul(product, new(big.Int).SetUint64(modular.Prime(i).P))
	}
	return product
}

// withPrimes runs a script for several values of P, each a product of fixed primes.
func withPrimes(t *testing.T, counts []int, script string) {
	t.Helper()
	for _, count := range counts {
		in, _ := newInterpreter()
		if err := in.Run(t.Context(), "test", fmt.Sprintf("P = %d\n%s", fixedPrimes(count), script)); err != nil {
			t.Errorf("with %d primes: %v", count, err)
		}
	}
}

func TestCoefficientsBuiltFromThePrimes(t *testing.T) {
	withPrimes(t, []int{1, 3}, `
		family f { loops k, l; D1 = k^2 - 1; D2 = l^2 - 1; D3 = (k + l)^2 - 1 }
		# By scaling and symmetry, f(2,1,1) is (d - 3)/3 f(1,1,1).
		for method in ["rules", "laporta", "series"] {
			for c in [P, 1/P, 1 + P, 1 + P d, 1/(d - 4 + P), (d - 3 + P)/(d - 3)] {
				assert reduce(c f(2,1,1) + c f(1,1,1), method=method) == c d/3 f(1,1,1)
				assert reduce(c f(2,1,1) - (d - 3)/3 f(1,1,1), method=method) == (c - 1)(d - 3)/3 f(1,1,1)
			}
		}`)
	// These are more than may be unlucky by chance.
	withPrimes(t, []int{22}, `
		family f { loops k; D1 = k^2 - P }
		assert reduce(f(2)) == (d - 2)/(2 P) f(1)
		assert reduce(f(3), basis=[f(2)]) == (d - 4)/(4 P) f(2)`)
}

// The closed form is that of the paper's two-loop example. In the family, the masses or the
// Kallen function vanish modulo the primes, or have no value there.
func TestMassesBuiltFromThePrimes(t *testing.T) {
	skipIfShort(t)
	random := rand.New(rand.NewPCG(11, 2))
	masses := []string{"1 + P, 1, 4", "P, 1, 1", "1/P, 2, 3", "4 + P, 1, 1"}
	for range 2 {
		var three []string
		for range 3 {
			three = append(three, fmt.Sprintf("%d + %d P", random.IntN(3), 1+random.IntN(3)))
		}
		masses = append(masses, strings.Join(three, ", "))
	}
	for _, list := range masses {
		withPrimes(t, []int{1, 3}, "m = ["+list+`]; a = m[1]; b = m[2]; c = m[3]
			family f { loops k, l; D1 = k^2 - a; D2 = l^2 - b; D3 = (k + l)^2 - c }
			kallen = a^2 + b^2 + c^2 - 2 a b - 2 a c - 2 b c
			top = (d - 3)(a - b - c)/kallen
			for method in ["rules", "laporta", "series"] {
				x = reduce(f(2,1,1), method=method, symmetries=false)
				assert x == top f(1,1,1) + (d - 2)/(2 a kallen) (2 a f(0,1,1) + (c - a - b) f(1,0,1) + (b - a - c) f(1,1,0))
				assert reduce(f(1,1,1), method=method, cut=1..3, basis=[f(2,1,1)]) == f(2,1,1)/top
			}
			root = (solve lambda for f)[1]
			assert root.lambda[1] == 2 (a - b - c)/kallen
			assert (truncate expand(f(2,1,1), root) at d^-2) == (truncate top at d^-2)`)
	}
}

func TestSymbolsWithFactorsBuiltFromThePrimes(t *testing.T) {
	withPrimes(t, []int{1, 3}, `symbols s, m
		for k in [P, 1/P, 1 + P] {
			a = k m; b = m
			family f { loops l; externals q; q^2 = s; D1 = l^2 - a; D2 = (l + q)^2 - b }
			kallen = s^2 + a^2 + b^2 - 2 s a - 2 s b - 2 a b
			for method in ["rules", "laporta"] {
				assert kallen reduce(f(2,1), method=method) == (
					(d - 3)(a - b - s) f(1,1) - (d - 2)(a + b - s)/(2 a) f(1,0) + (d - 2) f(0,1))
			}
			assert (solve lambda for f)[1].lambda[1] == 2 (a - b - s)/kallen
		}`)
}

// Common divisors and factors are found modulo the fixed primes, and then proved.
func TestPolynomialsBuiltFromThePrimes(t *testing.T) {
	withPrimes(t, []int{1, 2, 12}, `symbols x, y
		common = P x^2 + (1 + P) x y + y + 3
		for pair in [[x + y + P, x + y], [P x y + 1, P x + 1], [(1 + P) d + 2, d + 2], [x^2 - y^2 + P, x - y]] {
			u = pair[1]; v = pair[2]
			assert (u common)/(v common) == u/v
			assert u/v v == u and u/v != 1 and 1/u - 1/v == (v - u)/(u v)
		}
		assert text(1/((x + y + P)(x + y))) == text("1/((x + y)*(x + y + ", P, "))")
		assert sqrt(2 + P)^2 == 2 + P and sqrt(2 + P) != sqrt(2) and sqrt(P^2) == P`)
}
