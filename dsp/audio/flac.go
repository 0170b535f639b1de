package audio

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/tipring/tipring/dsp/audio/internal/flac"
)

func isFLAC(head []byte) bool { return bytes.HasPrefix(head, []byte("fLaC")) }

// flacSamples gives a FLAC stream as plain little-endian samples.
type flacSamples struct {
	stream  *flac.Decoder
	width   int // bytes of a sample
	frame   []byte
	pending []byte // the part of it that is unread
}

func readFLACHeader(in *bufio.Reader) (layout, error) {
	stream, err := flac.NewDecoder(in)
	if err != nil {
		return layout{}, explainFLAC(err)
	}
	l := layout{Format: Format{stream.RateHz, stream.Channels, S16}, dataBytes: unknown}
	if stream.Bits > 24 {
		l.Encoding = S32
	} else if stream.Bits > 16 {
		l.Encoding = S24
	}
	if stream.Samples > 0 {
		l.dataBytes = stream.Samples * int64(l.frameBytes())
	}
	l.decoded = &flacSamples{stream: stream, width: l.Encoding.bytes()}
	return l, nil
}

func explainFLAC(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return err
	}
	return fmt.Errorf("damaged FLAC (%w); copy or export it again", err)
}

func (f *flacSamples) Read(dst []byte) (int, error) {
	if len(f.pending) == 0 {
		channels, err := f.stream.Next()
		if err != nil {
			return 0, explainFLAC(err)
		}
		f.frame = f.frame[:0]
		for i := range channels[0] {
			for _, channel := range channels {
				f.frame = binary.LittleEndian.AppendUint32(f.frame, uint32(channel[i])<<(8*f.width-f.stream.Bits))[:len(f.frame)+f.width]
			}
		}
		f.pending = f.frame
	}
	n := copy(dst, f.pending)
	f.pending = f.pending[n:]
	return n, nil
}

// skipID3 passes the tags that start a file. Most are MP3's, but taggers put them on FLAC too.
func skipID3(in *bufio.Reader) (skipped bool) {
	const headerBytes, hasFooter = 10, 0x10
	for {
		h, err := in.Peek(headerBytes)
		if err != nil || string(h[:3]) != "ID3" {
			return skipped
		}
		size := headerBytes + int(h[6])<<21 + int(h[7])<<14 + int(h[8])<<7 + int(h[9])
		if h[5]&hasFooter != 0 {
			size += headerBytes
		}
		_, _ = in.Discard(size) // an error shows as no FLAC
		skipped = true
	}
}
