package audio

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/mewkiz/flac"
)

func isFLAC(head []byte) bool { return bytes.HasPrefix(head, []byte("fLaC")) }

// flacSamples gives a FLAC stream as plain little-endian samples.
type flacSamples struct {
	stream  *flac.Stream
	width   int // bytes of a sample
	pending bytes.Buffer
}

func readFLACHeader(in *bufio.Reader) (l layout, err error) {
	defer explainFLAC(&err)
	stream, err := flac.New(in)
	if err != nil {
		return layout{}, err
	}
	info := stream.Info
	l = layout{Format: Format{int(info.SampleRate), int(info.NChannels), S16}, dataBytes: unknown}
	if info.BitsPerSample > 24 {
		l.Encoding = S32
	} else if info.BitsPerSample > 16 {
		l.Encoding = S24
	}
	if info.NSamples > 0 {
		l.dataBytes = int64(info.NSamples) * int64(l.frameBytes())
	}
	l.decoded = &flacSamples{stream: stream, width: l.Encoding.bytes()}
	return l, nil
}

// explainFLAC also catches the decoder's panics on damaged data.
func explainFLAC(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
	if *err != nil && !errors.Is(*err, io.EOF) && !errors.Is(*err, io.ErrUnexpectedEOF) {
		*err = fmt.Errorf("damaged FLAC (%w); copy or export it again", *err)
	}
}

func (f *flacSamples) Read(dst []byte) (n int, err error) {
	defer explainFLAC(&err)
	if f.pending.Len() == 0 {
		frame, err := f.stream.ParseNext()
		if err != nil {
			return 0, err
		}
		if len(frame.Subframes) != int(f.stream.Info.NChannels) {
			return 0, errors.New("its number of channels changes")
		}
		var word [4]byte
		for i := range int(frame.BlockSize) {
			for _, channel := range frame.Subframes {
				binary.LittleEndian.PutUint32(word[:], uint32(channel.Samples[i])<<(32-f.stream.Info.BitsPerSample))
				f.pending.Write(word[4-f.width:])
			}
		}
	}
	return f.pending.Read(dst)
}
