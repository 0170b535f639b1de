// Package flac decodes FLAC streams (RFC 9639), of 4 to 32 bits and at any rate.
package flac

import (
	"bufio"
	"errors"
	"io"
	"slices"
)

// Info is what a stream's header says.
type Info struct {
	RateHz, Channels, Bits int
	Samples                int64 // of each channel, or 0 if it is not stated
}

// A Decoder gives a stream's frames in turn.
type Decoder struct {
	Info
	in       bitReader
	channels [][]int64
}

// NewDecoder reads the header of a stream, which starts with its four letters.
func NewDecoder(in *bufio.Reader) (*Decoder, error) {
	const streamInfo, infoBytes = 0, 34
	d := &Decoder{in: bitReader{source: in}}
	r := &d.in
	r.read(32)
	for last := false; !last && r.err == nil; {
		last = r.read(1) == 1
		kind, size := r.read(7), int(r.read(24))
		if kind == streamInfo && size >= infoBytes && d.Channels == 0 {
			r.read(32) // the sizes of blocks
			r.read(48) // and of frames
			d.Info = Info{RateHz: int(r.read(20)), Channels: int(r.read(3)) + 1, Bits: int(r.read(5)) + 1, Samples: int64(r.read(36))}
			size -= 18
		}
		if _, err := in.Discard(size); err != nil {
			return nil, err
		}
	}
	if r.err == nil && d.Bits < 4 {
		return nil, errors.New("its header lacks the format")
	}
	d.channels = make([][]int64, d.Channels)
	return d, r.err
}

// How a frame codes two channels.
const leftSide, sideRight, midSide = 8, 9, 10

// Next returns the samples of each channel in the next frame, until the one after it is read.
func (d *Decoder) Next() ([][]int64, error) {
	r := &d.in
	// Taggers append ID3 and APE tags.
	if head, err := r.source.Peek(3); len(head) == 0 {
		return nil, err
	} else if slices.Contains([]string{"TAG", "ID3", "APE"}, string(head)) {
		return nil, io.EOF
	}
	size, coding, err := d.frameHeader()
	for i := 0; i < d.Channels && err == nil; i++ {
		bits := d.Bits
		if i == 0 && coding == sideRight || i == 1 && (coding == leftSide || coding == midSide) {
			bits++
		}
		d.channels[i] = slices.Grow(d.channels[i][:0], size)[:size]
		err = r.subframe(d.channels[i], bits)
	}
	if err == nil {
		r.read(r.count) // to the end of the byte
		if r.read(16); r.crc != 0 {
			err = errors.New("a frame fails its checksum")
		}
	}
	if r.err != nil {
		return nil, r.err
	} else if err != nil {
		return nil, err
	}
	if coding >= leftSide {
		unmix(coding, d.channels[0], d.channels[1])
	}
	return d.channels, nil
}

// frameHeader leaves its own checksum to the frame's, which covers it.
func (d *Decoder) frameHeader() (size, coding int, err error) {
	r := &d.in
	if r.crc = 0; r.read(15) != 0x7FFC {
		return 0, 0, errors.New("a frame does not start where the last one ends")
	}
	r.read(1)
	sizeCode, rateCode, coding, bitsCode := int(r.read(4)), r.read(4), int(r.read(4)), r.read(3)
	r.read(1)
	for first := r.read(8); first&0xC0 == 0xC0; first = first << 1 & 0xFF { // its number, coded as UTF-8 is
		r.read(8)
	}
	switch {
	case sizeCode == 1:
		size = 192
	case sizeCode >= 2 && sizeCode <= 5:
		size = 144 << sizeCode
	case sizeCode == 6 || sizeCode == 7:
		size = int(r.read(8*(sizeCode-5))) + 1
	case sizeCode >= 8:
		size = 1 << sizeCode
	}
	rateHz := [16]int{d.RateHz, 88200, 176400, 192000, 8000, 16000, 22050, 24000, 32000, 44100, 48000, 96000}[rateCode]
	switch rateCode {
	case 12:
		rateHz = 1000 * int(r.read(8))
	case 13:
		rateHz = int(r.read(16))
	case 14:
		rateHz = 10 * int(r.read(16))
	}
	r.read(8)
	channels := coding + 1
	if coding >= leftSide {
		channels = 2
	}
	if size == 0 || coding > midSide || channels != d.Channels || rateHz != d.RateHz || [8]int{d.Bits, 8, 12, 0, 16, 20, 24, 32}[bitsCode] != d.Bits {
		return 0, 0, errors.New("a frame is not in the format that its header states")
	}
	return size, coding, nil
}

func unmix(coding int, first, second []int64) {
	for i, a := range first {
		switch b := second[i]; coding {
		case leftSide:
			second[i] = a - b
		case sideRight:
			first[i] = a + b
		case midSide:
			sum := a<<1 | b&1
			first[i], second[i] = (sum+b)>>1, (sum-b)>>1
		}
	}
}
