package audio

import (
	"bufio"
	"fmt"

	"github.com/tipring/tipring/dsp/audio/internal/capture"
	"github.com/tipring/tipring/internal/infile"
)

// PacketTiming is when the packets of one direction of a captured call arrived.
type PacketTiming struct {
	PacketMs float64
	// LateMs has each packet in the order sent: how much longer it took than the quickest, or +Inf if it was lost.
	LateMs []float64
}

// ReadPacketTiming reads a pcap or pcapng file, and returns a timing for each channel that [Open] would give.
func ReadPacketTiming(path string) ([]PacketTiming, error) {
	file, err := infile.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	in := bufio.NewReader(file)
	if head, _ := in.Peek(4); !capture.Is(head) {
		return nil, fmt.Errorf("%s: not a packet capture; give a pcap or pcapng file", path)
	}
	r, err := newCallReader(wholeOf(file), in, path)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	call := r.layout.decoded.(*callSamples)
	var timings []PacketTiming
	for _, d := range call.directions {
		timing, err := call.file.Timing(d)
		if err != nil {
			return nil, named(path, err)
		}
		timings = append(timings, PacketTiming(timing))
	}
	return timings, nil
}
