package flac

import (
	"bufio"
	"errors"
	"io"
	"math/bits"
)

// A bitReader takes no byte before it is needed. After an error it gives ones.
type bitReader struct {
	source *bufio.Reader
	held   uint64
	count  int // of the low bits of held that are unread
	crc    uint16
	err    error
}

// crcTable is for x¹⁶ + x¹⁵ + x² + 1.
var crcTable = func() (table [256]uint16) {
	for i := range table {
		crc := uint16(i) << 8
		for range 8 {
			crc = crc<<1 ^ 0x8005*(crc>>15)
		}
		table[i] = crc
	}
	return table
}()

func (r *bitReader) take() {
	b, err := r.source.ReadByte()
	if err != nil {
		if b, r.err = 0xFF, err; errors.Is(err, io.EOF) {
			r.err = io.ErrUnexpectedEOF
		}
	}
	r.held, r.count, r.crc = r.held<<8|uint64(b), r.count+8, r.crc<<8^crcTable[byte(r.crc>>8)^b]
}

// read returns up to 56 bits.
func (r *bitReader) read(n int) uint64 {
	for r.count < n {
		r.take()
	}
	r.count -= n
	return r.held >> r.count & (1<<n - 1)
}

func (r *bitReader) signed(n int) int64 { return int64(r.read(n)<<(64-n)) >> (64 - n) }

// unary counts the zeros before a one.
func (r *bitReader) unary() (zeros uint64) {
	for {
		if length := bits.Len64(r.held & (1<<r.count - 1)); length > 0 {
			zeros, r.count = zeros+uint64(r.count-length), length-1
			return zeros
		}
		zeros, r.count = zeros+uint64(r.count), 0
		r.take()
	}
}
