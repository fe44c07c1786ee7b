package tape

import (
	"context"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"ibp/internal/algebra/modular"
)

// randomTape records the same operations for every field and point, and
// returns the builder's own values of the outputs.
func randomTape(field modular.Field, d uint64, operations int) (*Program, []uint64) {
	b, outputs := recordRandomly(field, d, operations)
	var values []uint64
	for _, s := range outputs {
		values = append(values, b.Value(s))
	}
	program, _ := b.Finish(context.Background(), outputs)
	return program, values
}

func recordRandomly(field modular.Field, d uint64, operations int) (*Builder, []Slot) {
	b := NewBuilder(field, d)
	return b, recordOn(b, operations)
}

func recordOn(b *Builder, operations int) []Slot {
	random := rand.New(rand.NewPCG(4, 4))
	huge := new(big.Int).Lsh(big.NewInt(-3), 200)
	slots := []Slot{One, D, b.Polynomial([]*big.Int{huge, new(big.Int), big.NewInt(7), big.NewInt(-1)})}
	pick := func() Slot { return slots[max(0, len(slots)-1-random.IntN(200))] }
	for i := range operations {
		pairs := make([]Slot, 2+2*random.IntN(12))
		if i%5000 == 100 {
			pairs = make([]Slot, 5*maxPairs)
		}
		for k := range pairs {
			pairs[k] = pick()
		}
		s := b.Dot([]Slot{One, pick()}[random.IntN(2)], pairs...)
		if i%500 == 0 {
			s = b.NegativeInverse(s)
		}
		slots = append(slots, s)
	}
	return append(slots[len(slots)-20:], Zero, One, D, slots[2])
}

func points(field modular.Field) (d Vector) {
	for lane := range d {
		d[lane] = field.Point(uint64(lane))
	}
	return d
}

func TestEveryKernelRepeatsTheRecording(t *testing.T) {
	program, _ := randomTape(modular.Prime(0), 5, 6000)
	field := modular.Prime(300)
	for _, k := range kernels() {
		m, _ := NewMachine(t.Context(), program)
		m.kernel = k
		outputs, singular, err := m.Replay(t.Context(), field, points(field))
		if err != nil || singular != 0 {
			t.Fatalf("%s: singular lanes %b, error %v", k.name, singular, err)
		}
		for lane, d := range points(field) {
			_, want := randomTape(field, d, 6000)
			if !slices.EqualFunc(outputs, want, func(v Vector, x uint64) bool { return v[lane] == x }) {
				t.Errorf("%s: lane %d differs from the recording", k.name, lane)
			}
		}
	}
}

func TestKernelsOnEdgeValues(t *testing.T) {
	for _, field := range []modular.Field{modular.Prime(0), modular.Prime(2000), modular.PrimeFor(1)} {
		m := newModulus(field)
		edges := Vector{0, 1, 2, field.P - 1, field.P - 2, field.P / 2, field.P/2 + 1, 1 << 26, 1<<32 - 1, 1 << 32,
			1<<49 - 1, 1 << 49, m.one, field.P - m.one, field.P &^ (1<<26 - 1), field.P&^(1<<26-1) - 1}
		for turn := range Lanes {
			for _, count := range []int{1, 2, 5, 8, 9, 10, 17, maxPairs} {
				code := append([]Slot{3, Slot(count), 4}, slices.Repeat([]Slot{3, 4}, count)...)
				turned := Vector(slices.Concat(edges[turn:], edges[:turn]))
				var want Vector
				for lane := range want {
					factor := turned[lane]
					want[lane] = field.Mul(field.Mul(edges[lane], uint64(count)), field.Mul(factor, factor))
				}
				for _, k := range kernels() {
					registers, got := make([]Vector, 5), Vector{}
					for lane := range Lanes {
						registers[3][lane], registers[4][lane] = k.enter(edges[lane], &m), k.enter(turned[lane], &m)
					}
					k.run(code, registers, &m)
					k.leave(&got, &registers[3], &m)
					if got != want {
						t.Fatalf("%s, %d products: got %v, want %v", k.name, count, got, want)
					}
				}
			}
		}
	}
}

func TestAVanishingDivisorSpoilsOnlyItsLane(t *testing.T) {
	field := modular.Prime(0)
	b := NewBuilder(field, 99)
	program, _ := b.Finish(t.Context(), []Slot{b.NegativeInverse(b.Polynomial([]*big.Int{big.NewInt(-4), big.NewInt(1)}))})
	m, _ := NewMachine(t.Context(), program)
	outputs, singular, _ := m.Replay(t.Context(), field, Vector{3, 4, 5})
	if singular != 0b10 || outputs[0][0] != 1 || outputs[0][2] != field.P-1 {
		t.Errorf("-1/(d - 4) at 3, 4, 5 gave %v with singular lanes %b", outputs[0][:3], singular)
	}
}

