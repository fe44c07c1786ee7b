package tape

import (
	"context"
	"math/bits"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
)

// MaxClasses is how many classes of outputs a Selective tells apart.
const MaxClasses = 256

// Classes is a set of classes of outputs.
type Classes [MaxClasses / 64]uint64

// Add puts a class into the set.
func (s *Classes) Add(class int) { s[class/64] |= 1 << (class % 64) }

// Has reports whether a class is in the set.
func (s *Classes) Has(class int) bool { return s[class/64]>>(class%64)&1 == 1 }

// Meets reports whether two sets share a class.
func (s *Classes) Meets(t *Classes) bool { return s[0]&t[0]|s[1]&t[1]|s[2]&t[2]|s[3]&t[3] != 0 }

// Compare orders sets so that each comes before its subsets, and so that those with the lowest classes are together.
func (s *Classes) Compare(t *Classes) int {
	for i := range s {
		if differing := s[i] ^ t[i]; differing != 0 {
			return 1 - 2*int(s[i]>>bits.TrailingZeros64(differing)&1)
		}
	}
	return 0
}

// A Section is the instructions that exactly some classes need.
type Section struct {
	Users Classes
	Words int
}

// A Selective is a program that computes any classes of its outputs at the cost of their own instructions.
//
// The coefficients of one master need only the equations on its cut, which are often a twentieth of a tape. So the
// instructions are sorted by the set of classes that need them, and a replay skips the sections that no wanted class is in.
// An operand has at least the users of its result, so that order is a valid one. It also keeps a cut's values in the cache.
type Selective struct {
	Sections []Section
	program  *Program
	breaks   [][]int // of each section, from its start; nil if the program runs as a whole
	machines *Pool
}

// Selective sorts a program by a class for each output. It takes the program over.
// The result is in memory, since all the work is done on it. Without room for two copies it is a single section.
func (p *Program) Selective(ctx context.Context, classes []int) (*Selective, error) {
	const copies = 2.5 // the lists of instructions count too
	if job.Reserve(ctx, int64(copies*float64(slotBytes)*float64(p.Words()))-slotBytes*int64(len(p.Code))+job.Memory(ctx)/6) != nil {
		return unsorted(p), nil
	}
	if err := p.bringToMemory(); err != nil {
		return nil, err
	}
	starts := p.instructions()
	sets, users := p.users(starts, classes)
	order := lists.UpTo(len(sets))
	slices.SortFunc(order, func(a, b int) int { return sets[a].Compare(&sets[b]) })
	members := make([][]uint32, len(sets))
	for instruction, set := range users {
		members[set] = append(members[set], uint32(instruction))
	}

	outputs, values := p.renameToValues(p.Code)
	s := newScheduler(p, values)
	selective := &Selective{}
	var counts []int // of the instructions in each section
	for _, set := range order {
		if set == 0 || members[set] == nil {
			continue
		}
		first := s.Next()
		for _, instruction := range members[set] {
			if err := s.add(ctx, p.Code[starts[instruction]:starts[instruction+1]]); err != nil {
				return nil, err
			}
		}
		if err := s.flush(ctx); err != nil {
			return nil, err
		}
		selective.Sections = append(selective.Sections, Section{Users: sets[set]})
		counts = append(counts, int(s.Next()-first))
	}
	*p = Program{}
	s.inversions, s.waiting = nil, nil // they point into the code
	sorted, err := s.finishInPlace(ctx, renamed(outputs, s.slots))
	if err != nil {
		return nil, err
	}
	if !selective.divide(sorted, counts) {
		return unsorted(sorted), nil
	}
	return selective, nil
}

func unsorted(p *Program) *Selective {
	everyone := Section{Words: p.Words()}
	for class := range MaxClasses {
		everyone.Users.Add(class)
	}
	return &Selective{Sections: []Section{everyone}, program: p, machines: NewPool(p)}
}

// divide finds the sections in the finished code. It fails if that has lost an instruction.
func (s *Selective) divide(p *Program, counts []int) bool {
	s.program = p
	s.machines = NewPool(p)
	code := p.Code
	for i, count := range counts {
		words := 0
		for range count {
			if words == len(code) {
				return false
			}
			words += headerWords + 2*int(code[words+headPairs])
		}
		s.Sections[i].Words = words
		s.breaks = append(s.breaks, breaks(code[:words]))
		code = code[words:]
	}
	return s.breaks != nil
}

// users returns some sets of classes, the empty one first, and for each instruction the set that needs it.
func (p *Program) users(starts, classes []int) (sets []Classes, users []uint32) {
	u := unions{numbers: map[Classes]uint32{}, known: map[[2]uint32]uint32{}}
	u.number(Classes{})
	live := make([]uint32, p.Registers)
	for i, register := range p.Outputs {
		var own Classes
		own.Add(classes[i])
		live[register] = u.of(live[register], u.number(own))
	}
	users = make([]uint32, len(starts)-1)
	for i := len(users) - 1; i >= 0; i-- {
		code := p.Code[starts[i]:starts[i+1]]
		set := live[code[headDestination]]
		users[i] = set
		live[code[headDestination]] = 0
		for _, operand := range code[headScale:] {
			if live[operand] != set {
				live[operand] = u.of(live[operand], set)
			}
		}
	}
	return u.sets, users
}

// unions numbers sets of classes, and remembers their unions.
type unions struct {
	sets    []Classes
	numbers map[Classes]uint32
	known   map[[2]uint32]uint32
	latest  [][2]uint32 // for each set: another one, and their union
}

func (u *unions) number(set Classes) uint32 {
	n, known := u.numbers[set]
	if !known {
		n = uint32(len(u.sets))
		u.numbers[set] = n
		u.sets = append(u.sets, set)
		u.latest = append(u.latest, [2]uint32{0, n})
	}
	return n
}

func (u *unions) of(a, b uint32) uint32 {
	if u.latest[a][0] == b {
		return u.latest[a][1]
	}
	union, known := u.known[[2]uint32{a, b}]
	if !known {
		set := u.sets[a]
		for i, word := range u.sets[b] {
			set[i] |= word
		}
		union = u.number(set)
		u.known[[2]uint32{a, b}] = union
	}
	u.latest[a] = [2]uint32{b, union}
	return union
}

// Bytes returns the memory of the code, and that which each thread's replays take.
func (s *Selective) Bytes() (code, thread int64) {
	return int64(len(s.program.Code)) * slotBytes, int64(s.program.Registers) * Lanes * 8
}

// Replay computes some classes at a point, and passes the machine to read, which may take their outputs.
// It is safe for concurrent use, and reports singular points as Machine.Replay does.
func (s *Selective) Replay(ctx context.Context, field modular.Field, point []Vector, wanted *Classes,
	read func(*Machine)) (singular uint32, err error) {
	m, err := s.machines.take(ctx)
	if err != nil {
		return 0, err
	}
	defer s.machines.put(m)
	m.enter(field, point)
	if s.breaks == nil {
		singular, err = m.runAll(ctx)
	}
	code := s.program.Code
	for i := 0; i < len(s.breaks) && err == nil; i++ {
		section := &s.Sections[i]
		if section.Users.Meets(wanted) {
			var zeros uint32
			zeros, err = m.run(ctx, code, s.breaks[i])
			singular |= zeros
		}
		code = code[section.Words:]
	}
	if err == nil {
		read(m)
	}
	return singular, err
}
