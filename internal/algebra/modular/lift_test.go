package modular

import (
	"math/big"
	"math/rand"
	"testing"
)

func TestLongFractionsComeBack(t *testing.T) {
	random := rand.New(rand.NewSource(7))
	for range 40 {
		part := func() *big.Int {
			n := new(big.Int).Rand(random, new(big.Int).Lsh(big.NewInt(1), uint(random.Intn(4000))))
			return n.Add(n, big.NewInt(1))
		}
		want := new(big.Rat).SetFrac(part(), part())
		if random.Intn(2) == 0 {
			want.Neg(want)
		}
		var lift Lift
		var got []*big.Rat
		for prime := 0; got == nil || got[0].Cmp(want) != 0; prime++ {
			if needed := want.Num().BitLen() + want.Denom().BitLen(); 49*prime > needed+needed/8+200 {
				t.Fatalf("%d primes do not give a fraction of %d bits", prime, needed)
			}
			residue, _ := Prime(prime).FromRat(want)
			lift.Add(Prime(prime), []uint64{residue})
			got, _ = lift.Rationals()
		}
	}
}
