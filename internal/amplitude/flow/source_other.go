//go:build !amd64

package flow

func products(sums *[lanes]int64, chunks []chunk, planes *[lanes][]int64) {
	portableProducts(sums, chunks, planes)
}
