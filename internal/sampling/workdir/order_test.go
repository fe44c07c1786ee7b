package workdir

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"ibp/internal/sampling/reconstruct"
)

// collect runs a delegating reduction, and returns its next order through a file, or nil at the end.
func collect(t *testing.T, path string, previous *Order, workers int) *Order {
	t.Helper()
	p := newProcess(t, path)
	p.Delegate = func(int) bool { return true }
	err := p.reduce(testKey, 70)
	lack, lacking := errors.AsType[*Lack](err)
	if !lacking {
		must(t, err)
		return nil
	}
	order, place := lack.Order(previous, workers), filepath.Join(path, "order")
	must(t, order.Write(p.ctx, place))
	read, err := ReadOrder(p.ctx, place)
	if err != nil || !reflect.DeepEqual(read, order) {
		t.Fatalf("wrote %v, read %v: %v", order, read, err)
	}
	return read
}

func TestFewOrdersSuffice(t *testing.T) {
	alone := newProcess(t, t.TempDir())
	must(t, alone.reduce(testKey, 70))
	needed := len(contents(t, alone.path)) - 1

	path, rounds, ordered := t.TempDir(), 0, 0
	for order := collect(t, path, nil, 3); order != nil; order = collect(t, path, order, 3) {
		must(t, New(path).Fill(t.Context(), order, order.Batches))
		rounds, ordered = rounds+1, ordered+len(order.Batches)
	}
	if rounds < 2 || rounds > 6 || ordered > 3*needed {
		t.Errorf("%d rounds with %d samples, of which %d are needed", rounds, ordered, needed)
	}
}

func TestLostSamplesAloneAreOrderedAgain(t *testing.T) {
	path := t.TempDir()
	first := collect(t, path, nil, 8)
	again := collect(t, path, first, 8)
	if !slices.Equal(again.Batches, first.Batches) || again.Fruitless != 1 || collect(t, path, again, 8).Fruitless != 2 {
		t.Errorf("after nothing arrived of %v, the order is %v", first, again)
	}
	must(t, New(path).Fill(t.Context(), again, again.Batches[2:]))
	if rest := collect(t, path, again, 8); !slices.Equal(rest.Batches, first.Batches[:2]) || rest.Fruitless != 0 {
		t.Errorf("after two samples were lost, the order is %v", rest)
	}
}

func TestOrderNeedsItsOwnPlan(t *testing.T) {
	p := newProcess(t, t.TempDir())
	order := collect(t, p.path, nil, 1)
	must(t, os.Remove(p.file(testKey, planEnding).path))
	missing := p.Fill(p.ctx, order, order.Batches)
	must(t, p.reduce(testKey, 2))
	if replaced := p.Fill(p.ctx, order, order.Batches); missing == nil || replaced == nil {
		t.Errorf("without the plan: %v; with another: %v", missing, replaced)
	}
}

// The file was written by the first release. Never write it again: a run may outlast an update.
func TestOrderVersion1Opens(t *testing.T) {
	order, err := ReadOrder(t.Context(), copyOf(t, "testdata/order-v1"))
	want := &Order{key: testKey, plan: digest{1, 2, 3}, Batches: []reconstruct.Batch{{Number: 9}, {Prime: 4, Number: 1}}, Fruitless: 2}
	if err != nil || !reflect.DeepEqual(order, want) {
		t.Errorf("got %v, %v", order, err)
	}
}

// copyOf protects a file from a reader that removes what it takes for damaged.
func copyOf(t *testing.T, path string) string {
	data, err := os.ReadFile(path)
	must(t, err)
	copied := filepath.Join(t.TempDir(), "copy")
	must(t, os.WriteFile(copied, data, 0o666))
	return copied
}
