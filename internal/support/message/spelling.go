package message

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Closest returns the candidate that word is most likely a misspelling of, if any is near.
func Closest(word string, candidates []string) (closest string, found bool) {
	length := utf8.RuneCountInString(word)
	reach := min((length+1)/3, 3)
	for _, candidate := range slices.Sorted(slices.Values(candidates)) {
		if len(word) > 4*(len(candidate)+reach) {
			continue
		}
		distance := levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(candidate))
		if distance > 1 && sortedLetters(word) == sortedLetters(candidate) {
			distance-- // two letters swapped are one slip
		}
		if distance <= reach {
			closest, found, reach = candidate, true, distance-1
		}
	}
	return closest, found
}

func sortedLetters(word string) string { return string(slices.Sorted(slices.Values([]rune(word)))) }
