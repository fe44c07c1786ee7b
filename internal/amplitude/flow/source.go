package flow

import (
	"cmp"
	"math/big"
	"math/bits"
	"slices"
)

// The sources of a recurrence are long sums of products of long numbers. Here each number is split into
// short digits with its sign. Their products can be summed without carries, and four lags at a time.

const (
	digitBits = 27
	digitMask = 1<<digitBits - 1
	lanes     = 4
	// maxChunks keeps a sum of products of digits within 63 bits.
	maxChunks = 1<<(63-2*digitBits)/lanes - 1
	// sourceGuard is the bits that a source has below the unit. Products below its lowest digit are left out.
	sourceGuard = digitBits + 16
)

// digit returns the bits of a magnitude from some position on, which may be negative.
func digit(words []big.Word, position int) int64 {
	var d uint64
	for at := max(position, 0) / bits.UintSize; at < len(words) && at*bits.UintSize < position+digitBits; at++ {
		up := at*bits.UintSize - position
		if up < 0 {
			d |= uint64(words[at]) >> -up
		} else {
			d |= uint64(words[at]) << up
		}
	}
	return int64(d & digitMask)
}

// A window holds the last coefficients of some series: digit k of slot s, lag orders back, is at digits[k][s depth + lag].
type window struct {
	depth  int
	digits [][]int64
	// lengths has the same layout as one of digits, and counts them.
	lengths []int32
}

func newWindow(slots, depth int) *window {
	// A chunk may reach beyond the last lag.
	return &window{depth: depth, lengths: make([]int32, slots*depth+lanes)}
}

// advance makes room for an order, whose coefficients are 0 until they are set.
func (w *window) advance() {
	for _, plane := range w.digits[:slices.Max(w.lengths)] {
		copy(plane[1:], plane)
		for at := 0; at < len(plane); at += w.depth {
			plane[at] = 0
		}
	}
	copy(w.lengths[1:], w.lengths)
	for at := 0; at < len(w.lengths); at += w.depth {
		w.lengths[at] = 0
	}
}

func (w *window) set(slot int, c *big.Int) {
	length, at := (c.BitLen()+digitBits-1)/digitBits, slot*w.depth
	for len(w.digits) < length+lanes {
		w.digits = append(w.digits, make([]int64, len(w.lengths)))
	}
	w.lengths[at] = int32(length)
	for k, plane := range w.digits[:length] {
		plane[at] = int64(c.Sign()) * digit(c.Bits(), k*digitBits)
	}
}

// A weight is factor 2^exponent. It multiplies the coefficient at one place of a window.
type weight struct {
	factor       *big.Int
	exponent, at int
}

// A chunk is one digit each of the weights of neighbouring lags.
type chunk struct {
	digits [lanes]int32
	at     int32
}

// A layer holds digits of weights that are worth 2^(place digitBits).
type layer struct {
	place  int
	chunks []chunk
}

// A source is a sum of weights times coefficients.
type source struct {
	layers []layer
	slots  []int32 // the places of the chunks
}

// newSource keeps so many leading bits of each weight.
func newSource(weights []weight, precision int) (s source) {
	if len(weights) == 0 {
		return s
	}
	place := func(bit int) int { return (bit - (bit%digitBits+digitBits)%digitBits) / digitBits }
	span := func(w weight) (lowest, highest int) {
		length := w.factor.BitLen()
		return place(w.exponent + max(int(w.factor.TrailingZeroBits()), length-precision)), place(w.exponent + length - 1)
	}
	lowest, highest := span(weights[0])
	for _, w := range weights {
		low, high := span(w)
		lowest, highest = min(lowest, low), max(highest, high)
	}
	slices.SortFunc(weights, func(a, b weight) int { return cmp.Compare(a.at, b.at) })
	byPlace := make([][]chunk, highest-lowest+1)
	for _, w := range weights {
		at := int32(w.at)
		if len(s.slots) == 0 || at >= s.slots[len(s.slots)-1]+lanes {
			s.slots = append(s.slots, at)
		}
		first := s.slots[len(s.slots)-1]
		for p, high := span(w); p <= high; p++ {
			list := &byPlace[p-lowest]
			if len(*list) == 0 || (*list)[len(*list)-1].at != first {
				*list = append(*list, chunk{at: first})
			}
			(*list)[len(*list)-1].digits[at-first] = int32(int64(w.factor.Sign()) * digit(w.factor.Bits(), p*digitBits-w.exponent))
		}
	}
	for p, list := range byPlace {
		for chunks := range slices.Chunk(list, maxChunks) {
			s.layers = append(s.layers, layer{lowest + p, chunks})
		}
	}
	return s
}

// sum sets z to the source, and returns the memory of its columns for the next call.
func (s source) sum(z *big.Int, w *window, columns []int64) []int64 {
	length := 0
	for _, at := range s.slots {
		l := w.lengths[at : at+lanes]
		length = max(length, int(max(l[0], l[1], l[2], l[3])))
	}
	if length == 0 || s.layers[len(s.layers)-1].place+length <= 0 {
		z.SetInt64(0)
		return columns
	}
	columns = append(columns[:0], make([]int64, s.layers[len(s.layers)-1].place+length+lanes+2)...)
	var sums [lanes]int64
	for k := length; k > 0; k -= lanes {
		from := max(k-lanes, 0)
		for _, l := range s.layers {
			if l.place+k <= 0 {
				continue
			}
			products(&sums, l.chunks, (*[lanes][]int64)(w.digits[from:]))
			for j := max(from, -l.place); j < k; j++ {
				columns[l.place+j] += sums[j-from] & digitMask
				columns[l.place+j+1] += sums[j-from] >> digitBits
			}
		}
	}
	fromColumns(z, columns)
	return columns
}

// fromColumns sets z to the sum of columns[k] 2^(k digitBits), which fits in as many digits.
func fromColumns(z *big.Int, columns []int64) {
	var carry int64
	for _, c := range columns {
		carry = (carry + c) >> digitBits
	}
	sign := carry | 1
	words := append(z.Bits()[:0], make([]big.Word, len(columns)*digitBits/bits.UintSize+2)...)
	carry = 0
	for k, c := range columns {
		carry += sign * c
		d, at, up := big.Word(carry&digitMask), k*digitBits/bits.UintSize, uint(k*digitBits%bits.UintSize)
		words[at] |= d << up
		words[at+1] |= d >> (bits.UintSize - up)
		carry >>= digitBits
	}
	z.SetBits(words)
	if sign < 0 {
		z.Neg(z)
	}
}

// portableProducts sums, for each of four digits of a window, its products with the chunks.
func portableProducts(sums *[lanes]int64, chunks []chunk, planes *[lanes][]int64) {
	for j, plane := range planes {
		var sum int64
		for i := range chunks {
			c, y := &chunks[i].digits, plane[chunks[i].at:][:lanes]
			sum += int64(c[0])*y[0] + int64(c[1])*y[1] + int64(c[2])*y[2] + int64(c[3])*y[3]
		}
		sums[j] = sum
	}
}
