package stdlib

import (
	"bytes"
	"cmp"
	"compress/flate"
	"context"
	"encoding/binary"
	"hash/crc32"
	"io"

	"ibp/internal/support/job"
)

// compressed returns a filler that writes in gzip's format, and compresses on all threads.
func compressed(ctx context.Context, fill filler) filler {
	return func(w io.Writer) (err error) {
		archive := &gzipWriter{out: job.NewSpool(ctx, w)}
		defer func() { err = cmp.Or(err, archive.out.Close()) }()
		archive.out.Print(gzipHeader)
		if err := fill(archive); err != nil {
			return err
		}
		archive.compress((*flate.Writer).Close)
		archive.out.Print(string(binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(nil, archive.checksum), uint32(archive.size))))
		return nil
	}
}

// gzipHeader names the method, deflate, and neither a file, a time nor a system.
const gzipHeader = "\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\xff"

const gzipChunk = 1 << 20

// gzipWriter compresses chunks of a fixed size on their own. Flushed, they join to one stream.
type gzipWriter struct {
	out      *job.Spool
	chunk    []byte
	checksum uint32
	size     int64
}

func (g *gzipWriter) Write(text []byte) (int, error) {
	g.checksum, g.size = crc32.Update(g.checksum, crc32.IEEETable, text), g.size+int64(len(text))
	for rest := text; len(rest) > 0 && g.out.Err() == nil; {
		n := min(len(rest), gzipChunk-len(g.chunk))
		g.chunk, rest = append(g.chunk, rest[:n]...), rest[n:]
		if len(g.chunk) == gzipChunk {
			g.compress((*flate.Writer).Flush)
		}
	}
	return len(text), g.out.Err()
}

func (g *gzipWriter) compress(end func(*flate.Writer) error) {
	chunk, level := g.chunk, flate.BestSpeed
	g.chunk = nil
	if g.size < gzipChunk {
		level = flate.DefaultCompression // a small file can afford it
	}
	g.out.Add(len(chunk), func(text []byte) ([]byte, error) {
		buffer := bytes.NewBuffer(text)
		deflate, err := flate.NewWriter(buffer, level)
		if err == nil {
			_, err = deflate.Write(chunk)
		}
		if err == nil {
			err = end(deflate)
		}
		return buffer.Bytes(), err
	})
}
