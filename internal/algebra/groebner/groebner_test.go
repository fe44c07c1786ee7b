package groebner

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"testing"

	"ibp/internal/algebra/algebraic"
)

func term(c int64, powers ...int) Term { return Term{algebraic.FromInt(c), powers} }

func sqrt(n int64) algebraic.Number { return algebraic.FromInt(n).Sqrt() }

// cyclic is the usual benchmark: 70 solutions for n = 5, and a curve for n = 4.
func cyclic(n int) []Poly {
	system := make([]Poly, n)
	for length := 1; length <= n; length++ {
		for start := range n {
			powers := make([]int, n)
			for i := range length {
				powers[(start+i)%n] = 1
			}
			system[length-1] = append(system[length-1], term(1, powers...))
		}
	}
	system[n-1] = Poly{system[n-1][0], term(-1)}
	return system
}

func TestSolve(t *testing.T) {
	huge := new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), 1000))
	for _, c := range []struct {
		name     string
		unknowns int
		system   []Poly
		want     string
	}{
		{"inconsistent", 1, []Poly{{term(1, 1)}, {term(1, 1), term(1)}}, ""},
		{"circle and line", 2, []Poly{{term(1, 2), term(1, 0, 2), term(-1)}, {term(1, 1), term(-1, 0, 1)}},
			"[-sqrt(2)/2 -sqrt(2)/2] true;[sqrt(2)/2 sqrt(2)/2] true;"},
		{"no unknown separates", 2, []Poly{{term(1, 2), term(-1)}, {term(1, 0, 2), term(1)}},
			"[-1 -sqrt(-1)] true;[-1 sqrt(-1)] true;[1 -sqrt(-1)] true;[1 sqrt(-1)] true;"},
		{"fat point", 2, []Poly{{term(1, 2)}, {term(1, 1, 1)}, {term(1, 0, 3), term(-1, 0, 2)}}, "[0 0] false;[0 1] true;"},
		{"irrational coefficients", 2, []Poly{{term(1, 1), {sqrt(2), nil}}, {{sqrt(6), []int{0, 1}}, {sqrt(3), []int{1}}}},
			"[-sqrt(2) 1] true;"},
		{"long coefficient", 1, []Poly{{term(1, 1), {algebraic.FromRat(huge), nil}}}, "[-" + huge.RatString() + "] true;"},
	} {
		points, err := Solve(t.Context(), c.unknowns, c.system)
		got := ""
		for _, p := range points {
			got += fmt.Sprint(p.Coordinates, " ", p.Simple, ";")
		}
		if err != nil || got != c.want {
			t.Errorf("%s: got %s, %v; want %s", c.name, got, err, c.want)
		}
	}
}

func TestCyclic(t *testing.T) {
	if points, err := Solve(t.Context(), 5, cyclic(5)); len(points) != 70 || err != nil {
		t.Errorf("cyclic 5 has %d solutions, %v", len(points), err)
	}
	if count, _, err := Count(t.Context(), 6, cyclic(6)); count != 156 || err != nil {
		t.Errorf("cyclic 6 has %d solutions, %v", count, err)
	}
}

func TestDimension(t *testing.T) {
	planeAndLine := []Poly{{term(1, 1, 1)}, {term(1, 1, 0, 1)}}
	for _, c := range []struct {
		unknowns int
		system   []Poly
		want     int
	}{{4, cyclic(4), 1}, {3, planeAndLine, 2}, {3, nil, 3}} {
		_, err := Solve(t.Context(), c.unknowns, c.system)
		if got, ok := errors.AsType[*NotIsolatedError](err); !ok || got.Dimension != c.want {
			t.Errorf("err = %v, want dimension %d", err, c.want)
		}
	}
}

func TestLimitsAndCancellation(t *testing.T) {
	for power, want := range map[int]error{1000: errSolutions, 1 << 20: errDegree} {
		if _, err := Solve(t.Context(), 1, []Poly{{term(1, power), term(-2)}}); err != want {
			t.Errorf("x^%d - 2: err = %v", power, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Solve(ctx, 9, cyclic(9)); err != context.Canceled {
		t.Errorf("err = %v", err)
	}
}

func TestMayVanish(t *testing.T) {
	// x (x - 1) = 0, y = x + 1 and z = x - 1 have the solutions (0, 1, -1) and (1, 2, 0).
	system := []Poly{{term(1, 2), term(-1, 1)}, {term(1, 0, 1), term(-1, 1), term(-1)}, {term(1, 0, 0, 1), term(-1, 1), term(1)}}
	for equations, want := range map[int]string{3: "[0 2]", 2: "[0 1 2]"} {
		got, err := MayVanish(t.Context(), 3, system[:equations], []int{0, 1, 2})
		if err != nil || fmt.Sprint(got) != want {
			t.Errorf("%d equations: got %v, %v; want %s", equations, got, err, want)
		}
	}
}
