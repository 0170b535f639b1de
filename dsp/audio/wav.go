package audio

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
)

// Format tags (RFC 2361).
const (
	wavPCM        = 0x0001
	wavFloat      = 0x0003
	wavALaw       = 0x0006
	wavMuLaw      = 0x0007
	wavExtensible = 0xFFFE
)

var compressedWAV = map[uint16]foreignError{
	0x0002: {"ADPCM in WAV", "wav"},
	0x0011: {"IMA ADPCM in WAV", "wav"},
	0x0031: {"GSM in WAV", "wav"},
	0x0055: {"MP3 in WAV", "mp3"},
}

// wavStreamed is the data size that sox writes, and reads, as "unknown".
const wavStreamed = 0x7FFFF000

// mostWAVBytes is the longest data that a plain header states. Larger sizes mean "unknown".
const mostWAVBytes = 0xFFFF0000 - 1

func isWAV(head []byte) bool {
	return len(head) >= 12 && string(head[8:12]) == "WAVE" &&
		slices.Contains([]string{"RIFF", "RIFX", "RF64", "BW64"}, string(head[:4]))
}

// A wavParser walks the chunks of a WAV file without seeking.
type wavParser struct {
	in       *bufio.Reader
	order    binary.ByteOrder
	offset   int64 // bytes consumed
	riffEnd  int64 // where the header says that the file ends
	ds64Size int64 // the size of the data in an RF64 file
}

// readWAVHeader leaves in at the first sample.
func readWAVHeader(in *bufio.Reader) (layout, error) {
	p := wavParser{in: in, order: binary.LittleEndian}
	riff, err := p.take(12)
	if err != nil {
		return layout{}, err
	}
	l := layout{bigEndian: string(riff[:4]) == "RIFX"}
	if l.bigEndian {
		p.order = binary.BigEndian
	}
	p.riffEnd = 8 + int64(p.order.Uint32(riff[4:]))
	for {
		head, err := p.take(8)
		if err != nil {
			return l, err
		}
		id, size := string(head[:4]), int64(p.order.Uint32(head[4:]))
		switch {
		case id == "data" && l.Encoding == 0:
			return l, errors.New("no format chunk comes before the samples; export the file again")
		case id == "data":
			l.headerBytes, l.dataBytes = p.offset, p.dataBytes(size)
			return l, nil
		case !isChunkID(head):
			return l, fmt.Errorf("the WAV header is damaged at byte %d; export the file again", p.offset-8)
		}
		body, err := p.chunk(size)
		if err != nil {
			return l, err
		}
		if id == "ds64" && len(body) >= 16 {
			p.ds64Size = int64(p.order.Uint64(body[8:]))
		} else if id == "fmt " {
			if l.Format, err = p.format(body); err != nil {
				return l, err
			}
		}
	}
}

func isChunkID(b []byte) bool {
	return len(b) >= 4 && !slices.ContainsFunc(b[:4], func(c byte) bool { return c < ' ' || c > '~' })
}

func (p *wavParser) take(n int64) ([]byte, error) {
	b := make([]byte, n)
	_, err := io.ReadFull(p.in, b)
	p.offset += n
	return b, err
}

// chunk consumes a chunk's body, and returns as much of it as any chunk needs.
func (p *wavParser) chunk(size int64) ([]byte, error) {
	body, err := p.take(min(size, 40))
	if err != nil {
		return nil, err
	}
	rest, err := io.CopyN(io.Discard, p.in, size-int64(len(body)))
	p.offset += rest
	if err == nil && size%2 == 1 {
		// An odd chunk is padded, but some writers forget.
		next, _ := p.in.Peek(4)
		if !slices.Contains([]string{"fmt ", "fact", "data", "LIST"}, string(next)) {
			_, err = p.take(1)
		}
	}
	return body, err
}

func (p *wavParser) format(b []byte) (Format, error) {
	if len(b) < 16 || p.order.Uint16(b) == wavExtensible && len(b) < 28 {
		return Format{}, errors.New("the WAV format chunk is too short; export the file again")
	}
	f := Format{RateHz: int(p.order.Uint32(b[4:])), Channels: int(p.order.Uint16(b[2:]))}
	tag, blockAlign, bits := p.order.Uint16(b), int(p.order.Uint16(b[12:])), int(p.order.Uint16(b[14:]))
	if tag == wavExtensible {
		// The tag opens the sub-format's GUID; RIFX writers differ on its half.
		tag = p.order.Uint16(b[24:]) | p.order.Uint16(b[26:])
	}
	if known, ok := compressedWAV[tag]; ok {
		return f, known
	}
	width := (bits + 7) / 8
	switch tag {
	case wavPCM, wavFloat:
	case wavALaw, wavMuLaw:
		width, blockAlign = 1, 0 // whatever the header says
	default:
		return f, foreignError{kind: fmt.Sprintf("WAV of format 0x%04X", tag)}
	}
	for e := S16; e <= F64; e++ {
		if encodings[e].wavTag == tag && e.bytes() == width {
			f.Encoding = e
		}
	}
	switch {
	case f.Encoding == 0:
		return f, foreignError{kind: fmt.Sprintf("WAV of %d bits", bits)}
	case width == 3 && f.Channels > 0 && blockAlign == 4*f.Channels:
		return f, errors.New("24-bit samples in 4 bytes each could lie at either end of them; export the file as 24 or 32 bits")
	}
	return f, nil
}

// dataBytes returns the size of the samples, given what their chunk states.
func (p *wavParser) dataBytes(stated int64) int64 {
	after := p.riffEnd - p.offset - stated // what the header leaves for later chunks
	switch {
	case p.ds64Size > 0 && (stated == math.MaxUint32 || stated == 0):
		return p.ds64Size
	case stated == 0:
		if after >= 8 {
			if next, _ := p.in.Peek(8); len(next) == 8 && isChunkID(next) && int64(p.order.Uint32(next[4:])) <= after-8 {
				return 0 // truly empty
			}
		}
		return unknown
	case stated >= 0xFFFF0000, stated >= 0x7FFF0000 && stated <= 0x80000000 && (after < 8 || p.riffEnd > math.MaxUint32):
		return unknown // writers to pipes state about 2 or 4 GB
	}
	return stated
}

// wavHeader returns the header of a mono file. A size that is unknown, or too
// large for 32 bits, is marked as in a stream, so that readers go on to the end.
func wavHeader(f Format, dataBytes int64) []byte {
	if !wavCanState(dataBytes) {
		dataBytes = wavStreamed
	}
	le := binary.LittleEndian
	tag, width := encodings[f.Encoding].wavTag, f.Encoding.bytes()
	h := []byte("RIFF\x00\x00\x00\x00WAVEfmt \x10\x00\x00\x00")
	h = le.AppendUint16(h, tag)
	h = le.AppendUint16(h, 1)
	h = le.AppendUint32(h, uint32(f.RateHz))
	h = le.AppendUint32(h, uint32(f.RateHz*width))
	h = le.AppendUint16(h, uint16(width))
	h = le.AppendUint16(h, uint16(8*width))
	if tag != wavPCM { // these need an extension size and a count of samples
		le.PutUint32(h[16:], 18)
		h = append(h, "\x00\x00fact\x04\x00\x00\x00"...)
		h = le.AppendUint32(h, uint32(dataBytes/int64(width)))
	}
	h = le.AppendUint32(append(h, "data"...), uint32(dataBytes))
	le.PutUint32(h[4:], uint32(int64(len(h))-8+dataBytes+dataBytes%2))
	return h
}

func wavCanState(dataBytes int64) bool { return dataBytes != unknown && dataBytes <= mostWAVBytes }
