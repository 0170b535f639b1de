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
	call, err := capture.Read(in)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	var timings []PacketTiming
	for _, d := range call.Directions {
		timings = append(timings, PacketTiming(d.Timing()))
	}
	return timings, nil
}
