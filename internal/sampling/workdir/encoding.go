package workdir

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"hash"
	"io"
	"math/big"
	"slices"

	"ibp/internal/sampling/tape"
)

// Numbers have 64 bits and slots 32, the lowest byte first. A list or a text
// starts with its length, and a large integer is a text in base 16.
const (
	numberBytes = 8
	slotBytes   = 4
	// slotsAtOnce is how much of a tape is converted between two looks at the context.
	slotsAtOnce = 1 << 16
)

var byteOrder = binary.LittleEndian

// An encoder writes values and hashes them. Its buffer keeps the first error.
type encoder struct {
	out  *bufio.Writer
	hash hash.Hash
	err  error // of something that was to be encoded
}

func newEncoder(w io.Writer) *encoder {
	h := sha256.New()
	return &encoder{out: bufio.NewWriterSize(io.MultiWriter(w, h), 1<<16), hash: h}
}

// sum returns the digest of everything so far.
func (e *encoder) sum() digest {
	_ = e.out.Flush()
	return digest(e.hash.Sum(nil))
}

func (e *encoder) bytes(data []byte)   { _, _ = e.out.Write(data) }
func (e *encoder) word(x uint64)       { e.bytes(byteOrder.AppendUint64(e.out.AvailableBuffer(), x)) }
func (e *encoder) int(n int)           { e.word(uint64(n)) }
func (e *encoder) ints(list []int)     { putList(e, list, e.int) }
func (e *encoder) integer(n *big.Int)  { e.text(n.Text(16)) }
func (e *encoder) rational(x *big.Rat) { e.integer(x.Num()); e.integer(x.Denom()) }

func (e *encoder) flag(on bool) {
	if on {
		e.int(1)
	} else {
		e.int(0)
	}
}

func (e *encoder) text(s string) {
	e.int(len(s))
	e.bytes([]byte(s))
}

func (e *encoder) vector(v tape.Vector) {
	data := e.out.AvailableBuffer()
	for _, x := range v {
		data = byteOrder.AppendUint64(data, x)
	}
	e.bytes(data)
}

// slots writes them without their number.
func (e *encoder) slots(list []tape.Slot) error {
	var data []byte
	for chunk := range slices.Chunk(list, slotsAtOnce) {
		data = data[:0]
		for _, s := range chunk {
			data = byteOrder.AppendUint32(data, uint32(s))
		}
		if _, err := e.out.Write(data); err != nil {
			return err
		}
	}
	return nil
}

func putList[T any](e *encoder, list []T, put func(T)) {
	e.int(len(list))
	for _, item := range list {
		put(item)
	}
}

// A decoder reads what an encoder wrote. After its first error it gives zeros.
type decoder struct {
	in      io.Reader
	version uint64 // of the file
	left    int64  // bytes, which bound every length that the input claims
	err     error
	outside error // one that is not the input's fault
	scratch []byte
}

var errMalformed = errors.New("its content is malformed")

// require makes the input malformed unless a condition holds.
func (d *decoder) require(condition bool) {
	if !condition && d.err == nil {
		d.err = errMalformed
	}
}

// take ends the decoding at an error of package tape, unless that is nil.
func (d *decoder) take(err error) {
	if d.err != nil || err == nil {
		return
	}
	d.err = err
	if !errors.Is(err, tape.ErrMalformed) {
		d.outside = err
	}
}

// bytes returns a slice that lasts until the next call.
func (d *decoder) bytes(n int) []byte {
	d.scratch = slices.Grow(d.scratch[:0], n)[:n]
	d.require(int64(n) <= d.left)
	if d.err == nil {
		_, d.err = io.ReadFull(d.in, d.scratch)
		d.left -= int64(n)
	}
	if d.err != nil {
		clear(d.scratch)
	}
	return d.scratch
}

func (d *decoder) word() uint64   { return byteOrder.Uint64(d.bytes(numberBytes)) }
func (d *decoder) int() int       { return int(d.word()) }
func (d *decoder) ints() []int    { return getList(d, d.int) }
func (d *decoder) text() string   { return string(d.bytes(d.length(1))) }
func (d *decoder) digest() digest { return digest(d.bytes(sha256.Size)) }

// length reads that of a list whose items take at least some bytes each.
func (d *decoder) length(itemBytes int64) int {
	n := d.word()
	d.require(n <= uint64(d.left/itemBytes))
	if d.err != nil {
		return 0
	}
	return int(n)
}

// below reads a number from 0 to limit-1.
func (d *decoder) below(limit int) int {
	n := d.word()
	d.require(n < uint64(limit))
	return int(n)
}

func (d *decoder) integer() *big.Int {
	n, ok := new(big.Int).SetString(d.text(), 16)
	d.require(ok)
	return n
}

// vector reads residues modulo a prime.
func (d *decoder) vector(prime uint64) (v tape.Vector) {
	data := d.bytes(len(v) * numberBytes)
	for lane := range v {
		v[lane] = byteOrder.Uint64(data[lane*numberBytes:])
		d.require(v[lane] < prime)
	}
	return v
}

// slots fills a list.
func (d *decoder) slots(list []tape.Slot) error {
	for chunk := range slices.Chunk(list, slotsAtOnce) {
		data := d.bytes(len(chunk) * slotBytes)
		if d.err != nil {
			return d.err
		}
		for i := range chunk {
			chunk[i] = tape.Slot(byteOrder.Uint32(data[i*slotBytes:]))
		}
	}
	return d.err
}

func getList[T any](d *decoder, get func() T) (list []T) {
	for n := d.length(numberBytes); len(list) < n && d.err == nil; {
		list = append(list, get())
	}
	return list
}

// An interruptibleReader fails once its context has ended.
type interruptibleReader struct {
	ctx context.Context
	io.Reader
}

func (r interruptibleReader) Read(p []byte) (int, error) {
	if r.ctx.Err() != nil {
		return 0, context.Cause(r.ctx)
	}
	return r.Reader.Read(p)
}

// An interruptibleWriter fails once its context has ended.
type interruptibleWriter struct {
	ctx context.Context
	io.Writer
}

func (w interruptibleWriter) Write(p []byte) (int, error) {
	if w.ctx.Err() != nil {
		return 0, context.Cause(w.ctx)
	}
	return w.Writer.Write(p)
}
