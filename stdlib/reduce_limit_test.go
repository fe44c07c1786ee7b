package stdlib

import "testing"

func TestABubbleReducesAtTheLargestIndex(t *testing.T) {
	skipIfShort(t)
	verifying(t, `
		for masses in [[1, 1], [1, 2], [3, 0]] {
			family b { loops k; externals q; q^2 = 3; D1 = k^2 - masses[1]; D2 = (k + q)^2 - masses[2] }
			for n in [[119, 1], [119, 2], [1, 119], [119, 119]] {
				if masses[2] != 0 or n != [119, 119] {
					assert reduce(relations(b)[1,1](n), at=[d -> 7/3]) == 0, n
				}
			}
			if masses[2] != 0 { assert reduce(b(120,120), at=[d -> 7/3]) != 0 }
		}
		family b { loops k; externals q; q^2 = 1; D1 = k^2 - 1; D2 = (k + q)^2 }
		# On the mass shell the bubble is (-1)^(a+b) Gamma(a + b - d/2) Gamma(d - a - 2 b)/(Gamma(a) Gamma(d - a - b)).
		assert reduce(b(120,1)) == -(120 - d/2) (d - 121)/(119 (d - 122)) reduce(b(119,1))`)
}
