// Package samples reads streams of samples, however their source divides them.
package samples

import (
	"fmt"
	"io"
)

// Reader is channel.Reader.
type Reader interface {
	Read(dst []float32) (int, error)
}

// mostEmptyReads in a row show that a reader is stuck, as in package bufio.
const mostEmptyReads = 100

// Fill reads until dst is full, or r gives an error such as [io.EOF].
func Fill(r Reader, dst []float32) (n int, err error) {
	for empty := 0; n < len(dst) && err == nil; {
		var got int
		got, err = r.Read(dst[n:])
		switch {
		case got < 0 || got > len(dst)-n:
			return n, fmt.Errorf("a reader claims %d samples where %d fit; return how many it wrote", got, len(dst)-n)
		case got > 0:
			n, empty = n+got, 0
		case err == nil:
			if empty++; empty == mostEmptyReads {
				err = fmt.Errorf("%w; a reader must return io.EOF at its end", io.ErrNoProgress)
			}
		}
	}
	return n, err
}

// Clip reads samples that are in memory.
type Clip []float32

func (c *Clip) Read(dst []float32) (int, error) {
	n := copy(dst, *c)
	if *c = (*c)[n:]; len(*c) == 0 {
		return n, io.EOF
	}
	return n, nil
}
