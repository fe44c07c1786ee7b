package expand

// face links a hard line whose lambda is 0 to the recursion in which that line
// is soft. There lie the integrals that I- reaches from an index of 1.
type face struct {
	line       int
	below      *Recursion
	hard, soft []int32  // the number below of each monomial above; none if it has the line
	layers     [2]layer // those below at an index of 0, numbered as above
}

func newFace(line int, below *Recursion) *face {
	return &face{line: line, below: below, hard: []int32{0}, soft: []int32{0}}
}

// addLayer copies the newest layer from below, which ends at the given degree.
func (c *face) addLayer(above *Recursion, top int) {
	c.hard = c.embed(c.hard, above.hard, c.below.hard, above.hardLines, min(above.dots, top))
	c.soft = c.embed(c.soft, above.soft, c.below.soft, above.softLines, top)
	c.layers = [2]layer{above.newLayer(top), c.layers[0]}
	for i, row := range c.layers[0] {
		if hard := c.hard[i/above.width]; hard != none {
			from := c.below.layers[0][int(hard)*above.width+i%above.width]
			for m := range row {
				row[m] = from[c.soft[m]]
			}
		}
	}
}

// embed extends the numbers to the monomials up to a degree.
func (c *face) embed(numbers []int32, above, below *monomials, lines []int, degree int) []int32 {
	for m := len(numbers); m < above.upTo(degree); m++ {
		v, number := above.factor[m], int32(none)
		if parent := numbers[above.over[v][m]]; parent != none && lines[v] != c.line {
			number = below.times[c.below.variable[lines[v]]][parent]
		}
		numbers = append(numbers, number)
	}
	return numbers
}
