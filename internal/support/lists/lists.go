// Package lists has the few operations on slices that the standard library lacks. Each returns a new slice.
package lists

import (
	"cmp"
	"slices"
)

// Map converts each item.
func Map[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

// TryMap is Map for a conversion that may fail. It stops at the first error.
func TryMap[From, To any](items []From, convert func(From) (To, error)) ([]To, error) {
	converted := make([]To, len(items))
	for i, item := range items {
		var err error
		if converted[i], err = convert(item); err != nil {
			return nil, err
		}
	}
	return converted, nil
}

// FlatMap joins the parts of all items. It is nil if there are none.
func FlatMap[From, To any](items []From, parts func(From) []To) (all []To) {
	for _, item := range items {
		all = append(all, parts(item)...)
	}
	return all
}

// Filter returns the items that pass a test, or nil.
func Filter[T any](items []T, passes func(T) bool) (kept []T) {
	for _, item := range items {
		if passes(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// Distinct keeps the first of equal items.
func Distinct[T comparable](items []T) []T { return DistinctBy(items, func(item T) T { return item }) }

// DistinctBy keeps the first of the items with equal keys.
func DistinctBy[T any, K comparable](items []T, keyOf func(T) K) (kept []T) {
	seen := map[K]bool{}
	for _, item := range items {
		if key := keyOf(item); !seen[key] {
			seen[key] = true
			kept = append(kept, item)
		}
	}
	return kept
}

// SortedSet returns the distinct items in rising order, or nil.
func SortedSet[T cmp.Ordered](items []T) []T {
	return slices.Compact(slices.Sorted(slices.Values(items)))
}

// Pick returns the items at some places.
func Pick[T any](items []T, places []int) []T {
	return Map(places, func(i int) T { return items[i] })
}

// Places returns those of the items that pass a test.
func Places[T any](items []T, passes func(T) bool) (places []int) {
	for i, item := range items {
		if passes(item) {
			places = append(places, i)
		}
	}
	return places
}

// UpTo returns 0 to n-1.
func UpTo[N ~int | ~int32 | ~uint32](n N) (numbers []N) {
	numbers = slices.Grow(numbers, int(max(n, 0)))
	for i := N(0); i < n; i++ {
		numbers = append(numbers, i)
	}
	return numbers
}

// Sum adds numbers.
func Sum(numbers []int) (sum int) {
	for _, n := range numbers {
		sum += n
	}
	return sum
}
