package expand

import "math"

// monomials numbers the monomials in some variables, degree by degree, with 1 first.
type monomials struct {
	start []int   // the first of each degree, and one entry more
	last  []int32 // the highest variable in each monomial

	// By variable, then by monomial:
	power [][]int32
	over  [][]int32 // the quotient by the variable, where that divides
	times [][]int32 // the product with it, below the top degree
}

func newMonomials(variables int) *monomials {
	t := &monomials{start: []int{0, 1}, last: []int32{0}, times: make([][]int32, variables)}
	for range variables {
		t.power, t.over = append(t.power, []int32{0}), append(t.over, []int32{0})
	}
	return t
}

// upTo returns the number of monomials up to a degree that the table has.
func (t *monomials) upTo(degree int) int { return t.start[degree+1] }

// grow extends the table to the given degree.
func (t *monomials) grow(degree int) {
	for top := len(t.start) - 2; top < degree; top++ {
		for m := t.start[top]; m < t.start[top+1]; m++ {
			for v := range t.times {
				t.times[v] = append(t.times[v], -1)
				if v >= int(t.last[m]) {
					t.times[v][m] = t.add(v, m)
				}
			}
		}
		for m := t.start[top]; m < t.start[top+1]; m++ {
			last := t.last[m]
			for v := range last {
				t.times[v][m] = t.times[last][t.times[v][t.over[last][m]]]
			}
			for v, times := range t.times {
				t.over[v][times[m]] = int32(m)
			}
		}
		t.start = append(t.start, len(t.last))
	}
}

// add numbers the product of monomial m and variable v.
func (t *monomials) add(v, m int) int32 {
	product := len(t.last)
	t.last = append(t.last, int32(v))
	for w, power := range t.power {
		t.power[w], t.over[w] = append(power, power[m]), append(t.over[w], 0)
	}
	t.power[v][product]++
	return int32(product)
}

// countMonomials estimates the monomials up to a degree, without listing them.
func countMonomials(variables, degree int) float64 {
	count := 1.0
	for i := 1; i <= variables; i++ {
		count *= float64(degree+i) / float64(i)
	}
	return math.Round(count)
}
