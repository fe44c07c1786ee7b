package flow

import "golang.org/x/sys/cpu"

// productsAVX2 is portableProducts, for at least one chunk.
//
//go:noescape
func productsAVX2(sums *[lanes]int64, chunks []chunk, planes *[lanes][]int64)

func products(sums *[lanes]int64, chunks []chunk, planes *[lanes][]int64) {
	if cpu.X86.HasAVX2 {
		productsAVX2(sums, chunks, planes)
	} else {
		portableProducts(sums, chunks, planes)
	}
}
