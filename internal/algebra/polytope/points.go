package polytope

import (
	"encoding/binary"
	"math/bits"
)

// A pointSet has a bit for each point.
type pointSet []uint64

func newPointSet(points int) pointSet { return make(pointSet, (points+63)/64) }

func (s pointSet) add(place int) { s[place/64] |= 1 << (place % 64) }

func (s pointSet) contains(t pointSet) bool {
	for i := len(t) - 1; i >= 0; i-- {
		if t[i]&^s[i] != 0 {
			return false
		}
	}
	return true
}

// intersect sets s to the points that a and b share, and counts them.
func (s pointSet) intersect(a, b pointSet) (count int) {
	for i := range s {
		s[i] = a[i] & b[i]
		count += bits.OnesCount64(s[i])
	}
	return count
}

func (s pointSet) key() string {
	bytes := make([]byte, 0, 8*len(s))
	for _, word := range s {
		bytes = binary.LittleEndian.AppendUint64(bytes, word)
	}
	return string(bytes)
}
