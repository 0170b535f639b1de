package audio

import (
	"bufio"
	"bytes"
	"encoding/binary"

	"github.com/tipring/tipring/dsp/audio/internal/capture"
)

// readCapture reads a call out of a packet capture, with a channel for each direction.
func readCapture(in *bufio.Reader) (layout, error) {
	call, err := capture.Read(in)
	if err != nil {
		return layout{}, err
	}
	l := layout{Format: Format{RateHz: capture.RateHz, Channels: len(call.Directions)}, warnings: call.Warnings}
	laws, frames := make([]Encoding, l.Channels), 0
	for i, d := range call.Directions {
		if laws[i] = MuLaw; d.ALaw {
			laws[i] = ALaw
		}
		frames = max(frames, len(d.Codes))
	}
	// A file's law sets its 0 dBm0, so the codes are kept if they can be.
	if l.Encoding = laws[0]; laws[len(laws)-1] != laws[0] {
		l.Encoding = S16
	}
	data := make([]byte, 0, frames*l.frameBytes())
	var code [1]byte
	var sample [1]float32
	for frame := range frames {
		for i, d := range call.Directions {
			if code[0] = d.At(frame); l.Encoding != S16 {
				data = append(data, code[0])
				continue
			}
			laws[i].decode(sample[:], code[:])
			data = binary.LittleEndian.AppendUint16(data, uint16(int16(sample[0]*32768)))
		}
	}
	l.decoded, l.dataBytes = bytes.NewReader(data), int64(len(data))
	return l, nil
}