// BenchmarkKernels reports each kernel's time on one tape; compare them as ratios.
func BenchmarkKernels(b *testing.B) {
	field := modular.Prime(0)
	program, _ := randomTape(field, 5, 100000)
	for _, k := range kernels() {
		b.Run(k.name, func(b *testing.B) {
			m, _ := NewMachine(b.Context(), program)
			m.kernel = k
			for b.Loop() {
				if _, _, err := m.Replay(b.Context(), field, points(field)); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestForksJoinIntoOneProgram(t *testing.T) {
	field := modular.Prime(0)
	b := NewBuilder(field, 99)
	shared := b.Polynomial([]*big.Int{big.NewInt(3), big.NewInt(1)})
	forks, powers := []*Builder{b.Fork(), b.Fork()}, make([]Slot, 2)
	for i, fork := range forks {
		powers[i] = fork.Constant(big.NewInt(3))
		for range 100 * (i + 1) {
			powers[i] = fork.Dot(One, powers[i], shared)
		}
	}
	for i, fork := range forks {
		powers[i] = b.Join(fork).Apply(powers[i])
	}
	program, _ := b.Finish(t.Context(), []Slot{b.Dot(One, powers...)})
	m, _ := NewMachine(t.Context(), program)
	outputs, _, _ := m.Replay(t.Context(), field, Vector{4})
	if want := field.Mul(9, field.Pow(7, 300)); outputs[0][0] != want || len(program.Constants) != 1 {
		t.Errorf("9 (d + 3)^300 is %d instead of %d, with the constants %v", outputs[0][0], want, program.Constants)
	}
}

func TestEveryKernelCombines(t *testing.T) {
	field, random := modular.Prime(3), rand.New(rand.NewPCG(5, 5))
	for _, count := range []int{1, 2, 17, maxPairs, 3*maxPairs + 1} {
		weights, vectors := make([]uint64, count), make([]Vector, count)
		var want Vector
		for i := range weights {
			weights[i] = field.P - 1 - random.Uint64N(field.P)>>(i%2*49)
			for lane := range Lanes {
				vectors[i][lane] = field.P - 1 - random.Uint64N(field.P)>>(lane%2*49)
				want[lane] = field.Add(want[lane], field.Mul(weights[i], vectors[i][lane]))
			}
		}
		for _, k := range kernels() {
			c, inPlace := NewCombiner(field), slices.Clone(vectors)
			c.kernel = k
			if c.Combine(&inPlace[0], c.Weights(slices.Clone(weights)), inPlace); inPlace[0] != want {
				t.Errorf("%s, %d vectors: got %v, want %v", k.name, count, inPlace[0], want)
			}
		}
	}
}

func TestPartsAndCopiesOfAProgramGiveItsOutputs(t *testing.T) {
	field := modular.Prime(1)
	whole, values := randomTape(field, 77, 900)
	chosen := []int{23, 3, 22, 0, 20}
	m, _ := NewMachine(t.Context(), whole.Only(chosen))
	outputs, _, _ := m.Replay(t.Context(), field, Vector{77})
	for i, output := range chosen {
		if outputs[i][0] != values[output] {
			t.Errorf("output %d of the part is %d, not %d", output, outputs[i][0], values[output])
		}
	}
	if short := whole.Only([]int{23}); len(short.Code) > 20 {
		t.Errorf("a polynomial of three terms keeps %d words", len(short.Code))
	}
}

func TestInversesOfSymbolsShareOneInversion(t *testing.T) {
	field := modular.Prime(0)
	for count := 1; count < 12; count++ {
		b, slots, point := NewBuilder(field, 1, make([]uint64, count)...), make([]Slot, count), make([]Vector, 1+count)
		for i := range slots {
			slots[i], point[1+i] = Symbol(i), Broadcast(uint64(i+2))
		}
		b.NegativeInverses(slots)
		program, _ := b.Finish(t.Context(), slots)
		m, _ := NewMachine(t.Context(), program)
		outputs, _, _ := m.Replay(t.Context(), field, point...)
		for i, output := range outputs {
			if field.Mul(output[5], uint64(i+2)) != field.P-1 {
				t.Fatalf("inverse %d of %d is wrong", i, count)
			}
		}
		starts := program.instructions()
		if inversions := slices.DeleteFunc(starts[:len(starts)-1], func(at int) bool { return program.Code[at+headPairs] > 0 }); len(inversions) != 1 {
			t.Errorf("%d inverses take %d inversions", count, len(inversions))
		}
	}
}

func TestSharedInversionsGiveTheSameValues(t *testing.T) {
	field, random := modular.PrimeFor(2), rand.New(rand.NewPCG(6, 6))
	b := NewBuilder(field, 5, 7)
	slots := []Slot{One, D, Symbol(0), b.Constant(big.NewInt(-11))}
	pick := func() Slot { return slots[random.IntN(len(slots))] }
	for i := range 4 * mostWaiting {
		if slots = append(slots, b.Dot(pick(), pick(), pick(), One, pick())); i%5 == 0 {
			slots = append(slots, b.NegativeInverse(slots[len(slots)-1]))
		}
	}
	program, _ := b.Finish(t.Context(), append(slots, Zero))
	shared, err := program.SharingInversions(t.Context())
	if err != nil || len(shared.Breaks) > len(program.Breaks)/10 {
		t.Fatalf("%d segments are left of %d: %v", len(shared.Breaks), len(program.Breaks), err)
	}
	var outputs [2][]Vector
	for i, p := range []*Program{program, shared} {
		m, _ := NewMachine(t.Context(), p)
		outputs[i], _, _ = m.Replay(t.Context(), field, points(field), Broadcast(123456789))
	}
	if !slices.Equal(outputs[0], outputs[1]) {
		t.Error("the values differ")
	}
}
