package stdlib

import (
	"flag"
	"fmt"
	"testing"
)

var slow = flag.Bool("slow", false, "also reduce the samples that take seconds")

// Kira's masters need not be ours, so the right sides are reduced too.
func TestBothSidesOfKirasRulesReduceToTheSame(t *testing.T) {
	skipIfShort(t)
	needSamples(t)
	for _, c := range []struct {
		folder, name, table string
		rules               int
		isSlow              bool
	}{
		{"kira-prop2L", "asyR1prop2Ltopo01310X11111N1", "kira_table.EXCERPT.m", 1677, false},
		{"jobs/box1L-x", "loooopppp", "results/loooopppp/kira_target.m", 10, false},
		{"jobs/box1L-eta", "loooopppp", "results/loooopppp/kira_target.m", 4, false},
		{"jobs/sunset2L", "sunset", "results/sunset/kira_targets.kira", 9, false},
		{"jobs/dy3L-cut", "topo1", "results/topo1/kira_toreducetoreduce.txt.m", 191, true},
	} {
		options := []string{"", `, method="rules"`}
		if c.isSlow {
			options = options[:1] // the rules take minutes here
		}
		for _, option := range options {
			t.Run(c.folder+option, func(t *testing.T) {
				if c.isSlow && !*slow {
					t.Skip("it takes seconds; -slow runs it")
				}
				verifying(t, fmt.Sprintf(`family f = read_family("%[1]s", name=%[2]q)
					rules = read_table("%[1]s/%[3]s", f)
					assert len(rules) == %[4]d
					sides = []
					for rule in rules { sides = append(sides, [rule.left, rule.right]) }
					reduced = reduce(sides%[5]s)
					for i in 1..len(rules) {
						assert reduced[i][1] == reduced[i][2]
						assert (reduced[i][1] == 0) == (rules[i].right == 0)
					}`, samples+c.folder, c.name, c.table, c.rules, option))
			})
		}
	}
}
